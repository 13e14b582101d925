// SPDX-License-Identifier: GPL-3.0-or-later
// Groups of one coordinate with evenly spaced levels, as orthogonal codes have with QAM.

//! The nearest level to z / Q.
class slicing_solver final : public solver
{
public:
    slicing_solver(const detection_plan& plan, const group_family& family, size_t vectors)
        : solver(plan, family, vectors, factor_size(1)),
          d_edge((plan.alphabets[family.searched[0]].size() - 1) / 2.0f)
    {
    }

    void solve(const batch work) override
    {
        const vec edge = all(d_edge), last = edge + edge;
        const vec* first_inverse = prepared(work, 0) + 2;
        const size_t step = work.held ? 0 : d_slot_size;
        for (const int row : d_family.first_rows)
            for (size_t v = 0; v < work.vectors; ++v) {
                vec& z = work.z[v * work.z_stride + row];
                z = Round(clamp(z * first_inverse[v * step] + edge, all(0), last));
            }
    }

private:
    void derive(const vec* gram, vec* factor) override
    {
        factor[0] = gram[0];
        factorise<1>(factor, 1);
    }

    const float d_edge;
};

//! Exact max-log gaps in closed form, for M levels with Gray labels. The first bit is the sign of
//! z. The rest are a Gray code of M / 2 levels in |z|, so each step folds the axis in half.
template <int M>
class gray_solver final : public solver
{
public:
    gray_solver(const detection_plan& plan, const group_family& family, size_t vectors)
        : solver(plan, family, vectors, 0)
    {
        for (const int row : family.first_rows)
            for (const term bit : gray_bits(plan.alphabets[family.searched[0]]))
                d_outputs.push_back({int(gap_row(row, bit.index)), 2 * bit.gain});
    }

    void solve(const batch work) override
    {
        const vec* first_gram = prepared(work, 0);
        const size_t step = work.held ? 0 : d_slot_size;
        const term* next = d_outputs.data();
        for (const int row : d_family.first_rows) {
            vec *gaps[bits], gains[bits];
            for (int b = 0; b < bits; ++b, ++next)
                gaps[b] = work.gaps + next->index, gains[b] = all(next->gain);
            for (size_t v = 0; v < work.vectors; ++v) {
                const vec q = first_gram[v * step];
                vec z = work.z[v * work.z_stride + row];
#pragma GCC unroll 4
                for (int b = 0; b < bits; ++b) {
                    const int each_side = M >> (b + 1);
                    gaps[b][v * work.gap_stride] = gains[b] * half_gap(z, q, each_side);
                    z = MulSub(all(each_side / 2.0f), q, Abs(z));
                }
            }
        }
    }

private:
    static constexpr int bits = M == 4 ? 2 : M == 8 ? 3 : 4;

    //! The k-th level on z's side beats the first on the other by 2k |z| - k (k - 1) Q.
    static HWY_INLINE vec half_gap(vec z, vec q, int each_side)
    {
        if (each_side == 1)
            return z;
        const vec size = Abs(z);
        vec lead = size;
#pragma GCC unroll 8
        for (int k = 2; k <= each_side; ++k)
            lead = Max(lead, MulSub(all(float(k)), size, all(k * (k - 1) / 2.0f) * q));
        return CopySignToAbs(lead, z);
    }

    void derive(const vec*, vec*) override {}

    std::vector<term> d_outputs;
};
