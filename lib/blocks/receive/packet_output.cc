// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_output.h"

#include "blocks/dicts.h"
#include "packet_metadata.h"

namespace gr::stbc
{

packet_output::packet_output(gr::block& owner, const link::receiver_setup& setup,
                             packet_input& input)
    : d_owner(owner), d_setup(setup), d_input(input)
{
    for (const pmt::pmt_t& port : {d_pdus, d_symbols, d_response, d_llrs})
        owner.message_port_register_out(port);
}

packet_task packet_output::make_task(timed_job job, bool reports_llrs)
{
    const auto is_connected = [&](const pmt::pmt_t& port) {
        return !pmt::is_null(d_owner.message_subscribers(port));
    };
    packet_task task;
    task.job = std::move(job);
    task.request.symbols = is_connected(d_symbols);
    task.request.raw_llrs = reports_llrs;
    task.draws_response = is_connected(d_response);
    return task;
}

void packet_output::write_messages(packet_task& task, const link::packet_result& result) const
{
    const link::packet_state& packet = result.packet;
    const size_t bytes = task.job.bytes;
    task.is_decoded = true;
    task.is_intact = task.has_sound_header() && !result.payload.empty();
    task.gave_way = result.gave_way;
    task.job.signal = {};
    if (task.is_intact && d_setup.grid.num_rx > 1)
        task.reception = {link::duplicate_filter::hash_of(result.payload.data(), bytes),
                          packet.arrival, task.job.end, packet.reached(), packet.slipped.any()};
    if (!task.is_intact && result.symbols.empty() && !task.draws_response && !task.request.raw_llrs)
        return;

    const pmt::pmt_t metadata =
        describe(d_setup.grid, packet, *task.job.mode, bytes, task.job.time);
    const auto add = [&](const pmt::pmt_t& port, const pmt::pmt_t& dict, const pmt::pmt_t& values) {
        task.messages.emplace_back(port, pmt::cons(dict, values));
    };
    if (task.is_intact)
        add(d_pdus, metadata, pmt::init_u8vector(bytes, result.payload));
    if (task.request.raw_llrs)
        add(d_llrs,
            with_entry(with_entry(metadata, "header_ok", pmt::from_bool(task.has_sound_header())),
                       "intact", pmt::from_bool(task.is_intact)),
            pmt::init_f32vector(result.raw_llrs.size(), result.raw_llrs.data()));
    if (!result.symbols.empty())
        add(d_symbols, metadata, pmt::init_c32vector(result.symbols.size(), result.symbols));
    if (task.draws_response)
        add(d_response, metadata, frequency_response(metadata, d_setup.grid.carriers));
}

void packet_output::deliver(packet_task& task)
{
    if (!task.is_decoded) {
        d_input.seen -= task.has_sound_header();
        return;
    }
    d_input.failed += task.has_sound_header() && !task.is_intact;
    if (task.gave_way) {
        ++gave_way;
        d_input.warnings.behind();
    }
    if (task.is_intact && d_setup.grid.num_rx > 1 && d_duplicates->is_duplicate(task.reception)) {
        --d_input.seen;
        return d_input.warnings.out_of_step(task.reception.antennas);
    }
    for (const auto& [port, message] : task.messages)
        d_owner.message_port_pub(port, message);
}

} // namespace gr::stbc
