// SPDX-License-Identifier: GPL-3.0-or-later
// Approximate gaps for a group of any size.
//
// Expectation propagation gives each part a cavity: what the samples and the other parts' stand-ins
// say of it. Its gaps are good in noise. In little noise they are too unsure, since the other parts
// are not Gaussian. So each part in turn also starts some candidates: its best value, and the best
// rival for each of its bits. Decision feedback chooses their other parts, and the gaps among all
// the candidates take over as far as those decisions can be trusted.
//
// A decision's margin is the signal-to-noise ratio between neighbouring values. The thresholds on
// it were chosen by measuring mutual information, as benchmarks/approximate.py does.

//! Completes C candidates at a time. Known is the dimension, if it is fixed and the group's labels
//! fit in one word of the list; otherwise zero.
template <class Slicer, int C, int Known>
class list_solver final : public part_solver
{
public:
    list_solver(const detection_plan& plan, const group_family& family, size_t vectors,
                work_meter& meter)
        : part_solver(plan, family, vectors, stride_for(family)), d_meter(meter),
          d_keeps_forms(family.first_rows.size() > 1 && dimension() <= 16), d_problem(d_parts),
          d_stand_ins(d_parts, dimension()), d_list(d_parts, list_size(d_parts), Slicer::rounds),
          d_forms(eliminated::size(dimension()) * (d_keeps_forms ? part_count() : 1)),
          d_scratch(dimension() * C),
          d_penalties(d_parts.back().first_value + d_parts.back().size()),
          d_cavity_gaps(d_bits + C), d_list_gaps(d_bits + 3)
    {
        for (int i = 0; i < 2 * part_count(); ++i) {
            const auto place = d_list.place_of(i % part_count());
            d_ring.push_back({&d_parts[i % part_count()], place.word, float(1 << place.shift)});
        }
    }

    void solve(const batch work) override
    {
        for (size_t v = 0; v < work.vectors; ++v) {
            if (v == 0 || !work.held)
                d_problem.load_gram(prepared(work, v));
            const noise_level noise =
                d_stand_ins.noise_for(d_problem, work.gain[v] / all(work.scale));
            const vec* priors = work.priors ? work.priors + v * work.gap_stride : nullptr;
            // Groups have the same stand-ins unless priors or refinement tell them apart.
            bool as_before = false;
            vec margin = all(0);
            for (size_t group = 0; group < d_family.first_rows.size(); ++group) {
                d_problem.load_z(work.z + v * work.z_stride + d_family.first_rows[group]);
                const bool refined = !as_before && find_stand_ins(noise, priors, gap_rows(group));
                if (as_before)
                    fill_list(noise, false);
                else
                    margin = fill_list(noise, true);
                write_gaps(margin, noise, gap_rows(group), work.gaps + v * work.gap_stride);
                as_before = d_keeps_forms && !priors && !refined;
            }
        }
    }

private:
    static constexpr int width = Slicer::width;
    using eliminated = elimination<width, Known>;

    int dimension() const { return Known ? Known : d_family.dimension; }
    int part_count() const { return dimension() / width; }

    //! Keeps a symbol's I and Q apart, since a channel that hides one is likely to hide the other.
    static size_t stride_for(const group_family& family)
    {
        size_t stride = 3;
        while (std::gcd(stride, family.labelled.size()) != 1)
            stride += 2;
        return stride;
    }

    //! One for the best value and one for each bit, rounded up.
    static int candidates_of(const group_part& part)
    {
        return Slicer::rounds ? C : (part.bits / C + 1) * C;
    }

    static int list_size(const std::vector<group_part>& parts)
    {
        int size = 0;
        for (const group_part& part : parts)
            size += candidates_of(part);
        return size;
    }

    eliminated form_for(int first) const
    {
        return {dimension(), d_forms + (d_keeps_forms ? first : 0) * eliminated::size(dimension())};
    }

    //! True if any lane's were refined.
    HWY_NOINLINE bool find_stand_ins(const noise_level& noise, const vec* priors, const int* rows)
    {
        if (priors)
            for (const group_part& part : d_parts)
                find_penalties(priors, rows + part.first_bit, part.bits,
                               d_penalties + part.first_value);
        d_stand_ins.start(noise, priors ? &d_penalties[0] : nullptr);
        // Unrefined, they are MMSE detection. Refining gains under 0.1 dB with up to four
        // coordinates, or where decisions are sure.
        if (dimension() <= 4)
            return false;
        form_for(0).factorise(d_problem.band(0), d_stand_ins.precisions(), false);
        const mask unsure = least_margin(0) < all(8.0f) * noise.variance;
        if (none(unsure))
            return false;
        d_stand_ins.refine(d_problem, noise, d_penalties, unsure);
        return true;
    }

    //! If it factorises, returns the mean of each order's least margin.
    HWY_NOINLINE vec fill_list(const noise_level& noise, bool factorises)
    {
        const int n = dimension();
        vec margins = all(0);
        for (int first = 0, index = 0; first < part_count(); ++first) {
            const group_part& part = d_parts[first];
            const int row = first * width;
            d_meter.spend(n * n / 8 + part.size());
            const eliminated form = form_for(first);
            const vec *band = d_problem.band(row), *z = d_problem.z() + row;
            if (factorises) {
                form.factorise(band, d_stand_ins.precisions() + row, Slicer::rounds);
                margins = margins + least_margin(first);
            }
            form.reduce(z, d_stand_ins.shifts() + row);
            choice<width> starts[Slicer::rounds ? C : (most_part_bits / C + 1) * C];
            Slicer::template begin<C>(part, form.cavity_at(0), form.reciprocal(0), noise.discount,
                                      d_penalties + part.first_value, starts,
                                      d_cavity_gaps + part.first_bit);
            const decision_feedback<Slicer, C, Known> feedback{form, &d_ring[first], band,
                                                               z,    d_penalties,    d_scratch};
            for (int c = 0; c < candidates_of(part); c += C, index += C)
                feedback.complete(starts + c, d_list, index);
        }
        return factorises ? margins / (all(float(part_count())) * noise.variance) : margins;
    }

    //! Times the noise variance, for the least sure decision of the order that begins at a part.
    HWY_INLINE vec least_margin(int first) const
    {
        const eliminated form = form_for(first);
        vec least = all(1e20f);
        for (int k = width; k < dimension(); k += width) {
            vec precision = form.row(k)[k];
            if constexpr (width == 2) { // the harmonic mean over both principal axes
                const vec xx = precision, xy = form.row(k + 1)[k], yy = form.row(k + 1)[k + 1];
                precision = all(2) * NegMulAdd(xy, xy, xx * yy) / (xx + yy);
            }
            if constexpr (Slicer::rounds)
                least = Min(least, precision);
            else if (d_ring[first + k / width].part->bits)
                least = Min(least, d_stand_ins.spacings()[first + k / width] * precision);
        }
        return least;
    }

    //! The list's share of the gaps. Its own are too sure where it has missed the best candidates,
    //! as is likely if margins are small, or if its winner fits far worse than noise would explain.
    HWY_INLINE vec trust_in(vec margin, vec misfit, vec discount) const
    {
        const vec allowed = MulAdd(all(0.25f), margin, all(0.6f * std::sqrt(float(dimension()))));
        const vec fit = allowed / Max(misfit, allowed);
        const vec trust = fit * fit * clamp((margin - all(0.5f)) * all(1 / 6.0f), all(0), all(1));
        // Below the raised noise, a wrong winner on a singular channel would seem to fit.
        return IfThenElse(margin < all(100), trust * discount, trust);
    }

    HWY_INLINE void write_gaps(vec margin, const noise_level& noise, const int* rows, vec* gaps)
    {
        constexpr int known_size = Slicer::rounds ? Known * C : 0;
        const vec best = d_list.find_gaps<known_size>(d_list_gaps);
        const int last = part_count() - 1;
        const vec least = form_for(last).least_cost(d_stand_ins.centres() + last * width);
        const vec trust = trust_in(margin, (best - least) / noise.variance, noise.discount);
        const vec *of_list = d_list_gaps, *of_cavity = d_cavity_gaps;
        // The shares add up to two, since a cost is half a metric.
        const vec list_share = trust + trust, cavity_share = all(2) - list_share;
        for (int bit = 0, bits = d_bits; bit < bits; ++bit) {
            const vec gap = MulAdd(list_share, of_list[bit], cavity_share * of_cavity[bit]);
            // Samples far beyond what a singular channel explains can overflow.
            gaps[rows[bit]] = IfThenElseZero(gap == gap, gap);
        }
    }

    work_meter& d_meter;
    const bool d_keeps_forms; //!< an elimination for each first part, so that groups can share them
    ring_problem d_problem;
    stand_ins<width> d_stand_ins;
    candidate_list d_list;
    std::vector<listed_part> d_ring; //!< the parts, twice over
    vec_buffer d_forms, d_scratch, d_penalties, d_cavity_gaps, d_list_gaps;
};
