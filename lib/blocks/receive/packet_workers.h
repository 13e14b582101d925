// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet_output.h"
#include "support/ordered_pool.h"

namespace gr::stbc
{

//! Decodes tasks, on the block's thread or on threads of its own, and delivers them in order. Every
//! method is for the block's thread.
class packet_workers
{
public:
    //! The arguments are packet_receiver's.
    packet_workers(const link::receiver_setup& setup, packet_output& output, int threads,
                   bool real_time);
    ~packet_workers() { stop(); }

    //! It waits while too many samples are in hand, unless the block is being stopped.
    void submit(packet_task task);

    //! When no more tasks are at hand. Until then it may hold some back.
    void flush();

    //! Waits until all have been delivered, unless the block is being stopped.
    void finish();

    //! Gives up those in hand, and ends the threads.
    void stop();

private:
    void start();
    void decode(packet_task& task, size_t worker);

    packet_output& d_output;
    const bool d_real_time;
    const bool d_follows_cores; //!< whether it uses fewer workers if it may use fewer cores
    std::vector<std::unique_ptr<link::payload_decoder>> d_decoders;
    size_t d_threads = 0; //!< that decode; 0 until the first task
    std::optional<ordered_pool<packet_task>> d_pool;
    std::vector<packet_task> d_decoded; //!< without a pool, during this call
    uint64_t d_submitted = 0;
    std::atomic<uint64_t> d_late_until{0}; //!< the number of the last task that found it behind
    std::atomic<bool> d_is_stopping{false};
};

} // namespace gr::stbc
