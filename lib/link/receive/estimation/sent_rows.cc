// SPDX-License-Identifier: GPL-3.0-or-later
#include "sent_rows.h"

#include "link/waveform/mapping.h"

#include "link/receive/arithmetic.h"

namespace gr::stbc::link
{

sent_rows::sent_rows(const front_end& front, const packet_format& format)
    : d_front(front), d_layout(front.layout), d_points(format.points),
      d_encoder(*format.space_time_code), d_antenna_powers(d_layout.num_tx)
{
    const code& code = *format.space_time_code;
    double part_energies[2] = {};
    for (const sample point : d_points) {
        part_energies[0] += point.real() * point.real() / double(d_points.size());
        part_energies[1] += point.imag() * point.imag() / double(d_points.size());
    }
    d_point_energy = float(part_energies[0] + part_energies[1]);
    for (int k = 0; k < code.num_weights(); ++k)
        for (int time = 0; time < code.block_length(); ++time)
            for (int t = 0; t < code.num_tx(); ++t)
                d_antenna_powers[t] +=
                    float(part_energies[k % 2] * std::norm(code.weight(k, time, t)) /
                          code.block_length());
    expand_constellation();
}

// Any function of a label is a sum of products of its bits as +-1, and the mean of a product of
// independent bits is the product of their means. Gray QAM has few terms.
void sent_rows::expand_constellation()
{
    constexpr float negligible = 1e-4f;
    const int bits = d_front.mode.bits_per_symbol;
    for (uint32_t subset = 0; subset < d_points.size(); ++subset) {
        walsh_term term{subset, 0, 0, 0};
        for (uint32_t label = 0; label < d_points.size(); ++label) {
            float weight = 1 / float(d_points.size());
            for (int bit = 0; bit < bits; ++bit)
                if (subset >> bit & 1 && !(label >> (bits - 1 - bit) & 1))
                    weight = -weight;
            term.real += weight * d_points[label].real();
            term.imag += weight * d_points[label].imag();
            term.power += weight * power_of(d_points[label]);
        }
        if (power_of({term.real, term.imag}) > negligible * negligible * d_point_energy ||
            std::abs(term.power) > negligible * d_point_energy)
            d_terms.push_back(term);
    }
}

void sent_rows::clear(size_t symbols)
{
    // Columns without a carrier are never written, so they stay zero.
    d_rows.resize(std::max(d_rows.size(), symbols * d_layout.num_tx * d_front.grid.columns));
    d_uncertainty.assign(d_front.grid.columns, 0);
}

void sent_rows::from_training(size_t first, size_t count)
{
    const size_t size = d_layout.num_tx * d_front.grid.columns;
    clear(count);
    for (size_t i = 0; i < count; ++i)
        std::copy_n(d_front.grid.training(d_layout.training_step(int(first + i))), size,
                    &d_rows[i * size]);
}

void sent_rows::from_header(const std::vector<uint8_t>& slots)
{
    const carrier_grid& grid = d_front.grid;
    const auto level = [&](size_t slot) { return float(M_SQRT1_2) * float(2 * slots[slot] - 1); };
    clear(framing::header_symbols);
    for (size_t step = 0, next = 0; step < framing::header_symbols; ++step)
        grid.each_data_column([&](size_t column) {
            const sample value =
                sample(level(next), level(next + 1)) * std::conj(grid.chirp[column]);
            next += 2;
            for (size_t at = column; at < d_layout.num_tx * grid.columns; at += grid.columns)
                d_rows[step * d_layout.num_tx * grid.columns + at] =
                    value * grid.training(step)[at];
        });
    place_pilots(d_layout.training_symbols(), framing::header_symbols);
}

void sent_rows::from_bits(size_t first, size_t blocks, const uint8_t* slots)
{
    const int bits = d_front.mode.bits_per_symbol;
    clear(blocks * d_layout.block_length);
    d_symbols.resize(blocks * d_layout.data.size() * d_layout.num_symbols);
    map_to_points(slots, bits, d_points.data(), d_symbols.size(), d_symbols.data());
    place_codewords(first, blocks);
}

void sent_rows::from_llrs(size_t first, size_t blocks, const float* llrs)
{
    const size_t each = d_layout.num_symbols;
    clear(blocks * d_layout.block_length);
    d_symbols.resize(blocks * d_layout.data.size() * each);
    d_variances.resize(d_symbols.size());
    d_front.kernels.symbol_moments(llrs, d_symbols.size(), d_front.mode.bits_per_symbol,
                                   d_terms.data(), d_terms.size(), d_symbols.data(),
                                   d_variances.data());
    const float* variance = d_variances.data();
    for (size_t block = 0; block < blocks; ++block)
        d_front.grid.each_data_column([&](size_t column) {
            for (size_t k = 0; k < each; ++k)
                d_uncertainty[column] += *variance++;
        });
    const float scale = 1 / (d_point_energy * float(blocks * each));
    for (float& uncertainty : d_uncertainty)
        uncertainty = std::min(uncertainty * scale, 1.0f);
    place_codewords(first, blocks);
}

void sent_rows::place_codewords(size_t first, size_t blocks)
{
    const carrier_grid& grid = d_front.grid;
    const size_t entries = d_layout.block_length * d_layout.num_tx, count = d_layout.data.size();
    d_codewords.resize(blocks * count * entries);
    d_encoder.encode(d_symbols.data(), blocks * count, d_codewords.data());
    for (size_t block = 0; block < blocks; ++block)
        for (size_t entry = 0; entry < entries; ++entry) {
            const sample* from = &d_codewords[block * count * entries + entry];
            sample* row = &d_rows[(block * entries + entry) * grid.columns];
            grid.each_data_column([&](size_t column) {
                row[column] = *from;
                from += entries;
            });
        }
    place_pilots(first, blocks * d_layout.block_length);
}

void sent_rows::place_pilots(size_t first, size_t symbols)
{
    const carrier_grid& grid = d_front.grid;
    const size_t size = d_layout.num_tx * grid.columns;
    for (size_t i = 0; i < symbols; ++i) {
        const size_t step = first + i - d_layout.training_symbols();
        const float sign = d_layout.pilot(0, step).real();
        const sample* training = grid.training(step);
        for (const size_t column : grid.pilots)
            for (size_t at = column; at < size; at += grid.columns)
                d_rows[i * size + at] = sign * training[at];
    }
}

} // namespace gr::stbc::link
