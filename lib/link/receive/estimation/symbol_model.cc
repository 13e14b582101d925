// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_model.h"

#include "link/receive/arithmetic.h"

namespace gr::stbc::link
{

symbol_model::symbol_model(const code& code, const payload_mode& mode)
    : points(mode.points), bits_per_symbol(mode.bits_per_symbol), antenna_powers(code.num_tx())
{
    double part_energies[2] = {};
    for (const sample point : points) {
        part_energies[0] += point.real() * point.real() / double(points.size());
        part_energies[1] += point.imag() * point.imag() / double(points.size());
    }
    point_energy = float(part_energies[0] + part_energies[1]);
    for (int k = 0; k < code.num_weights(); ++k)
        for (int time = 0; time < code.block_length(); ++time)
            for (int t = 0; t < code.num_tx(); ++t)
                antenna_powers[t] +=
                    float(part_energies[k % 2] * std::norm(code.weight(k, time, t)) /
                          code.block_length());

    // Any function of a label is a sum of products of its bits as +-1, and the mean of a product of
    // independent bits is the product of their means. Gray QAM has few terms.
    constexpr float negligible = 1e-4f;
    const int bits = bits_per_symbol;
    for (uint32_t subset = 0; subset < points.size(); ++subset) {
        walsh_term term{subset, 0, 0, 0};
        for (uint32_t label = 0; label < points.size(); ++label) {
            float weight = 1 / float(points.size());
            for (int bit = 0; bit < bits; ++bit)
                if (subset >> bit & 1 && !(label >> (bits - 1 - bit) & 1))
                    weight = -weight;
            term.real += weight * points[label].real();
            term.imag += weight * points[label].imag();
            term.power += weight * power_of(points[label]);
        }
        if (power_of({term.real, term.imag}) > negligible * negligible * point_energy ||
            std::abs(term.power) > negligible * point_energy)
            terms.push_back(term);
    }
}

} // namespace gr::stbc::link
