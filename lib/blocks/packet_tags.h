// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/limits.h>
#include <gnuradio/tags.h>

#include "dicts.h"

// The `packet` tag, which carries a packet's length and metadata from stage to stage.
namespace gr::stbc
{

inline const pmt::pmt_t& packet_key()
{
    static const pmt::pmt_t key = pmt::intern("packet");
    return key;
}

inline pmt::pmt_t packet_value(size_t bytes, const pmt::pmt_t& metadata = pmt::make_dict())
{
    return with_entry(metadata, "length", pmt::from_long(bytes));
}

//! Zero unless this is a `packet` tag with a possible length.
inline size_t packet_bytes(const tag_t& tag)
{
    const auto length =
        tag.key == packet_key() ? dict_entry(tag.value, pmt::intern("length")) : nullptr;
    const long bytes = length && pmt::is_integer(length) ? pmt::to_long(length) : 0;
    return bytes > 0 && bytes <= limits::packet_bytes ? bytes : 0;
}

} // namespace gr::stbc
