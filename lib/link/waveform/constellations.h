// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing.h"

// The constellations that a header of version 2 can name, by their numbers there.
namespace gr::stbc::link
{

//! Number 0 is whichever both ends were given, and the rest are built in.
constexpr int given_constellation = 0, constellation_count = 11;

//! As stbc.named_constellation() reads it; "custom" for the given one.
const char* constellation_name(int number);

//! Of a built-in one, with unit mean energy.
std::vector<sample> constellation_points(int number);

//! Of the built-in one with these points and labels, or else given_constellation.
int constellation_number(const std::vector<sample>& points);

} // namespace gr::stbc::link
