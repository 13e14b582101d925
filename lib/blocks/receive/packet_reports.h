// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/tags.h>

#include "blocks/warnings.h"
#include "link/receive/search/packet_search.h"

#include <mutex>

// What the receiving blocks tell their users about packets.
namespace gr::stbc
{

double snr_db_of(const link::packet_state& packet);

//! A PDU's metadata, but for its time.
pmt::pmt_t describe(const link::front_end& front, const link::arrived_packet& arrived);

//! The gain of each link and carrier in dB, from a packet's metadata.
pmt::pmt_t frequency_response(const pmt::pmt_t& metadata, size_t carriers);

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

//! Names what is wrong with the radio or its settings.
class receiver_warnings
{
public:
    explicit receiver_warnings(gr::logger_ptr logger) : d_log(std::move(logger)) {}

    void about_head(const link::packet_state& packet);
    void about_samples(const link::front_end& front, const link::arrived_packet& arrived);
    void out_of_step(const link::antenna_set& antennas);

    //! For a measurement, which expects packets of other codes and shows the rest itself.
    void keep_quiet() { d_quiet = true; }
    //! From any thread.
    std::vector<std::string> given() const;

private:
    void warn(const char* cause, const link::antenna_set& antennas = {});

    rate_limited_warnings d_log;
    bool d_quiet = false;
    uint64_t d_packets = 0;
    mutable std::mutex d_mutex;
    std::map<const char*, std::string> d_given;
};

} // namespace gr::stbc
