// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/carrier_grid.h"
#include "link/receive/packet_state.h"

namespace gr::stbc::link
{

//! The noise on each carrier of each antenna, from what a channel estimate leaves unexplained.
class noise_map
{
public:
    explicit noise_map(const carrier_grid& grid) : d_grid(grid) {}

    void clear();

    //! The squared errors of one antenna's carriers, summed over so many symbols.
    void add(int antenna, const float* errors, int symbols);

    //! A carrier has its own noise only if that stands clear of the others'.
    void estimate(channel_estimate& channel) const;

private:
    const carrier_grid& d_grid;
    std::vector<float> d_sums;
    std::vector<int> d_counts;
};

} // namespace gr::stbc::link
