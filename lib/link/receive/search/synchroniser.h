// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "integer_offset.h"
#include "link/receive/estimation/training_estimator.h"

namespace gr::stbc::link
{

//! From a candidate preamble to carrier offset, timing and channel, in the samples now loaded.
class synchroniser
{
public:
    explicit synchroniser(symbol_reader& reader);

    //! False if there is no packet. Reads an FFT size either side of the candidate's head.
    bool acquire(int64_t candidate, packet_state& packet);

    training_estimator& training() { return d_training; }

private:
    double mirror_error(int64_t start, packet_state& packet);

    symbol_reader& d_reader;
    const framing& d_layout;
    integer_offset_estimator d_offset;
    training_estimator d_training;
};

} // namespace gr::stbc::link
