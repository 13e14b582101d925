// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_source.h"

#include "channel/gaussian_source.h"
#include "link/receive/arithmetic.h"

namespace gr::stbc
{
namespace
{
//! The limiter is then 20 dB above the loudest antenna, where no code's peaks reach it.
constexpr double unclipped_amplitude = 0.1;
} // namespace

size_t burst_length(const link::framing& layout, const link::payload_mode& mode, size_t bytes)
{
    return layout.head_length() + mode.blocks(bytes) * layout.block_length * layout.symbol_length();
}

std::vector<uint8_t> random_payload(uint64_t seed, size_t bytes)
{
    std::vector<uint8_t> payload(bytes);
    uint64_t word = seed;
    for (size_t i = 0; i < bytes; ++i) {
        word = i % 8 ? word >> 8 : scramble(seed + i);
        payload[i] = uint8_t(word);
    }
    return payload;
}

packet_source::packet_source(const packet_format& format, size_t payload_bytes, size_t margin)
    : layout(format), mode(layout, format), bytes(payload_bytes), blocks(mode.blocks(bytes)),
      length(burst_length(layout, mode, bytes)), d_encoder(*format.space_time_code, layout),
      d_builder(layout, unclipped_amplitude), d_samples(layout.num_tx * (length + 2 * margin)),
      d_columns(blocks * layout.num_tx * d_builder.columns_length())
{
    for (int antenna = 0; antenna < layout.num_tx; ++antenna)
        d_streams.push_back(&d_samples[antenna * (length + 2 * margin) + margin]);
}

double packet_source::power() const
{
    return double(gain()) * gain() * layout.power * double(layout.frequencies.size());
}

void packet_source::send(const uint8_t* payload)
{
    d_encoder.begin(mode, payload, bytes);
    d_builder.build_head(link::header_fields(layout, mode, bytes));
    size_t position = take_piece(0);
    link::sample* kept = d_columns.data();
    for (size_t block = 0; block < blocks; ++block) {
        d_encoder.encode_block(d_builder.columns());
        for (int antenna = 0; antenna < layout.num_tx;
             ++antenna, kept += d_builder.columns_length())
            link::copy_values(d_builder.columns()[antenna], d_builder.columns_length(), kept);
        d_builder.build_block();
        position = take_piece(position);
    }
}

size_t packet_source::take_piece(size_t position)
{
    for (int antenna = 0; antenna < layout.num_tx; ++antenna)
        link::copy_values(d_builder.piece(antenna), d_builder.piece_length(),
                          d_streams[antenna] + position);
    return position + d_builder.piece_length();
}

} // namespace gr::stbc
