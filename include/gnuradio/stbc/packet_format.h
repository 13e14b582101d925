// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>

namespace gr::stbc
{

//! The rate of the payload's LDPC code, in version 2 of the waveform. `none` is version 1.
enum class ldpc_rate { none, one_third, one_half, two_thirds, three_quarters, five_sixths };

//! What the two ends of a packet link must agree on. docs/waveform.md specifies the signal.
struct packet_format {
    code::sptr space_time_code;
    std::vector<std::complex<float>> points; //!< the constellation: 2, 4, 8, ... points
    int fft_size = 64;                       //!< a power of two from 64 to 2048
    int cp_len = 16;                         //!< from 4 to fft_size / 2
    bool fec = true;                         //!< the rate-1/2 convolutional code, or none
    //! In place of that code. A receiver needs no rate, and no constellation that is built in.
    ldpc_rate ldpc = ldpc_rate::none;
};

} // namespace gr::stbc
