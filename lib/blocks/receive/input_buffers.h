// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::stbc
{

/*!
 * Asks for large buffers before a block that has no outputs, unless the user has limited one.
 *
 * With the default 8,191 items, waking threads takes as long as receiving. The scheduler enlarges
 * the buffers before a block that decimates, so the block claims to until it runs. A long history
 * would do it too, but unlock() loses as many samples as the history holds.
 */
class input_buffers
{
public:
    input_buffers(gr::block& reader, int items) : d_reader(reader), d_items(items) {}

    //! For check_topology(), which comes before the buffers are made.
    void ask();
    //! For start().
    void end_claim() { d_reader.set_relative_rate(1, 1); }

private:
    gr::block& d_reader;
    const int d_items;
    bool d_has_met_limit = false;
};

} // namespace gr::stbc
