// SPDX-License-Identifier: GPL-3.0-or-later
#include "delay_modes.h"

#include "support/jacobi.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <mutex>
#include <numeric>

namespace gr::stbc::link
{
namespace
{

//! The carriers lie evenly about a band's centre, so each mode is even or odd, and half is enough.
constexpr size_t half = mode_basis::count / 2;
using matrix = std::array<std::array<double, half>, half>;

//! For a positive semidefinite matrix. Leaves the eigenvalues on the diagonal and returns the
//! eigenvectors as rows.
matrix diagonalise(matrix& a)
{
    std::array<double, 2 * half * half> columns{};
    for (size_t m = 0; m < half; ++m) {
        std::copy(a[m].begin(), a[m].end(), &columns[2 * half * m]);
        columns[2 * half * m + half + m] = 1;
    }
    jacobi::orthogonalise(columns.data(), half);
    matrix vectors;
    for (size_t m = 0; m < half; ++m) {
        const double* column = &columns[2 * half * m];
        a[m][m] = std::sqrt(std::inner_product(column, column + half, column, 0.0));
        std::copy_n(column + half, half, vectors[m].begin());
    }
    return vectors;
}

struct mode {
    double eigenvalue, share, parity;
    std::array<double, half> upper; //!< from the centre outwards
};

//! `width` is in 64ths of the FFT size, and `first` is the innermost carrier's distance from the
//! band's centre.
std::vector<mode> solve_modes(double width, double first)
{
    // Faint skirts outside the window put the modes that it leaves empty in order of delay.
    constexpr double skirt_power = 1e-5, skirt_width = 2.5;
    const auto window = [width](double bins) {
        const double angle = M_PI * bins * width / 64;
        return angle == 0 ? 1 : std::sin(angle) / angle;
    };
    const auto skirted = [&](double bins) {
        return window(bins) * (1 + skirt_power / (1 + std::pow(M_PI * bins * skirt_width / 32, 2)));
    };
    std::vector<mode> modes;
    for (const double parity : {1, -1}) {
        const auto folded = [&](auto correlation) {
            matrix result;
            for (size_t i = 0; i < half; ++i)
                for (size_t j = 0; j < half; ++j)
                    result[i][j] = correlation(double(i) - double(j)) +
                                   parity * correlation(2 * first + double(i + j));
            return result;
        };
        const matrix plain = folded(window);
        matrix values = folded(skirted);
        const matrix vectors = diagonalise(values);
        for (size_t m = 0; m < half; ++m) {
            double power = 0;
            for (size_t i = 0; i < half; ++i)
                for (size_t j = 0; j < half; ++j)
                    power += vectors[m][i] * plain[i][j] * vectors[m][j];
            modes.push_back({values[m][m], power / mode_basis::count, parity, vectors[m]});
        }
    }
    std::sort(modes.begin(), modes.end(),
              [](const mode& a, const mode& b) { return a.eigenvalue > b.eigenvalue; });
    return modes;
}

std::unique_ptr<mode_basis> make_basis(double width, bool spans_centre)
{
    constexpr double noticeable = 0.02; // of the first mode's share
    const std::vector<mode> modes = solve_modes(width, spans_centre ? 1 : 0.5);
    auto basis = std::make_unique<mode_basis>();
    for (size_t m = 0; m < mode_basis::count; ++m) {
        basis->shares[m] = float(std::max(modes[m].share, 0.0));
        basis->inside += modes[m].share > noticeable * modes[0].share;
        for (size_t place = 0; place < mode_basis::count; ++place) {
            const size_t column = carrier_grid::column_in_band(place);
            const double value = place >= half ? modes[m].upper[place - half]
                                               : modes[m].parity * modes[m].upper[half - 1 - place];
            basis->by_mode[m][column] = basis->by_column[column][m] = float(value * M_SQRT1_2);
        }
    }
    return basis;
}

} // namespace

const mode_basis& modes_for(double width, int fft_size)
{
    constexpr int widest = mode_basis::widest;
    constexpr double narrowest = 0.4;
    static std::mutex mutex;
    static std::unique_ptr<mode_basis> bases[2][widest + 1];
    const int index = std::clamp(int(std::ceil(width * 64 / fft_size - narrowest)), 0, widest);
    const bool spans_centre = fft_size == carrier_grid::band_columns;
    const std::lock_guard lock(mutex);
    auto& basis = bases[spans_centre][index];
    if (!basis)
        basis = make_basis(index + narrowest, spans_centre);
    return *basis;
}

} // namespace gr::stbc::link
