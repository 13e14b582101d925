// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels on samples in time. kernels.h says what each does.

void sanitise(const sample* in, size_t count, sample* out)
{
    constexpr float largest = 1e12f;
    const float* from = floats(in);
    float* to = floats(out);
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes) {
        const vec parts = LoadU(d, from + i);
        StoreU(IfThenElseZero(Lt(Abs(parts), all(largest)), parts), d, to + i);
    }
    for (; i < 2 * count; ++i)
        to[i] = std::abs(from[i]) < largest ? from[i] : 0;
}

// A lane is a cell. Each cell's mean is left out, and with it any DC. Sums run from the cell's
// first sample, so that a large DC costs no precision. Returns the energy of all pairs of cells.
HWY_INLINE float correlate_cells(const sample* samples, size_t cell, float* real, float* imag)
{
    constexpr size_t piece = 2;
    constexpr float silence = 1e-30f;
    const vec share = all(1.0f / float(cell));
    vec energies = all(0);
    for (size_t first = 0; first < receive_kernels::granule; first += lanes) {
        const sample *late = samples + first * cell, *early = late - 2 * cell;
        complex_vec late_origin = spread(0), early_origin = spread(0), late_sum = spread(0),
                    early_sum = spread(0), match = spread(0);
        vec late_energy = all(0), early_energy = all(0);
        for (size_t i = 0; i < cell; i += piece) {
            const vec zero = all(0);
            vec a[2 * piece] = {zero, zero, zero, zero}, b[2 * piece] = {zero, zero, zero, zero};
            load_records(late + i, cell, piece, lanes, a);
            load_records(early + i, cell, piece, lanes, b);
            if (i == 0) {
                late_origin = {a[0], a[1]};
                early_origin = {b[0], b[1]};
            }
            for (size_t j = 0; j < 2 * piece; j += 2) {
                const complex_vec x = minus({a[j], a[j + 1]}, late_origin),
                                  y = minus({b[j], b[j + 1]}, early_origin);
                late_sum = plus(late_sum, x);
                early_sum = plus(early_sum, y);
                late_energy = plus_power(late_energy, x);
                early_energy = plus_power(early_energy, y);
                match = plus_correlation(match, y, x);
            }
        }
        const complex_vec means = plus_correlation(spread(0), early_sum, late_sum);
        const vec energy = NegMulAdd(share, plus_power(plus_power(all(0), late_sum), early_sum),
                                     Add(late_energy, early_energy));
        const vec scale = IfThenElseZero(Gt(energy, all(silence)), Div(all(2), energy));
        StoreU(Mul(scale, NegMulAdd(share, means.real, match.real)), d, real + first);
        StoreU(Mul(scale, NegMulAdd(share, means.imag, match.imag)), d, imag + first);
        energies = Add(energies, energy);
    }
    return total(energies);
}

void score_preambles(const sample* samples, size_t cell, float turn, repetition_track& track,
                     joint_scores& joint)
{
    constexpr size_t count = receive_kernels::granule, newest = 2 * count;
    for (auto* values : {track.real, track.imag, track.score})
        for (size_t k = 0; k < newest; k += lanes)
            StoreU(LoadU(d, values + count + k), d, values + k);
    track.energy = correlate_cells(samples, cell, track.real + newest, track.imag + newest);
    for (size_t k = 0; k < count; k += lanes) {
        complex_vec sum = spread(0);
        for (size_t ago = 0; ago < repetition_track::summed_cells; ++ago) {
            const size_t second = newest + k - ago, first = second - repetition_track::part_cells;
            sum = plus(sum, minus({LoadU(d, track.real + first), LoadU(d, track.imag + first)},
                                  {LoadU(d, track.real + second), LoadU(d, track.imag + second)}));
        }
        const vec score = plus_power(all(0), sum);
        StoreU(score, d, track.score + newest + k);
        StoreU(Add(LoadU(d, joint.real + k), sum.real), d, joint.real + k);
        StoreU(MulAdd(all(turn), sum.imag, LoadU(d, joint.imag + k)), d, joint.imag + k);
        StoreU(Add(LoadU(d, joint.live + k), IfThenElseZero(Gt(score, all(0)), all(1))), d,
               joint.live + k);
        StoreU(Max(LoadU(d, joint.best + k), score), d, joint.best + k);
    }
}

pair_moments moments_of_pairs(const sample* early, size_t lag, size_t count)
{
    const float share = 1 / float(count);
    pairs early_sum = all_pairs(0), late_sum = all_pairs(0), energy = all_pairs(0);
    for (size_t i = 0; i < count; i += pair_lanes) {
        early_sum = add(early_sum, load_pairs(early + i));
        late_sum = add(late_sum, load_pairs(early + lag + i));
    }
    const sample early_mean = share * pair_total(early_sum),
                 late_mean = share * pair_total(late_sum);
    const pairs early_centre = all_pairs(early_mean), late_centre = all_pairs(late_mean);
    product_sum match;
    for (size_t i = 0; i < count; i += pair_lanes) {
        const pairs a = subtract(load_pairs(early + i), early_centre),
                    b = subtract(load_pairs(early + lag + i), late_centre);
        match.add_term(a, b);
        energy = add(energy, scale_add(a, a, scale(b, b)));
    }
    return {early_mean, late_mean, share * pair_total(match.value(true)),
            share * part_total(energy)};
}

float peak_power(const sample* samples, size_t count, sample offset)
{
    const complex_vec centre = spread(offset);
    vec peak = all(0);
    for (size_t i = 0; i < count; i += lanes)
        peak = Max(peak, plus_power(all(0), minus(load(d, samples + i), centre)));
    return GetLane(MaxOfLanes(d, peak));
}

template <bool correlates, bool measures>
HWY_INLINE void sum_cells(const sample* samples, size_t cells, size_t cell, const sample* pattern,
                          sample* sums, float* energies)
{
    for (size_t k = 0; k < cells; ++k, samples += cell) {
        product_sum match;
        pairs sum = all_pairs(0), energy = all_pairs(0);
        for (size_t first = 0; first < cell; first += receive_kernels::granule)
            for (size_t i = first; i < first + receive_kernels::granule; i += pair_lanes) {
                const pairs x = load_pairs(samples + i);
                if constexpr (correlates)
                    match.add_term(load_pairs(pattern + i), x);
                else
                    sum = add(sum, x);
                energy = scale_add(x, x, energy);
            }
        sums[k] = pair_total(correlates ? match.value(true) : sum);
        if constexpr (measures)
            energies[k] = part_total(energy);
    }
}

void cell_sums(const sample* samples, size_t cells, size_t cell, const sample* pattern,
               sample* sums, float* energies)
{
    if (!pattern)
        sum_cells<false, true>(samples, cells, cell, pattern, sums, energies);
    else if (energies)
        sum_cells<true, true>(samples, cells, cell, pattern, sums, energies);
    else
        sum_cells<true, false>(samples, cells, cell, pattern, sums, energies);
}

void subtract_cells(sample* samples, size_t cells, size_t cell, const sample* pattern,
                    const sample* amplitudes)
{
    for (size_t k = 0; k < cells; ++k, samples += cell) {
        const factor amplitude(all_pairs(amplitudes[k]));
        for (size_t first = 0; first < cell; first += receive_kernels::granule)
            for (size_t i = first; i < first + receive_kernels::granule; i += pair_lanes)
                store_pairs(
                    subtract(load_pairs(samples + i), amplitude.times(load_pairs(pattern + i))),
                    samples + i);
    }
}

void multiply(const sample* a, sample offset, const sample* b, size_t count, sample* out)
{
    const pairs centre = all_pairs(offset);
    for (size_t first = 0; first < count; first += receive_kernels::granule)
        for (size_t i = first; i < first + receive_kernels::granule; i += pair_lanes)
            store_pairs(factor(load_pairs(b + i)).times(subtract(load_pairs(a + i), centre)),
                        out + i);
}

void ramp(const float* places, float slope, size_t count, sample* out)
{
    for (size_t i = 0; i < count; i += lanes)
        store(phasors(Mul(all(slope), LoadU(d, places + i))), out + i);
}
