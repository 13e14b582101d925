// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels on rows of carriers. kernels.h says what each does.

constexpr size_t band_columns = receive_kernels::band_columns,
                 band_data = receive_kernels::band_data,
                 band_carriers = receive_kernels::band_carriers;

//! Calls visit(first column) for each vector of pairs that has carriers. The others hold zeros.
template <class Visit>
HWY_INLINE void each_pairs(size_t width, Visit visit)
{
    for (size_t band = 0; band < width; band += band_columns)
        for (size_t i = 0; i < band_carriers; i += pair_lanes)
            visit(band + i);
}

float arrange(const sample* bins, size_t bands, sample* row)
{
    constexpr size_t half = band_carriers / 2, guards = 8;
    const size_t edge = bands * half;
    for (size_t piece = 0; piece < 2 * bands; ++piece) {
        const sample* from = piece < bands ? bins + bands * band_columns - edge + piece * half
                                           : bins + 1 + (piece - bands) * half;
        sample *band = row + piece / 2 * band_columns, *data = band + piece % 2 * (band_data / 2),
               *pilots = band + band_data + piece % 2 * 2;
        // Six data carriers, a pilot, twelve, a pilot and six.
        std::memcpy(data, from, 6 * sizeof(sample));
        std::memcpy(data + 6, from + 7, 12 * sizeof(sample));
        std::memcpy(data + 18, from + 20, 6 * sizeof(sample));
        std::memcpy(pilots, from + 6, sizeof(sample));
        std::memcpy(pilots + 1, from + 19, sizeof(sample));
    }
    // Other kernels scale some of these, and a NaN left there would outlive its packet.
    for (size_t band = 0; band < bands; ++band)
        std::memset(static_cast<void*>(row + band * band_columns + band_carriers), 0,
                    (band_columns - band_carriers) * sizeof(sample));
    pairs energy = all_pairs(0);
    for (size_t i = 0; i < guards * bands; i += pair_lanes) {
        const pairs bin = load_pairs(bins + bands * (band_columns - guards) / 2 + i);
        energy = scale_add(bin, bin, energy);
    }
    return part_total(energy) / float(guards * bands);
}

void turn(sample* row, size_t width, const sample* ramp, sample gain)
{
    const factor common(all_pairs(gain));
    each_pairs(width, [&](size_t i) HWY_ATTR {
        store_pairs(common.times(factor(load_pairs(ramp + i)).times(load_pairs(row + i))), row + i);
    });
}

template <bool conjugate>
void sum_products(strided_rows a, strided_rows b, size_t terms, size_t width, sample* out)
{
    each_pairs(width, [&](size_t i) HWY_ATTR {
        product_sum sum;
        for (ptrdiff_t k = 0; k < ptrdiff_t(terms); ++k) {
#if HWY_TARGET == HWY_SCALAR
            // Keeps GCC 12 from vectorising this loop, which it does by reading a row too many.
            __asm__ volatile("");
#endif
            sum.add_term(load_pairs(a.first + k * a.step + i),
                         load_pairs(b.first + k * b.step + i));
        }
        store_pairs(sum.value(conjugate), out + i);
    });
}

template <size_t columns>
HWY_INLINE void weigh_columns(const sample* weights, size_t terms, const float* matrix, sample* out)
{
    vec real[columns], imag[columns];
    for (size_t c = 0; c < columns; ++c)
        real[c] = imag[c] = all(0);
    for (size_t k = 0; k < terms; ++k, matrix += band_columns) {
        const complex_vec weight = spread(weights[k]);
        for (size_t c = 0; c < columns; ++c) {
            const vec entries = LoadU(d, matrix + c * lanes);
            real[c] = MulAdd(weight.real, entries, real[c]);
            imag[c] = MulAdd(weight.imag, entries, imag[c]);
        }
    }
    for (size_t c = 0; c < columns; ++c)
        store({real[c], imag[c]}, out + c * lanes);
}

void weigh_rows(const sample* weights, size_t terms, const float* matrix, size_t width, sample* out)
{
    // As many sums as the registers hold, so that no addition waits for the last.
    constexpr size_t wide = 4, narrow = std::min(wide, receive_kernels::granule / lanes);
    size_t i = 0;
    for (; i + wide * lanes <= width; i += wide * lanes)
        weigh_columns<wide>(weights, terms, matrix + i, out + i);
    for (; i < width; i += narrow * lanes)
        weigh_columns<narrow>(weights, terms, matrix + i, out + i);
}

pilot_sums match_pilots(const pilot_inputs& in)
{
    constexpr hn::CappedTag<float, band_carriers - band_data> tag;
    using V = hn::Vec<decltype(tag)>;
    const V zero = Zero(tag);
    split<V> match{zero, zero}, moment = match;
    V energy = zero, lever = zero, inertia = zero, power = zero;
    for (size_t band = 0; band < in.width; band += band_columns)
        for (size_t i = band + band_data; i < band + band_carriers; i += hn::MaxLanes(tag)) {
            split<V> sum{zero, zero};
            V weight = zero;
            for (size_t r = 0, at = i; r < in.num_rx; ++r, at += in.width) {
                split<V> expected{zero, zero};
                for (size_t t = 0; t < in.num_tx; ++t)
                    expected = plus_product(expected, load(tag, in.sent + t * in.width + i),
                                            load(tag, in.gains + t * in.num_rx * in.width + at));
                const split<V> raw = load(tag, in.rows + at);
                const V scale = Set(tag, in.whitening[r]), kept = Set(tag, in.damage[r].kept),
                        precision = Div(Set(tag, 1), Add(LoadU(tag, in.noise + at),
                                                         Set(tag, in.damage[r].noise))),
                        gain = Mul(Mul(precision, kept), scale);
                sum = plus_correlation(sum, expected, {Mul(gain, raw.real), Mul(gain, raw.imag)});
                weight =
                    MulAdd(Mul(precision, Mul(kept, kept)), plus_power(zero, expected), weight);
                power = MulAdd(Mul(precision, Mul(scale, scale)), plus_power(zero, raw), power);
            }
            const V frequency = LoadU(tag, in.frequencies + i);
            sum = times(sum, load(tag, in.ramp + i));
            match = {Add(match.real, sum.real), Add(match.imag, sum.imag)};
            moment = {MulAdd(frequency, sum.real, moment.real),
                      MulAdd(frequency, sum.imag, moment.imag)};
            energy = Add(energy, weight);
            lever = MulAdd(frequency, weight, lever);
            inertia = MulAdd(Mul(frequency, frequency), weight, inertia);
        }
    return {{total(match.real), total(match.imag)},
            {total(moment.real), total(moment.imag)},
            total(energy),
            total(lever),
            total(inertia),
            total(power)};
}

void interleave_rows(const sample* rows, size_t count, size_t bands, sample* records)
{
    const size_t width = bands * band_columns;
    for (size_t first = 0; first < width; first += band_columns, records += band_data * count) {
        size_t k = 0;
#if HWY_TARGET != HWY_SCALAR
        // Two values of two rows at a time: one shuffle for each store.
        const hn::Full128<float> pair;
        for (; k + 2 <= count; k += 2)
            for (size_t i = 0; i < band_data; i += 2) {
                const sample* from = rows + k * width + first + i;
                const auto a = LoadU(pair, floats(from)), b = LoadU(pair, floats(from + width));
                StoreU(ConcatLowerLower(pair, b, a), pair, floats(records + i * count + k));
                StoreU(ConcatUpperUpper(pair, b, a), pair, floats(records + (i + 1) * count + k));
            }
#endif
        for (; k < count; ++k)
            for (size_t i = 0; i < band_data; ++i)
                records[i * count + k] = rows[k * width + first + i];
    }
}

float weigh_errors(const sample* row, float gain, const float* noise, float more_noise,
                   size_t width, sample* predicted, float* powers, float* precisions)
{
    const vec kept = all(gain);
    vec misfit = all(0);
    for (size_t i = 0; i < width; i += lanes) {
        const complex_vec value = load(d, row + i), expected = load(d, predicted + i);
        const complex_vec error{NegMulAdd(kept, expected.real, value.real),
                                NegMulAdd(kept, expected.imag, value.imag)};
        const vec precision = Div(all(1), Add(LoadU(d, noise + i), all(more_noise))),
                  weight = Mul(kept, precision), power = plus_power(all(0), error);
        store({Mul(weight, error.real), Mul(weight, error.imag)}, predicted + i);
        StoreU(power, d, powers + i);
        StoreU(MulAdd(kept, weight, LoadU(d, precisions + i)), d, precisions + i);
        misfit = MulAdd(precision, power, misfit);
    }
    return total(misfit);
}

//! tanh(llr / 2), the mean of a bit as +-1, by its Pade approximant, which reaches 1 at the limit.
HWY_INLINE vec mean_sign(vec llr)
{
    constexpr float limit = 3.6467f;
    const vec x = clamp(Mul(llr, all(0.5f)), all(-limit), all(limit)), square = Mul(x, x);
    return Div(Mul(x, MulAdd(Add(square, all(105)), square, all(945))),
               MulAdd(MulAdd(square, all(15), all(420)), square, all(945)));
}

void symbol_moments(const float* llrs, size_t count, int bits, const walsh_term* terms,
                    size_t term_count, sample* means, float* variances)
{
    constexpr int most_bits = 8;
    static_assert(1 << most_bits == limits::constellation_points);
    const int_vec places = Mul(Iota(d_int, 0), Set(d_int, bits));
    for (size_t i = 0; i < count; i += lanes) {
        vec signs[most_bits];
        for (int bit = 0; bit < bits; ++bit)
            signs[bit] = mean_sign(GatherIndex(d, llrs + i * bits + bit, places));
        complex_vec mean = spread(0);
        vec power = all(0);
        for (const walsh_term* term = terms; term != terms + term_count; ++term) {
            vec product = all(1);
            for (uint32_t left = term->bits; left; left &= left - 1)
                product = Mul(product, signs[__builtin_ctz(left)]);
            mean = {MulAdd(all(term->real), product, mean.real),
                    MulAdd(all(term->imag), product, mean.imag)};
            power = MulAdd(all(term->power), product, power);
        }
        store(mean, means + i);
        StoreU(Max(Sub(power, plus_power(all(0), mean)), all(0)), d, variances + i);
    }
}
