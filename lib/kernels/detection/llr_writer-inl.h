// SPDX-License-Identifier: GPL-3.0-or-later
// From the solvers' gaps to LLRs, and from prior LLRs to the units of the gaps.

class llr_writer
{
public:
    llr_writer(const detection_plan& plan, size_t vectors)
        : d_width(plan.num_symbols * plan.bits_per_symbol), d_gaps(vectors * d_width),
          d_gains(vectors), d_priors(vectors * d_width), d_prior_gaps(vectors * d_width)
    {
    }

    //! Gives a batch of `count` codewords, from `first` on, all that soft solvers need.
    void prepare(batch& work, llr_scaling scaling, const side_information& side, size_t first,
                 size_t count)
    {
        work.gaps = d_gaps;
        work.gap_stride = d_width;
        work.gain = d_gains;
        work.clip = scaling.clip;
        work.scale = scaling.scale;
        work.priors = side.priors ? &d_prior_gaps[0] : nullptr;
        for (size_t v = 0; v < work.vectors; ++v) {
            const size_t start = first + v * lanes, used = std::min(lanes, count - v * lanes);
            vec gain = all(scaling.gain);
            if (side.gains) {
                vec own;
                load_real_records(side.gains + start, 1, used, &own);
                gain = gain * own;
            }
            gain = gain * work.energy[v];
            d_gains[v] = IfThenElseZero(gain > all(0), Min(gain, all(largest)));
            if (side.priors)
                load_priors(v, side.priors + start * d_width, used);
        }
    }

    void write(const batch& work, size_t count, float* llrs)
    {
        const vec clip = all(work.clip);
        for (size_t v = 0; v < work.vectors; ++v) {
            const size_t used = std::min(lanes, count - v * lanes), at = v * d_width;
            const scaled_gaps scaled{d_gains[v], clip, d_gaps + at};
            if (work.priors)
                store_records(posteriors{scaled, d_priors + at, d_prior_gaps + at}, d_width, used,
                              llrs + at * lanes);
            else
                store_records(scaled, d_width, used, llrs + at * lanes);
        }
    }

    //! The LLRs of codewords whose samples say nothing.
    void write_erased(const float* priors, float clip, size_t count, float* llrs) const
    {
        for (size_t i = 0; i < count * d_width; ++i)
            llrs[i] = priors && !std::isnan(priors[i]) ? std::clamp(priors[i], -clip, clip) : 0;
    }

private:
    static constexpr float largest = std::numeric_limits<float>::max();
    // Far beyond any gap that samples can make, and yet a group's priors add up without overflow.
    static constexpr float certain = 1e30f;

    struct scaled_gaps {
        vec gain, clip;
        const vec* gaps;

        vec operator[](size_t i) const
        {
            return IfThenElseZero(gain > all(0), clamp(gain * gaps[i], Neg(clip), clip));
        }
    };

    //! The gaps include the priors, but for those that outweigh all else.
    struct posteriors : scaled_gaps {
        const vec *priors, *prior_gaps;

        vec operator[](size_t i) const
        {
            const mask weighed = And(gain > all(0), Abs(prior_gaps[i]) < all(certain));
            return clamp(IfThenElse(weighed, gain * gaps[i], priors[i]), Neg(clip), clip);
        }
    };

    void load_priors(size_t v, const float* priors, size_t count)
    {
        const size_t width = d_width;
        const vec gain = d_gains[v];
        vec *HWY_RESTRICT given = d_priors + v * width, *gaps = d_prior_gaps + v * width;
        load_real_records(priors, width, count, given);
        prefetch(uintptr_t(priors) + 4 * width * sizeof(vec), width * sizeof(vec));
        for (size_t bit = 0; bit < width; ++bit) {
            const vec prior = given[bit] = IfThenElseZero(given[bit] == given[bit], given[bit]);
            gaps[bit] =
                IfThenElseZero(gain > all(0), clamp(prior / gain, all(-certain), all(certain)));
        }
    }

    const size_t d_width;
    vec_buffer d_gaps, d_gains, d_priors, d_prior_gaps;
};
