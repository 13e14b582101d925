// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/detection/plans.h"

// Which kernels serve accuracy::approximate. The plan alone decides, so results never depend on
// timing.
namespace gr::stbc
{

//! Every group is so small that its exact LLRs are as fast as approximate ones.
bool has_small_groups(const detection_plan& plan);

std::unique_ptr<detector_kernel> make_fast_soft_kernel(detection_plan plan);

} // namespace gr::stbc
