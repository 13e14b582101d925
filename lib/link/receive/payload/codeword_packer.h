// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/estimation/symbol_tracker.h"

namespace gr::stbc::link
{

//! From rows of carriers to the arrays that a detector reads, with noise of variance 1.
class codeword_packer
{
public:
    explicit codeword_packer(const carrier_grid& grid) : d_grid(grid), d_layout(grid.layout) {}

    //! For pack(), on up to so many blocks at a time.
    void hold(const channel_estimate& channel, size_t blocks);
    void pack(const sample* rows, size_t blocks);

    /*!
     * Weights each carrier, antenna and symbol by its own noise.
     *
     * A codeword's rows then differ in gain, which makes its symbols interfere. If `predicted` has
     * the rows as they would be without noise, that interference is cancelled.
     */
    void pack_weighted(const sample* rows, const row_damage* damage, size_t blocks,
                       const channel_estimate& channel, const sample* predicted);

    const sample* samples() const { return d_samples.data(); }   //!< (count, block_length, num_rx)
    const sample* channels() const { return d_channels.data(); } //!< (count, num_tx, num_rx)

private:
    //! How one antenna's rows of a block are combined.
    struct row_weights {
        std::vector<float> scales, gains; //!< of each row, and of the signal that is then in it
        float gain, gain_variance, usual_noise, more_noise; //!< means over the rows
    };

    void resize(size_t blocks);
    void weigh_rows(const row_damage* damage, float signal, float noise);
    //! Takes value(column) to every `stride`-th place.
    template <class Value>
    void scatter(sample* to, size_t stride, Value value) const;

    const carrier_grid& d_grid;
    const framing& d_layout;
    row_weights d_rows;
    std::vector<float> d_whitening;
    std::vector<sample> d_samples, d_channels;
};

} // namespace gr::stbc::link
