// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delay_profile.h"
#include "symbol_reader.h"
#include "training_fit.h"

namespace gr::stbc::link
{

//! The channel, the noise and the fine carrier offset, from a packet whose timing is known and
//! whose samples are loaded.
class training_estimator
{
public:
    explicit training_estimator(symbol_reader& reader);

    //! False if no antenna has a training there.
    bool estimate(packet_state& packet);

    //! Its first step: each antenna's DC and noise, from a preamble at `start`.
    void measure_noise(int64_t start, packet_state& packet) const;

    //! Its second step: the least-squares channel, and from that profile().
    bool read_training(packet_state& packet);
    const delay_profile& profile() const { return d_profile; }

private:
    void least_squares(packet_state& packet, double turn);

    symbol_reader& d_reader;
    const carrier_grid& d_grid;
    const framing& d_layout;
    delay_profile d_profile;
    training_fit d_fit;
    std::vector<sample> d_training; //!< (training symbols, num_rx, columns)
    std::vector<float> d_mirror_noise;
};

} // namespace gr::stbc::link
