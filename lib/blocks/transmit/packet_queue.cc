// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_queue.h"

#include <gnuradio/stbc/limits.h>

#include "blocks/dicts.h"
#include "radio_tags.h"

#include <utility>

namespace gr::stbc
{
namespace
{

// Ten seconds or more of the shortest packets at 1 Msample/s: nobody means to wait so long.
constexpr size_t worrying_backlog = 10'000;
// A simulation may queue all its packets beforehand. These only keep a runaway out of the swap.
constexpr size_t most_packets = 1'000'000, most_bytes = 1'000'000'000;

bool says_done(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) && pmt::car(message) == pmt::mp("done") &&
           !pmt::eqv(pmt::cdr(message), pmt::from_long(0)) && !pmt::is_false(pmt::cdr(message));
}

} // namespace

packet_queue::packet_queue(gr::block& owner, gr::logger_ptr logger, bool ends_with_senders)
    : d_owner(owner), d_logger(std::move(logger)), d_wake_up(owner, "wake_up")
{
    owner.message_port_register_in(d_port);
    owner.set_msg_handler(d_port, [this](const pmt::pmt_t& message) { accept(message); });
    // GNU Radio's own handler sets a flag that every unlock() clears.
    if (ends_with_senders)
        owner.set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
            if (says_done(message))
                finish();
        });
}

bool packet_queue::accept(const pmt::pmt_t& message)
{
    const std::lock_guard lock(d_mutex);
    if (!message || !pmt::is_pair(message) || !pmt::cdr(message) ||
        !pmt::is_u8vector(pmt::cdr(message)))
        return refuse("refusing a message that is not a PDU, a pair of metadata and a u8vector");
    packet next{pmt::cdr(message), pmt::make_dict()};
    const size_t bytes = pmt::length(next.payload);
    if (bytes == 0 || bytes > limits::packet_bytes)
        return refuse("refusing a PDU: packets hold 1 to 4095 bytes, not ", std::to_string(bytes));
    for (const radio_tag& tag : radio_tags()) {
        const pmt::pmt_t value = dict_entry(pmt::car(message), tag.key);
        if (!value)
            continue;
        if (tag.is_valid(value))
            next.tags = pmt::dict_add(next.tags, tag.key, value);
        else if (tag.key == tx_time_key())
            return refuse(tag.complaint);
        else // a program may use these keys for something else, and its packets must still go
            d_warnings.warn(tag.complaint);
    }
    if (d_packets.size() == most_packets || d_bytes + bytes > most_bytes)
        return refuse("refusing a PDU: the queue is full, at a million packets or a gigabyte");

    d_packets.push_back(std::move(next));
    d_bytes += bytes;
    if (++d_queued == 1)
        d_wake_up.request();
    if (d_queued > worrying_backlog && !std::exchange(d_has_warned, true))
        d_logger->warn(
            "over {} packets are waiting, and messages have no back-pressure. Pace their "
            "source by packets_queued(), or give packet_tx a byte stream (packet_bytes)",
            worrying_backlog);
    return true;
}

bool packet_queue::refuse(const char* cause, const std::string& detail)
{
    ++d_refused;
    d_warnings.warn(cause, detail);
    return false;
}

void packet_queue::finish()
{
    d_is_finishing = true;
    d_wake_up.request();
}

packet_queue::packet packet_queue::first()
{
    const std::lock_guard lock(d_mutex);
    return d_packets.empty() ? packet{} : d_packets.front();
}

void packet_queue::pop()
{
    const std::lock_guard lock(d_mutex);
    d_bytes -= pmt::length(d_packets.front().payload);
    d_packets.pop_front();
    ++d_sent;
    --d_queued;
}

bool packet_queue::take_end()
{
    if (!d_is_finishing)
        return false;
    // The scheduler may deliver the end of the messages before the last of them.
    while (const auto message = d_owner.delete_head_nowait(d_port))
        accept(message);
    return !d_queued && d_is_finishing.exchange(false);
}

} // namespace gr::stbc
