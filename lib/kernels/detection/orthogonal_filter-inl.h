// SPDX-License-Identifier: GPL-3.0-or-later
// The matched filter of any orthogonal 2 x 2 code, Alamouti's among them, with a channel for each
// codeword. So small a codeword stays in registers from its samples to z.

//! The parts of a b^H.
template <size_t Rx>
HWY_INLINE vec real_dot(const vec* a, const vec* b)
{
    vec sum = MulAdd(a[0], b[0], a[1] * b[1]);
    for (size_t i = 2; i < 2 * Rx; i += 2)
        sum = MulAdd(a[i], b[i], MulAdd(a[i + 1], b[i + 1], sum));
    return sum;
}

template <size_t Rx>
HWY_INLINE vec imag_dot(const vec* a, const vec* b)
{
    vec sum = NegMulAdd(a[0], b[1], a[1] * b[0]);
    for (size_t i = 2; i < 2 * Rx; i += 2)
        sum = NegMulAdd(a[i], b[i + 1], MulAdd(a[i + 1], b[i], sum));
    return sum;
}

//! A vector of codewords of two samples, and their channels from two antennas.
template <size_t Rx, bool Interleaved>
HWY_INLINE void load_two_by_two(const received& y, const sample* channels, size_t first,
                                size_t count, vec* samples, vec* h)
{
    load_records(channels + first * 2 * Rx, 2 * Rx, 2 * Rx, count, h);
    if constexpr (Interleaved)
        load_records(y.array + first * 2 * Rx, 2 * Rx, 2 * Rx, count, samples);
    else
        for (size_t r = 0; r < Rx; ++r)
            load_records(y.streams[r] + first * 2, 2, 2, count, samples + 2 * r, 2 * Rx);
}

class orthogonal_filter
{
public:
    //! The weights decide: Q must be a constant times |H|^2.
    static bool serves(const metric_plan& plan)
    {
        const auto& cells = plan.gram.cells;
        return plan.constant_gram && plan.block_length == 2 && plan.num_tx == 2 &&
               plan.num_rx <= 2 && plan.folds == 0 && plan.matched.outputs.rows() <= rows &&
               cells.size() == 2 && cells[0].row == cells[0].column &&
               cells[1].row == cells[1].column && cells[0].real == cells[1].real;
    }

    explicit orthogonal_filter(const metric_plan& plan)
        : d_num_rx(plan.num_rx),
          d_energy_gain(plan.gram.cells[0].real.gain * plan.gram.outputs.terms[0].gain),
          d_mixing(rows * products)
    {
        const sparse_matrix& outputs = plan.matched.outputs;
        for (size_t row = 0; row < outputs.rows(); ++row)
            for (int t = outputs.starts[row]; t < outputs.starts[row + 1]; ++t)
                for (const product_cell& cell : plan.matched.cells)
                    for (const int part : {0, 1})
                        if (const term fed = part ? cell.imag : cell.real;
                            fed.index == outputs.terms[t].index)
                            d_mixing[row * products + 4 * cell.row + 2 * cell.column + part] =
                                all(fed.gain * outputs.terms[t].gain);
    }

    //! Writes an energy and `rows` of z for each vector. False if any lane may need erasing.
    bool filter(const received& y, const sample* channels, size_t first, size_t count, vec* energy,
                vec* z) const
    {
        if (d_num_rx == 1)
            return run<1, true>(received::from_array(y.array ? y.array : y.streams[0]), channels,
                                first, count, energy, z);
        return y.array ? run<2, true>(y, channels, first, count, energy, z)
                       : run<2, false>(y, channels, first, count, energy, z);
    }

private:
    static constexpr size_t rows = 4, products = 8;

    template <size_t Rx, bool Interleaved>
    HWY_NOINLINE bool run(const received y, const sample* channels, size_t first, size_t count,
                          vec* HWY_RESTRICT energy, vec* HWY_RESTRICT z) const
    {
        const size_t end = first + count;
        mask sound = hn::FirstN(d, lanes);
        for (; first + lanes <= end; first += lanes, z += rows)
            sound =
                And(sound, filter_vector<Rx, Interleaved>(y, channels, first, lanes, *energy++, z));
        if (first < end)
            filter_vector<Rx, Interleaved>(y, channels, first, end - first, *energy, z);
        return first == end && AllTrue(d, sound);
    }

    template <size_t Rx, bool Interleaved>
    HWY_INLINE mask filter_vector(const received& y, const sample* channels, size_t first,
                                  size_t count, vec& energy, vec* HWY_RESTRICT z) const
    {
        vec h[4 * Rx], samples[4 * Rx];
        load_two_by_two<Rx, Interleaved>(y, channels, first, count, samples, h);

        const vec measured =
            all(d_energy_gain) * (real_dot<Rx>(h, h) + real_dot<Rx>(h + 2 * Rx, h + 2 * Rx));
        const vec scale = all(1) / measured;
        vec sums[rows] = {all(0), all(0), all(0), all(0)};
        const vec* mixing = d_mixing;
#pragma GCC unroll 4
        for (size_t cell = 0; cell < 4; ++cell) {
            const vec *a = samples + cell / 2 * 2 * Rx, *b = h + cell % 2 * 2 * Rx;
            const vec real = real_dot<Rx>(a, b);
            const vec imag = imag_dot<Rx>(a, b);
            for (size_t row = 0; row < rows; ++row) {
                const vec* gains = mixing + row * products + 2 * cell;
                sums[row] = MulAdd(gains[1], imag, MulAdd(gains[0], real, sums[row]));
            }
        }
        for (size_t row = 0; row < rows; ++row)
            z[row] = sums[row] = scale * sums[row];
        const mask usable = is_usable(measured);
        energy = IfThenElseZero(usable, measured);
        return And(usable, energy_of(sums, rows) < all(most_relative_energy));
    }

    const size_t d_num_rx;
    const float d_energy_gain;
    vec_buffer d_mixing; //!< (rows, products): from the real entries of Y H^H to z
};
