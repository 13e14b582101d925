// SPDX-License-Identifier: GPL-3.0-or-later
// Expectation propagation (EP): a Gaussian stand-in for what is known of each coordinate's values.
//
// A stand-in adds precision * (v - centre)^2 / 2 to the cost; its shift is precision * centre. EP
// moves a part's stand-ins until, with its cavity, they give the mean and variance that the part's
// true values would.

//! The noise of a vector of codewords, in the units of the costs.
struct noise_level {
    vec gain;     //!< from costs to log-likelihoods
    vec variance; //!< 1 / gain, or more if single precision could not bear so little
    vec discount; //!< the true variance over that, which keeps the cavities' gaps modest
};

template <int Width>
class stand_ins
{
public:
    HWY_NOINLINE stand_ins(const std::vector<group_part>& parts, int dimension)
        : d_parts(parts), d_dimension(dimension), d_precisions(2 * dimension),
          d_shifts(2 * dimension), d_centres(2 * dimension), d_spacings(2 * parts.size()),
          d_covariance(triangle(dimension)), d_means(dimension), d_column(dimension),
          d_costs(limits::constellation_points)
    {
    }

    //! Each is listed twice over, as a ring_problem's z is.
    const vec* precisions() const { return d_precisions; }
    const vec* shifts() const { return d_shifts; }
    const vec* centres() const { return d_centres; }
    //! For each part, the square distance between those of its values that the priors leave likely.
    const vec* spacings() const { return d_spacings; }

    //! `gain` turns gaps into true LLRs.
    HWY_NOINLINE noise_level noise_for(const ring_problem& problem, vec gain) const
    {
        vec signal = all(0);
        for (int i = 0; i < d_dimension; ++i)
            signal = Max(signal, all(d_parts[i / Width].variance[i % Width]) * problem.gram(i, i));
        gain = IfThenElseZero(gain > all(0), all(2) * Min(gain, all(1e30f)));
        const vec variance = Min(all(1) / gain, all(1e12f));
        const vec raised = Max(variance, MulAdd(all(least_noise), signal, all(1e-12f)));
        return {gain, raised, variance / raised};
    }

    //! With the mean and variance that the priors give. `penalties` is null if there are none.
    HWY_NOINLINE void start(const noise_level& noise, const vec* penalties)
    {
        int i = 0;
        for (const group_part& part : d_parts) {
            vec mean[Width], variance[Width];
            for (int axis = 0; axis < Width; ++axis)
                mean[axis] = all(part.mean[axis]), variance[axis] = all(part.variance[axis]);
            vec spacing = all(part.spacing);
            if (penalties) {
                const vec thinning =
                    all(float(part.size())) / find_moments(part, penalties + part.first_value,
                                                           all(0), noise.gain, mean, variance);
                spacing = spacing * (Width == 1 ? thinning * thinning : thinning);
            }
            d_spacings[i / Width] = d_spacings[(d_dimension + i) / Width] = spacing;
            for (int axis = 0; axis < Width; ++axis) {
                const vec precision = noise.variance / Max(variance[axis], least_variance(part));
                set(i++, precision, mean[axis]);
            }
        }
    }

    //! Moves each stand-in of the wanted lanes once, from the last to the first. Each move sees
    //! those before it. More rounds gain nothing once there is a list.
    HWY_NOINLINE void refine(const ring_problem& problem, const noise_level& noise,
                             const vec* penalties, mask wanted)
    {
        solve(problem);
        const vec per_noise = all(1) / noise.variance;
        for (int first = d_dimension - Width; first >= 0; first -= Width) {
            const group_part& part = d_parts[first / Width];
            const cavity<Width> own = cavity_of(first).times(noise.discount);
            vec least = all(infinity), mean[Width], variance[Width];
            vec* HWY_RESTRICT costs = d_costs;
            for (int label = 0; label < part.size(); ++label) {
                vec value[Width];
                load_value(part, label, value);
                costs[label] = own.cost(value, penalties[part.first_value + label]);
                least = Min(least, costs[label]);
            }
            find_moments(part, costs, least, noise.gain, mean, variance);
            // EP itself can ask for a negative precision, which the elimination could not take.
            const vec least_precision = all(0.25f / part.energy) * noise.variance;
            for (int axis = Width - 1; axis >= 0; --axis)
                move(first + axis, mean[axis],
                     Max(variance[axis], least_variance(part)) * per_noise, least_precision,
                     wanted);
        }
    }

private:
    // Over the signal. It keeps Q's rounding errors from making a singular Q indefinite.
    static constexpr float least_noise = 4e-6f;

    static HWY_INLINE vec least_variance(const group_part& part)
    {
        return all(1e-6f * part.energy);
    }

    HWY_INLINE void set(int i, vec precision, vec centre)
    {
        d_precisions[i] = d_precisions[d_dimension + i] = precision;
        d_shifts[i] = d_shifts[d_dimension + i] = precision * centre;
        d_centres[i] = d_centres[d_dimension + i] = centre;
    }

    //! Of the part's values, weighted by exp(-gain * (cost - least)). Returns the weights' sum.
    static HWY_INLINE vec find_moments(const group_part& part, const vec* costs, vec least,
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
        return total;
    }

    //! The covariance and the means with the stand-ins, by symmetric Gauss-Jordan elimination.
    HWY_INLINE void solve(const ring_problem& problem)
    {
        const int n = d_dimension;
        vec *HWY_RESTRICT matrix = d_covariance, *HWY_RESTRICT means = d_means,
                          *HWY_RESTRICT column = d_column;
        // The elimination negates the inverse, so it is given the negative.
        for (int i = 0; i < n; ++i) {
            for (int j = 0; j <= i; ++j)
                matrix[triangle(i, j)] = Neg(problem.gram(i, j));
            means[i] = Neg(problem.z()[i] + d_shifts[i]);
        }
        for (int k = 0; k < n; ++k) {
            const vec reciprocal = all(1) / (Min(matrix[triangle(k, k)], all(0)) - d_precisions[k]);
            const vec own_mean = means[k];
            for (int i = 0; i < n; ++i)
                column[i] = symmetric(matrix, i, k);
            for (int i = 0; i < n; ++i) {
                const vec times = column[i] * reciprocal;
                for (int j = 0; j <= i; ++j)
                    matrix[triangle(i, j)] = NegMulAdd(times, column[j], matrix[triangle(i, j)]);
                means[i] = NegMulAdd(times, own_mean, means[i]);
            }
            for (int i = 0; i < n; ++i)
                matrix[triangle(std::max(i, k), std::min(i, k))] = column[i] * reciprocal;
            matrix[triangle(k, k)] = Neg(reciprocal);
            means[k] = own_mean * reciprocal;
        }
    }

    HWY_INLINE cavity<Width> cavity_of(int row) const
    {
        vec p[triangle(Width)], r[Width];
        const vec* means = d_means + row;
        if constexpr (Width == 1) {
            p[0] = all(1) / d_covariance[triangle(row, row)];
            r[0] = p[0] * means[0];
        } else {
            const vec xx = d_covariance[triangle(row, row)];
            const vec xy = d_covariance[triangle(row + 1, row)];
            const vec yy = d_covariance[triangle(row + 1, row + 1)];
            const vec scale = all(1) / Max(NegMulAdd(xy, xy, xx * yy), all(1e-6f) * xx * yy);
            p[0] = scale * yy, p[1] = Neg(scale * xy), p[2] = scale * xx;
            r[0] = MulAdd(p[0], means[0], p[1] * means[1]);
            r[1] = MulAdd(p[1], means[0], p[2] * means[1]);
        }
        cavity<Width> own;
        for (int axis = 0; axis < Width; ++axis) {
            for (int other = 0; other < axis; ++other)
                own.set(axis, other, p[triangle(axis, other)]);
            own.set(axis, axis, p[triangle(axis, axis)] - d_precisions[row + axis]);
            own.r[axis] = r[axis] - d_shifts[row + axis];
        }
        return own;
    }

    //! Takes a coordinate's mean and variance half way to these. The covariance and the means
    //! follow for the coordinates before it.
    HWY_INLINE void move(int i, vec mean, vec variance, vec least_precision, mask wanted)
    {
        const vec* HWY_RESTRICT row = d_covariance + triangle(i);
        vec *HWY_RESTRICT matrix = d_covariance, *HWY_RESTRICT means = d_means;
        const vec before = all(1) / row[i], others = Max(before - d_precisions[i], all(0));
        const vec precision = Max(all(2) / (row[i] + variance) - others, least_precision);
        const vec after = others + precision, change = all(0.5f) * (mean - means[i]);
        const vec shift =
            MulAdd(means[i] + change, after, NegMulAdd(means[i], before, d_shifts[i]));
        set(i, IfThenElse(wanted, precision, d_precisions[i]),
            IfThenElse(wanted, shift / precision, d_centres[i]));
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
    vec_buffer d_precisions, d_shifts, d_centres, d_spacings;
    vec_buffer d_covariance; //!< a lower triangle, over the noise variance
    vec_buffer d_means, d_column, d_costs;
};
