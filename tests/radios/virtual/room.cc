// SPDX-License-Identifier: GPL-3.0-or-later
#include "room.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace virtual_radio
{
namespace
{

constexpr double pi = 3.14159265358979323846;
constexpr int phases = 2048;
using kernel = std::array<float, 2 * reach>;

//! A sinc under a Blackman window, for each fraction of a sample. It is flat to 0.41 of the rate.
const std::vector<kernel>& kernels()
{
    static const std::vector<kernel> table = [] {
        std::vector<kernel> made(phases);
        for (int phase = 0; phase < phases; ++phase) {
            for (int tap = 0; tap < 2 * reach; ++tap) {
                const double x = pi * (tap - (reach - 1) - double(phase) / phases);
                const double window =
                    0.42 + 0.5 * std::cos(x / reach) + 0.08 * std::cos(2 * x / reach);
                made[phase][tap] = x == 0 ? 1 : window * std::sin(x) / x;
            }
        }
        return made;
    }();
    return table;
}

std::complex<double> turn(double cycles) { return std::polar(1.0, 2 * pi * std::fmod(cycles, 1)); }

//! Adds the signal's value at `start`, `start + step` and so on, turning it as it goes.
void add_resampled(const std::vector<std::complex<float>>& signal, double start, double step,
                   std::complex<double> phase, std::complex<double> rotation, int64_t count,
                   std::complex<float>* samples)
{
    const std::vector<kernel>& table = kernels();
    for (int64_t n = 0; n < count; ++n, phase *= rotation) {
        const int64_t place = std::llround((start + n * step) * phases);
        const std::complex<float>* around = &signal[place / phases - (reach - 1)];
        std::complex<float> value = *(around + reach - 1);
        if (place % phases) {
            value = 0;
            for (const float weight : table[place % phases])
                value += weight * *around++;
        }
        samples[n] += value * std::complex<float>(phase);
    }
}

} // namespace

const std::vector<room::path>& room::paths(const emission& sent, int from, int to)
{
    const auto [link, is_new] = d_links.try_emplace({&sent, from, to});
    std::vector<path>& made = link->second;
    if (!is_new)
        return made;
    if (d_option.paths == 0 && sent.first_port + from == d_option.first_port + to)
        made.push_back({0, 1, 0});

    const std::string key = sent.name + (" " + std::to_string(from)) + " " + d_option.name + " " +
                            std::to_string(to) + " " + std::to_string(d_option.seed);
    std::seed_seq seeds(key.begin(), key.end());
    std::mt19937 random(seeds);
    std::normal_distribution<double> normal;
    std::uniform_real_distribution<double> angle(0, pi);
    for (int delay = 0; delay < d_option.paths; ++delay) {
        const std::complex<double> gain{normal(random), normal(random)};
        made.push_back(
            {delay, gain * std::pow(0.5, delay / 2.0), d_option.doppler * std::cos(angle(random))});
    }
    double power = 0;
    for (const path& each : made)
        power += std::norm(each.gain);
    for (path& each : made)
        each.gain *= std::pow(10, -d_option.loss / 20) / std::sqrt(power);
    return made;
}

void room::add(const emission& sent, const listening& request, std::complex<float>* samples)
{
    const double rate = sent.rate, step = rate / request.rate, start = request.first * step;
    // The writer may be overwriting the oldest part of the ring.
    const int64_t end = sent.end,
                  oldest = std::max<int64_t>(sent.first, end - emission::length * 7 / 8);
    const int64_t low = int64_t(std::floor(start)) - reach,
                  length = request.count * step + 2 * reach + 3;
    if (rate == 0 || low - d_option.paths >= end || low + length <= oldest)
        return;

    // Channels on one frequency are added before the resampling, which is most of the work.
    std::map<double, std::vector<std::complex<float>>> by_offset;
    for (int from = 0; from < sent.channels; ++from) {
        const double offset = sent.frequencies[from] - request.frequency;
        if (std::abs(offset) >= request.rate / 2)
            continue;
        auto& signal = by_offset.try_emplace(offset, length).first->second;
        for (const path& each : paths(sent, from, request.channel)) {
            const int64_t begin = std::max(low, oldest + each.delay);
            std::complex<double> gain = each.gain * turn(each.doppler * begin / rate);
            const std::complex<double> rotation = turn(each.doppler / rate);
            for (int64_t n = begin; n < std::min(low + length, end + each.delay); ++n) {
                signal[n - low] += std::complex<float>(gain) *
                                   sent.ring[(n - each.delay) % emission::length][from];
                gain *= rotation;
            }
        }
    }
    for (const auto& [offset, signal] : by_offset)
        add_resampled(signal, start - low, step, turn(offset / request.rate * request.first),
                      turn(offset / request.rate), request.count, samples);
}

} // namespace virtual_radio
