// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_coder.h"

#include "big_endian.h"
#include "checksums.h"

namespace gr::stbc::link
{

const std::vector<uint8_t>& payload_coder::encode(const payload_mode& mode, const uint8_t* payload,
                                                  size_t bytes)
{
    d_message.assign(payload, payload + bytes);
    d_message.resize(bytes + crc_bytes);
    write_big_endian(crc32(payload, bytes), &d_message[bytes], crc_bytes);
    return d_coder.encode(mode.fec, d_message.data(), 8 * d_message.size(), mode.slots(bytes));
}

const uint8_t* payload_coder::decode(const payload_mode& mode, const float* llrs, size_t bytes,
                                     bool again)
{
    d_decoded = d_coder.decode(mode.fec, llrs, mode.slots(bytes), message_bits(bytes), again);
    d_decoded_mode = &mode;
    d_decoded_bytes = bytes;
    const bool sound = crc32(d_decoded, bytes) == read_big_endian(d_decoded + bytes, crc_bytes);
    return sound ? d_decoded : nullptr;
}

const std::vector<uint8_t>& payload_coder::recoded()
{
    return d_coder.encode(d_decoded_mode->fec, d_decoded, message_bits(d_decoded_bytes),
                          d_decoded_mode->slots(d_decoded_bytes));
}

} // namespace gr::stbc::link
