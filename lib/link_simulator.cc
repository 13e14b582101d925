// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_simulator.h"

#include "constellation_shape.h"
#include "gaussian_source.h"

#include <algorithm>
#include <bitset>
#include <cstring>

namespace gr::stbc
{

link_simulator::link_simulator(const code& code, const std::vector<std::complex<float>>& points, int num_rx)
    : d_encoder(code), d_detector(code, points, num_rx, output_kind::hard), d_num_tx(code.num_tx()),
      d_num_rx(num_rx), d_length(code.block_length()), d_num_symbols(code.num_symbols()),
      d_chunk(d_length * d_num_tx > 256 ? 32 : 128), d_points(points), d_symbols(d_chunk * d_num_symbols),
      d_channels(d_chunk * d_num_tx * num_rx),
      d_received(d_chunk * d_length * num_rx), d_sent(d_symbols.size()), d_decided(d_symbols.size())
{
    bits_per_point(points.size());
}

error_counts link_simulator::run(double snr_db, size_t codewords, uint64_t seed)
{
    const gaussian_source fading(seed, 0), noise(seed, 1);
    const uint64_t data_key = scramble(scramble(seed) + 2), index_mask = d_points.size() - 1;
    const float deviation = float(std::pow(10, -snr_db / 20));
    const size_t gains = d_num_tx * d_num_rx, samples = d_length * d_num_rx;
    error_counts errors;
    for (size_t first = 0; first < codewords; first += d_chunk) {
        const size_t count = std::min(d_chunk, codewords - first);
        for (size_t i = 0; i < d_sent.size(); i += 8) {
            const uint64_t bytes = scramble(data_key + first * d_num_symbols + i) & index_mask * 0x0101010101010101;
            std::memcpy(&d_sent[i], &bytes, 8);
        }
        std::transform(d_sent.begin(), d_sent.end(), d_symbols.begin(), [&](uint8_t index) { return d_points[index]; });
        fading.fill(first * gains, count * gains, 1, d_channels.data());
        noise.fill(first * samples, count * samples, deviation, d_received.data());
        d_encoder.add_received(d_symbols.data(), d_channels.data(), count, d_num_rx, d_received.data());
        d_detector.decide(received::from_array(d_received.data()), d_channels.data(), count, d_decided.data());
        count_errors(count, errors);
    }
    return errors;
}

void link_simulator::count_errors(size_t count, error_counts& errors) const
{
    const auto end = d_sent.begin() + count * d_num_symbols;
    for (auto next = d_sent.begin(); next != end;) {
        const size_t at = std::mismatch(next, end, d_decided.begin() + (next - d_sent.begin())).first - d_sent.begin();
        if (at == count * d_num_symbols)
            return;
        const size_t after = (at / d_num_symbols + 1) * d_num_symbols;
        uint64_t wrong = 0;
        for (size_t i = at; i < after; ++i)
            wrong += std::bitset<8>(d_sent[i] ^ d_decided[i]).count();
        errors.bit_errors += wrong;
        errors.codeword_errors += 1;
        errors.squared_bit_errors += wrong * wrong;
        next = d_sent.begin() + after;
    }
}

} // namespace gr::stbc
