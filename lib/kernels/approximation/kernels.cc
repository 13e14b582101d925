// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/approximation/kernels.h"
#include "kernels/approximation/parts.h"
#include "kernels/detection/work_meter.h"
#include "kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/approximation/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::HWY_NAMESPACE
{
namespace
{

#include "kernels/vectors-inl.h"

#include "kernels/transpose-inl.h"

#include "kernels/detection/folding-inl.h"
#include "kernels/detection/matched_filter-inl.h"
#include "kernels/detection/orthogonal_filter-inl.h"

#include "kernels/detection/held_filter-inl.h"
#include "kernels/detection/solver-inl.h"
#include "kernels/detection/statistics-inl.h"

#include "kernels/approximation/part_solver-inl.h"
#include "kernels/approximation/tabulating_solver-inl.h"

#include "kernels/approximation/costs-inl.h"

#include "kernels/approximation/candidate_list-inl.h"
#include "kernels/approximation/elimination-inl.h"
#include "kernels/approximation/propagation-inl.h"
#include "kernels/approximation/slicers-inl.h"

#include "kernels/approximation/feedback-inl.h"
#include "kernels/approximation/list_solver-inl.h"

#include "kernels/approximation/choose_solver-inl.h"
#include "kernels/detection/index_writer-inl.h"
#include "kernels/detection/llr_writer-inl.h"

#include "kernels/detection/detector-inl.h"

const approximation_kernels* table()
{
    static const approximation_kernels kernels{make_detector};
    return &kernels;
}

} // namespace
} // namespace gr::stbc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc
{

const approximation_kernels& active_approximation_kernels() { return STBC_KERNELS_IN_USE(table); }

} // namespace gr::stbc
#endif
