// SPDX-License-Identifier: GPL-3.0-or-later
// From LLRs to the soft bits of the Viterbi decoder.

template <class Floats>
HWY_INLINE void quantise_vector(Floats d, const float* llrs, float scale, int8_t* soft)
{
    const hn::Rebind<int8_t, Floats> d_soft;
    const auto llr = hn::LoadU(d, llrs);
    const auto magnitude = Abs(llr);
    const auto limited = Min(Max(magnitude * hn::Set(d, scale), hn::Set(d, 1)),
                             hn::Set(d, trellis::largest_soft_bit));
    const auto value = IfThenElseZero(magnitude > hn::Zero(d), CopySignToAbs(limited, llr));
    // Highway's targets round ties differently unless they are left to the addition.
    const auto shift = hn::Set(d, 0x1.8p23f);
    const hn::RebindToSigned<Floats> d_int;
    const auto rounded = BitCast(d_int, value + shift) - BitCast(d_int, shift);
    hn::StoreU(DemoteTo(d_soft, rounded), d_soft, soft);
}

void quantise(const float* llrs, size_t count, float scale, int8_t* soft)
{
    constexpr hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::MaxLanes(d) <= count; i += hn::MaxLanes(d))
        quantise_vector(d, llrs + i, scale, soft + i);
    for (; i < count; ++i)
        quantise_vector(hn::CappedTag<float, 1>(), llrs + i, scale, soft + i);
}
