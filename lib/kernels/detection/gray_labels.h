// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/plans.h"

namespace gr::stbc
{

//! Where the bits of an axis's reflected Gray code stand in the index, most significant first, with
//! a gain of -1 for one that is inverted. Empty if its labels are no such code.
inline std::vector<term> gray_bits(const alphabet& axis)
{
    std::vector<term> found;
    for (int weight = axis.size() / 2; weight > 0; weight /= 2)
        for (const int position : axis.bits) {
            int agreeing = 0;
            for (int level = 0; level < axis.size(); ++level)
                agreeing +=
                    bool((level ^ level >> 1) & weight) == bool(axis.labels[level] >> position & 1);
            if (agreeing % axis.size() == 0)
                found.push_back({position, agreeing ? 1.0f : -1.0f});
        }
    return 1 << found.size() == axis.size() ? found : std::vector<term>{};
}

} // namespace gr::stbc
