// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

#include "link/receive/estimation/symbol_model.h"

namespace gr::stbc::link
{

//! From codewords and their channels to LLRs, for one constellation.
class soft_demapper
{
public:
    soft_demapper(const code& code, const payload_mode& mode, int num_rx,
                  const std::function<bool()>& interrupted);

    //! The noise has a variance of 1.
    void demap(const sample* samples, const sample* channels, size_t count, float* llrs);

    const symbol_model model;

private:
    detector d_detector;
};

} // namespace gr::stbc::link
