// SPDX-License-Identifier: GPL-3.0-or-later
#include "header.h"

#include "big_endian.h"
#include "checksums.h"

namespace gr::stbc::link
{
namespace
{

constexpr uint32_t version = 1;
constexpr int version_bits = 4, length_bits = 12, setup_bits = 10, check_bits = 16;
constexpr int header_bits = version_bits + length_bits + setup_bits + check_bits;
constexpr int header_bytes = (header_bits + 7) / 8, spare_bits = 8 * header_bytes - header_bits;

//! Removes the last field of `word`, and returns it.
uint32_t take_field(uint64_t& word, int bits)
{
    const uint32_t field = word & ((1u << bits) - 1);
    word >>= bits;
    return field;
}

// Lets a receiver tell a transmitter that is set up differently from a bad channel.
uint32_t setup_of(const framing& layout, const payload_mode& mode)
{
    return crc16(uint32_t(layout.block_length - 1) << 24 | (layout.num_symbols - 1) << 16 |
                 mode.bits_per_symbol << 8 | (mode.fec != fec_scheme::none)) %
           (1 << setup_bits);
}

} // namespace

uint32_t header_fields(const framing& layout, const payload_mode& mode, size_t bytes)
{
    return (version << length_bits | uint32_t(bytes)) << setup_bits | setup_of(layout, mode);
}

header parse_header(uint32_t fields, const framing& layout, const payload_mode& mode)
{
    uint64_t word = fields;
    const uint32_t setup = take_field(word, setup_bits), bytes = take_field(word, length_bits);
    if (word != version)
        return {header::other_version};
    if (setup != setup_of(layout, mode))
        return {header::other_setup};
    return bytes ? header{header::sound, bytes, &mode, fields} : header();
}

header_coder::header_coder(const framing& layout)
    : d_slots(2 * framing::header_symbols * layout.data.size())
{
}

const std::vector<uint8_t>& header_coder::encode(uint32_t fields)
{
    uint8_t message[header_bytes];
    write_big_endian((uint64_t(fields) << check_bits | crc16(fields)) << spare_bits, message,
                     header_bytes);
    return d_coder.encode(fec_scheme::convolutional, message, header_bits, d_slots);
}

std::optional<uint32_t> header_coder::decode(const float* llrs)
{
    const uint8_t* message = d_coder.decode(fec_scheme::convolutional, llrs, d_slots, header_bits);
    uint64_t word = read_big_endian(message, header_bytes) >> spare_bits;
    const uint32_t check = take_field(word, check_bits);
    return check == crc16(uint32_t(word)) ? std::optional(uint32_t(word)) : std::nullopt;
}

} // namespace gr::stbc::link
