// SPDX-License-Identifier: GPL-3.0-or-later
// Counter-based Gaussian noise: the Threefry-2x32 cipher, then the Box-Muller transform.

constexpr hn::RebindToUnsigned<decltype(d)> d_word;
using word_vec = hn::Vec<decltype(d_word)>;

// Each round waits for the one before, so several independent vectors go through together.
constexpr size_t gaussian_ways = 4;

struct cipher_blocks {
    word_vec low[gaussian_ways], high[gaussian_ways];

    template <int... Rotations>
    HWY_INLINE void rounds()
    {
        (round<Rotations>(), ...);
    }

    template <int Rotation>
    HWY_INLINE void round()
    {
#pragma GCC unroll 4
        for (size_t w = 0; w < gaussian_ways; ++w) {
            low[w] = low[w] + high[w];
            high[w] = Xor(hn::RotateRight<32 - Rotation>(high[w]), low[w]);
        }
    }

    HWY_INLINE void add(uint32_t to_low, uint32_t to_high)
    {
#pragma GCC unroll 4
        for (size_t w = 0; w < gaussian_ways; ++w) {
            low[w] = low[w] + hn::Set(d_word, to_low);
            high[w] = high[w] + hn::Set(d_word, to_high);
        }
    }
};

HWY_INLINE cipher_blocks random_bits(uint64_t key, uint64_t position)
{
    cipher_blocks blocks;
    const word_vec start = hn::Set(d_word, uint32_t(position));
    for (size_t w = 0; w < gaussian_ways; ++w) {
        blocks.low[w] = start + hn::Iota(d_word, 0) + hn::Set(d_word, uint32_t(w * lanes));
        const word_vec minus_carry = VecFromMask(d_word, blocks.low[w] < start);
        blocks.high[w] = hn::Set(d_word, uint32_t(position >> 32)) - minus_carry;
    }
    const uint32_t keys[3] = {uint32_t(key), uint32_t(key >> 32),
                              uint32_t(key) ^ uint32_t(key >> 32) ^ 0x1BD11BDA};
    blocks.add(keys[0], keys[1]);
#pragma GCC unroll 5
    for (uint32_t step = 1; step <= 5; ++step) {
        if (step % 2)
            blocks.rounds<13, 15, 26, 6>();
        else
            blocks.rounds<17, 29, 16, 24>();
        blocks.add(keys[step % 3], keys[(step + 1) % 3] + step);
    }
    return blocks;
}

HWY_INLINE vec to_float(word_vec value) { return ConvertTo(d, BitCast(d_int, value)); }

void gaussian(uint64_t key, uint64_t position, size_t count, float deviation, sample* out)
{
    for (size_t start = 0; start < count; start += gaussian_ways * lanes) {
        const cipher_blocks bits = random_bits(key, position + start);
        vec radius[gaussian_ways], parts[gaussian_ways][2];
        for (size_t w = 0; w < gaussian_ways; ++w) {
            // 39 bits for the radius carry the tails out to 7.4 standard deviations.
            const vec fine = to_float(And(bits.high[w], hn::Set(d_word, 255))) + all(0.5f);
            const vec uniform = MulAdd(to_float(hn::ShiftRight<1>(bits.low[w])), all(0x1p-31f),
                                       fine * all(0x1p-39f));
            radius[w] = all(deviation) * Sqrt(Abs(hn::Log(d, uniform)));
        }
        for (size_t w = 0; w < gaussian_ways; ++w) {
            const vec angle = to_float(AndNot(hn::Set(d_word, 255), bits.high[w])) *
                              all(float(M_PI) * 0x1p-31f);
            parts[w][0] = radius[w] * hn::Cos(d, angle);
            parts[w][1] = radius[w] * hn::Sin(d, angle);
        }
        for (size_t w = 0, first = start; w < gaussian_ways && first < count; ++w, first += lanes)
            store_records(parts[w], 2, std::min(lanes, count - first), floats(out + first));
    }
}
