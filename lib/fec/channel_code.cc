// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_code.h"

#include "convolutional_code.h"
#include "repetition_code.h"

#include <algorithm>

namespace gr::stbc
{

void received_word::gather(const int8_t* quantised, size_t first, size_t end, int8_t* soft) const
{
    // A store through a byte could change any member, as far as the compiler knows.
    const uint32_t* from = places;
    const uint8_t* inverted = flips;
#pragma GCC unroll 8
    for (size_t i = first; i < end; ++i)
        soft[i] = quantised[from[i]];
    for (size_t i = first; i < end; ++i)
        soft[i] = int8_t((soft[i] ^ -inverted[i]) + inverted[i]);
}

size_t fewest_coded_bits(fec_scheme scheme, size_t bits)
{
    return scheme == fec_scheme::none ? bits : convolutional_code::coded_size(bits);
}

// Shannon's limit is the rate itself. A short word can get through below it by luck, and a long one
// of these codes needs more. Of some 400 packets that further attempts saved, with 1 to 4095 bytes
// and up to 256-QAM, none began within 8% of the convolutional code's line. Without a code, the
// line lies well below the point at which a word has seven errors, and so one chance in a thousand.
double least_information(fec_scheme scheme, size_t bits, size_t size)
{
    constexpr double shortest = 40;
    const double octaves = std::log2(double(bits) / shortest);
    const double over_rate =
        scheme == fec_scheme::none ? std::min(0.3 + 0.1 * octaves, 0.85) : 0.7 + 0.057 * octaves;
    return over_rate * double(bits) / double(size);
}

std::unique_ptr<channel_code> make_channel_code(fec_scheme scheme)
{
    if (scheme == fec_scheme::none)
        return std::make_unique<repetition_code>();
    return std::make_unique<convolutional_code>();
}

void repeat_to_fill(std::vector<uint8_t>& word, size_t period, size_t size)
{
    word.resize(size);
    for (size_t start = period; start < size; start += period)
        std::copy_n(word.data(), std::min(period, size - start), &word[start]);
}

void add_repeats(const received_word& word, size_t period, std::vector<float>& sums)
{
    std::fill(sums.begin(), sums.end(), 0);
    for (size_t start = 0; start < word.size; start += period)
        for (size_t i = start; i < std::min(word.size, start + sums.size()); ++i)
            sums[i - start] += word[i];
}

} // namespace gr::stbc
