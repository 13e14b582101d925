// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_workers.h"

#include "blocks/stopping.h"
#include "support/require.h"

#ifdef __linux__
#include <sched.h>
#endif

namespace gr::stbc
{
namespace
{

//! The search runs on one thread, and makes about this many busy.
constexpr size_t most_default_threads = 4;
//! Of the packets that wait, in samples. With more the receiver is behind: that is a quarter of a
//! second at 1 Msample/s, and twice what its input buffer can bring at once. It then holds up its
//! input or, in real time, drops attempts, and holds up its input only at twice as many.
constexpr size_t late_samples = 1 << 18;

//! That this thread may run on, and so any that it starts.
size_t usable_cores()
{
#ifdef __linux__
    if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
        return CPU_COUNT(&cores);
#endif
    return std::max(std::thread::hardware_concurrency(), 1u);
}

} // namespace

packet_workers::packet_workers(const link::receiver_setup& setup, packet_output& output,
                               int threads, bool real_time)
    : d_output(output), d_real_time(real_time), d_follows_cores(threads == 0)
{
    const size_t count = in_range("threads", threads, 0, limits::receiver_threads)
                             ? threads
                             : std::min(usable_cores(), most_default_threads);
    for (size_t worker = 0; worker < count; ++worker)
        d_decoders.push_back(std::make_unique<link::payload_decoder>(
            setup, [this] { return d_is_stopping || is_being_stopped(); }));
}

// Not before the first task, by when the scheduler has applied the block's affinity and priority.
void packet_workers::start()
{
    d_is_stopping = false;
    d_threads = d_follows_cores ? std::min(d_decoders.size(), usable_cores()) : d_decoders.size();
    // To know that it is behind, it must go on reading while it decodes.
    if (d_threads > 1 || d_real_time)
        d_pool.emplace(
            d_threads, [this](packet_task& task, size_t worker) { decode(task, worker); },
            [this](packet_task& task) { d_output.deliver(task); });
}

void packet_workers::decode(packet_task& task, size_t worker)
{
    if (d_real_time)
        task.request.is_behind = [this, number = task.number] { return number <= d_late_until; };
    const link::packet_result result = d_decoders[worker]->decode(task.job, task.request);
    if (!result.was_interrupted)
        d_output.write_messages(task, result);
}

void packet_workers::submit(packet_task task)
{
    if (!d_threads)
        start();
    task.number = ++d_submitted;
    if (!d_pool) {
        decode(task, 0);
        d_decoded.push_back(std::move(task));
        return;
    }
    const size_t samples = task.job.end - task.job.packet.start;
    const auto backlog = d_pool->submit(std::move(task), samples);
    // However long the packets are, each thread may have one in hand and one waiting.
    if (backlog.weight > late_samples && backlog.tasks > d_threads)
        d_late_until = d_submitted;
    const size_t most = d_real_time ? 2 * late_samples : late_samples;
    if (backlog.weight > most && backlog.tasks > 2 * d_threads)
        d_pool->wait_until({2 * d_threads, most / 2}, is_being_stopped);
}

void packet_workers::flush()
{
    if (d_pool)
        d_pool->flush();
    // Together, so that a backlog wakes each reader once.
    for (packet_task& task : d_decoded)
        d_output.deliver(task);
    d_decoded.clear();
}

void packet_workers::finish()
{
    if (d_pool)
        d_pool->wait_until({}, is_being_stopped);
}

void packet_workers::stop()
{
    d_is_stopping = true;
    flush();
    if (d_pool)
        for (packet_task& task : d_pool->close())
            d_output.deliver(task);
    d_pool.reset();
    d_threads = 0;
}

} // namespace gr::stbc
