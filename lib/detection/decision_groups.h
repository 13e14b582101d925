// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

#include "constellation_shape.h"
#include "metric_forms.h"

// The one place that knows what must be decided together, and how much of that is allowed.
namespace gr::stbc
{

//! Coordinates that must be decided together.
struct decision_group {
    std::vector<coordinate> coordinates;
    std::vector<alphabet_id> searched, labelled; //!< as in group_family
    double bits;
};

//! The code's groups, joined wherever the constellation ties a symbol's I to its Q.
std::vector<decision_group> decision_groups(const code& code, const constellation_shape& shape,
                                            output_kind kind);

//! The same, but throws std::invalid_argument if one is past a limit.
std::vector<decision_group> decodable_groups(const code& code, const constellation_shape& shape,
                                             output_kind kind, accuracy wanted);

} // namespace gr::stbc
