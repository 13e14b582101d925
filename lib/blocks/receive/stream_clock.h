// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <deque>

namespace gr::stbc
{

//! The time of a sample, from a radio source's rx_time and rx_rate tags.
class stream_clock
{
public:
    //! Tags in order, with offsets from the stream's start.
    void take(const tag_t& tag);
    //! No time will be asked for before this sample.
    void forget_before(int64_t position);
    pmt::pmt_t with_time(const pmt::pmt_t& metadata, int64_t position) const;

private:
    struct mark {
        int64_t position = 0;
        bool timed = false;
        uint64_t seconds = 0;
        double fraction = 0, rate = 0;

        void move_to(int64_t later);
    };

    std::deque<mark> d_marks;
};

} // namespace gr::stbc
