// SPDX-License-Identifier: GPL-3.0-or-later
// Encoding is a small transform to the features, then a signed copy into each entry.

class simd_encoder final : public encoder_kernel
{
public:
    explicit simd_encoder(encoding_plan plan)
        : d_plan(std::move(plan)), d_parts(2 * d_plan.num_symbols),
          d_features(tile * d_plan.features.rows())
    {
    }

    void encode(const sample* symbols, size_t count, sample* codewords) override
    {
        run(symbols, count, d_plan.by_time.data(), &codewords, 1);
    }

    void encode_streams(const sample* symbols, size_t count, sample* const* streams) override
    {
        run(symbols, count, d_plan.by_antenna.data(), streams, d_plan.num_tx);
    }

    void add_received(const sample* symbols, const sample* channels, size_t count, size_t num_rx, sample* y) override
    {
        const size_t num_tx = d_plan.num_tx, gains = num_tx * num_rx, samples = d_plan.block_length * num_rx;
        if (d_workspace_rx < num_rx) {
            d_workspace = std::make_unique<vec_buffer>(2 * (gains + samples));
            d_workspace_rx = num_rx;
        }
        vec *h = *d_workspace, *sums = h + 2 * gains;
        for (size_t first = 0; first < count; first += lanes) {
            const size_t used = std::min(lanes, count - first);
            find_features(symbols, first, used, d_features);
            load_records(channels + first * gains, gains, gains, used, h);
            load_records(y + first * samples, samples, samples, used, sums);
            vec* sum = sums;
            for (int time = 0; time < d_plan.block_length; ++time) {
                const entries row{&d_plan.by_time[2 * time * num_tx], d_features};
                for (size_t r = 0; r < num_rx; ++r, sum += 2) {
                    vec real = sum[0], imag = sum[1];
                    for (size_t t = 0; t < num_tx; ++t)
                        add_product(row[2 * t], row[2 * t + 1], h[2 * (t * num_rx + r)], h[2 * (t * num_rx + r) + 1], real, imag);
                    sum[0] = real;
                    sum[1] = imag;
                }
            }
            store_records(sums, 2 * samples, used, floats(y + first * samples));
        }
    }

private:
    // Vectors written to one stream before turning to the next.
    static constexpr size_t tile = 4;

    struct entries {
        const term* terms;
        const vec* features;

        vec operator[](size_t i) const { return all(terms[i].gain) * features[terms[i].index]; }
    };

    void find_features(const sample* symbols, size_t first, size_t count, vec* features)
    {
        const size_t width = d_plan.num_symbols;
        load_records(symbols + first * width, width, width, count, d_parts);
        for (size_t f = 0; f < d_plan.features.rows(); ++f)
            features[f] = multiply_row(d_plan.features, f, d_parts);
    }

    void run(const sample* symbols, size_t count, const term* terms, sample* const* outputs,
             size_t num_outputs)
    {
        const size_t width = d_plan.by_time.size() / num_outputs;
        const size_t features = d_plan.features.rows();
        for (size_t start = 0; start < count; start += tile * lanes) {
            const size_t end = std::min(count, start + tile * lanes);
            for (size_t first = start, v = 0; first < end; first += lanes, ++v)
                find_features(symbols, first, std::min(lanes, end - first), d_features + v * features);
            for (size_t output = 0; output < num_outputs; ++output)
                for (size_t first = start, v = 0; first < end; first += lanes, ++v)
                    store_records(entries{terms + output * width, d_features + v * features}, width,
                                  std::min(lanes, end - first),
                                  floats(outputs[output]) + first * width);
        }
    }

    const encoding_plan d_plan;
    vec_buffer d_parts, d_features;
    std::unique_ptr<vec_buffer> d_workspace;
    size_t d_workspace_rx = 0;
};

std::unique_ptr<encoder_kernel> make_encoder(encoding_plan plan)
{
    return std::make_unique<simd_encoder>(std::move(plan));
}
