// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/channel_code.h"
#include "framing.h"

namespace gr::stbc::link
{

constexpr size_t crc_bytes = 4;

//! What the channel code is given.
constexpr size_t message_bits(size_t bytes) { return 8 * (bytes + crc_bytes); }

//! How a payload becomes points: its channel code and its constellation.
struct payload_mode {
    //! Both throw std::invalid_argument for a mode that cannot be.
    payload_mode(const framing& layout, std::vector<sample> labelled_points, int number,
                 fec_scheme scheme);
    payload_mode(const framing& layout, const packet_format& format);

    //! A block is block_length OFDM symbols, with one codeword on each data carrier.
    size_t blocks(size_t bytes) const;
    size_t slots(size_t bytes) const { return blocks(bytes) * bits_per_block; }

    std::vector<sample> points;
    int constellation; //!< its number in constellations.h
    fec_scheme fec;
    int bits_per_symbol;
    size_t bits_per_block;
};

} // namespace gr::stbc::link
