// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_modes.h"
#include "symbol_reader.h"

namespace gr::stbc::link
{

//! Wiener filtering of the training's channel across carriers, and what it shows of each antenna.
class training_fit
{
public:
    explicit training_fit(symbol_reader& reader)
        : d_reader(reader), d_grid(reader.grid()), d_layout(d_grid.layout)
    {
    }

    //! Of each least-squares gain, for noise of variance 1.
    float gain_variance() const
    {
        return float(d_layout.num_tx / (d_layout.power * d_layout.training_symbols()));
    }

    //! Takes a packet with least-squares gains and the extent of its paths, and each antenna's
    //! noise by the mirrored training, over that by the preamble. False if no antenna hears it.
    bool smooth(packet_state& packet, const std::vector<float>& mirror_noise);

private:
    static constexpr size_t modes = mode_basis::count, stride = mode_basis::stride;

    struct antenna_fit {
        float energies[modes]; //!< of each mode, in the mean band of the mean link
        float noise;           //!< over that by the preamble
        float energy;          //!< of all modes, without the noise
    };

    void project(packet_state& packet);
    void judge(int antenna, float mirror_noise, packet_state& packet);
    void share_power(packet_state& packet) const;
    void filter(int antenna, packet_state& packet);
    size_t samples_of_a_mode() const { return d_layout.num_tx * d_grid.bands; }

    symbol_reader& d_reader;
    const carrier_grid& d_grid;
    const framing& d_layout;
    std::vector<sample> d_coefficients; //!< laid out as the gains, with modes for columns
    std::vector<antenna_fit> d_fits;
};

} // namespace gr::stbc::link
