// SPDX-License-Identifier: GPL-3.0-or-later
#include "synchroniser.h"

#include "link/receive/estimation/repetition_fit.h"

namespace gr::stbc::link
{

synchroniser::synchroniser(symbol_reader& reader)
    : d_reader(reader), d_layout(reader.grid().layout), d_offset(reader), d_training(reader)
{
}

bool synchroniser::acquire(int64_t candidate, packet_state& packet)
{
    const int size = d_layout.fft_size, pairs = (d_layout.preamble_length() - size) / 2;
    packet.frequency = fit_repetition(d_reader, candidate, size / 4, pairs - size / 4, packet);
    packet.origin = double(candidate);
    const auto offset = d_offset.estimate(packet, candidate);
    if (!offset)
        return false;

    // A first reading, with rough timing, serves to find the paths; the second is then clean.
    packet.frequency = *offset;
    packet.start = candidate - d_layout.cp_len / 2;
    if (!d_training.read_training(packet))
        return false;
    const auto shifted = [&, first = packet.start](int shift) {
        return std::clamp(first + shift, candidate - size, candidate + size / 2);
    };
    const auto [shift, alias] = d_training.profile().window_shifts();
    const int centring = d_training.profile().strongest_delay() - d_layout.cp_len / 2;
    int64_t start = shifted(shift);
    std::optional<double> least_error;
    const auto move_if_better = [&](int other_shift, double factor) {
        const double error = mirror_error(shifted(other_shift), packet);
        if (!least_error)
            least_error = mirror_error(start, packet);
        if (factor * error < *least_error) {
            start = shifted(other_shift);
            least_error = error;
        }
    };
    if (alias)
        move_if_better(*alias, 1);
    // Interference between symbols in the first reading can pass for paths, and pull the window to
    // one side. Noise alone does not halve the error.
    if (4 * std::abs(shift - centring) >= d_layout.cp_len)
        move_if_better(centring, 2);
    packet.start = start;
    return d_training.estimate(packet);
}

// Interference between symbols differs between the training's halves.
double synchroniser::mirror_error(int64_t start, packet_state& packet)
{
    const double frequency = packet.frequency;
    packet.start = start;
    const bool read = d_training.read_training(packet);
    packet.frequency = frequency;
    return read ? 1 - packet.coherence : 1;
}

} // namespace gr::stbc::link
