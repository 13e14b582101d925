// SPDX-License-Identifier: GPL-3.0-or-later
// Exact max-log gaps for a group of few bits, with any constellation and with priors.
//
// The labels of the first parts number the columns of a table, and those of the rest its rows. A
// candidate's metric is a cost of its column, one of its row, and the terms of v^T Q v that join
// them, which the groups share. So the least of each row and column takes four operations for each
// candidate.

//! Some consecutive parts of a group, as one.
struct table_side {
    HWY_NOINLINE table_side(const group_part* first, const group_part* end)
    {
        for (const group_part* part = first; part < end; ++part)
            bits += part->bits;
        const int labels = 1 << bits;
        for (const group_part* part = first; part < end; ++part)
            for (int axis = 0; axis < part->width; ++axis, ++dimension)
                for (int label = 0; label < 1 << bits; ++label) {
                    const int own = label >> (part->first_bit - first->first_bit);
                    values.push_back(part->values[axis][own % part->size()]);
                }
        first_row = first->first_row;
        for (int i = 0; i < dimension; ++i)
            for (int j = 0; j <= i; ++j)
                for (int label = 0; label < labels; ++label)
                    products.push_back((i == j ? 0.5f : 1) * values[i * labels + label] *
                                       values[j * labels + label]);
    }

    int first_row, dimension = 0, bits = 0;
    std::vector<float> values;   //!< (dimension, labels)
    std::vector<float> products; //!< (triangle, labels): the factors of Q's entries in v^T Q v / 2
};

//! How many parts make the columns: as many as have at most half of the bits.
size_t column_parts(const std::vector<group_part>& parts)
{
    const int bits = parts.back().first_bit + parts.back().bits;
    size_t count = 0;
    while (count + 1 < parts.size() && 2 * parts[count + 1].first_bit <= bits)
        ++count;
    return parts[count].first_bit ? count : 0;
}

//! KnownRowBits is zero if they are found at run time.
template <int ColumnBits, int KnownRowBits>
class tabulating_solver final : public part_solver
{
public:
    tabulating_solver(const detection_plan& plan, const group_family& family, size_t vectors)
        : part_solver(plan, family, vectors),
          d_columns(d_parts.data(), d_parts.data() + column_parts(d_parts)),
          d_rows(d_parts.data() + column_parts(d_parts), d_parts.data() + d_parts.size()),
          d_table(size_t(1) << d_bits), d_squares(columns + most_rows),
          d_slopes(d_columns.dimension * most_rows)
    {
    }

    void solve(const batch work) override
    {
        for (size_t v = 0; v < work.vectors; ++v) {
            if (v == 0 || !work.held)
                tabulate(prepared(work, v));
            const vec* priors = work.priors ? work.priors + v * work.gap_stride : nullptr;
            for (size_t group = 0; group < d_family.first_rows.size(); ++group)
                solve_group(work.z + v * work.z_stride + d_family.first_rows[group], priors,
                            gap_rows(group), work.gaps + v * work.gap_stride);
        }
    }

private:
    static constexpr int columns = 1 << ColumnBits;
    //! The columns whose costs and minima fit in registers.
    static constexpr int tile = std::min(columns, lanes == 16 ? 8 : 4);
    static constexpr int most_rows =
        1 << (KnownRowBits ? KnownRowBits : most_tabulated_bits - ColumnBits);

    int row_bits() const { return KnownRowBits ? KnownRowBits : d_rows.bits; }

    template <int Most>
    static HWY_INLINE void find_squares(const table_side& side, int labels, const vec* gram,
                                        vec* squares)
    {
        vec sums[Most];
        for (int label = 0; label < labels; ++label)
            sums[label] = all(0);
        const float* factors = side.products.data();
        for (int i = side.first_row; i < side.first_row + side.dimension; ++i)
            for (int j = side.first_row; j <= i; ++j, factors += labels)
                for (int label = 0; label < labels; ++label)
                    sums[label] = MulAdd(all(factors[label]), gram[triangle(i, j)], sums[label]);
        for (int label = 0; label < labels; ++label)
            squares[label] = sums[label];
    }

    void tabulate(const vec* gram)
    {
        const int rows = 1 << row_bits();
        find_squares<most_rows>(d_rows, rows, gram, d_squares + columns);
        if constexpr (columns > 1) {
            find_squares<columns>(d_columns, columns, gram, d_squares);
            for (int j = 0; j < d_columns.dimension; ++j)
                find_slopes(gram, j, d_slopes + j * rows);
            for (int c = 0; c < columns; ++c)
                fill_column(c);
        }
    }

    HWY_INLINE void fill_column(int c)
    {
        const int rows = 1 << row_bits();
        const float* values = d_columns.values.data() + c;
        const vec* slopes = d_slopes;
        vec sums[most_rows], *HWY_RESTRICT table = d_table + c;
        for (int r = 0; r < rows; ++r)
            sums[r] = all(values[0]) * slopes[r];
        for (int j = 1; j < d_columns.dimension; ++j)
            for (int r = 0; r < rows; ++r)
                sums[r] = MulAdd(all(values[j * columns]), slopes[j * rows + r], sums[r]);
        for (int r = 0; r < rows; ++r)
            table[r * columns] = sums[r];
    }

    //! What each row adds to the metric for each unit of the columns' coordinate j.
    HWY_INLINE void find_slopes(const vec* gram, int j, vec* slopes) const
    {
        const int rows = 1 << row_bits();
        vec sums[most_rows];
        for (int r = 0; r < rows; ++r)
            sums[r] = all(0);
        for (int i = 0; i < d_rows.dimension; ++i) {
            const vec twice = all(2) * gram[triangle(d_rows.first_row + i, j)];
            for (int r = 0; r < rows; ++r)
                sums[r] = MulAdd(all(d_rows.values[i * rows + r]), twice, sums[r]);
        }
        for (int r = 0; r < rows; ++r)
            slopes[r] = sums[r];
    }

    //! Half of what a side's labels add to the metric.
    template <int Most>
    static HWY_INLINE void find_costs(const table_side& side, int bits, const vec* squares,
                                      const vec* z, const vec* priors, const int* rows, vec* costs)
    {
        const int labels = 1 << bits;
        vec sums[Most]; // apart from `costs`, so as to stay in registers
        for (int label = 0; label < labels; ++label)
            sums[label] = squares[label];
        if (priors) {
            vec penalties[Most];
            find_penalties(priors, rows, bits, penalties);
            for (int label = 0; label < labels; ++label)
                sums[label] = sums[label] + penalties[label];
        }
        const float* values = side.values.data();
        for (int i = 0; i < side.dimension; ++i, values += labels) {
            const vec own = z[side.first_row + i];
            for (int label = 0; label < labels; ++label)
                sums[label] = NegMulAdd(all(values[label]), own, sums[label]);
        }
        for (int label = 0; label < labels; ++label)
            costs[label] = sums[label];
    }

    HWY_INLINE void solve_group(const vec* z, const vec* priors, const int* rows, vec* gaps) const
    {
        vec column_costs[columns], row_costs[most_rows], by_column[columns], by_row[most_rows];
        if constexpr (columns > 1)
            find_costs<columns>(d_columns, ColumnBits, d_squares, z, priors, rows, column_costs);
        find_costs<most_rows>(d_rows, row_bits(), d_squares + columns, z, priors, rows + ColumnBits,
                              row_costs);
        if constexpr (columns == 1) {
            for (int r = 0; r < 1 << row_bits(); ++r)
                by_row[r] = all(2) * row_costs[r];
        } else {
            find_minima<true>(0, column_costs, row_costs, by_column, by_row);
            for (int first = tile; first < columns; first += tile)
                find_minima<false>(first, column_costs, row_costs, by_column, by_row);
        }
        write_gaps(by_column, ColumnBits, rows, gaps);
        write_gaps(by_row, row_bits(), rows + ColumnBits, gaps);
    }

    //! Over a tile of the columns.
    template <bool Begins>
    HWY_INLINE void find_minima(int first, const vec* column_costs, const vec* row_costs,
                                vec* HWY_RESTRICT by_column, vec* HWY_RESTRICT by_row) const
    {
        // Doubling here moves the sums to the multipliers, as the adders are busy with the minima.
        const vec two = all(2);
        vec costs[tile], least[tile];
        for (int c = 0; c < tile; ++c)
            costs[c] = column_costs[first + c], least[c] = all(infinity);
        const vec* table = d_table + first;
        for (int r = 0; r < 1 << row_bits(); ++r, table += columns) {
            vec metrics[tile];
            for (int c = 0; c < tile; ++c) {
                metrics[c] = MulAdd(two, row_costs[r], MulAdd(two, costs[c], table[c]));
                least[c] = Min(least[c], metrics[c]);
            }
            for (int half = tile / 2; half; half /= 2)
                for (int c = 0; c < half; ++c)
                    metrics[c] = Min(metrics[c], metrics[half + c]);
            by_row[r] = Begins ? metrics[0] : Min(by_row[r], metrics[0]);
        }
        for (int c = 0; c < tile; ++c)
            by_column[first + c] = least[c];
    }

    //! From the least metric of each label, which it overwrites.
    static HWY_INLINE void write_gaps(vec* HWY_RESTRICT least, int bits, const int* rows, vec* gaps)
    {
        for (int bit = bits - 1; bit >= 0; --bit) {
            const int half = 1 << bit;
            vec with_zero = least[0], with_one = least[half];
            for (int label = 0; label < half; ++label) {
                if (label) {
                    with_zero = Min(with_zero, least[label]);
                    with_one = Min(with_one, least[half + label]);
                }
                least[label] = Min(least[label], least[half + label]);
            }
            gaps[rows[bit]] = with_zero - with_one;
        }
    }

    const table_side d_columns, d_rows;
    vec_buffer d_table;   //!< (rows, columns): the terms of v^T Q v that join them
    vec_buffer d_squares; //!< half of the rest, for each column and then each row
    vec_buffer d_slopes;  //!< (the columns' coordinates, rows)
};
