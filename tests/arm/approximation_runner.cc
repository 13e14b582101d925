// SPDX-License-Identifier: GPL-3.0-or-later
// Writes approximate LLRs, without priors and with them.
#include "runner.h"

#include <gnuradio/stbc/detector.h>

using namespace gr::stbc;
using sample = std::complex<float>;

int main()
{
    use_neon();
    const auto sizes = read_array<int32_t>(6);
    const int symbols = sizes[0], length = sizes[1], num_tx = sizes[2], num_rx = sizes[3];
    const int count = sizes[5];
    const auto weights = read_array<std::complex<double>>(2 * symbols * length * num_tx);
    detector fast(*code::make(weights, length, num_tx), read_array<sample>(sizes[4]), num_rx,
                  output_kind::soft, accuracy::approximate);
    std::vector<float> llrs(count * symbols * fast.bits_per_symbol());
    const auto y = read_array<sample>(count * length * num_rx);
    const auto h = read_array<sample>(count * num_tx * num_rx);
    const auto gains = read_array<float>(count), priors = read_array<float>(llrs.size());
    for (const float* known : {static_cast<const float*>(nullptr), priors.data()}) {
        fast.llrs(received::from_array(y.data()), h.data(), count, {}, llrs.data(),
                  {gains.data(), known});
        write_array(llrs);
    }
}
