// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <limits>

namespace gr::stbc::link
{

//! Notices that an antenna's power has risen and stays up, as when a tone comes on.
class power_watch
{
public:
    void take(float power)
    {
        // A chunk measures noise to 6%, and the least of many chunks lies 15% low. So this is four
        // standard deviations above the noise.
        constexpr float rise = 1.5f;
        d_floor = std::min(d_floor, power);
        d_loud_chunks = power > rise * d_floor ? d_loud_chunks + 1 : 0;
    }

    //! How many chunks in a row have been well above the least since forget().
    int loud_chunks() const { return d_loud_chunks; }

    //! The power that is there now has been explained.
    void forget() { *this = {}; }

private:
    float d_floor = std::numeric_limits<float>::max();
    int d_loud_chunks = 0;
};

} // namespace gr::stbc::link
