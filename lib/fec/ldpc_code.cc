// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc_code.h"

#include "ldpc_base_graphs.h"
#include "support/require.h"

namespace gr::stbc
{
namespace
{

static_assert(std::size(base_graph_1) == ldpc_code::most_edges);

//! Clause 7.2.2. Graph 2 has no room for more than 3840 bits.
int base_graph_for(long long k, long long n)
{
    const bool second = k <= 292 || (k <= 3824 && 100 * k <= 67 * n) || (k <= 3840 && 4 * k <= n);
    return second ? 2 : 1;
}

struct lifting_choice {
    int size, set_index;
};

//! Clause 5.2.2 and table 5.3.2-1.
lifting_choice lifting_for(int k, int base_graph)
{
    const int columns = base_graph == 1 ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    lifting_choice best{ldpc::largest_lifting + 1, 0};
    int set_index = 0;
    for (int size : {2, 3, 5, 7, 9, 11, 13, 15}) {
        while (size * columns < k)
            size *= 2;
        if (size < best.size)
            best = {size, set_index};
        ++set_index;
    }
    return best;
}

} // namespace

int ldpc_code::fewest_sent_bits(long long k)
{
    const int bits = in_range("k (message bits)", k, 1, most_message_bits);
    const int lifting = lifting_for(bits, base_graph_for(bits, bits)).size;
    return std::max(bits, punctured_columns * lifting) + lifting;
}

ldpc_code::ldpc_code(long long k, long long n)
{
    const int fewest = fewest_sent_bits(k);
    require(n >= fewest && n <= most_sent_bits, "n (sent bits) must be from ", fewest, " to ",
            most_sent_bits, " when k is ", k, ", not ", n);
    d_k = k;
    d_n = n;
    d_base_graph = base_graph_for(k, n);
    const auto [lifting, set_index] = lifting_for(d_k, d_base_graph);
    d_lifting = lifting;
    d_filled_columns = std::max(3, (d_k + lifting - 1) / lifting);
    d_sent_message = std::max(0, d_k - punctured_columns * lifting);
    d_sent_parity = std::min(d_n - d_sent_message, (d_base_graph == 1 ? 46 : 42) * lifting);
    d_rows = std::max(core_rows, (d_sent_parity + lifting - 1) / lifting);
    list_edges(set_index);
}

void ldpc_code::list_edges(int set_index)
{
    const auto* entry = d_base_graph == 1 ? base_graph_1 : base_graph_2;
    const auto* end = d_base_graph == 1 ? std::end(base_graph_1) : std::end(base_graph_2);
    const unsigned lifting = d_lifting;
    const unsigned first_filler = d_filled_columns;
    const unsigned fillers = message_columns() - first_filler;
    // Exact for numbers of nine bits, and several times as fast as a division for each edge.
    const unsigned reciprocal = (1 << 20) / lifting + 1;
    int count = d_starts[0] = 0;
    for (; entry != end && entry->row < d_rows; ++entry) {
        const unsigned shift = entry->shifts[set_index];
        d_edges[count] = {entry->column, uint16_t(shift - (shift * reciprocal >> 20) * lifting)};
        count += entry->column - first_filler >= fillers;
        d_starts[entry->row + 1] = count;
    }
}

} // namespace gr::stbc
