// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/limits.h>

#include "kernels/detection/plans.h"

namespace gr::stbc
{

constexpr int most_part_bits = 8;
static_assert(1 << most_part_bits >= limits::constellation_points);

//! A piece of a group that owns bits: one axis of a symbol, or both. Its label is those bits.
struct group_part {
    int width, bits;
    int first_row;                //!< among the group's coordinates
    int first_bit, first_value;   //!< after those of the parts listed before it
    std::vector<int> positions;   //!< of the label's bits in the constellation index
    std::vector<float> values[2]; //!< of each coordinate, by label
    float mean[2], variance[2];   //!< of each coordinate, with no priors
    float energy;                 //!< the mean square of the values
    float spacing;                //!< the mean square distance to the nearest other value
    //! The values are evenly spaced, and level k has the label (k ^ k >> 1) ^ flips.
    bool is_gray;
    int flips;
    float edge; //!< the largest of such values

    int size() const { return 1 << bits; }
};

//! Takes every `stride`-th part, round and round. It must share no factor with their number.
std::vector<group_part> parts_of(const detection_plan& plan, const group_family& family,
                                 size_t stride = 1);

} // namespace gr::stbc
