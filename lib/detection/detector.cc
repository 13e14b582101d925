// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/detector.h>

#include "fast_soft_kernel.h"
#include "planning.h"
#include "support/require.h"

namespace gr::stbc
{

detector::detector(const code& code, const std::vector<std::complex<float>>& points, int num_rx,
                   output_kind kind)
    : detector(code, points, num_rx, kind, accuracy::exact)
{
}

detector::detector(const code& code, const std::vector<std::complex<float>>& points, int num_rx,
                   output_kind kind, accuracy wanted)
{
    detection_plan plan = plan_detection(code, points, num_rx, kind, wanted);
    const bool may_approximate = kind == output_kind::soft && wanted == accuracy::approximate;
    d_bits_per_symbol = plan.bits_per_symbol;
    d_is_exact = !may_approximate || has_small_groups(plan);
    d_kernel = may_approximate ? make_fast_soft_kernel(std::move(plan))
                               : active_detection_kernels().make_detector(std::move(plan));
}

detector::detector(detector&&) noexcept = default;
detector& detector::operator=(detector&&) noexcept = default;
detector::~detector() = default;

void detector::hold_channel(const std::complex<float>* channel) { d_kernel->hold_channel(channel); }

erasures detector::decide(const received& y, const std::complex<float>* channels, size_t count,
                          uint8_t* indices)
{
    require(d_bits_per_symbol == 0, "decide() needs a detector made for output_kind::hard");
    return d_kernel->decide(y, channels, count, indices);
}

erasures detector::llrs(const received& y, const std::complex<float>* channels, size_t count,
                        llr_scaling scaling, float* llrs, const side_information& side)
{
    require(d_bits_per_symbol != 0, "llrs() needs a detector made for output_kind::soft");
    return d_kernel->llrs(y, channels, count, scaling, llrs, side);
}

void detector::interrupt_when(std::function<bool()> requested)
{
    d_kernel->interrupt_when(std::move(requested));
}

} // namespace gr::stbc
