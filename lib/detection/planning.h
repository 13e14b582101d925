// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

#include "kernels/detection/plans.h"

// All throw std::invalid_argument past a limit.
namespace gr::stbc
{

detection_plan plan_detection(const code& code, const std::vector<std::complex<float>>& points,
                              int num_rx, output_kind kind, accuracy wanted);

//! Takes no shortcut that would change Q's rounding, so that a seed's error counts never change.
detection_plan plan_trials(const code& code, const std::vector<std::complex<float>>& points,
                           int num_rx);

//! Every I and Q part is a row, and may take any value.
metric_plan plan_combining(const code& code, int num_rx);

} // namespace gr::stbc
