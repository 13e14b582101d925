// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_receiver.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include "blocks/stopping.h"
#include "input_buffers.h"
#include "packet_workers.h"
#include "support/require.h"

#include <utility>

namespace gr::stbc
{
namespace
{

//! For each of up to four antennas. Twice as many gain nothing more.
constexpr int buffered_samples = 1 << 17;

class packet_receiver_impl final : public packet_receiver
{
public:
    packet_receiver_impl(const packet_format& format, antenna_layout ports, int threads,
                         bool real_time)
        : gr::block("stbc_packet_receiver", ports.signature(), io_signature::make(0, 0, 0)),
          d_setup(format, ports.antennas()), d_input(*this, d_logger, d_setup, ports),
          d_output(*this, d_setup, d_input), d_workers(d_setup, d_output, threads, real_time),
          d_buffers(*this, std::min(buffered_samples, 4 * buffered_samples / ports.antennas()))
    {
    }

    bool check_topology(int, int) override
    {
        d_buffers.ask();
        return true;
    }

    bool start() override
    {
        d_buffers.end_claim();
        d_input.restart();
        d_output.restart();
        d_kept = 0;
        d_has_unsearched = false;
        return true;
    }

    bool stop() override
    {
        d_workers.stop();
        d_input.stop();
        return true;
    }

    uint64_t packets_seen() const override { return d_input.seen; }
    uint64_t packets_failed() const override { return d_input.failed; }
    uint64_t packets_abandoned() const override { return d_output.gave_way; }
    double snr_db() const override { return d_input.snr_db; }
    double carrier_offset() const override { return d_input.carrier_offset; }
    std::vector<std::string> warnings() const override { return d_input.warnings.given(); }

    void report_every_packet(int length) override { report_every_packet(length, ldpc_rate::none); }

    void report_every_packet(int length, ldpc_rate rate) override
    {
        const link::payload_mode& sent = d_setup.modes.sent_with(scheme_of(true, rate).rate);
        d_input.assume(sent, in_range("length", length, 1, limits::packet_bytes));
        d_input.accept_only([&sent](const link::payload_mode& mode) { return &mode == &sent; });
        d_input.warnings.keep_quiet();
        d_reports_llrs = true;
    }

    // The scheduler calls a block only if it has input, and ends it and its readers when that is
    // used up. So the last item that was read stays in the buffer. Only an input that has ended
    // brings a call with nothing to read or search, and that call waits for the workers.
    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < required.size(); ++port)
            required[port] = d_has_unsearched || has_ended(port) ? 1 : 1 + int(d_kept);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        if (std::exchange(d_has_unsearched, false)) {
            search();
            d_workers.flush();
        } else if (const size_t supply = fewest(available); supply > d_kept) {
            read(in, supply);
        } else {
            d_workers.finish();
            consume_each(int(std::exchange(d_kept, 0)));
        }
        return 0;
    }

private:
    // What a default buffer holds is searched in the next call, so that the block before this one
    // refills the buffer meanwhile. Otherwise each would sleep while the other worked.
    void read(const gr_vector_const_void_star& in, size_t supply)
    {
        size_t done = d_kept;
        d_input.read_tags(done, supply);
        d_has_unsearched = supply - done <= plain_buffer;
        while (done < supply && !is_being_stopped()) {
            done += d_input.append(in, done, supply);
            if (!d_has_unsearched)
                search();
        }
        d_workers.flush();
        d_kept = done > 0;
        consume_each(int(done - d_kept));
    }

    void search()
    {
        while (!is_being_stopped()) {
            std::optional<timed_job> job = d_input.next_job();
            if (!job)
                break;
            d_workers.submit(d_output.make_task(std::move(*job), d_reports_llrs));
        }
    }

    bool has_ended(size_t port)
    {
        const buffer_reader_sptr input = detail()->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done();
    }

    const link::receiver_setup d_setup;
    packet_input d_input;
    packet_output d_output;
    packet_workers d_workers;
    input_buffers d_buffers;
    bool d_has_unsearched = false;
    size_t d_kept = 0; //!< items that have been read but not consumed
    std::atomic<bool> d_reports_llrs{false};
};

} // namespace

packet_receiver::sptr packet_receiver::make(const packet_format& format, int num_rx, bool vector)
{
    return make(format, num_rx, vector, 0, false);
}

packet_receiver::sptr packet_receiver::make(const packet_format& format, int num_rx, bool vector,
                                            int threads, bool real_time)
{
    return gnuradio::make_block_sptr<packet_receiver_impl>(
        format, antenna_layout(checked_num_rx(num_rx), vector), threads, real_time);
}

} // namespace gr::stbc
