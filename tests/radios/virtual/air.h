// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <atomic>
#include <complex>
#include <cstdint>
#include <string>

namespace virtual_radio
{

constexpr int most_channels = 4, most_radios = 8;
//! A sample of each channel.
using frame = std::array<std::complex<float>, most_channels>;

//! What one radio has sent. Frame n left its antennas at n / rate seconds of true time.
struct emission {
    static constexpr int64_t length = 1 << 21;

    char name[64];
    std::atomic<int> channels, first_port;
    std::atomic<double> rate, slack;
    std::atomic<double> frequencies[most_channels];
    //! The frames from `first` up to `end` exist, as far back as the ring goes.
    std::atomic<int64_t> first, end;
    //! More frames are due, so receivers should wait for them.
    std::atomic<bool> is_streaming;
    frame ring[length];
};

//! A file that the radios of all processes map.
class air
{
public:
    air(const std::string& folder, const std::string& name);
    ~air();
    air(const air&) = delete;

    //! True time, in seconds since the first radio was opened.
    double now() const;
    //! The true time up to which every emission is final.
    double settled() const;
    emission& own() const { return *d_own; }
    const std::array<emission, most_radios>& emissions() const { return d_shared->emissions; }

private:
    struct shared {
        double epoch;
        std::array<emission, most_radios> emissions;
    };
    shared* d_shared;
    emission* d_own = nullptr;
};

//! Frames on either side of a time that a receiver needs, for its interpolation.
constexpr int reach = 16;

} // namespace virtual_radio
