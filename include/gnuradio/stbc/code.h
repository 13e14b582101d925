// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/api.h>

#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace gr::stbc
{

/*!
 * \brief A linear space-time block code. Immutable, so blocks and threads can share one.
 *
 * The symbols x make the block_length x num_tx codeword
 * S = sum over k of Re(x[k]) W[2k] + Im(x[k]) W[2k+1].
 */
class STBC_API code
{
public:
    using sptr = std::shared_ptr<code>;

    /*!
     * \param weights the matrices W, row-major, one after another; used as given
     * \param name    a label for tables, plots and files
     * \throws std::invalid_argument if the weights are not finite, are odd in number, are
     *         linearly dependent over the reals, or pass a limit in limits.h
     */
    static sptr make(std::vector<std::complex<double>> weights, int block_length, int num_tx,
                     std::string name = "linear");

    int num_tx() const { return d_num_tx; }
    int block_length() const { return d_block_length; }
    int num_weights() const { return int(d_weights.size()) / (d_block_length * d_num_tx); }
    int num_symbols() const { return num_weights() / 2; }
    //! Complex symbols per channel use.
    double rate() const { return double(num_symbols()) / d_block_length; }
    const std::string& name() const { return d_name; }
    const std::vector<std::complex<double>>& weights() const { return d_weights; }

    std::complex<double> weight(int index, int time, int antenna) const
    {
        return d_weights[(size_t(index) * d_block_length + time) * d_num_tx + antenna];
    }

    //! The finest sets of weight indices with A^H B + B^H A = 0 between sets, to 1 part in 1e6.
    const std::vector<std::vector<int>>& groups() const { return d_groups; }

private:
    code(std::vector<std::complex<double>> weights, int block_length, int num_tx, std::string name);

    std::vector<std::complex<double>> d_weights;
    int d_block_length;
    int d_num_tx;
    std::string d_name;
    std::vector<std::vector<int>> d_groups;
};

} // namespace gr::stbc
