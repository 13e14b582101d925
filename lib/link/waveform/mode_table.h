// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "payload_mode.h"

namespace gr::stbc::link
{

/*!
 * Every mode that a header can name to a receiver of some format.
 *
 * The training's power follows the transmitter's constellation, and the receiver measures it
 * against the format's. So every mode's points are scaled to the format's power.
 */
class mode_table
{
public:
    mode_table(const framing& layout, const packet_format& format);

    //! The one of version 1.
    const payload_mode& original() const { return d_original; }

    //! Of version 2.
    const payload_mode& at(int constellation, ldpc_rate rate) const;

    //! That of a transmitter with the format's constellation, and this rate or none.
    const payload_mode& sent_with(ldpc_rate rate) const
    {
        return rate == ldpc_rate::none ? d_original : at(d_original.constellation, rate);
    }

private:
    payload_mode d_original;
    std::vector<payload_mode> d_modes;
};

} // namespace gr::stbc::link
