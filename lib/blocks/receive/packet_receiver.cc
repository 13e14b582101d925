// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_receiver.h>

#include "blocks/dicts.h"
#include "blocks/ports.h"
#include "link/receive/duplicate_filter.h"
#include "link/receive/payload/payload_decoder.h"
#include "packet_reports.h"

#include <gnuradio/block_detail.h>

#include <boost/thread/thread.hpp>

#include <atomic>
#include <utility>

namespace gr::stbc
{
namespace
{

bool is_stopping() { return boost::this_thread::interruption_requested(); }

//! Everything that starts afresh with a stream.
struct reception {
    reception(const link::framing& layout, const packet_format& format, int num_rx)
        : mode(layout, format), search(layout, mode, num_rx),
          payloads(search.front(), format,
                   [] { return boost::this_thread::interruption_requested(); }),
          duplicates(layout.fft_size)
    {
    }

    const link::payload_mode mode;
    link::packet_search search;
    link::payload_decoder payloads;
    link::duplicate_filter duplicates;
    bool is_interrupted = false; //!< in the decoding of search.arrived()
    stream_clock clock;
};

class packet_receiver_impl final : public packet_receiver
{
public:
    packet_receiver_impl(const packet_format& format, antenna_layout ports)
        : gr::block("stbc_packet_receiver", ports.signature(), io_signature::make(0, 0, 0)),
          d_format(format), d_layout(format), d_ports(ports), d_reader(ports),
          d_reception(std::in_place, d_layout, format, ports.antennas())
    {
        for (const pmt::pmt_t& port : {d_pdus, d_symbols, d_response, d_llrs})
            message_port_register_out(port);
    }

    bool stop() override
    {
        if (detail()->done())
            start_afresh();
        return true;
    }

    uint64_t packets_seen() const override { return d_seen; }
    uint64_t packets_failed() const override { return d_failed; }
    double snr_db() const override { return d_snr_db; }
    double carrier_offset() const override { return d_carrier_offset; }
    std::vector<std::string> warnings() const override { return d_warnings.given(); }

    void report_every_packet(int length) override
    {
        d_reported_bytes = in_range("length", length, 1, limits::packet_bytes);
        d_warnings.keep_quiet();
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        // After a restart, positions begin again.
        if (nitems_read(0) == 0 && d_reception->search.front().history.end() > 0)
            start_afresh();
        link::packet_search& search = d_reception->search;
        search.assume_length(d_reported_bytes);

        const size_t supply = fewest(available);
        for (tag_t tag : d_tags.read(*this, 1, supply)) {
            tag.offset += search.front().history.end();
            d_reception->clock.take(tag);
        }
        size_t read = 0;
        while (!is_stopping()) {
            if (const event next = search.next(); next == event::header) {
                take_header(search.newest());
            } else if (next == event::payload) {
                take_payload(search.arrived());
            } else if (read < supply) {
                const size_t count = std::min(supply - read, link::sample_history::largest_append);
                search.append(d_reader.read(in, read, count), count);
                read += count;
            } else {
                break;
            }
        }
        // Together, so that a backlog wakes each reader once.
        for (const auto& [port, message] : std::exchange(d_outbox, {}))
            message_port_pub(port, message);
        d_reception->clock.forget_before(search.horizon());
        consume_each(int(read));
        return 0;
    }

private:
    using event = link::packet_search::event;

    // The packets in progress will never be whole.
    void start_afresh()
    {
        d_failed += d_reception->search.awaited() + d_reception->is_interrupted;
        d_reception.emplace(d_layout, d_format, d_ports.antennas());
    }

    void take_header(const link::packet_state& packet)
    {
        ++d_seen;
        d_failed += packet.header.status != link::header::sound;
        d_snr_db = snr_db_of(packet);
        d_carrier_offset = packet.frequency;
        d_warnings.about_head(packet);
    }

    void take_payload(link::arrived_packet& arrived)
    {
        const link::front_end& front = d_reception->search.front();
        link::payload_decoder& decoder = d_reception->payloads;
        const bool sound = arrived.packet.header.status == link::header::sound,
                   draws_symbols = is_connected(d_symbols),
                   draws_response = is_connected(d_response);
        decoder.detection().equalise(draws_symbols);
        const uint8_t* payload = decoder.decode(arrived);
        if (!payload && is_stopping()) {
            d_reception->is_interrupted = true;
            return;
        }
        d_warnings.about_samples(front, arrived);
        d_failed += sound && !payload;
        const link::antenna_set reached = arrived.packet.reached();
        if (payload && sound && front.num_rx > 1 &&
            d_reception->duplicates.is_duplicate(
                {link::duplicate_filter::hash_of(payload, arrived.bytes), arrived.packet.arrival,
                 arrived.end, reached, arrived.packet.slipped.any()})) {
            --d_seen;
            return d_warnings.out_of_step(reached);
        }
        if (!payload && !draws_symbols && !draws_response && !d_reported_bytes)
            return;

        if (d_reported_bytes)
            decoder.measure();
        else if (!payload && draws_symbols)
            decoder.show_best_attempt();
        const pmt::pmt_t metadata =
            d_reception->clock.with_time(describe(front, arrived), arrived.packet.arrival);
        if (payload && sound)
            send(d_pdus, pmt::cons(metadata, pmt::init_u8vector(arrived.bytes, payload)));
        if (d_reported_bytes)
            report(arrived, metadata, payload);
        const std::vector<gr_complex>& symbols = decoder.detection().symbols();
        if (!symbols.empty())
            send(d_symbols, pmt::cons(metadata, pmt::init_c32vector(symbols.size(), symbols)));
        if (draws_response)
            send(d_response,
                 pmt::cons(metadata, frequency_response(metadata, front.grid.carriers)));
    }

    void report(const link::arrived_packet& arrived, pmt::pmt_t metadata, bool intact)
    {
        const bool sound = arrived.packet.header.status == link::header::sound;
        metadata = with_entry(metadata, "header_ok", pmt::from_bool(sound));
        metadata = with_entry(metadata, "intact", pmt::from_bool(intact && sound));
        const std::vector<float>& llrs = d_reception->payloads.detection().llrs();
        send(d_llrs, pmt::cons(metadata, pmt::init_f32vector(llrs.size(), llrs.data())));
    }

    void send(const pmt::pmt_t& port, pmt::pmt_t message)
    {
        d_outbox.emplace_back(port, std::move(message));
    }

    bool is_connected(const pmt::pmt_t& port) { return !pmt::is_null(message_subscribers(port)); }

    const pmt::pmt_t d_pdus = pmt::mp("pdus"), d_symbols = pmt::mp("symbols"),
                     d_response = pmt::mp("response"), d_llrs = pmt::mp("llrs");
    const packet_format d_format;
    const link::framing d_layout;
    const antenna_layout d_ports;
    antenna_reader d_reader;
    tag_reader d_tags;
    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> d_outbox;
    std::optional<reception> d_reception;
    receiver_warnings d_warnings{d_logger};
    std::atomic<size_t> d_reported_bytes{0};
    std::atomic<uint64_t> d_seen{0}, d_failed{0};
    std::atomic<double> d_snr_db{0}, d_carrier_offset{0};
};

} // namespace

packet_receiver::sptr packet_receiver::make(const packet_format& format, int num_rx, bool vector)
{
    return gnuradio::make_block_sptr<packet_receiver_impl>(
        format, antenna_layout(checked_num_rx(num_rx), vector));
}

} // namespace gr::stbc
