// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/ldpc/kernels.h"
#include "kernels/dispatch.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ldpc/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::stbc::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

#include "kernels/ldpc/columns-inl.h"
#include "kernels/ldpc/layer-inl.h"
#include "kernels/ldpc/soft_bits-inl.h"
#include "kernels/quantiser-inl.h"

const ldpc_kernels* table()
{
    static const ldpc_kernels kernels{quantise<ldpc::largest_soft_bit>,
                                      negate,
                                      add,
                                      double_column,
                                      update,
                                      update_by_min_sum,
                                      count_unsatisfied};
    return &kernels;
}

} // namespace
} // namespace gr::stbc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::stbc
{

const ldpc_kernels& active_ldpc_kernels() { return STBC_KERNELS_IN_USE(table); }

} // namespace gr::stbc
#endif
