// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_coder.h"

#include "checksums.h"

namespace gr::stbc::link
{
namespace
{

constexpr int version_bits = 4, length_bits = 12, setup_bits = 10, check_bits = 16;
constexpr int header_bits = version_bits + length_bits + setup_bits + check_bits;
constexpr int header_bytes = (header_bits + 7) / 8, spare_bits = 8 * header_bytes - header_bits;

void write_big_endian(uint64_t value, uint8_t* bytes, size_t count)
{
    for (; count--; value >>= 8)
        bytes[count] = uint8_t(value);
}

uint64_t read_big_endian(const uint8_t* bytes, size_t count)
{
    uint64_t value = 0;
    for (size_t i = 0; i < count; ++i)
        value = value << 8 | bytes[i];
    return value;
}

//! Removes the last field of `word`, and returns it.
uint32_t take_field(uint64_t& word, int bits)
{
    const uint32_t field = word & ((1u << bits) - 1);
    word >>= bits;
    return field;
}

// Lets a receiver tell a transmitter that is set up differently from a bad channel.
uint32_t setup_of(const framing& layout)
{
    return crc16(uint32_t(layout.block_length - 1) << 24 | (layout.num_symbols - 1) << 16 |
                 layout.bits_per_symbol << 8 | layout.fec) %
           (1 << setup_bits);
}

} // namespace

header_coder::header_coder(const framing& layout)
    : d_slots(2 * framing::header_symbols * layout.data.size()), d_setup(setup_of(layout)),
      d_coder(true)
{
}

const std::vector<uint8_t>& header_coder::encode(size_t bytes)
{
    const uint32_t fields =
        (framing::version << length_bits | uint32_t(bytes)) << setup_bits | d_setup;
    uint8_t message[header_bytes];
    write_big_endian((uint64_t(fields) << check_bits | crc16(fields)) << spare_bits, message,
                     header_bytes);
    return d_coder.encode(message, header_bits, d_slots);
}

header header_coder::decode(const float* llrs)
{
    uint64_t word =
        read_big_endian(d_coder.decode(llrs, d_slots, header_bits), header_bytes) >> spare_bits;
    const uint32_t check = take_field(word, check_bits);
    if (check != crc16(uint32_t(word)))
        return {header::damaged};
    const uint32_t setup = take_field(word, setup_bits), bytes = take_field(word, length_bits);
    if (word != framing::version)
        return {header::other_version};
    if (setup != d_setup)
        return {header::other_setup};
    return {bytes ? header::sound : header::damaged, bytes};
}

payload_coder::payload_coder(const framing& layout) : d_layout(layout), d_coder(layout.fec) {}

const std::vector<uint8_t>& payload_coder::encode(const uint8_t* payload, size_t bytes)
{
    d_message.assign(payload, payload + bytes);
    d_message.resize(bytes + crc_bytes);
    write_big_endian(crc32(payload, bytes), &d_message[bytes], crc_bytes);
    return d_coder.encode(d_message.data(), 8 * d_message.size(), slots(bytes));
}

const uint8_t* payload_coder::decode(const float* llrs, size_t bytes)
{
    d_decoded = d_coder.decode(llrs, slots(bytes), 8 * (bytes + crc_bytes));
    d_decoded_bytes = bytes;
    const bool sound = crc32(d_decoded, bytes) == read_big_endian(d_decoded + bytes, crc_bytes);
    return sound ? d_decoded : nullptr;
}

const std::vector<uint8_t>& payload_coder::recoded()
{
    return d_coder.encode(d_decoded, 8 * (d_decoded_bytes + crc_bytes), slots(d_decoded_bytes));
}

} // namespace gr::stbc::link
