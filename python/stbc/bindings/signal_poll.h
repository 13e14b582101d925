// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binder.h"

#include <chrono>

namespace gr::stbc
{

//! Lets Python handle Ctrl-C during a long call that has released the GIL, and says whether that
//! raised an exception. It seldom looks, since taking the GIL from a busy thread costs
//! milliseconds.
class signal_poll
{
public:
    bool operator()()
    {
        if (clock::now() - d_last < std::chrono::milliseconds(100))
            return false;
        const py::gil_scoped_acquire locked;
        d_last = clock::now();
        return PyErr_CheckSignals() != 0;
    }

private:
    using clock = std::chrono::steady_clock;
    clock::time_point d_last = clock::now();
};

} // namespace gr::stbc
