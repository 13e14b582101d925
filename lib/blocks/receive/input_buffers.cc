// SPDX-License-Identifier: GPL-3.0-or-later
#include "input_buffers.h"

#include <gnuradio/block_registry.h>

#include <utility>

namespace gr::stbc
{
namespace
{

// The scheduler lets decimation override a limit, and then writes the buffer's size over that
// limit. Before it does, a block cannot learn which blocks feed it. So every block of the process
// is asked, from a list that GNU Radio keeps private and has not changed since 3.10.0. An explicit
// instantiation may name a private member.
using block_list = std::map<std::string, gr::block*>;

using registry_members =
    std::pair<block_list block_registry::*, gr::thread::mutex block_registry::*>;
registry_members private_members();

template <auto blocks, auto mutex>
struct registry_access {
    friend registry_members private_members() { return {blocks, mutex}; }
};
template struct registry_access<&block_registry::primitive_map, &block_registry::d_mutex>;

bool limits_an_output(gr::block& writer, int item_size)
{
    constexpr long default_bytes = 1 << 16;
    const io_signature::sptr outputs = writer.output_signature();
    // A block with any number of outputs is limited on its first at least.
    const int ports = outputs->max_streams() < 0 ? 1 : outputs->max_streams();
    for (int port = 0; port < ports; ++port) {
        if (outputs->sizeof_stream_item(port) != item_size)
            continue;
        long limit = 0;
        try {
            limit = writer.max_output_buffer(port);
        } catch (const std::invalid_argument&) { // it has gained outputs since it was made
        }
        // Every block that has run has a limit, but only a user's is below the default.
        if (limit > 0 && (!writer.detail() || limit < default_bytes / item_size))
            return true;
    }
    return false;
}

} // namespace

void input_buffers::ask()
{
    const int item_size = d_reader.input_signature()->sizeof_stream_item(0);
    const auto [blocks, mutex] = private_members();
    const gr::thread::scoped_lock lock(global_block_registry.*mutex);
    for (const auto& [name, writer] : global_block_registry.*blocks)
        d_has_met_limit |= limits_an_output(*writer, item_size);
    d_reader.set_relative_rate(1, d_has_met_limit ? 1 : d_items / 2);
}

} // namespace gr::stbc
