// SPDX-License-Identifier: GPL-3.0-or-later
// Gaussian elimination of a group's parts in a given order, from the last to the second.
//
// Afterwards a part's rows hold its metric given the values of the parts before it, with those
// after it left to their stand-ins. The first part's is its cavity. A part's own stand-in is never
// added to its rows, since taking it out again would lose a weak signal beside a strong prior.

//! Known is the dimension, or zero if that is found at run time.
template <int Width, int Known>
class elimination
{
public:
    //! Rows are worked on this many columns at a time, so an order is padded to a multiple.
    static constexpr int block = Known ? 1 : 4;

    static int padded(int dimension) { return (dimension + block - 1) / block * block; }

    explicit elimination(int dimension)
        : d_dimension(dimension), d_rows(dimension * padded(dimension)),
          d_pivots(dimension / Width * triangle(Width)), d_times(dimension), d_z(dimension),
          d_reduced(dimension)
    {
    }

    //! Up to the diagonal.
    const vec* row(int k) const { return d_rows + k * padded(dimension()); }
    const vec* z() const { return d_z; }

    //! `gram` is the whole of Q, row by row. Position k of the order is coordinate order[k].
    HWY_INLINE void factorise(const vec* gram, const vec* precisions, const int* order)
    {
        if constexpr (Known) {
#pragma GCC unroll 8
            for (int k = Known - 1; k >= 0; --k)
                factorise_row(k, gram, precisions, order);
        } else {
            for (int k = d_dimension - 1; k >= 0; --k)
                factorise_row(k, gram, precisions, order);
        }
    }

    HWY_INLINE void reduce(const vec* z, const vec* shifts, const int* order)
    {
        const int n = dimension();
        vec local[Known ? Known : 1];
        vec *HWY_RESTRICT reduced = Known ? local : d_reduced, *HWY_RESTRICT out = d_z;
#pragma GCC unroll 8
        for (int first = n - Width; first >= 0; first -= Width) {
#pragma GCC unroll 2
            for (int k = first; k < first + Width; ++k) {
                vec sum = z[order[k]];
#pragma GCC unroll 8
                for (int m = n - 1; m >= first + Width; --m)
                    sum = NegMulAdd(row(m)[k], reduced[m], sum);
                out[k] = sum;
                reduced[k] = sum + shifts[order[k]];
            }
            if (first)
                divide(first, reduced + first);
        }
    }

private:
    int dimension() const { return Known ? Known : d_dimension; }

    HWY_INLINE void factorise_row(int k, const vec* gram, const vec* precisions, const int* order)
    {
        const int n = dimension(), later = (k / Width + 1) * Width;
        vec local[Known ? Known : 1];
        vec* HWY_RESTRICT times = Known ? local : d_times;
#pragma GCC unroll 8
        for (int first = later; first < n; first += Width) {
            for (int m = first; m < first + Width; ++m)
                times[m] = row(m)[k];
            divide(first, times + first);
        }
        const vec* source = gram + order[k] * n;
        vec* own = d_rows + k * padded(n);
#pragma GCC unroll 8
        for (int j = 0; j <= k; j += block) {
            vec sums[block];
            for (int i = 0; i < block; ++i)
                sums[i] = source[order[j + i]];
#pragma GCC unroll 8
            for (int m = n - 1; m >= later; --m)
                for (int i = 0; i < block; ++i)
                    sums[i] = NegMulAdd(times[m], row(m)[j + i], sums[i]);
            for (int i = 0; i < block; ++i)
                own[j + i] = sums[i];
        }
        own[k] = Max(own[k], all(1e-20f)); // rounding may have left it negative
        if (k && k % Width == 0)
            find_pivots(k, precisions, order);
    }

    //! The factors of a part's own block of the matrix, with its stand-ins.
    HWY_INLINE void find_pivots(int k, const vec* precisions, const int* order)
    {
        vec* pivots = d_pivots + k / Width * triangle(Width);
        vec first = row(k)[k];
        if constexpr (Width == 2) {
            pivots[2] = all(1) / (row(k + 1)[k + 1] + precisions[order[k + 1]]);
            pivots[1] = row(k + 1)[k] * pivots[2];
            first = Max(NegMulAdd(pivots[1], row(k + 1)[k], first), all(0));
        }
        pivots[0] = all(1) / (first + precisions[order[k]]);
    }

    //! Multiplies by the inverse of that block.
    HWY_INLINE void divide(int k, vec* values) const
    {
        const vec* pivots = d_pivots + k / Width * triangle(Width);
        if constexpr (Width == 1) {
            values[0] = values[0] * pivots[0];
        } else {
            values[0] = NegMulAdd(pivots[1], values[1], values[0]) * pivots[0];
            values[1] = NegMulAdd(pivots[1], values[0], values[1] * pivots[2]);
        }
    }

    const int d_dimension;
    vec_buffer d_rows, d_pivots, d_times, d_z, d_reduced;
};
