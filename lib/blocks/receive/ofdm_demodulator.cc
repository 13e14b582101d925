// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/packet_stages.h>

#include "blocks/packet_tags.h"
#include "blocks/ports.h"
#include "link/receive/payload/codeword_packer.h"
#include "packet_reports.h"

#include <atomic>

namespace gr::stbc
{
namespace
{

//! Everything that starts afresh with a stream.
struct demodulation {
    demodulation(const link::framing& layout, const link::payload_mode& mode, int num_rx)
        : search(layout, mode, num_rx), symbols(search.front()), packer(search.front())
    {
    }

    link::packet_search search;
    link::symbol_tracker symbols;
    link::codeword_packer packer;
    stream_clock clock;
    size_t next_block = 0, blocks = 0; //!< of the packet being written
    size_t copied = 0, packed = 0;     //!< codewords in the packer
};

class ofdm_demodulator_impl final : public ofdm_demodulator
{
public:
    ofdm_demodulator_impl(const packet_format& format, antenna_layout ports, int gains)
        : gr::block("stbc_ofdm_demodulator", ports.signature(), ports.signature(gains)),
          d_layout(format), d_mode(d_layout, format), d_ports(ports), d_reader(ports),
          d_gains(gains), d_batch(link::blocks_covering(d_layout, link::symbol_tracker::hindsight)),
          d_state(std::in_place, d_layout, d_mode, ports.antennas())
    {
        set_output_multiple(d_layout.block_length);
        set_tag_propagation_policy(TPP_DONT);
        ports.make_room(*this);
        make_room_for_channels(*this, ports.ports(), gains);
    }

    uint64_t packets_seen() const override { return d_seen; }
    uint64_t headers_failed() const override { return d_failed; }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_starved ? 1 : 0);
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        // After a restart, positions begin again.
        if (nitems_read(0) == 0 && d_state->search.front().history.end() > 0)
            d_state.emplace(d_layout, d_mode, d_ports.antennas());
        demodulation& state = *d_state;
        const size_t length = d_layout.block_length, room = noutput_items / length,
                     supply = std::min(fewest(available), link::sample_history::largest_append);
        size_t read = 0, written = 0;
        d_starved = false;
        while (written < room && !d_starved) {
            if (state.copied < state.packed) {
                written += copy_codewords(out, written, room - written);
            } else if (state.next_block < state.blocks) {
                pack_batch();
            } else if (const event next = state.search.next(); next == event::payload) {
                begin_packet(state.search.arrived(), written * length);
            } else if (next == event::header) {
                ++d_seen;
                d_failed += state.search.newest().header.status != link::header::sound;
                d_warnings.about_head(state.search.newest());
            } else if (read < supply) {
                append(in, read = supply);
            } else {
                d_starved = true;
            }
        }
        consume_each(read);
        for (int port = 0; port <= d_ports.ports(); ++port)
            produce(port, port < d_ports.ports() ? written * length : written);
        return WORK_CALLED_PRODUCE;
    }

private:
    using event = link::packet_search::event;

    void append(const gr_vector_const_void_star& in, size_t count)
    {
        d_state->clock.forget_before(d_state->search.horizon());
        for (tag_t tag : d_tags.read(*this, 1, count)) {
            tag.offset += d_state->search.front().history.end();
            d_state->clock.take(tag);
        }
        d_state->search.append(d_reader.read(in, 0, count), count);
    }

    void begin_packet(const link::arrived_packet& arrived, size_t offset)
    {
        // A packet that is cut short before its first codeword never reaches the deframer.
        if (arrived.blocks == 0) {
            ++d_failed;
            return;
        }
        demodulation& state = *d_state;
        link::front_end& front = state.search.front();
        const link::packet_state& packet = arrived.packet;
        d_warnings.about_samples(front, arrived);
        write_tag(*this, 1, offset, packet_key(),
                  state.clock.with_time(describe(front, arrived), packet.arrival));
        front.samples.load(packet.arrival, arrived.end, packet.corrected);
        state.symbols.begin(packet, link::data_symbol(d_layout, arrived.blocks));
        state.symbols.read(link::framing::header_symbols, packet.channel);
        state.next_block = 0;
        state.blocks = arrived.blocks;
    }

    void pack_batch()
    {
        demodulation& state = *d_state;
        const link::channel_estimate& channel = state.search.arrived().packet.channel;
        const size_t count = std::min(d_batch, state.blocks - state.next_block),
                     first = link::data_symbol(d_layout, state.next_block);
        state.symbols.read(count * d_layout.block_length, channel);
        state.packer.pack_weighted(state.symbols.rows(first), state.symbols.damage(first), count,
                                   channel, nullptr);
        state.next_block += count;
        state.copied = 0;
        state.packed = count * d_layout.data.size();
    }

    size_t copy_codewords(gr_vector_void_star& out, size_t written, size_t room)
    {
        demodulation& state = *d_state;
        const size_t count = std::min(state.packed - state.copied, room),
                     length = d_layout.block_length, num_rx = d_ports.antennas();
        const gr_complex* samples = state.packer.samples() + state.copied * length * num_rx;
        for (size_t r = 0; r < num_rx; ++r) {
            gr_complex* to = d_ports.at(out, int(r), written * length);
            for (size_t i = 0; i < count * length; ++i)
                to[i * d_ports.stride()] = samples[i * num_rx + r];
        }
        std::copy_n(state.packer.channels() + state.copied * d_gains, count * d_gains,
                    as_samples(out)[d_ports.ports()] + written * d_gains);
        state.copied += count;
        return count;
    }

    const link::framing d_layout;
    const link::payload_mode d_mode;
    const antenna_layout d_ports;
    antenna_reader d_reader;
    const size_t d_gains, d_batch;
    std::optional<demodulation> d_state;
    tag_reader d_tags;
    bool d_starved = true;
    std::atomic<uint64_t> d_seen{0}, d_failed{0};
    receiver_warnings d_warnings{d_logger};
};

} // namespace

ofdm_demodulator::sptr ofdm_demodulator::make(const packet_format& format, int num_rx, bool vector)
{
    const int gains = given("code", format.space_time_code).num_tx() * checked_num_rx(num_rx);
    return gnuradio::make_block_sptr<ofdm_demodulator_impl>(format, antenna_layout(num_rx, vector),
                                                            gains);
}

} // namespace gr::stbc
