// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft_demapper.h"

namespace gr::stbc::link
{

soft_demapper::soft_demapper(const code& code, const payload_mode& mode, int num_rx,
                             const std::function<bool()>& interrupted)
    : model(code, mode), d_code(code), d_num_rx(num_rx), d_interrupted(interrupted),
      d_approximate(code, mode.points, num_rx, output_kind::soft, accuracy::approximate),
      d_has_slow_exact_llrs(!d_approximate.is_exact() &&
                            is_decodable(code, mode.points, output_kind::soft, accuracy::exact))
{
    d_approximate.interrupt_when(interrupted);
}

void soft_demapper::demap(const sample* samples, const sample* channels, size_t count,
                          accuracy wanted, float* llrs)
{
    const bool exact = wanted == accuracy::exact && d_has_slow_exact_llrs;
    if (exact && !d_exact)
        d_exact.emplace(d_code, model.points, d_num_rx, output_kind::soft)
            .interrupt_when(d_interrupted);
    (exact ? *d_exact : d_approximate)
        .llrs(received::from_array(samples), channels, count, {}, llrs);
}

} // namespace gr::stbc::link
