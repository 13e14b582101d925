// SPDX-License-Identifier: GPL-3.0-or-later
#include "mode_table.h"

#include "constellations.h"

namespace gr::stbc::link
{
namespace
{

//! The mean energy of a codeword of each constellation follows from these sums over its weights.
struct weight_moments {
    explicit weight_moments(const code& code)
    {
        for (int k = 0; k < code.num_symbols(); ++k)
            for (int time = 0; time < code.block_length(); ++time)
                for (int t = 0; t < code.num_tx(); ++t) {
                    const auto a = code.weight(2 * k, time, t), b = code.weight(2 * k + 1, time, t);
                    real += std::norm(a);
                    imag += std::norm(b);
                    cross += 2 * (a * std::conj(b)).real();
                }
    }

    double energy(const std::vector<sample>& points) const
    {
        double sum = 0;
        for (const std::complex<double> point : points)
            sum += real * point.real() * point.real() + imag * point.imag() * point.imag() +
                   cross * point.real() * point.imag();
        return sum / double(points.size());
    }

    double real = 0, imag = 0, cross = 0;
};

} // namespace

mode_table::mode_table(const framing& layout, const packet_format& format)
    : d_original(layout, format.points, constellation_number(format.points),
                 scheme_of(format.fec, ldpc_rate::none))
{
    const weight_moments moments(*format.space_time_code);
    for (int number = 0; number < constellation_count; ++number) {
        std::vector<sample> points = format.points;
        if (number != given_constellation && number != d_original.constellation) {
            points = constellation_points(number);
            // A code may send nothing at all of a real constellation.
            const double energy = moments.energy(points),
                         ratio = energy > 0 ? moments.energy(format.points) / energy : 1;
            for (sample& point : points)
                point *= float(std::sqrt(ratio));
        }
        for (int rate = 1; rate <= ldpc_rate_count; ++rate)
            d_modes.emplace_back(layout, points, number, scheme_of(true, ldpc_rate(rate)));
    }
}

const payload_mode& mode_table::at(int constellation, ldpc_rate rate) const
{
    return d_modes[constellation * ldpc_rate_count + int(rate) - 1];
}

} // namespace gr::stbc::link
