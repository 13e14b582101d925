// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/warnings.h"
#include "waking.h"

#include <deque>
#include <mutex>

namespace gr::stbc
{

//! A block's `pdus` port, the packets that wait behind it, and whether any more will come.
class packet_queue
{
public:
    struct packet {
        pmt::pmt_t payload; //!< a u8vector; null for no packet
        pmt::pmt_t tags;    //!< a dict of those radio_tags() that it has
    };

    //! With `ends_with_senders`, a block that sends it messages calls finish() by ending.
    packet_queue(gr::block& owner, gr::logger_ptr logger, bool ends_with_senders);

    // These are safe from any thread.
    bool accept(const pmt::pmt_t& message);
    void finish();
    bool is_finishing() const { return d_is_finishing; }
    uint64_t sent() const { return d_sent; }
    uint64_t queued() const { return d_queued; }
    uint64_t refused() const { return d_refused; }

    //! It stays first until pop(), so that a restart in its middle can send it again.
    packet first();
    void pop();

    //! True once for each finish(), when the last packet is gone. The block then ends.
    bool take_end();

private:
    bool refuse(const char* cause, const std::string& detail = {});

    gr::block& d_owner;
    const gr::logger_ptr d_logger;
    const pmt::pmt_t d_port = pmt::mp("pdus");
    wake_up_call d_wake_up;
    std::atomic<uint64_t> d_sent{0}, d_queued{0}, d_refused{0};
    std::atomic<bool> d_is_finishing{false};

    std::mutex d_mutex; // for the rest
    std::deque<packet> d_packets;
    size_t d_bytes = 0;
    bool d_has_warned = false;
    rate_limited_warnings d_warnings{d_logger};
};

} // namespace gr::stbc
