// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::stbc
{

//! How a channel fades. The default is the paper's model: flat, independent Rayleigh blocks.
struct fading_profile {
    //! Greatest Doppler shift over the sample rate, up to 0.5, with Clarke's spectrum.
    //! Zero makes each channel independent of the last.
    double doppler = 0;

    //! Power of a fixed path, with gain 1 between all antennas, over the scattered power of the
    //! earliest tap. Linear, not dB; infinity leaves no fading in that tap.
    double k_factor = 0;

    //! Kronecker correlation, E[H(i,r) conj(H(j,s))] = tx(i,j) rx(r,s). Empty for none, one value
    //! c for c^(i-j) below the diagonal, or a whole row-major matrix with a unit diagonal.
    std::vector<std::complex<double>> tx_correlation, rx_correlation;

    //! Relative powers of independently fading taps. Scaled to sum to 1.
    std::vector<double> tap_powers{1.0};

    //! In place of all the others, (n, num_tx, num_rx) gains: played in turn, unscaled, then again.
    std::vector<std::complex<float>> channels{};

    //! The delay of each of tap_powers, from 0 to 1023 samples. Empty for 0, 1, 2, ... If a tap
    //! with power has a delay that is not whole, it is interpolated, and all taps are 7 samples
    //! later.
    std::vector<double> tap_delays{};
};

} // namespace gr::stbc
