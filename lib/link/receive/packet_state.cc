// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_state.h"

#include "arithmetic.h"

#include <algorithm>

namespace gr::stbc::link
{

void channel_estimate::measure_signal(const framing& layout)
{
    const size_t columns = layout.fft_size, size = gains.size() / layout.num_tx;
    const float each = float(layout.power / layout.num_tx);
    signal.assign(size, 0);
    for (const sample* row = gains.data(); row != gains.data() + gains.size(); row += size)
        for (size_t i = 0; i < size; ++i)
            signal[i] += each * power_of(row[i]);
    mean_signal.resize(size / columns);
    for (size_t r = 0; r < mean_signal.size(); ++r)
        mean_signal[r] = sum_of(&signal[r * columns], columns) / float(layout.frequencies.size());
}

double packet_state::mean_snr() const
{
    double sum = 0;
    int count = 0;
    for (size_t r = 0; r < antennas.size(); ++r) {
        sum += antennas[r].snr;
        count += !corrected.excluded[r];
    }
    return sum / count;
}

antenna_set packet_state::reached() const
{
    // Shares of an antenna's power that repeat. Noise and data reach the first once in 10,000.
    constexpr double certain = 0.2, strong = 0.4;
    const auto repeating = [&](size_t r) { return 1 - antennas[r].noise / antennas[r].power; };
    antenna_set set;
    for (size_t r = 0; r < antennas.size(); ++r)
        set[r] = repeating(strongest) < strong || (heard[r] && repeating(r) > certain);
    return set;
}

} // namespace gr::stbc::link
