// SPDX-License-Identifier: GPL-3.0-or-later
// From samples and channels to the z and Q of the metric, both divided by the channel's energy so
// that everything later works on numbers near 1, whatever the gain.

class matched_filter
{
public:
    //! Vectors of codewords that filter_held() takes at once.
    static constexpr size_t tile = 2;

    explicit matched_filter(const detection_plan& plan)
        : d_plan(plan), d_rows(plan.matched.outputs.rows()),
          d_width(2 * plan.block_length * plan.num_rx), d_gains(plan.num_tx * plan.num_rx),
          d_samples(tile * d_width), d_channel(2 * d_gains),
          d_features(std::max(plan.matched.features, plan.gram.features)),
          d_gram(plan.gram.outputs.rows()), d_feature_taps(plan.matched.features * d_width),
          d_taps(padded_rows() * d_width)
    {
    }

    //! Rows of z, with the spare ones that filter_held() writes.
    size_t padded_rows() const { return (d_rows + rows_a_pass - 1) / rows_a_pass * rows_a_pass; }

    //! Q's distinct entries for the channels last loaded or held; zero where one is unusable.
    const vec* gram() const { return d_gram; }

    //! Returns the energy, or zero for a channel that is unusable.
    float hold(const sample* channel)
    {
        for (size_t i = 0; i < 2 * d_gains; ++i)
            d_channel[i] = all(floats(channel)[i]);
        const float energy = GetLane(measure_channel());
        if (energy > 0)
            design_taps(channel, 1 / energy);
        return energy;
    }

    //! Vector v of the `count` codewords from `first` on goes to z + v * stride.
    void filter_held(const received& y, size_t first, size_t count, vec* z, size_t stride)
    {
        static_assert(tile == 2);
        load_samples(y, first, std::min(count, lanes), d_samples);
        if (count <= lanes)
            return apply_taps<1>(z, stride, nullptr);
        load_samples(y, first + lanes, count - lanes, d_samples + d_width);
        apply_taps<2>(z, stride, y.array ? y.array + first * d_width / 2 : nullptr);
    }

    //! A channel for each of a vector of codewords. Returns energies as hold() does.
    vec load_channels(const sample* channels, size_t first, size_t count)
    {
        load_records(channels + first * d_gains, d_gains, d_gains, count, d_channel);
        return measure_channel();
    }

    //! For the codewords whose channels were last loaded.
    void filter_varying(const received& y, size_t first, size_t count, vec energy, vec* z)
    {
        load_samples(y, first, count, d_samples);
        correlate(d_plan.matched, d_samples);
        const vec scale = all(1) / energy;
        for (size_t row = 0; row < d_rows; ++row)
            z[row] = scale * multiply_row(d_plan.matched.outputs, row, d_features);
    }

private:
    static constexpr size_t rows_a_pass = 4;

    void load_samples(const received& y, size_t first, size_t count, vec* rows) const
    {
        const size_t length = d_plan.block_length, num_rx = d_plan.num_rx;
        if (y.array)
            return load_records(y.array + first * length * num_rx, length * num_rx, length * num_rx,
                                count, rows);
        for (size_t r = 0; r < num_rx; ++r)
            load_records(y.streams[r] + first * length, length, length, count, rows + 2 * r,
                         2 * num_rx);
    }

    vec measure_channel()
    {
        correlate(d_plan.gram, d_channel);
        const vec energy = multiply_row(d_plan.gram.outputs, 0, d_features);
        // Beyond these, squares lose their precision or overflow. NaN fails both.
        const mask usable = And(energy > all(1e-30f), energy < all(1e30f));
        const vec scale = all(1) / energy;
        for (size_t entry = 1; entry < d_plan.gram.outputs.rows(); ++entry)
            d_gram[entry] = IfThenElseZero(
                usable, scale * multiply_row(d_plan.gram.outputs, entry, d_features));
        return IfThenElseZero(usable, energy);
    }

    //! The features of left * channel^H.
    void correlate(const product_forms& forms, const vec* left)
    {
        switch (d_plan.num_rx) {
        case 1:
            return correlate_over<1>(forms, left);
        case 2:
            return correlate_over<2>(forms, left);
        default:
            return correlate_over<0>(forms, left);
        }
    }

    template <size_t KnownRx>
    void correlate_over(const product_forms& forms, const vec* left)
    {
        const size_t width = 2 * (KnownRx ? KnownRx : d_plan.num_rx);
        const vec* channel = d_channel;
        vec* HWY_RESTRICT features = d_features;
        for (int f = 0; f < forms.features; ++f)
            features[f] = all(0);
        const product_cell *cells = forms.cells.data(), *cell = cells;
        for (const int end : forms.run_ends) {
            vec &real_feature = features[cell->real.index],
                &imag_feature = features[cell->imag.index];
            vec real_sum = all(0), imag_sum = all(0);
            for (; cell < cells + end; ++cell) {
                const vec *a = left + cell->row * width, *b = channel + cell->column * width;
                vec real = MulAdd(a[0], b[0], a[1] * b[1]),
                    imag = NegMulAdd(a[0], b[1], a[1] * b[0]);
                for (size_t i = 2; i < width; i += 2) {
                    real = real + MulAdd(a[i], b[i], a[i + 1] * b[i + 1]);
                    imag = imag + NegMulAdd(a[i], b[i + 1], a[i + 1] * b[i]);
                }
                real_sum = MulAdd(all(cell->real.gain), real, real_sum);
                imag_sum = MulAdd(all(cell->imag.gain), imag, imag_sum);
            }
            real_feature = real_feature + real_sum;
            imag_feature = imag_feature + imag_sum;
        }
    }

    //! Row k of the taps is scale * W_k H, whose dot product with Y is z[k].
    void design_taps(const sample* channel, float scale)
    {
        const size_t width = 2 * d_plan.num_rx;
        std::fill(d_feature_taps.begin(), d_feature_taps.end(), 0.0f);
        for (const product_cell& cell : d_plan.matched.cells) {
            const float* gains = floats(channel) + cell.column * width;
            float* real = &d_feature_taps[cell.real.index * d_width + cell.row * width];
            float* imag = &d_feature_taps[cell.imag.index * d_width + cell.row * width];
            for (size_t i = 0; i < width; i += 2) {
                real[i] += cell.real.gain * gains[i];
                real[i + 1] += cell.real.gain * gains[i + 1];
                imag[i] -= cell.imag.gain * gains[i + 1];
                imag[i + 1] += cell.imag.gain * gains[i];
            }
        }
        const sparse_matrix& outputs = d_plan.matched.outputs;
        std::fill(d_taps.begin(), d_taps.end(), 0.0f);
        for (size_t row = 0; row < d_rows; ++row)
            for (int t = outputs.starts[row]; t < outputs.starts[row + 1]; ++t) {
                const float gain = scale * outputs.terms[t].gain;
                const float* HWY_RESTRICT from = &d_feature_taps[outputs.terms[t].index * d_width];
                float* HWY_RESTRICT to = &d_taps[row * d_width];
                for (size_t i = 0; i < d_width; ++i)
                    to[i] += gain * from[i];
            }
    }

    //! An array may come from main memory, so the tiles after `current` are fetched meanwhile.
    template <size_t Vectors>
    void apply_taps(vec* z, size_t stride, const sample* current) const
    {
        const size_t width = d_width, rows = d_rows;
        const vec* samples = d_samples;
        const float* taps = d_taps.data();
        const size_t tile_bytes = tile * width * sizeof(vec);
        const size_t step = current ? 2 * tile * sizeof(vec) * rows_a_pass / padded_rows() : 0;
        uintptr_t ahead = current ? uintptr_t(current) + 2 * tile_bytes : uintptr_t(taps);
        for (size_t row = 0; row < rows; row += rows_a_pass, taps += rows_a_pass * width) {
            vec sums[rows_a_pass][Vectors];
            for (auto& sum : sums)
                for (vec& part : sum)
                    part = all(0);
            for (size_t pair = 0; pair < width; pair += 2, ahead += step) {
                hwy::Prefetch(reinterpret_cast<const char*>(ahead));
                for (const size_t i : {pair, pair + 1})
                    for (size_t r = 0; r < rows_a_pass; ++r)
                        for (size_t v = 0; v < Vectors; ++v)
                            sums[r][v] = MulAdd(all(taps[r * width + i]), samples[v * width + i],
                                                sums[r][v]);
            }
            for (size_t r = 0; r < rows_a_pass; ++r)
                for (size_t v = 0; v < Vectors; ++v)
                    z[v * stride + row + r] = sums[r][v];
        }
    }

    const detection_plan& d_plan;
    const size_t d_rows, d_width, d_gains;
    vec_buffer d_samples, d_channel, d_features, d_gram;
    std::vector<float> d_feature_taps, d_taps;
};
