// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver_setup.h"

#include <gnuradio/stbc/detector.h>

namespace gr::stbc::link
{

// The user chose the format's constellation, and may wait as long as it takes. Any other is named
// by whoever sends a header.
receiver_setup::receiver_setup(const packet_format& format, int num_rx)
    : space_time_code(format.space_time_code), layout(format), modes(layout, format),
      grid(layout, num_rx)
{
    // A search over so many takes under a second for the longest packet, on any channel.
    constexpr double quick_joint_bits = 16;
    const code& code = *space_time_code;
    for (int number = 0; number < constellation_count; ++number) {
        const std::vector<sample>& points = modes.at(number, ldpc_rate::one_half).points;
        const bool is_own =
                       number == given_constellation || number == modes.original().constellation,
                   exact =
                       is_decodable(code, points, output_kind::soft, accuracy::exact) &&
                       (is_own || joint_bits(code, points, output_kind::soft) <= quick_joint_bits);
        budgets[number] = {
            is_own || exact ||
                (!grid.is_underdetermined() &&
                 is_decodable(code, points, output_kind::soft, accuracy::approximate)),
            exact};
    }
}

} // namespace gr::stbc::link
