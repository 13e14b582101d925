// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing.h"

#include <cstring>

namespace gr::stbc::link
{

//! Writes the `count` points whose indices the slots spell, `width` each, most significant first.
inline void map_to_points(const uint8_t* slots, int width, const sample* points, size_t count,
                          sample* symbols)
{
    // A product gathers the low bits of eight bytes in its top byte, the first byte's highest.
    constexpr uint64_t gather = 0x8040201008040201;
    const size_t total = count * width;
    size_t i = 0;
    for (; i * width + sizeof gather <= total; ++i) {
        uint64_t bytes;
        std::memcpy(&bytes, slots + i * width, sizeof bytes);
        std::memcpy(symbols + i, points + (bytes * gather >> (64 - width)), sizeof(sample));
    }
    for (; i < count; ++i) {
        size_t index = 0;
        for (int bit = 0; bit < width; ++bit)
            index = index << 1 | slots[i * width + bit];
        symbols[i] = points[index];
    }
}

} // namespace gr::stbc::link
