// SPDX-License-Identifier: GPL-3.0-or-later
// Two ways of choosing a part's values from its cavity. Each has:
//
// begin()   For the first part. Entry 0 of the choices is its best value, and entry 1 + b the best
//           with bit b the other way. Also writes the gaps between those.
// follow()  For a later part, whose r differs between C candidates. Chooses the best for each.

template <int Width>
struct choice {
    vec value[Width];
    vec label;   //!< or the level of a Gray part, if it was rounded
    vec penalty; //!< from the priors

    HWY_INLINE choice() {} // as for a cavity
};

//! By rounding, for Gray parts with no priors.
struct rounding_slicer {
    static constexpr int width = 1;
    static constexpr bool rounds = true;

    //! Writes C - 1 gaps. If the part has fewer bits, the spare choices repeat the best.
    template <int C>
    static HWY_INLINE void begin(const group_part& part, const cavity<1>& own, vec reciprocal,
                                 vec discount, const vec*, choice<1>* choices, vec* gaps)
    {
        const vec edge = all(part.edge), last = edge + edge;
        const vec level = nearest(own.r[0], reciprocal, edge);
        choices[0].label = level;
        choices[0].value[0] = level - edge;
        const int_vec index = ConvertTo(d_int, level);
        const int_vec label = Xor(Xor(index, hn::ShiftRight<1>(index)), Set(d_int, part.flips));
        const cavity<1> modest = own.times(discount);
        const vec least = Neg(modest.cost(choices[0].value, all(0)));
#pragma GCC unroll 4
        for (int bit = 0; bit < C - 1; ++bit) {
            // Bit b changes in the middle of each run of 2^(b + 1) levels.
            const int_vec middle = Or(And(index, Set(d_int, -(2 << bit))), Set(d_int, 1 << bit));
            const int_vec above = And(ShiftRightSame(index, bit), Set(d_int, 1));
            const vec across = ConvertTo(d, bit ? middle - above : Xor(index, Set(d_int, 1)));
            choice<1>& rival = choices[1 + bit];
            rival.label = bit ? IfThenElse(across > last, level, across) : across;
            rival.value[0] = rival.label - edge;
            const vec is_one = BitCast(d, ShiftLeftSame(label, 31 - bit));
            gaps[bit] = Xor(modest.cost(rival.value, least), AndNot(is_one, SignBit(d)));
        }
    }

    template <int C>
    static HWY_INLINE void follow(const group_part& part, const cavity<1>&, vec reciprocal,
                                  const vec (&r)[1][C], const vec*, choice<1> (&choices)[C])
    {
        const vec edge = all(part.edge);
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

    //! Fills up to a multiple of C choices.
    template <int C>
    static HWY_INLINE void begin(const group_part& part, const cavity<Width>& exact, vec,
                                 vec discount, const vec* penalties, choice<Width>* choices,
                                 vec* gaps)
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
        choices[0] = best.chosen(own);
        for (int c = 1 + part.bits; c % C; ++c)
            choices[c] = choices[0];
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
    static HWY_INLINE void follow(const group_part& part, cavity<Width> own, vec,
                                  const vec (&r)[Width][C], const vec* penalties,
                                  choice<Width> (&choices)[C])
    {
        leader best[C];
        for (int label = 0; label < part.size(); ++label) {
            vec value[Width];
            load_value(part, label, value);
            const vec shared = own.square(value, penalties[label]), number = all(float(label));
#pragma GCC unroll 8
            for (int c = 0; c < C; ++c) {
                vec cost = shared;
                for (int axis = 0; axis < Width; ++axis)
                    cost = NegMulAdd(r[axis][c], value[axis], cost);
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
