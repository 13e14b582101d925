// SPDX-License-Identifier: GPL-3.0-or-later
// Maximal-ratio combining of Alamouti's code with a channel for each codeword. That is so little
// work that it pays to go from samples to symbols in registers, with no tables.

class alamouti_combiner
{
public:
    explicit alamouti_combiner(const metric_plan& plan)
        : d_num_rx(plan.num_rx), d_weight(plan.alamouti_weight)
    {
    }

    //! The codewords must be [x0, x1; -x1*, x0*] times a real number.
    bool serves() const { return d_weight != 0 && d_num_rx <= 2; }

    void combine(const received& y, const sample* channels, size_t first, size_t count,
                 sample* symbols, erasures& erased) const
    {
        const size_t end = first + count, whole = count / lanes * lanes;
        if (d_num_rx == 1)
            return run<1, true>(received::from_array(y.array ? y.array : y.streams[0]), channels,
                                first, end, symbols, erased);
        if (!y.array)
            return run<2, false>(y, channels, first, end, symbols, erased);
        if (whole && run_unchecked(floats(y.array + 4 * first), floats(channels + 4 * first), whole,
                                   floats(symbols + 2 * first)))
            first += whole;
        run<2, true>(y, channels, first, end, symbols, erased);
    }

private:
    //! The I and Q parts of both symbols, times the channel's energy.
    struct combined {
        vec parts[4], energy;

        HWY_INLINE void divide(vec inverse_weight)
        {
            const vec scale = inverse_weight / energy;
            for (vec& part : parts)
                part = scale * part;
        }
    };

    //! x0 is y0 h0* + y1* h1, and x1 is y0 h1* - y1* h0, summed over the receive antennas.
    template <size_t Rx>
    static HWY_INLINE combined correlate(const vec* y0, const vec* h0)
    {
        const vec *y1 = y0 + 2 * Rx, *h1 = h0 + 2 * Rx;
        combined sums{{real_dot<Rx>(y0, h0), imag_dot<Rx>(y0, h0), real_dot<Rx>(y0, h1),
                       imag_dot<Rx>(y0, h1)},
                      real_dot<2 * Rx>(h0, h0)};
        vec* x = sums.parts;
        for (size_t i = 0, q = 1; i < 2 * Rx; i += 2, q += 2) {
            x[0] = MulAdd(y1[i], h1[i], MulAdd(y1[q], h1[q], x[0]));
            x[1] = MulAdd(y1[i], h1[q], NegMulAdd(y1[q], h1[i], x[1]));
            x[2] = NegMulAdd(y1[i], h0[i], NegMulAdd(y1[q], h0[q], x[2]));
            x[3] = NegMulAdd(y1[i], h0[q], MulAdd(y1[q], h0[i], x[3]));
        }
        return sums;
    }

    template <size_t Rx, bool Interleaved>
    HWY_NOINLINE void run(const received y, const sample* channels, size_t first, size_t end,
                          sample* symbols, erasures& erased) const
    {
        const vec inverse_weight = all(1 / d_weight), power = all(d_weight * d_weight);
        for (; first < end; first += lanes) {
            const size_t count = std::min(lanes, end - first);
            vec h[4 * Rx], samples[4 * Rx];
            if (HWY_LIKELY(count == lanes)) // a constant lets the loads stay in registers
                load_two_by_two<Rx, Interleaved>(y, channels, first, lanes, samples, h);
            else
                load_two_by_two<Rx, Interleaved>(y, channels, first, count, samples, h);
            combined x = correlate<Rx>(samples, h);
            x.divide(inverse_weight);
            const mask has_channel = is_usable(power * x.energy);
            const mask usable = And(has_channel, energy_of(x.parts, 4) < all(most_relative_energy));
            if (HWY_UNLIKELY(!AllTrue(d, usable))) {
                erased.channel += count - CountTrue(d, has_channel);
                erased.samples += CountTrue(d, AndNot(usable, has_channel));
                for (vec& part : x.parts)
                    part = IfThenElseZero(usable, part);
            }
            store_records<const vec*>(x.parts, 4, count, floats(symbols + 2 * first));
        }
    }

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3

    //! The same results for whole vectors from two interleaved antennas, with fewer shuffles and
    //! one check for all. False if any codeword may need erasing.
    HWY_NOINLINE bool run_unchecked(const float* y, const float* h, size_t count, float* out) const
    {
        const vec inverse_weight = all(1 / d_weight), power = all(d_weight * d_weight);
        vec weakest = all(infinity), strongest = all(0), total = all(0);
        // Each vector is finished beside the start of the next, which hides the division.
        combined next = correlate_unordered(y, h);
        for (size_t done = lanes; done <= count; done += lanes, out += 4 * lanes) {
            combined x = next;
            if (done < count)
                next = correlate_unordered(y + 8 * done, h + 8 * done);
            weakest = Min(weakest, x.energy);
            strongest = Max(strongest, x.energy);
            x.divide(inverse_weight);
            for (const vec& part : x.parts)
                total = MulAdd(part, part, total);
            transpose_blocks(x.parts);
            for (size_t j = 0; j < 4; ++j)
                StoreU(in_order(x.parts[j]), d, out + j * lanes);
        }
        const mask has_channel = And(is_usable(power * weakest), is_usable(power * strongest));
        return AllTrue(d, And(has_channel, total < all(most_relative_energy / 2)));
    }

    static HWY_INLINE combined correlate_unordered(const float* y, const float* h)
    {
        vec samples[8], gains[8];
        load_unordered(h, gains);
        load_unordered(y, samples);
        return correlate<2>(samples, gains);
    }

    //! Records of eight floats, each in a lane of its own. Loads that are half a record apart bring
    //! the same halves of two records together with no shuffle.
    static HWY_INLINE void load_unordered(const float* records, vec* rows)
    {
        constexpr size_t ahead = 2048; // bytes
        prefetch(uintptr_t(records) + ahead, 8 * sizeof(vec));
        vec early[4], late[4];
        for (size_t j = 0; j < 4; ++j, records += 2 * lanes) {
            early[j] = OddEvenBlocks(LoadU(d, records + lanes - 4), LoadU(d, records));
            late[j] = OddEvenBlocks(LoadU(d, records + lanes), LoadU(d, records + 4));
        }
        transpose_blocks(early);
        transpose_blocks(late);
        for (size_t j = 0; j < 4; ++j)
            rows[j] = early[j], rows[4 + j] = late[j];
    }

    //! With four blocks, that has exchanged the middle two.
    static HWY_INLINE vec in_order(vec blocks)
    {
        alignas(64) static constexpr int32_t from[16] = {0, 1, 2, 3, 8,  9,  10, 11,
                                                         4, 5, 6, 7, 12, 13, 14, 15};
        return lanes == 16 ? TableLookupLanes(blocks, SetTableIndices(d, from)) : blocks;
    }

#else

    bool run_unchecked(const float*, const float*, size_t, float*) const { return false; }

#endif

    const size_t d_num_rx;
    const float d_weight;
};
