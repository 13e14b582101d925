// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/channel_code.h"
#include "interleaver.h"

#include <map>

namespace gr::stbc::link
{

//! Between a message and the slots on the carriers: a channel code, the scrambler and the
//! interleaver. Messages and LLRs are as channel_code takes them.
class bit_coder
{
public:
    //! A byte, 0 or 1, for each slot. The result lasts until the next encode().
    const std::vector<uint8_t>& encode(fec_scheme scheme, const uint8_t* message, size_t bits,
                                       size_t slots);

    //! The result lasts until the next decode().
    const uint8_t* decode(fec_scheme scheme, const float* llrs, size_t slots, size_t bits);

private:
    channel_code& code_of(fec_scheme scheme);

    std::map<fec_scheme, std::unique_ptr<channel_code>> d_codes;
    interleaver d_interleaver;
    std::vector<uint8_t> d_word, d_slots;
};

} // namespace gr::stbc::link
