// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_receiver.h>

#include "blocks/dicts.h"
#include "blocks/stopping.h"
#include "link/receive/duplicate_filter.h"
#include "link/receive/payload/payload_decoder.h"
#include "packet_input.h"
#include "packet_metadata.h"
#include "support/require.h"

#include <utility>

namespace gr::stbc
{
namespace
{

class packet_receiver_impl final : public packet_receiver
{
public:
    packet_receiver_impl(const packet_format& format, antenna_layout ports)
        : gr::block("stbc_packet_receiver", ports.signature(), io_signature::make(0, 0, 0)),
          d_setup(format, ports.antennas()), d_input(*this, d_logger, d_setup, ports),
          d_decoder(d_setup, is_being_stopped)
    {
        for (const pmt::pmt_t& port : {d_pdus, d_symbols, d_response, d_llrs})
            message_port_register_out(port);
    }

    bool start() override
    {
        d_input.restart();
        d_duplicates.emplace(d_setup.layout.fft_size);
        return true;
    }

    bool stop() override
    {
        d_input.stop();
        return true;
    }

    uint64_t packets_seen() const override { return d_input.seen; }
    uint64_t packets_failed() const override { return d_input.failed; }
    double snr_db() const override { return d_input.snr_db; }
    double carrier_offset() const override { return d_input.carrier_offset; }
    std::vector<std::string> warnings() const override { return d_input.warnings.given(); }

    void report_every_packet(int length) override
    {
        d_input.assume_length(in_range("length", length, 1, limits::packet_bytes));
        d_input.warnings.keep_quiet();
        d_reports_llrs = true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const size_t supply = fewest(available);
        d_input.read_tags(0, supply);
        size_t read = 0;
        while (!is_being_stopped()) {
            if (const auto job = d_input.next_job())
                decode(*job);
            else if (read < supply)
                read += d_input.append(in, read, supply);
            else
                break;
        }
        // Together, so that a backlog wakes each reader once.
        for (const auto& [port, message] : std::exchange(d_outbox, {}))
            message_port_pub(port, message);
        consume_each(int(read));
        return 0;
    }

private:
    void decode(const timed_job& job)
    {
        const link::packet_result result =
            d_decoder.decode(job, {is_connected(d_symbols), d_reports_llrs});
        const bool sound = job.packet.header.status == link::header::sound,
                   intact = sound && !result.payload.empty(),
                   draws_response = is_connected(d_response);
        if (!intact && is_being_stopped()) {
            d_input.seen -= sound;
            return;
        }
        d_input.failed += sound && !intact;
        const link::antenna_set reached = result.packet.reached();
        if (intact && d_setup.grid.num_rx > 1 &&
            d_duplicates->is_duplicate(
                {link::duplicate_filter::hash_of(result.payload.data(), job.bytes),
                 result.packet.arrival, job.end, reached, result.packet.slipped.any()})) {
            --d_input.seen;
            return d_input.warnings.out_of_step(reached);
        }
        if (!intact && result.symbols.empty() && !draws_response && !d_reports_llrs)
            return;

        const pmt::pmt_t metadata = describe(d_setup.grid, result.packet, job.bytes, job.time);
        if (intact)
            send(d_pdus, metadata, pmt::init_u8vector(job.bytes, result.payload));
        if (d_reports_llrs)
            send(d_llrs,
                 with_entry(with_entry(metadata, "header_ok", pmt::from_bool(sound)), "intact",
                            pmt::from_bool(intact)),
                 pmt::init_f32vector(result.raw_llrs.size(), result.raw_llrs.data()));
        if (!result.symbols.empty())
            send(d_symbols, metadata, pmt::init_c32vector(result.symbols.size(), result.symbols));
        if (draws_response)
            send(d_response, metadata, frequency_response(metadata, d_setup.grid.carriers));
    }

    void send(const pmt::pmt_t& port, const pmt::pmt_t& metadata, const pmt::pmt_t& values)
    {
        d_outbox.emplace_back(port, pmt::cons(metadata, values));
    }

    bool is_connected(const pmt::pmt_t& port) { return !pmt::is_null(message_subscribers(port)); }

    const pmt::pmt_t d_pdus = pmt::mp("pdus"), d_symbols = pmt::mp("symbols"),
                     d_response = pmt::mp("response"), d_llrs = pmt::mp("llrs");
    const link::receiver_setup d_setup;
    packet_input d_input;
    link::payload_decoder d_decoder;
    std::optional<link::duplicate_filter> d_duplicates;
    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> d_outbox;
    std::atomic<bool> d_reports_llrs{false};
};

} // namespace

packet_receiver::sptr packet_receiver::make(const packet_format& format, int num_rx, bool vector)
{
    return gnuradio::make_block_sptr<packet_receiver_impl>(
        format, antenna_layout(checked_num_rx(num_rx), vector));
}

} // namespace gr::stbc
