// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

namespace gr::stbc
{

//! What the two ends of a packet link must agree on. docs/waveform.md specifies the signal.
struct packet_format {
    code::sptr space_time_code;
    std::vector<std::complex<float>> points; //!< the constellation: 2, 4, 8, ... points
    int fft_size = 64;                       //!< a power of two from 64 to 2048
    int cp_len = 16;                         //!< from 4 to fft_size / 2
    bool fec = true;                         //!< the rate-1/2 convolutional code, or none
};

} // namespace gr::stbc
