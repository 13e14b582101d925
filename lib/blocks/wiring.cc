// SPDX-License-Identifier: GPL-3.0-or-later
#include "wiring.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/stbc/fading_channel.h>

namespace gr::stbc
{

bool report_miswired_channels(const gr::block& decoder, int num_rx, int block_length)
{
    const auto source = [&](int input) { return decoder.detail()->input(input)->buffer()->link(); };
    const auto channel = std::dynamic_pointer_cast<fading_channel>(source(num_rx));
    if (!channel || source(0) != source(num_rx) || channel->coherence() == block_length)
        return false;
    gr::logger(decoder.name())
        .error("stopping: with csi=\"stream\" the channel's coherence ({}) must equal the "
               "code's block_length ({}); for a longer one use csi=\"tag\"",
               channel->coherence(), block_length);
    return true;
}

} // namespace gr::stbc
