// SPDX-License-Identifier: GPL-3.0-or-later
#include "constellations.h"

#include <algorithm>

namespace gr::stbc::link
{
namespace
{

struct description {
    const char* name;
    int bits;
    bool is_psk = false;
};

constexpr description descriptions[constellation_count] = {
    {"custom", 0}, {"bpsk", 1},   {"qpsk", 2},   {"8qam", 3},       {"16qam", 4},      {"32qam", 5},
    {"64qam", 6},  {"128qam", 7}, {"256qam", 8}, {"8psk", 3, true}, {"16psk", 4, true}};

//! Where a label stands in the Gray sequence.
int gray_position(int label) { return label ? label ^ gray_position(label >> 1) : 0; }

double gray_level(int label, int bits) { return 2 * gray_position(label) - ((1 << bits) - 1); }

} // namespace

const char* constellation_name(int number) { return descriptions[number].name; }

std::vector<sample> constellation_points(int number)
{
    const int bits = descriptions[number].bits, count = 1 << bits, q_bits = bits / 2,
              i_bits = bits - q_bits;
    const double energy = ((1 << 2 * i_bits) + (1 << 2 * q_bits) - 2) / 3.0;
    std::vector<sample> points;
    for (int label = 0; label < count; ++label)
        points.emplace_back(descriptions[number].is_psk
                                ? std::polar(1.0, 2 * M_PI * gray_position(label) / count)
                                : std::complex(gray_level(label >> q_bits, i_bits),
                                               gray_level(label % (1 << q_bits), q_bits)) /
                                      std::sqrt(energy));
    return points;
}

int constellation_number(const std::vector<sample>& points)
{
    constexpr float rounding = 1e-6f;
    for (int number = given_constellation + 1; number < constellation_count; ++number)
        if (points.size() == size_t(1) << descriptions[number].bits &&
            std::equal(points.begin(), points.end(), constellation_points(number).begin(),
                       [](sample a, sample b) { return std::abs(a - b) < rounding; }))
            return number;
    return given_constellation;
}

} // namespace gr::stbc::link
