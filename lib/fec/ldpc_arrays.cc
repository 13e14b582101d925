// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc_arrays.h"

#include "packed_bits.h"
#include "support/require.h"

namespace gr::stbc
{

bool ldpc_encode_words(const ldpc_code& code, const uint8_t* bits, size_t words, uint8_t* sent,
                       const std::function<bool()>& interrupted)
{
    const auto encoder = std::make_unique<ldpc_word_encoder>();
    uint8_t message[ldpc_code::most_message_bits / 8];
    for (size_t word = 0; word < words; ++word, bits += code.k(), sent += code.n()) {
        if (interrupted())
            return false;
        require(are_bits(bits, code.k()), "bits must each be 0 or 1");
        pack_bits(bits, code.k(), message);
        encoder->encode(code, message, sent);
    }
    return true;
}

bool ldpc_decode_words(const ldpc_code& code, const float* llrs, size_t words, ldpc_effort effort,
                       uint8_t* bits, bool* checks_hold, const std::function<bool()>& interrupted)
{
    ldpc_word_decoder decoder;
    for (size_t word = 0; word < words; ++word, llrs += code.n(), bits += code.k()) {
        if (interrupted())
            return false;
        checks_hold[word] = decoder.decode_blind(code, llrs, effort).checks_hold;
        unpack_bits(decoder.message(), code.k(), bits);
    }
    return true;
}

} // namespace gr::stbc
