// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_clock.h"

#include "blocks/dicts.h"

#include <algorithm>
#include <cmath>

namespace gr::stbc
{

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

} // namespace gr::stbc
