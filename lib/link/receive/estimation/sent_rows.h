// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/codeword_encoder.h>

#include "link/receive/front_end.h"

namespace gr::stbc::link
{

//! What the antennas sent in some OFDM symbols, as far as the receiver can tell.
class sent_rows
{
public:
    sent_rows(const front_end& front, const packet_format& format);

    //! Symbols count from the training's first.
    void from_training(size_t first, size_t count);
    void from_header(const std::vector<uint8_t>& slots);
    void from_bits(size_t first, size_t blocks, const uint8_t* slots);
    //! The mean of each codeword, under its LLRs.
    void from_llrs(size_t first, size_t blocks, const float* llrs);

    //! (symbols, num_tx, columns)
    const sample* rows() const { return d_rows.data(); }
    //! For each column, the share of the power sent that the rows lack because bits are uncertain.
    const std::vector<float>& uncertainty() const { return d_uncertainty; }
    float point_energy() const { return d_point_energy; }
    //! The mean power of each antenna on a carrier, in data symbols.
    const std::vector<float>& antenna_powers() const { return d_antenna_powers; }

private:
    void expand_constellation();
    void clear(size_t symbols);
    void place_codewords(size_t first, size_t blocks);
    void place_pilots(size_t first, size_t symbols);

    const front_end& d_front;
    const framing& d_layout;
    const std::vector<sample> d_points;
    codeword_encoder d_encoder;
    std::vector<walsh_term> d_terms;
    float d_point_energy = 0;
    std::vector<sample> d_symbols, d_codewords, d_rows;
    std::vector<float> d_variances, d_uncertainty, d_antenna_powers;
};

} // namespace gr::stbc::link
