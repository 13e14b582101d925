// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/ports.h"
#include "link/receive/search/packet_search.h"
#include "receiver_warnings.h"
#include "stream_clock.h"

#include <atomic>

namespace gr::stbc
{

//! A job, and the entries of its metadata that come from the stream's tags.
struct timed_job : link::packet_job {
    pmt::pmt_t time;
};

//! The input side of the blocks that find packets: samples and tags in; jobs, counts and warnings
//! out. Only the counts and the warnings are for other threads than the block's.
class packet_input
{
public:
    //! Items that stay in the cache until they are searched.
    static constexpr size_t piece = 4096;

    packet_input(gr::block& owner, gr::logger_ptr logger, const link::receiver_setup& setup,
                 antenna_layout ports);

    //! For start(). Positions begin again after unlock() too, which empties every buffer.
    void restart();
    //! For stop(). A packet that the end of the stream cuts short has failed, and one that the user
    //! cuts short was not seen.
    void stop();

    // Before the flowgraph starts; see packet_search.
    void accept_only(std::function<bool(const link::payload_mode&)> wanted)
    {
        d_is_wanted = std::move(wanted);
    }
    void assume(const link::payload_mode& mode, size_t bytes)
    {
        d_assumed_mode = &mode;
        d_assumed_bytes = bytes;
    }

    //! Those of the items that are about to be appended.
    void read_tags(size_t first, size_t end);
    //! Returns how many of the items it took, which is at most a piece.
    size_t append(const gr_vector_const_void_star& in, size_t first, size_t end);
    std::optional<timed_job> next_job();

    std::atomic<uint64_t> seen{0}, failed{0};
    std::atomic<double> snr_db{0}, carrier_offset{0}; //!< of the last packet seen
    receiver_warnings warnings;

private:
    gr::block& d_owner;
    const link::receiver_setup& d_setup;
    antenna_reader d_reader;
    tag_reader d_tags;
    std::optional<link::packet_search> d_search;
    stream_clock d_clock;
    std::function<bool(const link::payload_mode&)> d_is_wanted;
    const link::payload_mode* d_assumed_mode = nullptr;
    size_t d_assumed_bytes = 0;
};

} // namespace gr::stbc
