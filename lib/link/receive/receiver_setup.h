// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "carrier_grid.h"
#include "link/waveform/constellations.h"
#include "link/waveform/mode_table.h"

namespace gr::stbc::link
{

//! What a receiver can afford with one constellation.
struct detection_budget {
    bool is_decodable;
    bool allows_exact_llrs;
};

//! What never changes, and what the search and every worker may therefore read.
struct receiver_setup {
    //! Throws std::invalid_argument for a format or a number of antennas that cannot be.
    receiver_setup(const packet_format& format, int num_rx);
    receiver_setup(const receiver_setup&) = delete;

    const code::sptr space_time_code;
    const framing layout;
    const mode_table modes;
    const carrier_grid grid;
    std::array<detection_budget, constellation_count> budgets;
};

} // namespace gr::stbc::link
