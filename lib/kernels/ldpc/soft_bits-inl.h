// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on the decoder's bytes.

void negate(const int8_t* soft, size_t count, int8_t* negated)
{
    const int8_t most = ldpc::largest_soft_bit;
    for (size_t i = 0; i < count; ++i)
        negated[i] = -std::clamp<int8_t>(soft[i], -most, most);
}
