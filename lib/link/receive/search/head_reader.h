// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"
#include "preamble_detector.h"
#include "link/receive/estimation/symbol_tracker.h"

namespace gr::stbc::link
{

/*!
 * Reads the preamble, training and header at a candidate. When the antennas together make no sense
 * it tries each alone, and so finds those with I and Q swapped and those out of step.
 */
class head_reader
{
public:
    explicit head_reader(front_end& front);

    //! Where the samples that a preamble at `position` needs end.
    int64_t end_of(int64_t position) const
    {
        return position + d_layout.head_length() + d_layout.fft_size;
    }

    //! False if there is no packet. If true, the header may still be damaged.
    bool read(const candidate& candidate, packet_state& packet);

private:
    struct finding {
        int antenna;
        bool swapped, has_misfit;
        int64_t arrival;
        double first_path, last_path, frequency, snr;
    };

    bool acquire(int64_t position, packet_state& packet);
    bool read_untouched(int64_t position, packet_state& packet, bool acquired);
    void read_header(packet_state& packet);
    bool read_at(int64_t position, packet_state& packet);
    std::optional<finding> acquire_alone(int antenna, int64_t position);
    bool is_credible(const finding& alone, const packet_state& together) const;
    bool read_antennas_apart(const candidate& candidate, const packet_state* together);

    front_end& d_front;
    const framing& d_layout;
    acquisition d_acquisition;
    symbol_tracker d_tracker;
    header_coder d_coder;
    packet_state d_trial;
    std::vector<sample> d_gains, d_sums;
    std::vector<float> d_llrs;
};

} // namespace gr::stbc::link
