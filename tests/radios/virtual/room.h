// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "options.h"

#include <map>
#include <tuple>
#include <vector>

namespace virtual_radio
{

//! A run of one receive channel's samples. The frequency and the rate are true ones.
struct listening {
    int channel;
    double frequency, rate;
    int64_t first, count;
};

//! The paths from every transmit antenna to one radio.
//!
//! It has no filters. A signal is heard whole if its centre is within the sampled band, and
//! otherwise not at all.
class room
{
public:
    explicit room(const options& option) : d_option(option) {}

    void add(const emission& sent, const listening& request, std::complex<float>* samples);

private:
    struct path {
        int delay;
        std::complex<double> gain;
        double doppler;
    };
    const std::vector<path>& paths(const emission& sent, int from, int to);

    const options& d_option;
    std::map<std::tuple<const emission*, int, int>, std::vector<path>> d_links;
};

} // namespace virtual_radio
