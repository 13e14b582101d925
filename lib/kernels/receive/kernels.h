// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::stbc
{

//! Rows of complex values, `step` values apart.
struct strided_rows {
    const std::complex<float>* first;
    ptrdiff_t step;
};

//! One term of a constellation's Walsh expansion: a product of some of a label's bits as +-1.
struct walsh_term {
    uint32_t bits; //!< bit i is the label's i-th, counted from its most significant
    float real, imag, power;
};

//! One antenna's repetition, in the last three chunks of 16 cells. A cell is a quarter of the FFT.
struct repetition_track {
    //! In each of the preamble's parts, and those of them that follow two others of it.
    static constexpr int part_cells = 10, summed_cells = 8;

    float real[48], imag[48]; //!< the correlation coefficient with the cell two before
    float score[48]; //!< |first part's sum - second's|^2, for a preamble that ends with the cell
    float energy;    //!< of the newest chunk, without each cell's mean, counted twice
};

//! Over the antennas, for each cell of a chunk.
struct joint_scores {
    float real[16], imag[16]; //!< the sum of their parts' differences
    float live[16];           //!< how many have any signal
    float best[16];           //!< the greatest score
};

//! Of pairs of samples.
struct pair_moments {
    std::complex<float> early_mean, late_mean, covariance;
    float variances; //!< of both, added
};

//! What happened to one antenna's samples in one OFDM symbol.
struct row_damage {
    float kept = 1;  //!< the share of the signal that blanking left
    float noise = 0; //!< beyond the carriers' usual

    bool any() const { return kept < 1 || noise > 0; }
};

//! One OFDM symbol. Arrays are of rows, but the two that have a value for each receive antenna.
struct pilot_inputs {
    size_t num_tx, num_rx, width;
    const std::complex<float>*rows, *sent, *gains, *ramp;
    const float *noise, *frequencies;
    const float* whitening;
    const row_damage* damage;
};

//! Sums over the pilots, each over its noise. With y the whitened value times the ramp, e what the
//! channel would deliver, and f the frequency:
struct pilot_sums {
    std::complex<float> match, moment; //!< y conj(e), and that times f
    float energy, lever, inertia;      //!< |e|^2, and that times f and f^2
    float power;                       //!< |y|^2
};

/*!
 * The packet receiver's work on each sample. Lengths are multiples of `granule`, but sanitise's.
 *
 * A row is whole bands, each with its data carriers first, then its pilots, then zeros. A kernel
 * that writes a row may leave those zeros unwritten.
 */
struct receive_kernels {
    using sample = std::complex<float>;
    static constexpr size_t granule = 16;
    static constexpr size_t band_columns = 64, band_carriers = 52, band_data = 48;

    //! Copies. A part that is not finite, or whose square would overflow a sum, becomes zero.
    void (*sanitise)(const sample* in, size_t count, sample* out);

    //! Moves the track on by one chunk, and adds it to `joint`, conjugated if `turn` is -1.
    void (*score_preambles)(const sample* samples, size_t cell, float turn, repetition_track& track,
                            joint_scores& joint);

    //! Of each of `count` samples and the one `lag` later.
    pair_moments (*moments_of_pairs)(const sample* early, size_t lag, size_t count);

    //! The greatest |samples[i] - offset|^2.
    float (*peak_power)(const sample* samples, size_t count, sample offset);

    //! For each cell, the sum of x[i] conj(pattern[i]), or of x[i] if there is no pattern, and the
    //! sum of |x[i]|^2. With a pattern, `energies` may be null.
    void (*cell_sums)(const sample* samples, size_t cells, size_t cell, const sample* pattern,
                      sample* sums, float* energies);

    //! Takes amplitudes[k] * pattern from cell k.
    void (*subtract_cells)(sample* samples, size_t cells, size_t cell, const sample* pattern,
                           const sample* amplitudes);

    //! out[i] = (a[i] - offset) * b[i]
    void (*multiply)(const sample* a, sample offset, const sample* b, size_t count, sample* out);

    //! out[i] = exp(2 pi j slope places[i])
    void (*ramp)(const float* places, float slope, size_t count, sample* out);

    //! Makes a row of an FFT's bins. Returns the mean power of those furthest from any carrier.
    float (*arrange)(const sample* bins, size_t bands, sample* row);

    //! row[i] *= gain * ramp[i]
    void (*turn)(sample* row, size_t width, const sample* ramp, sample gain);

    //! out[i] = sum over k < terms of a[k][i] * b[k][i]
    void (*sum_products)(strided_rows a, strided_rows b, size_t terms, size_t width, sample* out);

    //! out[i] = sum over k < terms of conj(a[k][i]) * b[k][i]
    void (*correlate)(strided_rows a, strided_rows b, size_t terms, size_t width, sample* out);

    //! out[i] = sum over k < terms of weights[k] * matrix[k * band_columns + i]
    void (*weigh_rows)(const sample* weights, size_t terms, const float* matrix, size_t width,
                       sample* out);

    pilot_sums (*match_pilots)(const pilot_inputs& in);

    //! From `count` rows to a record of `count` values for each data carrier.
    void (*interleave_rows)(const sample* rows, size_t count, size_t bands, sample* records);

    //! With e = row - gain * predicted and the precision p = 1 / (noise + more_noise), replaces
    //! `predicted` by gain p e, writes |e|^2, and adds gain^2 p to `precisions`. Returns the sum of
    //! p |e|^2.
    float (*weigh_errors)(const sample* row, float gain, const float* noise, float more_noise,
                          size_t width, sample* predicted, float* powers, float* precisions);

    //! Each symbol's mean and variance, if its bits are independent with these LLRs.
    void (*symbol_moments)(const float* llrs, size_t count, int bits, const walsh_term* terms,
                           size_t term_count, sample* means, float* variances);
};

const receive_kernels& active_receive_kernels();

} // namespace gr::stbc
