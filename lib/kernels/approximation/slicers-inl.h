// SPDX-License-Identifier: GPL-3.0-or-later
// Two ways of choosing a part's values from its metric. Each has:
//
// begin()   For the first part. Entry 0 of the choices is its best value, and entry 1 + b the best
//           with bit b the other way. Also writes the gaps between those.
// follow()  For a later part, whose r differs between C candidates. Chooses the best for each.

template <int Width>
struct choice {
    vec value[Width];
    vec label;   //!< or the level of a Gray part, if it was rounded
    vec penalty; //!< from the priors
};

//! By rounding, for Gray parts with no priors.
struct rounding_slicer {
    static constexpr int width = 1;
    static constexpr bool rounds = true;

    //! Parts with fewer bits than there are `count` choices for repeat their last.
    static HWY_INLINE void begin(const group_part& part, const cavity<1>& own, vec discount,
                                 const vec*, int count, choice<1>* choices, vec* gaps)
    {
        const vec edge = all((part.size() - 1) / 2.0f);
        const vec level = nearest(own.r[0], all(1) / own.p[0], edge), best = level - edge;
        choices[0].label = level;
        choices[0].value[0] = best;
        const int_vec index = ConvertTo(d_int, level), one = Set(d_int, 1);
        const int_vec label = Xor(Xor(index, hn::ShiftRight<1>(index)), Set(d_int, part.flips));
        const vec slope = MulSub(own.p[0], best, own.r[0] + own.r[0]);
#pragma GCC unroll 4
        for (int c = 1; c < count; ++c) {
            // Bit b changes in the middle of each run of 2^(b + 1) levels.
            const int bit = std::min(c, part.bits) - 1;
            const int_vec middle = Or(And(index, Set(d_int, -(2 << bit))), Set(d_int, 1 << bit));
            const vec across = ConvertTo(d, middle - And(ShiftRightSame(index, bit), one));
            const vec other = across - edge;
            choices[c].label = across;
            choices[c].value[0] = other;
            const vec lead = discount * (other - best) * MulAdd(own.p[0], other, slope);
            gaps[bit] = Xor(lead, AndNot(BitCast(d, ShiftLeftSame(label, 31 - bit)), SignBit(d)));
        }
    }

    template <int C>
    static HWY_INLINE void follow(const group_part& part, const vec* p, const vec (&r)[1][C],
                                  const vec*, choice<1> (&choices)[C])
    {
        const vec edge = all((part.size() - 1) / 2.0f), reciprocal = all(1) / p[0];
#pragma GCC unroll 8
        for (int c = 0; c < C; ++c) {
            choices[c].label = nearest(r[0][c], reciprocal, edge);
            choices[c].value[0] = choices[c].label - edge;
        }
    }

private:
    static HWY_INLINE vec nearest(vec r, vec reciprocal, vec edge)
    {
        return Round(clamp(MulAdd(r, reciprocal, edge), all(0), edge + edge));
    }
};

//! By trying every value, for any part and any priors.
template <int Width>
struct scanning_slicer {
    static constexpr int width = Width;
    static constexpr bool rounds = false;

    static HWY_INLINE void begin(const group_part& part, const cavity<Width>& exact, vec discount,
                                 const vec* penalties, int count, choice<Width>* choices, vec* gaps)
    {
        const cavity<Width> own = exact.times(discount);
        vec costs[limits::constellation_points];
        leader best;
        for (int label = 0; label < part.size(); ++label) {
            vec value[Width];
            load_value(part, label, value);
            costs[label] = own.cost(value, penalties[label]);
            best.offer(costs[label], all(float(label)), value);
        }
        const int_vec best_label = ConvertTo(d_int, best.label);
        for (int c = 0; c < count; ++c)
            choices[c] = best.chosen(own);
        for (int bit = 0; bit < part.bits; ++bit) {
            const mask is_one = RebindMask(d, TestBit(best_label, Set(d_int, 1 << bit)));
            leader rival;
            // The labels with the bit at zero, each with its twin.
            for (int zero = 0; zero < part.size(); zero = (zero + 1 + (1 << bit)) & ~(1 << bit)) {
                const int one = zero | 1 << bit;
                vec value[Width];
                for (int axis = 0; axis < Width; ++axis)
                    value[axis] = IfThenElse(is_one, all(part.values[axis][zero]),
                                             all(part.values[axis][one]));
                rival.offer(IfThenElse(is_one, costs[zero], costs[one]),
                            IfThenElse(is_one, all(float(zero)), all(float(one))), value);
            }
            choices[1 + bit] = rival.chosen(own);
            gaps[bit] = IfThenElse(is_one, rival.cost - best.cost, best.cost - rival.cost);
        }
    }

    template <int C>
    static HWY_INLINE void follow(const group_part& part, const vec* p, const vec (&r)[Width][C],
                                  const vec* penalties, choice<Width> (&choices)[C])
    {
        cavity<Width> own;
        for (int i = 0; i < triangle(Width); ++i)
            own.p[i] = p[i];
        leader best[C];
        for (int label = 0; label < part.size(); ++label) {
            vec value[Width];
            load_value(part, label, value);
            const vec shared = own.square(value, penalties[label]), number = all(float(label));
#pragma GCC unroll 8
            for (int c = 0; c < C; ++c) {
                vec cost = shared;
                for (int axis = 0; axis < Width; ++axis)
                    cost = NegMulAdd(r[axis][c], value[axis] + value[axis], cost);
                best[c].offer(cost, number, value);
            }
        }
#pragma GCC unroll 8
        for (int c = 0; c < C; ++c) {
            for (int axis = 0; axis < Width; ++axis)
                own.r[axis] = r[axis][c];
            choices[c] = best[c].chosen(own);
        }
    }

private:
    //! The value of least cost so far.
    struct leader {
        vec cost = all(infinity), label = all(0), value[Width];

        leader()
        {
            for (vec& axis : value)
                axis = all(0);
        }

        HWY_INLINE void offer(vec its_cost, vec its_label, const vec (&its_value)[Width])
        {
            const mask better = its_cost < cost;
            cost = Min(its_cost, cost);
            label = IfThenElse(better, its_label, label);
            for (int axis = 0; axis < Width; ++axis)
                value[axis] = IfThenElse(better, its_value[axis], value[axis]);
        }

        HWY_INLINE choice<Width> chosen(const cavity<Width>& own) const
        {
            choice<Width> result;
            for (int axis = 0; axis < Width; ++axis)
                result.value[axis] = value[axis];
            result.label = label;
            result.penalty = cost - own.cost(value, all(0));
            return result;
        }
    };
};
