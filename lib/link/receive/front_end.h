// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/require.h"
#include "link/receive/estimation/symbol_reader.h"

namespace gr::stbc::link
{

//! The way from the radio's samples to rows of carriers, which every stage of the receiver shares.
struct front_end {
    front_end(const framing& frame, const payload_mode& only, int antennas)
        : layout(frame), mode(only), num_rx(checked_num_rx(antennas)), grid(layout),
          history(num_rx, look_back()), tones(layout, history), samples(layout, history, tones),
          reader(grid, samples)
    {
        learnt.images.resize(num_rx);
    }

    //! How far before a preamble, or before the stream, anything reads.
    int64_t look_back() const { return packet_samples::context + 20 * layout.fft_size; }
    //! Values in one OFDM symbol's rows.
    size_t symbol_size() const { return num_rx * grid.columns; }

    const receive_kernels& kernels = active_receive_kernels();
    const framing& layout;
    const payload_mode& mode;
    const int num_rx;
    const carrier_grid grid;
    sample_history history;
    tone_monitor tones;
    packet_samples samples;
    symbol_reader reader;
    corrections learnt; //!< what earlier packets needed, and the next is tried with first
};

} // namespace gr::stbc::link
