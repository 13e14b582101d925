// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::stbc::link
{

//! The mutual information between a coded bit and its LLR, from 0 to 1, if the LLRs are true ones.
//! It needs their magnitudes alone.
float llr_information(const std::vector<float>& llrs);

} // namespace gr::stbc::link
