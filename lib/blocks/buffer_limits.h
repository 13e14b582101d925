// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/logger.h>

namespace gr::stbc
{

/*!
 * Raises, with a warning, any limit of the user's under which a block could not write one output
 * multiple. The scheduler offers half a buffer at most, and with less the flowgraph would hang.
 *
 * Every block that sets an output multiple returns this from check_topology(). That is called after
 * hierarchical blocks have passed their limits down, and before the buffers are made.
 */
inline bool raise_unusable_limits(gr::block& writer, gr::logger& logger)
{
    const int multiple = writer.output_multiple();
    bool raised = false;
    for (int port = 0; port < writer.output_signature()->max_streams(); ++port)
        if (const long limit = writer.max_output_buffer(port); limit > 0 && limit < 2 * multiple) {
            writer.set_max_output_buffer(port, 2 * multiple);
            raised = true;
        }
    if (raised)
        logger.warn("raising max_output_buffer to {} items: it must hold two codewords",
                    2 * multiple);
    if (writer.is_set_max_noutput_items() && writer.max_noutput_items() < multiple) {
        writer.set_max_noutput_items(multiple);
        logger.warn("raising max_noutput_items to {}: the block writes whole codewords", multiple);
    }
    return true;
}

} // namespace gr::stbc
