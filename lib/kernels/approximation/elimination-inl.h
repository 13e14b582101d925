// SPDX-License-Identifier: GPL-3.0-or-later
// Gaussian elimination of a group's parts, from the last to the second.
//
// Afterwards a part's rows hold its cost given the values of the parts before it, with those after
// it left to their stand-ins. A part's own stand-in is never added to its rows, since taking it out
// again would lose a weak signal beside a strong prior.

//! A view of some storage. Known is the dimension, or zero if that is found at run time.
template <int Width, int Known>
class elimination
{
public:
    //! In vectors.
    static size_t size(int dimension) { return dimension * (padded(dimension) + 5); }

    elimination(int dimension, vec* storage) : d_dimension(dimension), d_rows(storage) {}

    int dimension() const { return Known ? Known : d_dimension; }

    //! Up to the diagonal.
    const vec* row(int k) const { return d_rows + k * padded(dimension()); }
    const vec* z() const { return list(0); }
    //! Of the diagonal, if factorise() was asked for them.
    vec reciprocal(int k) const { return list(1)[k]; }

    //! The cost of the part that begins at coordinate k, with those before it at zero.
    HWY_INLINE cavity<Width> cavity_at(int k) const
    {
        cavity<Width> own;
        for (int i = 0; i < Width; ++i) {
            for (int j = 0; j <= i; ++j)
                own.set(i, j, row(k + i)[k + j]);
            own.r[i] = z()[k + i];
        }
        return own;
    }

    //! `band` is as a ring_problem's.
    HWY_NOINLINE void factorise(const vec* band, const vec* precisions, bool with_reciprocals) const
    {
        const elimination self = *this; // or each store would be taken to change these members
        if constexpr (Known) {
#pragma GCC unroll 8
            for (int k = Known - 1; k >= 0; --k)
                self.factorise_row(k, band, precisions);
        } else {
            for (int k = d_dimension - 1; k >= 0; --k)
                self.factorise_row(k, band, precisions);
        }
        for (int k = 0; with_reciprocals && k < dimension(); ++k)
            self.list(1)[k] = all(1) / self.row(k)[k];
    }

    HWY_INLINE void reduce(const vec* z, const vec* shifts) const
    {
        if constexpr (Known) {
            vec solved[Known];
#pragma GCC unroll 8
            for (int first = Known - Width; first >= 0; first -= Width)
                reduce_part(first, z, shifts, solved);
        } else {
            for (int first = d_dimension - Width; first >= 0; first -= Width)
                reduce_part(first, z, shifts, list(2));
        }
    }

    //! After reduce(): the least cost over all real values, plus what each stand-in adds beyond its
    //! own least.
    HWY_INLINE vec least_cost(const vec* centres) const
    {
        vec sum = all(0), twice_gained = all(0);
        for (int k = 0; k < dimension(); k += Width) {
            vec centre[Width], slope[Width], step[Width];
            for (int i = 0; i < Width; ++i) {
                centre[i] = centres[k + i];
                slope[i] = z()[k + i];
                for (int j = 0; j < Width; ++j)
                    slope[i] = NegMulAdd(row(k + std::max(i, j))[k + std::min(i, j)],
                                         centres[k + j], slope[i]);
                step[i] = slope[i];
            }
            divide(k, step);
            sum = cavity_at(k).cost(centre, sum);
            for (int i = 0; i < Width; ++i)
                twice_gained = MulAdd(slope[i], step[i], twice_gained);
        }
        return NegMulAdd(all(0.5f), twice_gained, sum);
    }

private:
    //! Long rows are worked on this many columns at a time, past the diagonal if need be.
    static constexpr int block = Known ? 1 : 4;

    //! Odd for long rows, or a column's entries would all share one set of the cache.
    static int padded(int dimension)
    {
        return Known ? Known : (dimension + block - 1) / block * block + 1;
    }

    //! After the rows come lists with an entry for each coordinate. The pivots take two.
    vec* list(int index) const { return d_rows + dimension() * (padded(dimension()) + index); }
    vec* pivots(int k) const { return list(3) + k / Width * triangle(Width); }

    HWY_INLINE void factorise_row(int k, const vec* band, const vec* precisions) const
    {
        const int n = dimension(), later = (k / Width + 1) * Width;
        vec local[Known ? Known : 1];
        vec* times = Known ? local : list(2);
        for (int first = later; first < n; first += Width) {
            for (int m = first; m < first + Width; ++m)
                times[m] = row(m)[k];
            divide(first, times + first);
        }
        vec* own = d_rows + k * padded(n);
        for (int j = 0; j <= k; j += block) {
            vec sums[block];
            for (int i = 0; i < block; ++i)
                sums[i] = band[k * n + k - j - i];
            for (int m = n - 1; m >= later; --m)
                for (int i = 0; i < block; ++i)
                    sums[i] = NegMulAdd(times[m], row(m)[j + i], sums[i]);
            for (int i = 0; i < block; ++i)
                own[j + i] = sums[i];
        }
        own[k] = Max(own[k], all(1e-20f)); // rounding may have left it negative
        if (k % Width == 0)
            find_pivots(k, precisions);
    }

    HWY_INLINE void reduce_part(int first, const vec* z, const vec* shifts, vec* solved) const
    {
        for (int k = first; k < first + Width; ++k) {
            vec sum = z[k];
            for (int m = dimension() - 1; m >= first + Width; --m)
                sum = NegMulAdd(row(m)[k], solved[m], sum);
            list(0)[k] = sum;
            solved[k] = sum + shifts[k];
        }
        if (first)
            divide(first, solved + first);
    }

    //! The factors of a part's own block of the matrix, with its stand-ins.
    HWY_INLINE void find_pivots(int k, const vec* precisions) const
    {
        vec *factors = pivots(k), first = row(k)[k];
        if constexpr (Width == 2) {
            factors[2] = all(1) / (row(k + 1)[k + 1] + precisions[k + 1]);
            factors[1] = row(k + 1)[k] * factors[2];
            first = Max(NegMulAdd(factors[1], row(k + 1)[k], first), all(0));
        }
        factors[0] = all(1) / (first + precisions[k]);
    }

    //! Multiplies by the inverse of that block.
    HWY_INLINE void divide(int k, vec* values) const
    {
        const vec* factors = pivots(k);
        if constexpr (Width == 1) {
            values[0] = values[0] * factors[0];
        } else {
            values[0] = NegMulAdd(factors[1], values[1], values[0]) * factors[0];
            values[1] = NegMulAdd(factors[1], values[0], values[1] * factors[2]);
        }
    }

    const int d_dimension;
    vec* const d_rows;
};
