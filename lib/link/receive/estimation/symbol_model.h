// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/receive/kernels.h"
#include "link/waveform/payload_mode.h"

namespace gr::stbc::link
{

//! What channel estimation needs to know of a constellation.
struct symbol_model {
    symbol_model(const code& code, const payload_mode& mode);

    std::vector<sample> points;
    int bits_per_symbol;
    float point_energy = 0;
    std::vector<walsh_term> terms;     //!< that give a symbol's mean and variance from its LLRs
    std::vector<float> antenna_powers; //!< the mean of each on a carrier, in data symbols
};

} // namespace gr::stbc::link
