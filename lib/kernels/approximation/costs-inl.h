// SPDX-License-Identifier: GPL-3.0-or-later
// The list solver minimises half the metric, v^T Q v / 2 - z^T v, which it calls a cost.

//! A group's Q and z in the order of its parts, listed twice over. So the same order begun at any
//! other coordinate is only an offset away.
class ring_problem
{
public:
    HWY_NOINLINE explicit ring_problem(const std::vector<group_part>& parts)
        : d_dimension(int(parts.size()) * parts[0].width),
          d_band((1 + 2 * d_dimension) * d_dimension), d_z(2 * d_dimension)
    {
        for (const group_part& part : parts)
            for (int axis = 0; axis < part.width; ++axis)
                d_rows.push_back(part.first_row + axis);
        for (int i = 0; i < d_dimension; ++i)
            for (int back = 0; back < d_dimension; ++back) {
                const int row = d_rows[i], column = d_rows[(i + d_dimension - back) % d_dimension];
                d_entries.push_back(triangle(std::max(row, column), std::min(row, column)));
            }
    }

    //! From a lower triangle.
    HWY_NOINLINE void load_gram(const vec* gram)
    {
        vec* HWY_RESTRICT band = d_band + d_dimension;
        for (size_t i = 0, size = d_entries.size(); i < size; ++i)
            band[i] = band[size + i] = gram[d_entries[i]];
    }

    HWY_INLINE void load_z(const vec* z)
    {
        for (int i = 0, n = d_dimension; i < n; ++i)
            d_z[i] = d_z[n + i] = z[d_rows[i]];
    }

    //! Q[i][i], Q[i][i - 1] and so on backwards; then the same for the next i. Another row's worth
    //! may be read before them.
    const vec* band(int i) const { return d_band + (1 + i) * d_dimension; }
    vec gram(int i, int j) const { return band(i)[i - j]; }
    const vec* z() const { return d_z; }

private:
    const int d_dimension;
    std::vector<int> d_rows, d_entries;
    vec_buffer d_band, d_z;
};

//! The cost v^T P v / 2 - r^T v of a part's one or two coordinates, given all but its own priors.
template <int Width>
struct cavity {
    vec factors[triangle(Width)]; //!< of the products of its coordinates
    vec r[Width];

    // GCC would compile an implicit constructor for no instruction set, which fails with NEON.
    HWY_INLINE cavity() {}

    //! An entry of P, with j <= i.
    HWY_INLINE void set(int i, int j, vec entry)
    {
        factors[triangle(i, j)] = i == j ? all(0.5f) * entry : entry;
    }

    HWY_INLINE vec square(const vec (&v)[Width], vec plus) const
    {
        if constexpr (Width == 2)
            plus = MulAdd(MulAdd(factors[1], v[0], factors[2] * v[1]), v[1], plus);
        return MulAdd(factors[0] * v[0], v[0], plus);
    }

    HWY_INLINE vec cost(const vec (&v)[Width], vec plus) const
    {
        if constexpr (Width == 2)
            plus = MulAdd(MulAdd(factors[1], v[0], MulSub(factors[2], v[1], r[1])), v[1], plus);
        return MulAdd(MulSub(factors[0], v[0], r[0]), v[0], plus);
    }

    HWY_INLINE cavity times(vec scale) const
    {
        cavity scaled;
        for (int i = 0; i < triangle(Width); ++i)
            scaled.factors[i] = scale * factors[i];
        for (int axis = 0; axis < Width; ++axis)
            scaled.r[axis] = scale * r[axis];
        return scaled;
    }
};

template <int Width>
HWY_INLINE void load_value(const group_part& part, int label, vec (&value)[Width])
{
    for (int axis = 0; axis < Width; ++axis)
        value[axis] = all(part.values[axis][label]);
}
