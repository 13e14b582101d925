// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "symbol_reader.h"

// What the preamble tells before anything is known of the channel.
namespace gr::stbc::link
{

/*!
 * Fits each sample to the one half an FFT earlier, over the pairs that begin from `from` to `to`
 * samples into each part of a preamble at `start`. The signal cancels, which leaves each antenna's
 * DC and noise in `packet`. Returns the carrier offset in cycles a sample, modulo two FFT bins.
 */
double fit_repetition(const symbol_reader& reader, int64_t start, int from, int to,
                      packet_state& packet);

} // namespace gr::stbc::link
