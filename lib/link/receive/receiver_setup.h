// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "carrier_grid.h"
#include "link/waveform/payload_mode.h"

namespace gr::stbc::link
{

//! What never changes, and what the search and every worker may therefore read.
struct receiver_setup {
    //! Throws std::invalid_argument for a format or a number of antennas that cannot be.
    receiver_setup(const packet_format& format, int num_rx)
        : space_time_code(format.space_time_code), layout(format), mode(layout, format),
          grid(layout, num_rx)
    {
    }
    receiver_setup(const receiver_setup&) = delete;

    const code::sptr space_time_code;
    const framing layout;
    const payload_mode mode;
    const carrier_grid grid;
};

} // namespace gr::stbc::link
