// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/estimation/delay_profile.h"
#include "integer_offset.h"
#include "link/receive/estimation/repetition_fit.h"
#include "link/receive/estimation/training_fit.h"

namespace gr::stbc::link
{

//! From a candidate preamble to timing, carrier offset and channel, in the samples now loaded.
class acquisition
{
public:
    explicit acquisition(front_end& front);

    //! False if there is no packet. Reads an FFT size either side of the candidate's head.
    bool acquire(int64_t candidate, packet_state& packet);

    //! Measures all but the timing again, for samples that have been corrected otherwise.
    bool retrain(packet_state& packet);

    //! Each antenna's DC and noise alone, from a preamble whose timing is known.
    void measure_noise(int64_t start, packet_state& packet) const;

private:
    bool read_training(packet_state& packet);
    void least_squares(packet_state& packet, double turn);
    double mirror_error(int64_t start, packet_state& packet);

    front_end& d_front;
    const framing& d_layout;
    integer_offset_estimator d_offset;
    delay_profile d_profile;
    training_fit d_fit;
    std::vector<sample> d_training; //!< (training symbols, num_rx, columns)
    std::vector<float> d_mirror_noise;
};

} // namespace gr::stbc::link
