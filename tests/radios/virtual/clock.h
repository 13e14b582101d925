// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <optional>

namespace virtual_radio
{

//! A radio's oscillator and its time register. Every argument `now` is true time.
struct clock {
    double error = 0;     //!< of the oscillator, as a fraction
    double pps_phase = 0; //!< of the PPS edges, in seconds after the shared ones

    //! Seconds that the oscillator has counted. Sample n belongs to n / rate of them.
    double counted(double now) const { return now * (1 + error); }

    //! The time register minus the counted seconds.
    double offset(double now) const
    {
        return d_pending && now >= d_pending->edge ? d_pending->offset : d_offset;
    }

    double time(double now) const { return counted(now) + offset(now); }
    double time_at_last_pps(double now) const { return counted(last_edge(now)) + offset(now); }

    void set_time(double value, double now)
    {
        d_offset = value - counted(now);
        d_pending.reset();
    }

    void set_time_at_next_pps(double value, double now)
    {
        const double edge = last_edge(now) + 1;
        d_offset = offset(now);
        d_pending = change{edge, value - counted(edge)};
    }

private:
    double last_edge(double now) const { return std::floor(now - pps_phase) + pps_phase; }

    struct change {
        double edge, offset;
    };
    double d_offset = 0;
    std::optional<change> d_pending;
};

} // namespace virtual_radio
