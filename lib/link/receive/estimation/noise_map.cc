// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_map.h"

#include "link/receive/arithmetic.h"

namespace gr::stbc::link
{

void noise_map::clear()
{
    d_sums.assign(d_grid.symbol_size(), 0);
    d_counts.assign(d_grid.num_rx, 0);
}

void noise_map::add(int antenna, const float* errors, int symbols)
{
    float* sums = &d_sums[antenna * d_grid.columns];
    for (size_t column = 0; column < d_grid.columns; ++column)
        sums[column] += errors[column];
    d_counts[antenna] += symbols;
}

void noise_map::estimate(channel_estimate& channel) const
{
    constexpr float deviations = 3.5f;
    // Of the preamble's noise, which is itself at most 60 dB below the signal.
    constexpr float least_noise = 0.1f;
    const size_t columns = d_grid.columns;
    for (int r = 0; r < d_grid.num_rx; ++r) {
        if (d_counts[r] == 0)
            continue;
        const float *sums = &d_sums[r * columns], symbols = float(d_counts[r]),
                    each = 1 / float(d_grid.carriers), margin = 1 + deviations / std::sqrt(symbols);
        // Trimming twice leaves out a few carriers, however loud.
        float floor = each * sum_of(sums, columns);
        for (int pass = 0; pass < 2; ++pass)
            floor = each * sum_over(columns, [sums, limit = margin * floor](size_t column) {
                        return std::min(sums[column], limit);
                    });
        floor = std::max(floor, least_noise * symbols);
        float* noise = &channel.noise[r * columns];
        for (size_t column = 0; column < columns; ++column)
            noise[column] = (sums[column] > margin * floor ? sums[column] : floor) / symbols;
        channel.mean_noise[r] = floor / symbols;
    }
}

} // namespace gr::stbc::link
