// SPDX-License-Identifier: GPL-3.0-or-later
// From LLRs to a channel decoder's soft bits, whose magnitude is at most `largest`.

template <int largest, class Floats>
HWY_INLINE void quantise_vector(Floats d, const float* llrs, float scale, int8_t* soft)
{
    const hn::Rebind<int8_t, Floats> d_soft;
    const auto llr = hn::LoadU(d, llrs);
    const auto magnitude = Abs(llr);
    const auto limited =
        Min(Max(magnitude * hn::Set(d, scale), hn::Set(d, 1)), hn::Set(d, largest));
    const auto value = IfThenElseZero(magnitude > hn::Zero(d), CopySignToAbs(limited, llr));
    // Highway's targets round ties differently unless they are left to the addition.
    const auto shift = hn::Set(d, 0x1.8p23f);
    const hn::RebindToSigned<Floats> d_int;
    const auto rounded = BitCast(d_int, value + shift) - BitCast(d_int, shift);
    hn::StoreU(DemoteTo(d_soft, rounded), d_soft, soft);
}

template <int largest>
void quantise(const float* llrs, size_t count, float scale, int8_t* soft)
{
    constexpr hn::ScalableTag<float> d;
    size_t i = 0;
    for (; i + hn::MaxLanes(d) <= count; i += hn::MaxLanes(d))
        quantise_vector<largest>(d, llrs + i, scale, soft + i);
    for (; i < count; ++i)
        quantise_vector<largest>(hn::CappedTag<float, 1>(), llrs + i, scale, soft + i);
}
