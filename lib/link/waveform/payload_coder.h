// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/convolutional_code.h"
#include "framing.h"

#include <optional>

// The header and the payload, between their fields and the bits on the carriers.
namespace gr::stbc::link
{

struct header {
    enum { sound, damaged, other_version, other_setup } status = damaged;
    size_t bytes = 0;
};

class header_coder
{
public:
    explicit header_coder(const framing& layout);

    //! Two bits for each data carrier of each header symbol.
    size_t slots() const { return d_slots; }
    const std::vector<uint8_t>& encode(size_t bytes);

    //! An LLR for each slot, as bit_coder::decode takes them.
    header decode(const float* llrs);
    header decode(const std::vector<float>& llrs) { return decode(llrs.data()); }

private:
    const size_t d_slots;
    const uint32_t d_setup;
    bit_coder d_coder;
};

class payload_coder
{
public:
    explicit payload_coder(const framing& layout);

    size_t slots(size_t bytes) const { return d_layout.blocks(bytes) * d_layout.bits_per_block(); }

    //! A byte, 0 or 1, for each slot. It lasts until the next encode() or recoded().
    const std::vector<uint8_t>& encode(const uint8_t* payload, size_t bytes);

    //! From an LLR for each slot, as bit_coder::decode takes them, to the payload, which lasts
    //! until the next decode(). Null if the CRC fails.
    const uint8_t* decode(const float* llrs, size_t bytes);
    const uint8_t* decode(const std::vector<float>& llrs, size_t bytes)
    {
        return decode(llrs.data(), bytes);
    }

    //! The slots of the codeword that the last decode() chose, whether or not its CRC held. They
    //! last until the next encode() or recoded().
    const std::vector<uint8_t>& recoded();

private:
    const framing& d_layout;
    bit_coder d_coder;
    std::vector<uint8_t> d_message;
    const uint8_t* d_decoded = nullptr; //!< with its CRC
    size_t d_decoded_bytes = 0;
};

} // namespace gr::stbc::link
