// SPDX-License-Identifier: GPL-3.0-or-later
#include "llr_information.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::stbc::link
{

float llr_information(const std::vector<float>& llrs)
{
    constexpr int steps_in_llr = 8, steps = 12 * steps_in_llr;
    static const auto table = [] {
        std::array<float, steps + 1> values;
        for (int step = 0; step <= steps; ++step) {
            const double wrong = 1 / (1 + std::exp((step + 0.5) / steps_in_llr));
            values[step] = float(1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong));
        }
        return values;
    }();
    // A thousand measure it to 0.01. The stride is prime to the bits of a point and to the
    // carriers.
    constexpr size_t prime = 11, enough = 1000;
    const size_t stride = llrs.size() >= prime * enough ? prime : 1;
    float sum = 0, count = 0;
    for (size_t i = 0; i < llrs.size(); i += stride, ++count)
        sum += table[int(std::min(float(steps), std::abs(llrs[i]) * steps_in_llr))];
    return count > 0 ? sum / count : 0;
}

} // namespace gr::stbc::link
