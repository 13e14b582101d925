// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::stbc
{

//! Null if there is none. A dict is a list of pairs, and pmt::dict_ref throws on any other list.
inline pmt::pmt_t dict_entry(pmt::pmt_t dict, const pmt::pmt_t& key)
{
    for (; dict && pmt::is_pair(dict); dict = pmt::cdr(dict))
        if (const auto entry = pmt::car(dict);
            entry && pmt::is_pair(entry) && pmt::car(entry) == key)
            return pmt::cdr(entry);
    return nullptr;
}

inline pmt::pmt_t with_entry(const pmt::pmt_t& dict, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dict, pmt::intern(key), value);
}

} // namespace gr::stbc
