// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "blocks/warnings.h"
#include "link/transmit/burst_builder.h"

namespace gr::stbc
{

//! Writes bursts and their tags to a block's outputs, however little room each call has.
class burst_writer
{
public:
    //! The arguments are those of ofdm_modulator.
    burst_writer(gr::block& owner, gr::logger_ptr logger, const link::framing& layout,
                 double amplitude, int padding, bool continuous, bool vector);

    //! A burst that starts `offset` items into this call's output. It is tagged with the
    //! radio_tags() that the dict `metadata` has.
    void begin(const link::payload_mode& mode, size_t bytes, const pmt::pmt_t& metadata,
               size_t offset);

    //! Between bursts; see burst_builder.
    void rescale(const link::framing& layout, double amplitude)
    {
        d_builder.rescale(layout, amplitude);
    }

    //! Forgets the burst in progress.
    void abandon() { d_piece_left = d_blocks_left = d_padding_left = 0; }

    bool has_output() const { return d_piece_left || (!d_blocks_left && d_padding_left); }
    bool has_symbols_left() const { return d_piece_left || d_blocks_left; }

    //! While has_output(). Returns how many items it wrote, from `offset` on.
    size_t write(gr_vector_void_star& out, size_t offset, size_t most);

    //! If so and there is no output, fill columns() and call add_block().
    bool needs_block() const { return d_blocks_left; }
    link::sample* const* columns() { return d_builder.columns(); }
    size_t columns_length() const { return d_builder.columns_length(); }
    void add_block();

    const antenna_layout& antennas() const { return d_antennas; }

private:
    gr::block& d_owner;
    const link::framing& d_layout;
    const antenna_layout d_antennas;
    link::burst_builder d_builder;
    const size_t d_padding;
    const bool d_continuous;
    const pmt::pmt_t d_start_key = pmt::mp("tx_sob"), d_end_key = pmt::mp("tx_eob"),
                     d_length_key = pmt::mp("packet_len");
    rate_limited_warnings d_warnings;
    size_t d_piece_left = 0, d_blocks_left = 0, d_padding_left = 0;
};

} // namespace gr::stbc
