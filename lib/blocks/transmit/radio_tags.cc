// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_tags.h"

#include <cmath>

namespace gr::stbc
{
namespace
{

bool is_whole_seconds(const pmt::pmt_t& value)
{
    return value && (pmt::is_uint64(value) || (pmt::is_integer(value) && pmt::to_long(value) >= 0));
}

bool is_finite_number(const pmt::pmt_t& value)
{
    return value && (pmt::is_real(value) || pmt::is_integer(value)) &&
           std::isfinite(pmt::to_double(value));
}

bool is_time(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2)
        return false;
    const auto fraction = pmt::tuple_ref(value, 1);
    return is_whole_seconds(pmt::tuple_ref(value, 0)) && fraction && pmt::is_real(fraction);
}

// The sink skips a wrong value of any other key. For these three it throws, and its thread ends.
bool is_setting(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    if (!key || !value || !pmt::is_symbol(key))
        return false;
    if (key == pmt::mp("chan") || key == pmt::mp("mboard"))
        return pmt::is_integer(value);
    return key != pmt::mp("time") || pmt::is_null(value) ||
           (pmt::is_pair(value) && is_whole_seconds(pmt::car(value)) &&
            is_finite_number(pmt::cdr(value)));
}

// A dict of settings, one setting as a pair, or the older tuple of a key, a value and a channel.
bool is_command(const pmt::pmt_t& value)
{
    if (pmt::is_tuple(value)) {
        const size_t length = pmt::length(value);
        return (length == 2 ||
                (length == 3 && is_setting(pmt::mp("chan"), pmt::tuple_ref(value, 2)))) &&
               is_setting(pmt::tuple_ref(value, 0), pmt::tuple_ref(value, 1));
    }
    if (!pmt::is_dict(value))
        return pmt::is_pair(value) && is_setting(pmt::car(value), pmt::cdr(value));
    for (auto rest = value; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (const auto entry = pmt::car(rest); !is_setting(pmt::car(entry), pmt::cdr(entry)))
            return false;
    return true;
}

} // namespace

const std::array<radio_tag, 3>& radio_tags()
{
    static const std::array<radio_tag, 3> tags{{
        {pmt::mp("tx_time"), is_time,
         "refusing a PDU: its tx_time must be a tuple of whole seconds and a fraction"},
        {pmt::mp("tx_command"), is_command,
         "sending a PDU without its tx_command, which must be a dict of settings. Its chan and "
         "mboard are integers, and its time is a pair of whole seconds and a fraction"},
        // gr-uhd's manual also allows a pair of a channel and a frequency, but its sink does not.
        {pmt::mp("tx_freq"), is_finite_number,
         "sending a PDU without its tx_freq, which must be a frequency in Hz, as a double or a "
         "long. To tune one channel, use tx_command"},
    }};
    return tags;
}

} // namespace gr::stbc
