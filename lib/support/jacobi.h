// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>

// The singular value decomposition of a small real or complex matrix, by one-sided Jacobi
// rotations.
namespace gr::stbc::jacobi
{

// std::conj would make a real number complex.
inline double conjugate(double value) { return value; }
inline std::complex<double> conjugate(std::complex<double> value) { return std::conj(value); }

//! Makes the first n entries of two columns orthogonal, and turns their next n alike.
template <class T>
bool rotate_pair(T* p, T* q, size_t n, double negligible)
{
    constexpr double square_enough = 1e-18; // a squared cosine
    double p_energy = 0, q_energy = 0;
    T overlap{};
    for (size_t i = 0; i < n; ++i) {
        p_energy += std::norm(p[i]);
        q_energy += std::norm(q[i]);
        overlap += conjugate(p[i]) * q[i];
    }
    if (std::norm(overlap) <= square_enough * (p_energy + negligible) * (q_energy + negligible))
        return false;
    const double size = std::sqrt(std::norm(overlap)), tilt = (q_energy - p_energy) / (2 * size);
    const double tangent = std::copysign(1.0, tilt) / (std::abs(tilt) + std::sqrt(1 + tilt * tilt));
    const double cosine = 1 / std::sqrt(1 + tangent * tangent);
    const T sine = overlap * (cosine * tangent / size);
    for (size_t i = 0; i < 2 * n; ++i) {
        const T old_p = p[i];
        p[i] = cosine * old_p - conjugate(sine) * q[i];
        q[i] = cosine * q[i] + sine * old_p;
    }
    return true;
}

/*!
 * `columns` holds n columns of 2n entries: an (n, n) matrix A above another, V. Both are multiplied
 * by the unitary matrix that makes A's columns orthogonal. So if V was the identity, it becomes the
 * right singular vectors, and the lengths of A's columns are the singular values. For a positive
 * semidefinite A these are its eigenvectors and eigenvalues.
 *
 * A column whose energy is below `negligible` counts as zero.
 */
template <class T>
void orthogonalise(T* columns, size_t n, double negligible = 0)
{
    constexpr int most_sweeps = 30; // convergence is quadratic
    bool moved = true;
    for (int sweep = 0; moved && sweep < most_sweeps; ++sweep) {
        moved = false;
        for (size_t p = 0; p < n; ++p)
            for (size_t q = p + 1; q < n; ++q)
                moved |= rotate_pair(columns + 2 * n * p, columns + 2 * n * q, n, negligible);
    }
}

} // namespace gr::stbc::jacobi
