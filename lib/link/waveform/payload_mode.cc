// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_mode.h"

#include "constellations.h"
#include "detection/constellation_shape.h"

namespace gr::stbc::link
{

payload_mode::payload_mode(const framing& layout, std::vector<sample> labelled_points, int number,
                           fec_scheme scheme)
    : points(std::move(labelled_points)), constellation(number), fec(scheme),
      bits_per_symbol(bits_per_point(points.size())),
      bits_per_block(layout.data.size() * layout.num_symbols * bits_per_symbol)
{
}

payload_mode::payload_mode(const framing& layout, const packet_format& format)
    : payload_mode(layout, format.points, constellation_number(format.points),
                   scheme_of(format.fec, format.ldpc))
{
}

size_t payload_mode::blocks(size_t bytes) const
{
    return (fewest_coded_bits(fec, message_bits(bytes)) + bits_per_block - 1) / bits_per_block;
}

} // namespace gr::stbc::link
