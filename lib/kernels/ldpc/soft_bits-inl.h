// SPDX-License-Identifier: GPL-3.0-or-later
// From LLRs to the decoder's bytes.

template <class Floats>
HWY_INLINE void quantise_vector(Floats d_float, const float* llrs, float scale, int8_t* soft)
{
    const hn::Rebind<int8_t, Floats> d_soft;
    const auto llr = hn::LoadU(d_float, llrs);
    const auto magnitude = Abs(llr);
    const auto limited = Min(Max(magnitude * hn::Set(d_float, scale), hn::Set(d_float, 1)),
                             hn::Set(d_float, ldpc::largest_soft_bit));
    const auto value = IfThenElseZero(magnitude > hn::Zero(d_float), CopySignToAbs(limited, llr));
    // Highway's targets round ties differently unless they are left to the addition.
    const auto shift = hn::Set(d_float, 0x1.8p23f);
    const hn::RebindToSigned<Floats> d_int;
    const auto rounded = BitCast(d_int, value + shift) - BitCast(d_int, shift);
    hn::StoreU(DemoteTo(d_soft, rounded), d_soft, soft);
}

void quantise(const float* llrs, size_t count, float scale, int8_t* soft)
{
    constexpr hn::ScalableTag<float> d_float;
    size_t i = 0;
    for (; i + hn::MaxLanes(d_float) <= count; i += hn::MaxLanes(d_float))
        quantise_vector(d_float, llrs + i, scale, soft + i);
    for (; i < count; ++i)
        quantise_vector(hn::CappedTag<float, 1>(), llrs + i, scale, soft + i);
}

void negate(const int8_t* soft, size_t count, int8_t* negated)
{
    const int8_t most = ldpc::largest_soft_bit;
    for (size_t i = 0; i < count; ++i)
        negated[i] = -std::clamp<int8_t>(soft[i], -most, most);
}
