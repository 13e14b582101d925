// SPDX-License-Identifier: GPL-3.0-or-later
#include "doppler_filters.h"

#include "windowed_sinc.h"

#include <cmath>
#include <numeric>

namespace gr::stbc::doppler
{
namespace
{

constexpr int phases = 256;

// The zero-phase square root of the spectrum. The taper makes Clarke's infinite peaks finite.
std::vector<float> design_shaping()
{
    constexpr int bins = 512, lags = 256, centre = shaping_taps / 2;
    constexpr double taper = 12 * knots_per_period;
    std::vector<double> correlation(lags), taps(shaping_taps);
    for (int lag = 0; lag < lags; ++lag)
        correlation[lag] =
            j0(2 * M_PI * lag / knots_per_period) * std::exp(-0.5 * std::pow(lag / taper, 2));
    for (int bin = 0; bin < bins; ++bin) {
        const double frequency = M_PI * (bin + 0.5) / bins;
        double power = correlation[0];
        for (int lag = 1; lag < lags; ++lag)
            power += 2 * correlation[lag] * std::cos(frequency * lag);
        for (int i = 0; i < shaping_taps; ++i)
            taps[i] += std::sqrt(std::max(power, 0.0)) * std::cos(frequency * (i - centre));
    }
    const double norm = std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0));
    std::vector<float> filter;
    for (const double tap : taps)
        filter.push_back(float(tap / norm));
    return filter;
}

// A Kaiser-windowed sinc, flat to 0.2% over the Doppler band.
std::vector<float> design_interpolation()
{
    constexpr double beta = 6.2, half = interpolation_taps / 2;
    std::vector<float> table;
    for (int phase = 0; phase <= phases; ++phase)
        for (int i = 0; i < interpolation_taps; ++i) {
            const double x = i - (half - 1) - double(phase) / phases;
            table.push_back(float(windowed_sinc(x, half, beta)));
        }
    return table;
}

} // namespace

const std::vector<float>& shaping_filter()
{
    static const auto filter = design_shaping();
    return filter;
}

std::array<float, interpolation_taps> interpolation_weights(double fraction)
{
    static const auto table = design_interpolation();
    const int phase = int(fraction * phases);
    const float between = float(fraction * phases - phase);
    const float* before = &table[phase * interpolation_taps];
    std::array<float, interpolation_taps> weights;
    for (int i = 0; i < interpolation_taps; ++i)
        weights[i] = before[i] + between * (before[i + interpolation_taps] - before[i]);
    return weights;
}

} // namespace gr::stbc::doppler
