// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft_demapper.h"

namespace gr::stbc::link
{

soft_demapper::soft_demapper(const code& code, const payload_mode& mode, int num_rx,
                             const std::function<bool()>& interrupted)
    : model(code, mode), d_detector(code, mode.points, num_rx, output_kind::soft)
{
    d_detector.interrupt_when(interrupted);
}

void soft_demapper::demap(const sample* samples, const sample* channels, size_t count, float* llrs)
{
    d_detector.llrs(received::from_array(samples), channels, count, {}, llrs);
}

} // namespace gr::stbc::link
