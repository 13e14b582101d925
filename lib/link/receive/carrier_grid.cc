// SPDX-License-Identifier: GPL-3.0-or-later
#include "carrier_grid.h"

#include "support/require.h"

namespace gr::stbc::link
{

carrier_grid::carrier_grid(const framing& frame, int antennas)
    : layout(frame), num_rx(checked_num_rx(antennas)), columns(layout.fft_size),
      bands(columns / band_columns), carriers(layout.frequencies.size()), frequencies(columns),
      chirp(columns), d_steps(layout.beams), d_stride(layout.num_tx * columns),
      d_training(d_steps * d_stride)
{
    for (size_t carrier = 0; carrier < carriers; ++carrier) {
        const size_t column = column_of(carrier);
        frequencies[column] = float(layout.frequencies[carrier]) / float(columns);
        chirp[column] = layout.chirp[carrier];
        for (size_t step = 0; step < d_steps; ++step)
            for (int t = 0; t < layout.num_tx; ++t)
                d_training[step * d_stride + t * columns + column] =
                    chirp[column] * layout.beam(carrier, step)[t];
    }
    for (const int carrier : layout.pilots)
        pilots.push_back(column_of(carrier));
    for (size_t step = 0; step < d_pilot_signs.size(); ++step)
        d_pilot_signs[step] = layout.pilot(0, step).real();
}

} // namespace gr::stbc::link
