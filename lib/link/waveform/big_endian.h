// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::stbc::link
{

inline void write_big_endian(uint64_t value, uint8_t* bytes, size_t count)
{
    for (; count--; value >>= 8)
        bytes[count] = uint8_t(value);
}

inline uint64_t read_big_endian(const uint8_t* bytes, size_t count)
{
    uint64_t value = 0;
    for (size_t i = 0; i < count; ++i)
        value = value << 8 | bytes[i];
    return value;
}

} // namespace gr::stbc::link
