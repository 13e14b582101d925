// SPDX-License-Identifier: GPL-3.0-or-later
#include "codeword_packer.h"

#include "link/receive/arithmetic.h"

namespace gr::stbc::link
{
namespace
{
//! What is left of the interference when it is cancelled with bits that failed their CRC.
constexpr float uncancelled_share = 0.15f;
} // namespace

template <class Value>
void codeword_packer::scatter(sample* to, size_t stride, Value value) const
{
    d_grid.each_data_column([&](size_t column) {
        *to = value(column);
        to += stride;
    });
}

void codeword_packer::resize(size_t blocks)
{
    const size_t count = blocks * d_layout.data.size() * d_grid.num_rx;
    d_samples.resize(std::max(d_samples.size(), count * d_layout.block_length));
    d_channels.resize(std::max(d_channels.size(), count * d_layout.num_tx));
}

void codeword_packer::hold(const channel_estimate& channel, size_t blocks)
{
    resize(blocks);
    const size_t links = d_layout.num_tx * d_grid.num_rx, size = d_layout.data.size() * links;
    for (size_t link = 0; blocks && link < links; ++link)
        scatter(
            &d_channels[link], links,
            [row = &channel.gains[link * d_grid.columns]](size_t column) { return row[column]; });
    for (size_t block = 1; block < blocks; ++block)
        copy_values(d_channels.data(), size, &d_channels[block * size]);
}

void codeword_packer::pack(const sample* rows, size_t blocks)
{
    const size_t record = d_layout.block_length * d_grid.num_rx;
    for (size_t block = 0; block < blocks; ++block)
        d_grid.kernels.interleave_rows(rows + block * record * d_grid.columns, record, d_grid.bands,
                                       &d_samples[block * record * d_layout.data.size()]);
}

// Each row is scaled as a Wiener filter would, relative to an undamaged one.
void codeword_packer::weigh_rows(const row_damage* damage, float signal, float noise)
{
    row_weights& rows = d_rows;
    rows.scales.resize(d_layout.block_length);
    rows.gains.resize(d_layout.block_length);
    rows.gain = rows.gain_variance = rows.usual_noise = rows.more_noise = 0;
    const float each = 1 / float(d_layout.block_length);
    for (int time = 0; time < d_layout.block_length; ++time, damage += d_grid.num_rx) {
        const float kept = damage->kept;
        const float scale =
            kept * (signal + noise) / (kept * kept * signal + noise + damage->noise);
        rows.scales[time] = scale;
        rows.gains[time] = scale * kept;
        rows.gain += each * scale * kept;
        rows.usual_noise += each * scale * scale;
        rows.more_noise += each * scale * scale * damage->noise;
    }
    for (const float gain : rows.gains)
        rows.gain_variance += each * (gain - rows.gain) * (gain - rows.gain);
}

void codeword_packer::pack_weighted(const sample* rows, const row_damage* damage, size_t blocks,
                                    const channel_estimate& channel, const sample* predicted)
{
    constexpr float least_noise = 1e-12f; // for a block that is blanked whole
    const size_t num_rx = d_grid.num_rx, length = d_layout.block_length, columns = d_grid.columns,
                 links = d_layout.num_tx * num_rx;
    resize(blocks);
    d_whitening.resize(columns);
    float* whitening = d_whitening.data();
    for (size_t block = 0; block < blocks; ++block)
        for (size_t r = 0; r < num_rx; ++r) {
            const size_t first = block * length * num_rx + r, count = block * d_layout.data.size();
            weigh_rows(damage + first, channel.mean_signal[r], channel.mean_noise[r]);
            const float interference = d_rows.gain_variance * (predicted ? uncancelled_share : 1),
                        usual = d_rows.usual_noise, more = d_rows.more_noise + least_noise;
            const float *noise = &channel.noise[r * columns],
                        *signal = &channel.signal[r * columns];
            for (size_t column = 0; column < columns; ++column)
                whitening[column] =
                    1 / std::sqrt(usual * noise[column] + more + interference * signal[column]);

            for (size_t time = 0; time < length; ++time) {
                const size_t at = (first + time * num_rx) * columns;
                sample* to = &d_samples[(count * length + time) * num_rx + r];
                const float scale = d_rows.scales[time], lack = d_rows.gain - d_rows.gains[time];
                // A symbol's own prediction cancels over the rows, so no LLR confirms itself.
                scatter(to, length * num_rx, [&](size_t column) {
                    const sample value = scale * rows[at + column];
                    return whitening[column] *
                           (predicted ? value + lack * predicted[at + column] : value);
                });
            }
            for (size_t link = r; link < links; link += num_rx)
                scatter(&d_channels[count * links + link], links, [&](size_t column) {
                    return d_rows.gain * whitening[column] * channel.gains[link * columns + column];
                });
        }
}

} // namespace gr::stbc::link
