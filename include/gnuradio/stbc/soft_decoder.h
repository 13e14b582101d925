// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/stbc/code.h>

namespace gr::stbc
{

/*!
 * \brief Max-log LLRs: num_rx complex streams in, one float for each bit out.
 *
 * An LLR is (min over bit 0 - min over bit 1) of |Y - SH|^2 / noise_variance, times `scale`,
 * limited to +-clip (0 for no limit). Positive means 1; the most significant bit comes first.
 *
 * Channel state, tags and erasures (LLR 0) are as for decoder. A `noise_variance` tag on stream 0
 * counts from the first codeword at or after it; one that is not a positive number is ignored
 * with a warning.
 */
class STBC_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;

    /*!
     * \param vector one port, whose items hold a sample of each antenna, in place of one for each
     * \param exact  false for the LLRs of a detector with accuracy::approximate
     * \throws std::invalid_argument past a limit, or unless the points are 2, 4, 8, ... in number
     */
    static sptr make(code::sptr code, digital::constellation_sptr constellation, int num_rx = 1,
                     const std::string& csi = "tag", double noise_variance = 1.0,
                     double scale = 1.0, double clip = 0.0, bool vector = false, bool exact = true);

    //! Safe while running. \throws std::invalid_argument for a wrong size, or with csi = "stream"
    virtual void set_csi(const std::vector<gr_complex>& gains) = 0;

    //! Safe while running. \throws std::invalid_argument unless positive and finite
    virtual void set_noise_variance(double noise_variance) = 0;
    virtual double noise_variance() const = 0;

    virtual int num_tx() const = 0;
    virtual int num_rx() const = 0;
};

} // namespace gr::stbc
