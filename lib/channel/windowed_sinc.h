// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::stbc
{

// By its power series, since libc++ has no special functions.
inline double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-17 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

//! sin(pi x) / (pi x) under a Kaiser window that ends at x = -half and x = half.
inline double windowed_sinc(double x, double half, double beta)
{
    const double window = bessel_i0(beta * std::sqrt(1 - x * x / (half * half))) / bessel_i0(beta);
    return x == 0 ? 1 : window * std::sin(M_PI * x) / (M_PI * x);
}

} // namespace gr::stbc
