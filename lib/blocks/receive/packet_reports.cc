// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_reports.h"

#include "blocks/packet_tags.h"
#include "link/receive/arithmetic.h"

namespace gr::stbc
{
namespace
{

//! Where the response has no signal. A plot cannot scale to minus infinity.
constexpr float faintest_db = -200;

double decibels(double power) { return 10 * std::log10(power); }

//! pmt::dict_add searches the whole dict, and interning takes a lock that all threads share.
#define STBC_ENTRY(name, value)                                                                    \
    pmt::cons(                                                                                     \
        [] {                                                                                       \
            static const pmt::pmt_t key = pmt::intern(name);                                       \
            return key;                                                                            \
        }(),                                                                                       \
        value)

//! (carriers, num_tx, num_rx), in the units of the samples, as the FFT window sees it.
pmt::pmt_t channel_of(const link::front_end& front, const link::packet_state& packet)
{
    const link::carrier_grid& grid = front.grid;
    size_t size = grid.carriers * front.layout.num_tx * front.num_rx;
    const pmt::pmt_t channel = pmt::make_c32vector(size, 0);
    gr_complex* gains = pmt::c32vector_writable_elements(channel, size);
    float scales[limits::receive_antennas];
    for (int r = 0; r < front.num_rx; ++r)
        scales[r] = packet.heard[r] ? 1 / (packet.antennas[r].whitening * float(grid.columns)) : 0;
    for (size_t carrier = 0; carrier < grid.carriers; ++carrier) {
        const size_t column = link::carrier_grid::column_of(carrier);
        const gr_complex turn = link::phasor(-packet.centre_delay * grid.frequencies[column]);
        const gr_complex* from = &packet.channel.gains[column];
        for (int t = 0; t < front.layout.num_tx; ++t)
            for (int r = 0; r < front.num_rx; ++r, from += grid.columns)
                *gains++ = *from * turn * scales[r];
    }
    return channel;
}

} // namespace

double snr_db_of(const link::packet_state& packet) { return decibels(packet.mean_snr()); }

pmt::pmt_t describe(const link::front_end& front, const link::arrived_packet& arrived)
{
    const link::packet_state& packet = arrived.packet;
    std::vector<float> snrs;
    for (const link::antenna_state& antenna : packet.antennas)
        snrs.push_back(float(decibels(antenna.snr)));
    pmt::pmt_t metadata = packet_value(arrived.bytes);
    for (const pmt::pmt_t& entry :
         {STBC_ENTRY("channel", channel_of(front, packet)),
          STBC_ENTRY("snr_db", pmt::from_double(snr_db_of(packet))),
          STBC_ENTRY("antenna_snr_db", pmt::init_f32vector(snrs.size(), snrs)),
          STBC_ENTRY("carrier_offset", pmt::from_double(packet.frequency)),
          STBC_ENTRY("sample_offset", pmt::from_uint64(std::max<int64_t>(packet.arrival, 0)))})
        metadata = pmt::dcons(entry, metadata);
    return metadata;
}

#undef STBC_ENTRY

pmt::pmt_t frequency_response(const pmt::pmt_t& metadata, size_t carriers)
{
    size_t size = 0;
    const gr_complex* gains =
        pmt::c32vector_elements(dict_entry(metadata, pmt::intern("channel")), size);
    const size_t links = size / carriers;
    std::vector<float> response(size);
    for (size_t i = 0; i < size; ++i)
        response[i % links * carriers + i / links] =
            std::max(10 * std::log10(link::power_of(gains[i])), faintest_db);
    return pmt::init_f32vector(size, response);
}

void stream_clock::mark::move_to(int64_t later)
{
    constexpr double most_seconds = 1e15;
    const double elapsed = fraction + double(later - position) / rate, whole = std::floor(elapsed);
    if (!(whole < most_seconds && whole >= -double(seconds)))
        return;
    position = later;
    seconds += uint64_t(int64_t(whole));
    fraction = elapsed - whole;
}

void stream_clock::take(const tag_t& tag)
{
    static const pmt::pmt_t time_key = pmt::intern("rx_time"), rate_key = pmt::intern("rx_rate");
    const auto is_count = [](const pmt::pmt_t& value) {
        return pmt::is_uint64(value) || (pmt::is_integer(value) && pmt::to_long(value) >= 0);
    };
    const auto number = [](const pmt::pmt_t& value) {
        return pmt::is_uint64(value)                           ? double(pmt::to_uint64(value))
               : pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value)
                                                               : std::nan("");
    };
    mark next = d_marks.empty() ? mark() : d_marks.back();
    const int64_t position = int64_t(tag.offset);
    if (tag.key == time_key && pmt::is_tuple(tag.value) && pmt::length(tag.value) == 2) {
        const pmt::pmt_t seconds = pmt::tuple_ref(tag.value, 0);
        const double fraction = number(pmt::tuple_ref(tag.value, 1));
        if (is_count(seconds) && std::isfinite(fraction))
            d_marks.push_back({position, true, pmt::to_uint64(seconds), fraction, next.rate});
    } else if (tag.key == rate_key && std::isnormal(number(tag.value)) && number(tag.value) > 0) {
        if (next.timed && next.rate > 0)
            next.move_to(position);
        next.rate = number(tag.value);
        if (!next.timed)
            next.position = position;
        d_marks.push_back(next);
    }
}

void stream_clock::forget_before(int64_t position)
{
    while (d_marks.size() > 1 && d_marks[1].position <= position)
        d_marks.pop_front();
}

pmt::pmt_t stream_clock::with_time(const pmt::pmt_t& metadata, int64_t position) const
{
    position = std::max<int64_t>(position, 0);
    const auto found = std::find_if(d_marks.rbegin(), d_marks.rend(),
                                    [&](const mark& mark) { return mark.position <= position; });
    if (found == d_marks.rend() || !found->timed)
        return metadata;
    mark time = *found;
    if (time.rate > 0)
        time.move_to(position);
    const pmt::pmt_t value =
        pmt::make_tuple(pmt::from_uint64(time.seconds), pmt::from_double(time.fraction));
    if (time.position == position)
        return with_entry(metadata, "rx_time", value);
    return with_entry(with_entry(metadata, "last_rx_time", value), "last_rx_time_offset",
                      pmt::from_uint64(time.position));
}

void receiver_warnings::warn(const char* cause, const link::antenna_set& antennas)
{
    std::string detail;
    for (size_t r = 0; r < antennas.size(); ++r)
        if (antennas[r])
            detail += (detail.empty() ? " (receive antenna " : ", ") + std::to_string(r);
    if (antennas.any())
        detail += ")";
    if (!d_quiet)
        d_log.warn(cause, detail);
    const std::lock_guard lock(d_mutex);
    d_given.try_emplace(cause, cause + detail);
}

std::vector<std::string> receiver_warnings::given() const
{
    const std::lock_guard lock(d_mutex);
    std::vector<std::string> all;
    for (const auto& entry : d_given)
        all.push_back(entry.second);
    return all;
}

void receiver_warnings::about_head(const link::packet_state& packet)
{
    if (packet.header.status == link::header::other_version)
        warn("dropping a packet of another version of the waveform; update gr-stbc");
    if (packet.header.status == link::header::other_setup && !d_quiet)
        warn("dropping a packet sent with another code, constellation or FEC setting");
    if (packet.header.status == link::header::damaged)
        return;
    if (const link::antenna_set swapped = packet.corrected.swapped & packet.heard; swapped.any())
        warn("I and Q are swapped, which inverts the spectrum; correcting it, but check the "
             "radio's wiring or the recording's format",
             swapped);
    if (packet.slipped.any())
        out_of_step(packet.slipped);
}

void receiver_warnings::out_of_step(const link::antenna_set& antennas)
{
    warn("a receive channel has slipped out of step with the others, so they cannot be combined; "
         "restart the radio's channels together, with a timed start",
         antennas);
}

void receiver_warnings::about_samples(const link::front_end& front,
                                      const link::arrived_packet& arrived)
{
    // The gain changes seldom, and looking at every packet would slow the receiver by a percent.
    constexpr uint64_t every = 8;
    if (d_packets++ % every)
        return;
    // From the header on, because the preamble and the training repeat their values.
    constexpr int64_t most = 1024;
    const link::framing& layout = front.layout;
    const int64_t first = arrived.packet.start + layout.head_length() -
                          link::framing::header_symbols * layout.symbol_length();
    link::antenna_set clipped;
    for (int r = 0; r < front.num_rx; ++r)
        clipped[r] =
            arrived.packet.heard[r] &&
            link::is_clipped(front.history.at(r, first), std::min(arrived.end - first, most));
    if (clipped.any())
        warn("the samples are clipping; lower the receiver's gain", clipped);
}

} // namespace gr::stbc
