// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "head_reader.h"

#include <deque>
#include <list>

namespace gr::stbc::link
{

struct arrived_packet {
    packet_state packet;
    size_t bytes = 0;
    size_t blocks = 0; //!< fewer than it should have, if the next packet cut it short
    int64_t end = 0;   //!< of its samples
};

/*!
 * Finds packets in the stream, and says when all of one's samples have come.
 *
 * The search for preambles never pauses, so a packet that lost samples cannot hide the next. Events
 * are taken in the order of the last sample they need, so the cutting of the input changes nothing.
 */
class packet_search
{
public:
    packet_search(const framing& layout, const payload_mode& mode, int num_rx);

    //! From now on a packet whose header is damaged is taken to hold so many bytes.
    void assume_length(size_t bytes) { d_assumed_bytes = bytes; }

    //! Only after next() has returned `starved`, and at most sample_history::largest_append.
    void append(const sample* const* in, size_t count);

    enum class event { starved, header, payload };
    event next();

    //! After a header event.
    const packet_state& newest() const { return d_newest; }

    //! After a payload event. Its samples are in front() until the next append().
    arrived_packet& arrived() { return d_arrived; }
    front_end& front() { return d_front; }

    //! How many packets with a sound header wait for the rest of their samples.
    size_t awaited() const;

    //! No later packet will begin before this.
    int64_t horizon() const;

private:
    bool has_unexplained_power() const;
    bool look_for_tones(int64_t end);
    bool is_settled(int64_t position) const { return position < d_settled - d_layout.fft_size; }
    bool try_candidate(candidate candidate, int64_t now);
    void await_payload(size_t bytes);
    void cut_short(arrived_packet& old) const;
    int64_t data_start(const packet_state& packet) const;

    const framing& d_layout;
    front_end d_front;
    preamble_detector d_detector;
    head_reader d_head;
    std::deque<candidate> d_candidates;
    std::list<arrived_packet> d_waiting; //!< more than one only while antennas are out of step
    packet_state d_newest;
    arrived_packet d_arrived;
    size_t d_assumed_bytes = 0;
    int64_t d_last_frame = 0, d_next_frame = d_front.tones.frame;
    int64_t d_last_end = 0; //!< of a packet
    int64_t d_settled = 0;  //!< the search never goes back before this
};

} // namespace gr::stbc::link
