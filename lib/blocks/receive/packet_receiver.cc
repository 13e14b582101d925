// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_receiver.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include "blocks/stopping.h"
#include "packet_workers.h"
#include "support/require.h"

#include <utility>

namespace gr::stbc
{
namespace
{

class packet_receiver_impl final : public packet_receiver
{
public:
    packet_receiver_impl(const packet_format& format, antenna_layout ports, int threads,
                         bool real_time)
        : gr::block("stbc_packet_receiver", ports.signature(), io_signature::make(0, 0, 0)),
          d_setup(format, ports.antennas()), d_input(*this, d_logger, d_setup, ports),
          d_output(*this, d_setup, d_input), d_workers(d_setup, d_output, threads, real_time)
    {
    }

    bool start() override
    {
        d_input.restart();
        d_output.restart();
        d_kept = 0;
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

    // The scheduler ends a block as soon as its input is used up, and its readers with it. So while
    // workers may hold packets, the last item that was read stays in the buffer. Only an input that
    // has ended brings a call with nothing more, and that call waits for the workers.
    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < required.size(); ++port)
            required[port] = has_ended(port) ? 1 : 1 + int(d_kept);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const size_t supply = fewest(available);
        if (supply == d_kept) {
            d_workers.finish();
            consume_each(int(std::exchange(d_kept, 0)));
            return 0;
        }
        d_input.read_tags(d_kept, supply);
        size_t read = d_kept;
        while (!is_being_stopped()) {
            if (auto job = d_input.next_job())
                d_workers.submit(d_output.make_task(std::move(*job), d_reports_llrs));
            else if (read < supply)
                read += d_input.append(in, read, supply);
            else
                break;
        }
        d_kept = d_workers.end_call() && read > 0;
        consume_each(int(read - d_kept));
        return 0;
    }

private:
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
