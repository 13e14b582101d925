// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include "link/receive/arithmetic.h"
#include "link/receive/estimation/mirrored_training.h"

namespace gr::stbc::link
{

acquisition::acquisition(front_end& front)
    : d_front(front), d_layout(front.layout), d_offset(front), d_profile(d_layout), d_fit(front),
      d_training(d_layout.training_symbols() * front.symbol_size())
{
}

bool acquisition::acquire(int64_t candidate, packet_state& packet)
{
    const int size = d_layout.fft_size, pairs = (d_layout.preamble_length() - size) / 2;
    packet.frequency = fit_repetition(d_front, candidate, size / 4, pairs - size / 4, packet);
    packet.origin = double(candidate);
    const auto offset = d_offset.estimate(packet, candidate);
    if (!offset)
        return false;

    // A first reading, with rough timing, serves to find the paths; the second is then clean.
    packet.frequency = *offset;
    packet.start = candidate - d_layout.cp_len / 2;
    if (!read_training(packet))
        return false;
    const auto shifted = [&, first = packet.start](int shift) {
        return std::clamp(first + shift, candidate - size, candidate + size / 2);
    };
    const auto [shift, alias] = d_profile.window_shifts();
    int64_t start = shifted(shift);
    if (alias && mirror_error(shifted(*alias), packet) < mirror_error(start, packet))
        start = shifted(*alias);
    packet.start = start;
    return retrain(packet);
}

// Interference between symbols differs between the training's halves.
double acquisition::mirror_error(int64_t start, packet_state& packet)
{
    const double frequency = packet.frequency;
    packet.start = start;
    const bool read = read_training(packet);
    packet.frequency = frequency;
    return read ? 1 - packet.coherence : 1;
}

void acquisition::measure_noise(int64_t start, packet_state& packet) const
{
    const int pairs = (d_layout.preamble_length() - d_layout.fft_size) / 2;
    fit_repetition(d_front, start, d_layout.cp_len, pairs, packet);
}

bool acquisition::retrain(packet_state& packet)
{
    measure_noise(packet.start, packet);
    if (!read_training(packet))
        return false;
    packet.arrival = packet.start + d_profile.strongest_delay();
    const auto [first, last] = d_profile.extent();
    packet.centre_delay = (first + last) / 2;
    packet.delay_spread = last - first;
    packet.has_misfit = d_profile.overflows_prefix();
    return d_fit.smooth(packet, d_mirror_noise);
}

bool acquisition::read_training(packet_state& packet)
{
    const int symbols = d_layout.training_symbols(), length = d_layout.symbol_length();
    const int64_t first = packet.start + d_layout.preamble_length() + d_layout.cp_len;
    packet.origin = double(first) + (symbols - 1) * length / 2.0;
    for (int symbol = 0; symbol < symbols; ++symbol) {
        sample* rows = &d_training[symbol * d_front.symbol_size()];
        float guard_powers[limits::receive_antennas];
        d_front.reader.read(packet, first + symbol * length, rows, guard_powers);
        d_front.reader.finish(packet, symbol_reader::cycles_at(packet, first + symbol * length), 0,
                              rows);
        for (int r = 0; r < d_front.num_rx; ++r)
            packet.antennas[r].guard_power += guard_powers[r] / float(symbols);
    }
    const mirror_match mirror =
        match_mirror(d_training.data(), d_layout.beams, d_front.symbol_size(),
                     d_front.num_rx * d_front.grid.carriers);
    if (!mirror.is_significant)
        return false;
    packet.coherence = mirror.coherence;
    packet.turn_variance = mirror.variance;
    least_squares(packet, mirror.turn);
    packet.frequency += mirror.turn / (2 * M_PI * length);

    const auto live = std::count_if(packet.antennas.begin(), packet.antennas.end(),
                                    [](const antenna_state& antenna) { return antenna.noise > 0; });
    d_profile.measure(packet.channel.gains, live * d_layout.num_tx, d_fit.gain_variance());
    return d_profile.is_compact();
}

// Mirrored symbols' sums hold the channel, and their differences only noise.
void acquisition::least_squares(packet_state& packet, double turn)
{
    const size_t columns = d_front.grid.columns, size = d_front.symbol_size();
    const float scale = d_fit.gain_variance();
    d_mirror_noise.assign(d_front.num_rx, 0);
    for (int step = 0; step < d_layout.beams; ++step) {
        const int mirror = d_layout.training_symbols() - 1 - step;
        const sample advance = phasor(turn * (mirror - step) / (4 * M_PI));
        sample *early = &d_training[step * size], *late = &d_training[mirror * size];
        for (size_t i = 0; i < size; ++i) {
            const sample a = early[i] * advance, b = late[i] * std::conj(advance);
            early[i] = scale * (a + b);
            late[i] = a - b;
        }
        for (int r = 0; r < d_front.num_rx; ++r)
            d_mirror_noise[r] += energy_of(late + r * columns, columns) /
                                 float(d_layout.training_symbols() * d_front.grid.carriers);
    }
    packet.channel.gains.resize(d_layout.num_tx * size);
    for (int t = 0; t < d_layout.num_tx; ++t)
        for (int r = 0; r < d_front.num_rx; ++r)
            d_front.kernels.correlate(
                {d_front.grid.training(0) + t * columns, ptrdiff_t(d_layout.num_tx * columns)},
                {&d_training[r * columns], ptrdiff_t(size)}, d_layout.beams, columns,
                &packet.channel.gains[t * size + r * columns]);
}

} // namespace gr::stbc::link
