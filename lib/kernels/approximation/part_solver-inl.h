// SPDX-License-Identifier: GPL-3.0-or-later
// What the solvers that work part by part have in common.

class part_solver : public solver
{
protected:
    HWY_NOINLINE part_solver(const detection_plan& plan, const group_family& family, size_t vectors,
                             size_t stride = 1)
        : solver(plan, family, vectors, 0), d_parts(parts_of(plan, family, stride)),
          d_bits(bits_of(plan, family))
    {
        for (const int first : family.first_rows)
            for (const group_part& part : d_parts)
                for (const int position : part.positions)
                    d_gap_rows.push_back(int(gap_row(first + part.first_row, position)));
    }

    //! Where the gap and the prior of each of a group's bits lie.
    const int* gap_rows(size_t group) const { return d_gap_rows.data() + group * d_bits; }

    const std::vector<group_part> d_parts;
    const int d_bits;

private:
    void derive(const vec*, vec*) final {}

    std::vector<int> d_gap_rows;
};

//! Half of what the priors add to the metric, for each label of some bits. A bit that agrees with
//! its prior adds nothing, so that a known bit drowns no other.
HWY_INLINE void find_penalties(const vec* priors, const int* rows, int bits, vec* penalties)
{
    penalties[0] = all(0);
    for (int bit = 0; bit < bits; ++bit) {
        const vec prior = all(0.5f) * priors[rows[bit]];
        const vec of_zero = Max(prior, all(0)), of_one = of_zero - prior;
        const int half = 1 << bit;
        for (int label = 0; label < half; ++label) {
            penalties[label + half] = bit ? penalties[label] + of_one : of_one;
            penalties[label] = bit ? penalties[label] + of_zero : of_zero;
        }
    }
}
