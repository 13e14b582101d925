// SPDX-License-Identifier: GPL-3.0-or-later
// Sums of weighted signals. Tails run the same code on one lane, so they round the same way.

constexpr hn::CappedTag<float, 1> d_single;

//! As many pieces of so many vectors as fit from `first` on. Returns where they end.
template <size_t Vectors, class D>
HWY_INLINE size_t weighted_columns(D tag, const float* rows, const float* weights, size_t count,
                                   size_t width, size_t first, float* out)
{
    constexpr size_t step = hn::MaxLanes(D());
    for (; first + Vectors * step <= width; first += Vectors * step) {
        hn::Vec<D> sums[Vectors];
        for (auto& sum : sums)
            sum = Zero(tag);
        const float* row = rows + first;
#pragma GCC unroll 2
        for (size_t r = 0; r < count; ++r, row += width)
            for (size_t v = 0; v < Vectors; ++v)
                sums[v] = MulAdd(Set(tag, weights[r]), LoadU(tag, row + v * step), sums[v]);
        for (size_t v = 0; v < Vectors; ++v)
            StoreU(sums[v], tag, out + first + v * step);
    }
    return first;
}

void weighted_sum(const float* rows, const float* weights, size_t count, size_t width, float* out)
{
    size_t done = weighted_columns<4>(d, rows, weights, count, width, 0, out);
    done = weighted_columns<1>(d, rows, weights, count, width, done, out);
    done = weighted_columns<1>(hn::CappedTag<float, 4>(), rows, weights, count, width, done, out);
    weighted_columns<1>(d_single, rows, weights, count, width, done, out);
}

template <class V>
HWY_INLINE void add_product(V a_real, V a_imag, V b_real, V b_imag, V& real, V& imag)
{
    real = NegMulAdd(a_imag, b_imag, MulAdd(a_real, b_real, real));
    imag = MulAdd(a_imag, b_real, MulAdd(a_real, b_imag, imag));
}

#if HWY_TARGET != HWY_SCALAR

//! As many pieces of so many vectors as fit from `first` on. Returns where they end. Each sample
//! stays a pair of lanes, and its sum is in the order of add_product().
template <size_t Vectors, class D>
HWY_INLINE size_t mix_held_pieces(D tag, const sample* const* in, size_t inputs, size_t offset,
                                  const sample* gains, size_t gain_stride, size_t first,
                                  size_t count, sample* out)
{
    constexpr size_t step = hn::MaxLanes(D()) / 2;
    const auto imag_signs = OddEven(Set(tag, -0.0f), Zero(tag));
    for (; first + Vectors * step <= count; first += Vectors * step) {
        hn::Vec<D> sums[Vectors];
#pragma GCC unroll 8
        for (size_t v = 0; v < Vectors; ++v)
            sums[v] = LoadU(tag, floats(out + first + v * step));
        for (size_t k = 0; k < inputs; ++k) {
            const float* gain = floats(gains + k * gain_stride);
            const auto real = Xor(Set(tag, gain[0]), imag_signs), imag = Set(tag, gain[1]);
#pragma GCC unroll 8
            for (size_t v = 0; v < Vectors; ++v) {
                // With the sample itself in both products, GCC loads it twice.
                const auto conjugate =
                    Xor(LoadU(tag, floats(in[k] + offset + first + v * step)), imag_signs);
                sums[v] = MulAdd(imag, Reverse2(tag, conjugate), MulAdd(real, conjugate, sums[v]));
            }
        }
#pragma GCC unroll 8
        for (size_t v = 0; v < Vectors; ++v)
            StoreU(sums[v], tag, floats(out + first + v * step));
    }
    return first;
}

#endif

// Each sum waits for its last product, so with many taps it pays to keep several sums going.
void mix_held(const sample* const* in, size_t inputs, size_t offset, const sample* gains,
              size_t gain_stride, size_t count, sample* out)
{
    size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr hn::CappedTag<float, 8> d_eight;
    done = mix_held_pieces<8>(d, in, inputs, offset, gains, gain_stride, done, count, out);
    done = mix_held_pieces<2>(d, in, inputs, offset, gains, gain_stride, done, count, out);
    done = mix_held_pieces<1>(d_eight, in, inputs, offset, gains, gain_stride, done, count, out);
#endif
    const auto one = [](float part) HWY_ATTR { return Set(d_single, part); };
    for (; done < count; ++done) {
        auto real = one(out[done].real()), imag = one(out[done].imag());
        for (size_t k = 0; k < inputs; ++k) {
            const sample gain = gains[k * gain_stride], x = in[k][offset + done];
            add_product(one(gain.real()), one(gain.imag()), one(x.real()), one(x.imag()), real,
                        imag);
        }
        out[done] = {GetLane(real), GetLane(imag)};
    }
}

void mix_varying(const sample* const* in, size_t inputs, const sample* gains, size_t count,
                 sample* const* out, size_t outputs)
{
    constexpr size_t capacity = limits::receive_antennas;
    const size_t stride = inputs * outputs, inputs_a_load = capacity / outputs;
    vec sums[2 * capacity], loaded[2 * capacity], x[2];
    for (size_t first = 0; first < count; first += lanes) {
        const size_t used = std::min(lanes, count - first);
        for (size_t r = 0; r < outputs; ++r)
            load_records(out[r] + first, 1, 1, used, sums + 2 * r);
        for (size_t start = 0; start < inputs; start += inputs_a_load) {
            const size_t end = std::min(inputs, start + inputs_a_load);
            load_records(gains + first * stride + start * outputs, stride, (end - start) * outputs,
                         used, loaded);
            const vec* gain = loaded;
            for (size_t k = start; k < end; ++k) {
                load_records(in[k] + first, 1, 1, used, x);
                for (size_t r = 0; r < outputs; ++r, gain += 2)
                    add_product(gain[0], gain[1], x[0], x[1], sums[2 * r], sums[2 * r + 1]);
            }
        }
        for (size_t r = 0; r < outputs; ++r)
            store_records(sums + 2 * r, 2, used, floats(out[r] + first));
    }
}

//! One antenna's I and Q, time after time, among rows in the order (time, antenna, I or Q).
struct antenna_rows {
    const vec* rows;
    size_t step;

    vec operator[](size_t i) const { return rows[i / 2 * step + i % 2]; }
};

//! Adds to neighbouring antennas at neighbouring times, so that each value loaded serves again.
template <size_t Outputs, size_t Times>
HWY_INLINE void mix_tile(const vec* x, const vec* gains, size_t num_tx, size_t num_rx, vec* y)
{
    vec sums[Times][2 * Outputs];
    for (size_t t = 0; t < Times; ++t)
        for (size_t i = 0; i < 2 * Outputs; ++i)
            sums[t][i] = y[2 * t * num_rx + i];
    for (size_t k = 0; k < num_tx; ++k, x += 2, gains += 2 * num_rx)
        for (size_t t = 0; t < Times; ++t)
            for (size_t i = 0; i < 2 * Outputs; i += 2)
                add_product(gains[i], gains[i + 1], x[2 * t * num_tx], x[2 * t * num_tx + 1],
                            sums[t][i], sums[t][i + 1]);
    for (size_t t = 0; t < Times; ++t)
        for (size_t i = 0; i < 2 * Outputs; ++i)
            y[2 * t * num_rx + i] = sums[t][i];
}

template <size_t Times>
HWY_INLINE void mix_times(const vec* x, const vec* gains, size_t num_tx, size_t num_rx, vec* y)
{
    size_t r = 0;
    for (; r + 2 <= num_rx; r += 2)
        mix_tile<2, Times>(x, gains + 2 * r, num_tx, num_rx, y + 2 * r);
    if (r < num_rx)
        mix_tile<1, Times>(x, gains + 2 * r, num_tx, num_rx, y + 2 * r);
}

// Failing the quicker way, each lane is a block, so vectors are full however short the blocks are.
void mix_blocks(const short_blocks& blocks, const sample* gains, size_t count)
{
    if (mix_along_time(blocks, gains, count))
        return;
    const size_t num_tx = blocks.num_tx, num_rx = blocks.num_rx, length = blocks.length;
    const size_t links = num_tx * num_rx, sent = length * num_tx, heard = length * num_rx;
    constexpr size_t rows = 2 * short_blocks::most_values;
    vec x[rows], h[rows], y[rows];
    for (size_t first = 0; first < count; first += lanes) {
        const size_t used = std::min(lanes, count - first), start = first * length;
        load_records(gains + first * links, links, links, used, h);
        if (blocks.interleaved)
            load_records(blocks.in[0] + first * sent, sent, sent, used, x);
        else
            for (size_t k = 0; k < num_tx; ++k)
                load_records(blocks.in[k] + start, length, length, used, x + 2 * k, 2 * num_tx);
        for (size_t r = 0; r < num_rx; ++r)
            load_records(blocks.noise[r] + start, length, length, used, y + 2 * r, 2 * num_rx);

        size_t t = 0;
        for (; t + 2 <= length; t += 2)
            mix_times<2>(x + 2 * t * num_tx, h, num_tx, num_rx, y + 2 * t * num_rx);
        if (t < length)
            mix_times<1>(x + 2 * t * num_tx, h, num_tx, num_rx, y + 2 * t * num_rx);

        if (blocks.interleaved)
            store_records(y, 2 * heard, used, floats(blocks.out[0] + first * heard));
        else
            for (size_t r = 0; r < num_rx; ++r)
                store_records(antenna_rows{y + 2 * r, 2 * num_rx}, 2 * length, used,
                              floats(blocks.out[r] + start));
    }
}
