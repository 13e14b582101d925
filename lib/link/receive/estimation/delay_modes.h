// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/carrier_grid.h"

namespace gr::stbc::link
{

/*!
 * A real orthonormal basis for a channel across one band, in order of the power that paths within a
 * window of delays give each mode. These are Slepian's discrete prolate spheroidal sequences, about
 * as many as the window is samples wide; the later modes hold ever more distant delays.
 */
struct mode_basis {
    static constexpr size_t count = carrier_grid::band_carriers,
                            stride = carrier_grid::band_columns;
    //! Of a window, in 64ths of the FFT size: a little more than the longest prefix.
    static constexpr int widest = 36;

    size_t inside;       //!< modes with a noticeable share
    float shares[count]; //!< of the power, for paths spread evenly over the window
    alignas(64) float by_mode[count][stride];
    alignas(64) float by_column[count][stride];
};

//! For a window centred on zero, `width` samples wide. Made once, and shared by all threads.
const mode_basis& modes_for(double width, int fft_size);

} // namespace gr::stbc::link
