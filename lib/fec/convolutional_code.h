// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/waveform/interleaver.h"
#include "kernels/fec/kernels.h"

namespace gr::stbc::link
{

constexpr size_t crc_bytes = 4;

//! Error correction, then repetition to fill the slots, scrambling and interleaving.
//!
//! A message is packed, most significant bit first, and the spare bits of its last byte are 0.
//! There must be at least coded_size() slots.
class bit_coder
{
public:
    explicit bit_coder(bool fec) : d_fec(fec) {}

    static size_t coded_size(size_t bits, bool fec)
    {
        return fec ? 2 * (bits + trellis::memory) : bits;
    }

    //! A byte, 0 or 1, for each slot. The result lasts until the next encode().
    const std::vector<uint8_t>& encode(const uint8_t* message, size_t bits, size_t slots);

    /*!
     * The most likely message, which lasts until the next decode().
     *
     * \param llrs one for each slot; positive means 1, and 0 or NaN means unknown. Their scale does
     *             not matter. If every sign is right, so is the message, whatever the magnitudes.
     */
    const uint8_t* decode(const float* llrs, size_t slots, size_t bits);

private:
    void convolve(const uint8_t* message, size_t bits);
    void spread(const uint8_t* message, size_t bits, size_t slots, std::vector<uint8_t>& result);
    void combine_repeats(const float* llrs, size_t slots, size_t size);
    void make_soft_bits(const float* llrs, size_t slots, size_t size, float typical);
    void decode_at(float typical, const float* llrs, size_t slots, size_t bits,
                   std::vector<uint8_t>& message);
    bool alternative_is_likelier(const float* llrs, size_t slots, size_t bits);

    const bool d_fec;
    interleaver d_interleaver;
    std::vector<uint8_t> d_coded, d_slots, d_message, d_alternative, d_compared[2];
    std::vector<float> d_combined; //!< the LLRs of the first coded bits, which were sent again
    std::vector<int8_t> d_soft_slots, d_soft;
    std::vector<uint64_t> d_decisions;
};

} // namespace gr::stbc::link
