// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/sample_history.h"

namespace gr::stbc::link
{

struct tone {
    double frequency; //!< in cycles a sample
    float power;      //!< on no particular scale
    int64_t seen;     //!< the last position at which it was
    bool confirmed;   //!< by a second sighting
};

//! Samples as the radio gave them, and the tones that have been found in them.
struct raw_signal {
    sample_span samples;
    std::vector<std::vector<tone>> tones; //!< for each antenna, strongest first
};

} // namespace gr::stbc::link
