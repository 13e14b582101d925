// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional_code.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <cstring>

namespace gr::stbc::link
{
namespace
{

using coded_byte = std::array<uint8_t, 16>;

//! The code is linear, so a byte's coded bits are those that it gives from state 0 (`before` is
//! false), xor those that a zero byte gives after the byte before it.
constexpr std::array<coded_byte, 256> coded_bytes(bool before)
{
    std::array<coded_byte, 256> table{};
    for (int byte = 0; byte < 256; ++byte)
        for (int bit = 0; bit < 8; ++bit) {
            const int output = trellis::output((before ? byte << 8 : byte) >> (7 - bit));
            table[byte][2 * bit] = output >> 1;
            table[byte][2 * bit + 1] = output & 1;
        }
    return table;
}

// The scale comes from the median magnitude, since a code of rate 1/2 needs the better half of its
// bits and little of the rest. A mean would follow the few strongest carriers, and round all the
// others away. Stronger bits are clipped at four times the median, where they are all but certain.
constexpr float typical_soft_bit = trellis::largest_soft_bit / 4;

// Where the magnitudes span decades, no one scale suits a byte. These quantiles are then tried as
// well, if they lie this far below the last one tried. Rayleigh fading alone does not spread so.
constexpr float lower_quantiles[] = {0.375f, 0.25f}, distinct_ratio = 5;

//! The quantiles of some LLRs' magnitudes, to 6%. Erasures do not count.
class magnitude_sample
{
public:
    //! It takes the first of llr(0) to llr(count - 1), which the interleaver has made typical.
    template <class Llr>
    magnitude_sample(size_t count, Llr llr)
    {
        d_keys.fill(INT16_MAX);
        size_t known = 0;
        for (size_t i = 0; i < std::min(count, d_keys.size()); ++i)
            if (const float magnitude = std::abs(llr(i)); magnitude > 0)
                d_keys[known++] = key_of(magnitude);
        d_known = known;
    }

    float fraction_below(float magnitude) const
    {
        return d_known ? float(count_below(key_of(magnitude))) / d_known : 0;
    }

    //! Positive and finite. Bisection has no branch to mispredict, unlike std::nth_element.
    float quantile(float fraction) const
    {
        constexpr int infinity = 0x7F80, finest_step = 16;
        const auto rank = uint16_t(fraction * d_known);
        int16_t found = 0;
        for (int step = 1 << 14; step >= finest_step; step /= 2) {
            const auto trial = int16_t(found + step);
            found += step * (count_below(trial) <= rank && trial < infinity);
        }
        const uint32_t bits = uint32_t(found + finest_step / 2) << dropped_bits;
        float magnitude;
        std::memcpy(&magnitude, &bits, sizeof bits);
        return magnitude;
    }

private:
    static int16_t key_of(float magnitude)
    {
        uint32_t bits;
        std::memcpy(&bits, &magnitude, sizeof bits);
        return int16_t(bits >> dropped_bits);
    }

    uint16_t count_below(int16_t bound) const
    {
        uint16_t count = 0;
        for (const int16_t key : d_keys)
            count += key < bound;
        return count;
    }

    static constexpr int dropped_bits = 16; // the rest of a positive float sorts as the float does
    std::array<int16_t, 256> d_keys;        // so many find a rank to about 3%
    size_t d_known;
};

} // namespace

void bit_coder::convolve(const uint8_t* message, size_t bits)
{
    static constexpr auto from_this = coded_bytes(false), from_last = coded_bytes(true);
    const size_t bytes = (bits + 7) / 8;
    d_coded.resize((bytes + 1) * sizeof(coded_byte));
    uint8_t* coded = d_coded.data();
    uint8_t last = 0;
    for (size_t i = 0; i <= bytes; ++i) {
        const uint8_t byte = i < bytes ? message[i] : 0;
        coded_byte sum;
        for (size_t k = 0; k < sum.size(); ++k)
            sum[k] = from_this[byte][k] ^ from_last[last][k];
        std::memcpy(coded + i * sizeof sum, &sum, sizeof sum);
        last = byte;
    }
}

void bit_coder::spread(const uint8_t* message, size_t bits, size_t slots,
                       std::vector<uint8_t>& result)
{
    if (d_fec)
        convolve(message, bits);
    d_coded.resize(slots);
    uint8_t* coded = d_coded.data();
    if (!d_fec)
        for (size_t i = 0; i < bits; ++i)
            coded[i] = message[i / 8] >> (7 - i % 8) & 1;

    const size_t size = coded_size(bits, d_fec);
    for (size_t start = size; start < slots; start += size)
        std::copy_n(coded, std::min(size, slots - start), coded + start);
    const uint8_t* flips = d_interleaver.flips(slots);
    for (size_t i = 0; i < slots; ++i)
        coded[i] ^= flips[i];

    result.resize(slots);
    uint8_t* out = result.data();
    const uint32_t* places = d_interleaver.places(slots);
#pragma GCC unroll 8
    for (size_t i = 0; i < slots; ++i)
        out[places[i]] = coded[i];
}

const std::vector<uint8_t>& bit_coder::encode(const uint8_t* message, size_t bits, size_t slots)
{
    spread(message, bits, slots, d_slots);
    return d_slots;
}

void bit_coder::combine_repeats(const float* llrs, size_t slots, size_t size)
{
    const uint32_t* places = d_interleaver.places(slots);
    const uint8_t* flips = d_interleaver.flips(slots);
    constexpr float signs[] = {1, -1};
    d_combined.assign(std::min(size, slots - size), 0);
    for (size_t start = 0; start < slots; start += size)
        for (size_t i = start; i < std::min(slots, start + d_combined.size()); ++i) {
            const float llr = llrs[places[i]];
            d_combined[i - start] += std::isnan(llr) ? 0 : llr * signs[flips[i]];
        }
}

// Bits that were sent once become bytes before they are deinterleaved, so that the random reads
// stay in the nearest cache.
void bit_coder::make_soft_bits(const float* llrs, size_t slots, size_t size, float typical)
{
    const size_t repeated = d_combined.size();
    const float scale = std::min(typical_soft_bit / typical, FLT_MAX);
    const auto quantise = active_fec_kernels().quantise;
    int8_t* soft = d_soft.data();
    quantise(d_combined.data(), repeated, scale, soft);
    if (repeated == size)
        return;

    d_soft_slots.resize(slots);
    const int8_t* soft_slots = d_soft_slots.data();
    quantise(llrs, slots, scale, d_soft_slots.data());
    const uint32_t* places = d_interleaver.places(slots);
#pragma GCC unroll 8
    for (size_t i = repeated; i < size; ++i)
        soft[i] = soft_slots[places[i]];
    const uint8_t* flips = d_interleaver.flips(slots);
    for (size_t i = repeated; i < size; ++i)
        soft[i] = int8_t((soft[i] ^ -flips[i]) + flips[i]);
}

void bit_coder::decode_at(float typical, const float* llrs, size_t slots, size_t bits,
                          std::vector<uint8_t>& message)
{
    const size_t steps = bits + trellis::memory, room = steps + trellis::batch;
    d_soft.resize(2 * room);
    message.resize(room / 8);
    make_soft_bits(llrs, slots, coded_size(bits, d_fec), typical);
    if (d_fec) {
        d_decisions.resize(std::max(room, d_decisions.size()));
        return active_fec_kernels().decode(d_soft.data(), steps, d_decisions.data(),
                                           message.data());
    }
    std::fill_n(&d_soft[bits], 7, 0);
    for (size_t i = 0; i < (bits + 7) / 8; ++i) {
        int byte = 0;
        for (size_t k = 0; k < 8; ++k)
            byte = byte << 1 | (d_soft[8 * i + k] > 0);
        message[i] = uint8_t(byte);
    }
}

bool bit_coder::alternative_is_likelier(const float* llrs, size_t slots, size_t bits)
{
    if (std::equal(d_message.begin(), d_message.begin() + (bits + 7) / 8, d_alternative.begin()))
        return false;
    spread(d_message.data(), bits, slots, d_compared[0]);
    spread(d_alternative.data(), bits, slots, d_compared[1]);
    double advantage = 0;
    for (size_t i = 0; i < slots; ++i)
        if (d_compared[0][i] != d_compared[1][i] && !std::isnan(llrs[i]))
            advantage += d_compared[1][i] ? llrs[i] : -llrs[i];
    return advantage > 0;
}

const uint8_t* bit_coder::decode(const float* llrs, size_t slots, size_t bits)
{
    const size_t size = coded_size(bits, d_fec);
    combine_repeats(llrs, slots, size);
    const uint32_t* places = d_interleaver.places(slots);
    const magnitude_sample magnitudes(size, [&](size_t i) {
        return d_combined.size() == size ? d_combined[i] : llrs[places[i]];
    });
    float tried = magnitudes.quantile(0.5f);
    decode_at(tried, llrs, slots, bits, d_message);
    for (const float fraction : lower_quantiles)
        if (d_fec && magnitudes.fraction_below(tried / distinct_ratio) > fraction) {
            tried = magnitudes.quantile(fraction);
            decode_at(tried, llrs, slots, bits, d_alternative);
            if (alternative_is_likelier(llrs, slots, bits))
                d_message.swap(d_alternative);
        }
    return d_message.data();
}

} // namespace gr::stbc::link
