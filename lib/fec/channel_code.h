// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::stbc
{

enum class fec_scheme { none, convolutional };

//! The LLRs of a word's coded bits, still scrambled and interleaved. Positive means 1, and 0 or NaN
//! means unknown.
struct received_word {
    const float* llrs;
    const uint32_t* places; //!< of each coded bit, in `llrs`
    const uint8_t* flips;   //!< 1 for a coded bit that was inverted
    size_t size;

    //! Of coded bit i. It is never NaN.
    float operator[](size_t i) const
    {
        constexpr float signs[] = {1, -1};
        const float llr = llrs[places[i]];
        return std::isnan(llr) ? 0 : llr * signs[flips[i]];
    }

    //! Writes soft[first] to soft[end - 1] from `llrs` made into bytes. Deinterleaving bytes keeps
    //! the random reads in the nearest cache.
    void gather(const int8_t* quantised, size_t first, size_t end, int8_t* soft) const;
};

/*!
 * An error-correcting code, for one thread.
 *
 * A message is packed, most significant bit first, and the spare bits of its last byte are 0. A
 * word may have any size from fewest_coded_bits() up, and the code chooses what fills it.
 */
class channel_code
{
public:
    virtual ~channel_code() = default;

    //! Makes `word` so many bytes, each 0 or 1.
    virtual void encode(const uint8_t* message, size_t bits, size_t size,
                        std::vector<uint8_t>& word) = 0;

    //! The likeliest message that it finds, which lasts until the next decode(). If every sign is
    //! right, so is the message, whatever the magnitudes.
    virtual const uint8_t* decode(const received_word& word, size_t bits) = 0;
};

size_t fewest_coded_bits(fec_scheme scheme, size_t bits);

//! The mutual information of a coded bit and its LLR, under which a word of `size` bits is beyond
//! help from a better channel estimate.
double least_information(fec_scheme scheme, size_t bits, size_t size);

std::unique_ptr<channel_code> make_channel_code(fec_scheme scheme);

//! Repeats the first `period` bytes of `word` until it has `size`.
void repeat_to_fill(std::vector<uint8_t>& word, size_t period, size_t size);

//! Adds up the LLRs of the repeats, for the first sums.size() bits of each period.
void add_repeats(const received_word& word, size_t period, std::vector<float>& sums);

} // namespace gr::stbc
