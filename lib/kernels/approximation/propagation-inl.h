// SPDX-License-Identifier: GPL-3.0-or-later
// Expectation propagation (EP): a Gaussian stand-in for what is known of each coordinate's values.
//
// A stand-in adds precision * v^2 - 2 * shift * v to the metric. What the samples and the other
// parts' stand-ins then say of a part is its cavity. EP moves a part's own stand-in until, with the
// cavity, it gives the mean and variance that the part's true values would.

//! The metric v^T P v - 2 r^T v of the one or two coordinates of a part.
template <int Width>
struct cavity {
    vec p[triangle(Width)], r[Width];

    HWY_INLINE vec square(const vec (&v)[Width], vec plus) const
    {
        if constexpr (Width == 1)
            return MulAdd(p[0] * v[0], v[0], plus);
        else
            return MulAdd(MulAdd(p[1], v[1] + v[1], p[0] * v[0]), v[0],
                          MulAdd(p[2] * v[1], v[1], plus));
    }

    HWY_INLINE vec cost(const vec (&v)[Width], vec plus) const
    {
        vec sum = square(v, plus);
        for (int axis = 0; axis < Width; ++axis)
            sum = NegMulAdd(r[axis] + r[axis], v[axis], sum);
        return sum;
    }

    HWY_INLINE cavity times(vec factor) const
    {
        cavity scaled;
        for (int i = 0; i < triangle(Width); ++i)
            scaled.p[i] = factor * p[i];
        for (int axis = 0; axis < Width; ++axis)
            scaled.r[axis] = factor * r[axis];
        return scaled;
    }
};

template <int Width>
HWY_INLINE void load_value(const group_part& part, int label, vec (&value)[Width])
{
    for (int axis = 0; axis < Width; ++axis)
        value[axis] = all(part.values[axis][label]);
}

//! The noise of a vector of codewords, in the units of the metric.
struct noise_level {
    vec gain;     //!< from gaps to true LLRs
    vec variance; //!< 1 / (2 gain), or more if single precision could not bear so little
    vec discount; //!< the true variance over that, which keeps the stand-ins' LLRs modest
};

template <int Width>
class stand_ins
{
public:
    stand_ins(const std::vector<group_part>& parts, int dimension)
        : d_parts(parts), d_dimension(dimension), d_precisions(dimension), d_shifts(dimension),
          d_covariance(triangle(dimension)), d_means(dimension), d_column(dimension),
          d_costs(limits::constellation_points)
    {
    }

    const vec* precisions() const { return d_precisions; }
    const vec* shifts() const { return d_shifts; }

    noise_level noise_for(const vec* gram, vec gain) const
    {
        vec signal = all(0);
        for (const group_part& part : d_parts)
            for (int axis = 0, i = part.first_row; axis < Width; ++axis, ++i)
                signal = Max(signal, all(part.variance[axis]) * gram[triangle(i, i)]);
        gain = IfThenElseZero(gain > all(0), Min(gain, all(1e30f)));
        const vec variance = Min(all(0.5f) / gain, all(1e12f));
        const vec raised = Max(variance, MulAdd(all(least_noise), signal, all(1e-12f)));
        return {gain, raised, variance / raised};
    }

    //! With the mean and variance that the priors give. `penalties` is null if there are none.
    void start(const noise_level& noise, const vec* penalties)
    {
        for (const group_part& part : d_parts) {
            vec mean[Width], variance[Width];
            for (int axis = 0; axis < Width; ++axis)
                mean[axis] = all(part.mean[axis]), variance[axis] = all(part.variance[axis]);
            if (penalties)
                find_moments(part, penalties + part.first_value, all(0), noise.gain, mean,
                             variance);
            for (int axis = 0, i = part.first_row; axis < Width; ++axis, ++i) {
                d_precisions[i] = noise.variance / Max(variance[axis], least_variance(part));
                d_shifts[i] = d_precisions[i] * mean[axis];
            }
        }
    }

    //! Moves each stand-in once, from the last to the first. Each sees the moves before it.
    template <int Known>
    void refine(const vec* gram, const vec* z, const noise_level& noise, const vec* penalties)
    {
        solve<Known>(gram, z);
        const vec per_noise = all(1) / noise.variance;
        for (auto part = d_parts.rbegin(); part != d_parts.rend(); ++part) {
            const cavity<Width> own = cavity_of(part->first_row).times(noise.discount);
            vec least = all(infinity), mean[Width], variance[Width];
            vec* HWY_RESTRICT costs = d_costs;
            for (int label = 0; label < part->size(); ++label) {
                vec value[Width];
                load_value(*part, label, value);
                costs[label] = own.cost(value, penalties[part->first_value + label]);
                least = Min(least, costs[label]);
            }
            find_moments(*part, costs, least, noise.gain, mean, variance);
            const vec least_precision = all(0.25f / part->energy) * noise.variance;
            for (int axis = Width - 1; axis >= 0; --axis)
                move(part->first_row + axis, mean[axis],
                     Max(variance[axis], least_variance(*part)) * per_noise, least_precision);
        }
    }

private:
    // Over the signal. It keeps Q's rounding errors from making a singular Q indefinite.
    static constexpr float least_noise = 4e-6f;

    static HWY_INLINE vec least_variance(const group_part& part)
    {
        return all(1e-6f * part.energy);
    }

    //! Of the part's values, weighted by exp(-gain * (cost - least)).
    static HWY_INLINE void find_moments(const group_part& part, const vec* costs, vec least,
                                        vec gain, vec (&mean)[Width], vec (&variance)[Width])
    {
        // An integer that is read as a float is 2 to a power, within 6%, which is near enough.
        constexpr float octave = 1 << 23, log2_e = 1.442695f;
        const vec slope = all(log2_e * octave) * gain;
        vec total = all(0);
        for (int axis = 0; axis < Width; ++axis)
            mean[axis] = variance[axis] = all(0);
        for (int label = 0; label < part.size(); ++label) {
            const vec power = NegMulAdd(slope, costs[label] - least, all(127 * octave));
            const vec weight = BitCast(d, ConvertTo(d_int, Max(power, all(87 * octave))));
            total = total + weight;
            for (int axis = 0; axis < Width; ++axis) {
                const vec value = all(part.values[axis][label]), share = weight * value;
                mean[axis] = mean[axis] + share;
                variance[axis] = MulAdd(share, value, variance[axis]);
            }
        }
        const vec scale = all(1) / total;
        for (int axis = 0; axis < Width; ++axis) {
            mean[axis] = scale * mean[axis];
            variance[axis] = NegMulAdd(mean[axis], mean[axis], scale * variance[axis]);
        }
    }

    //! The covariance and the means with the stand-ins, by symmetric Gauss-Jordan elimination.
    template <int Known>
    HWY_INLINE void solve(const vec* gram, const vec* z)
    {
        const int n = Known ? Known : d_dimension;
        vec *HWY_RESTRICT matrix = d_covariance, *HWY_RESTRICT means = d_means,
                          *HWY_RESTRICT column = d_column;
        // The elimination negates the inverse, so it is given the negative.
        for (int i = 0; i < n; ++i) {
            for (int j = 0; j <= i; ++j)
                matrix[triangle(i, j)] = Neg(gram[triangle(i, j)]);
            means[i] = Neg(z[i] + d_shifts[i]);
        }
        for (int k = 0; k < n; ++k) {
            const vec reciprocal = all(1) / (Min(matrix[triangle(k, k)], all(0)) - d_precisions[k]);
            const vec own_mean = means[k];
#pragma GCC unroll 8
            for (int i = 0; i < n; ++i)
                column[i] = symmetric(matrix, i, k);
#pragma GCC unroll 8
            for (int i = 0; i < n; ++i) {
                const vec times = column[i] * reciprocal;
#pragma GCC unroll 8
                for (int j = 0; j <= i; ++j)
                    matrix[triangle(i, j)] = NegMulAdd(times, column[j], matrix[triangle(i, j)]);
                means[i] = NegMulAdd(times, own_mean, means[i]);
            }
#pragma GCC unroll 8
            for (int i = 0; i < n; ++i)
                matrix[triangle(std::max(i, k), std::min(i, k))] = column[i] * reciprocal;
            matrix[triangle(k, k)] = Neg(reciprocal);
            means[k] = own_mean * reciprocal;
        }
    }

    HWY_INLINE cavity<Width> cavity_of(int row) const
    {
        cavity<Width> own;
        const vec* means = d_means + row;
        if constexpr (Width == 1) {
            own.p[0] = all(1) / d_covariance[triangle(row, row)];
            own.r[0] = own.p[0] * means[0];
        } else {
            const vec xx = d_covariance[triangle(row, row)];
            const vec xy = d_covariance[triangle(row + 1, row)];
            const vec yy = d_covariance[triangle(row + 1, row + 1)];
            const vec scale = all(1) / Max(NegMulAdd(xy, xy, xx * yy), all(1e-6f) * xx * yy);
            own.p[0] = scale * yy, own.p[1] = Neg(scale * xy), own.p[2] = scale * xx;
            own.r[0] = MulAdd(own.p[0], means[0], own.p[1] * means[1]);
            own.r[1] = MulAdd(own.p[1], means[0], own.p[2] * means[1]);
        }
        for (int axis = 0; axis < Width; ++axis) {
            own.p[triangle(axis, axis)] = own.p[triangle(axis, axis)] - d_precisions[row + axis];
            own.r[axis] = own.r[axis] - d_shifts[row + axis];
        }
        return own;
    }

    //! Takes a coordinate's mean and variance part of the way to these. The covariance and the
    //! means follow for the coordinates before it.
    HWY_INLINE void move(int i, vec mean, vec variance, vec least_precision)
    {
        const vec* HWY_RESTRICT row = d_covariance + triangle(i);
        vec *HWY_RESTRICT matrix = d_covariance, *HWY_RESTRICT means = d_means;
        const vec step = all(0.5f);
        const vec before = all(1) / row[i], others = Max(before - d_precisions[i], all(0));
        const vec wanted = all(1) / MulAdd(step, variance - row[i], row[i]);
        d_precisions[i] = Max(wanted - others, least_precision);
        const vec after = others + d_precisions[i], change = step * (mean - means[i]);
        d_shifts[i] = MulAdd(means[i] + change, after, NegMulAdd(means[i], before, d_shifts[i]));
        const vec shrinking = before * (all(1) - before / after), pull = before * change;
        for (int k = 0; k < i; ++k) {
            const vec times = shrinking * row[k];
            for (int j = 0; j <= k; ++j)
                matrix[triangle(k, j)] = NegMulAdd(times, row[j], matrix[triangle(k, j)]);
            means[k] = MulAdd(pull, row[k], means[k]);
        }
    }

    const std::vector<group_part>& d_parts;
    const int d_dimension;
    vec_buffer d_precisions, d_shifts;
    vec_buffer d_covariance; //!< a lower triangle, over the noise variance
    vec_buffer d_means, d_column, d_costs;
};
