// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fec/kernels.h"
#include "kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fec/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

#include "kernels/quantiser-inl.h"
#include "kernels/fec/viterbi-inl.h"

#include "kernels/fec/syndrome-inl.h"

const fec_kernels* table()
{
    static const fec_kernels kernels{quantise<trellis::largest_soft_bit>, decode};
    return &kernels;
}

} // namespace
} // namespace gr::stbc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc
{

const fec_kernels& active_fec_kernels() { return STBC_KERNELS_IN_USE(table); }

} // namespace gr::stbc
#endif
