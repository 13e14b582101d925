// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <array>

// The keys of a PDU that become tags on its first sample, in the forms that a USRP sink reads.
namespace gr::stbc
{

struct radio_tag {
    pmt::pmt_t key;
    bool (*is_valid)(const pmt::pmt_t& value);
    const char* complaint;
};

//! `tx_time`, `tx_command` and `tx_freq`.
const std::array<radio_tag, 3>& radio_tags();

inline const pmt::pmt_t& tx_time_key() { return radio_tags()[0].key; }

} // namespace gr::stbc
