// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/received.h>

#include <cstdint>
#include <functional>
#include <limits>

namespace gr::stbc
{

class detector_kernel;

//! Decisions, or log-likelihood ratios (LLRs).
enum class output_kind { hard, soft };

//! Whether LLRs must be exact. Decisions always are.
enum class accuracy { exact, approximate };

//! An LLR is gain * (a difference of squared distances), limited to +-clip.
struct llr_scaling {
    float gain = 1;                                 //!< positive; 1 / noise_variance for true LLRs
    float clip = std::numeric_limits<float>::max(); //!< positive; a low one shortens searches
    //! Positive: the results over true LLRs, so the noise variance is scale / gain. Approximate
    //! LLRs need to know that.
    float scale = 1;
};

//! What else is known of each codeword. A null pointer means nothing.
struct side_information {
    //! (count) factors of llr_scaling::gain, for noise that differs between codewords. One that
    //! is not positive makes its codeword's samples count for nothing.
    const float* gains = nullptr;
    //! Prior LLRs, in the layout, sign and scale of the results, which then include them. An
    //! infinite one is a known bit, and NaN counts as zero. An erased codeword gives its priors.
    //! The first call with priors allocates.
    const float* priors = nullptr;
};

/*!
 * \brief Exact maximum-likelihood (ML) detection of any linear code in arrays, with no flowgraph.
 *
 * The model is Y = S H + N, with S block_length x num_tx and H num_tx x num_rx. The metric
 * |Y - S H|^2 is minimised for each of the code's groups on its own: by slicing, by enumeration or
 * by a sphere decoder. Arithmetic is in single precision; the manual gives the bound.
 * LLRs may be approximate instead, which is faster for large groups and allows larger ones.
 *
 * It allocates only when constructed, and serves one thread at a time. Arrays are row-major, need
 * no alignment, and must not overlap. A count of zero does nothing. A codeword's result depends on
 * its own samples and channel alone, bit for bit, whatever their layout and however they are cut
 * into calls. A codeword that cannot be decoded is counted in the erasures, and comes out as zeros.
 */
class STBC_API detector
{
public:
    /*!
     * \param code   is not needed after this call
     * \param points the constellation, as sent; the bits of a point are those of its index
     * \param num_rx the number of receive antennas
     * \param kind   hard for decide(), or soft for llrs()
     * \throws std::invalid_argument past a limit in limits.h, if the points are not finite or are
     *         all the same, or if soft output is asked of other than 2, 4, 8, ... points
     */
    detector(const code& code, const std::vector<std::complex<float>>& points, int num_rx,
             output_kind kind);

    /*!
     * \brief The same, with a choice of accuracy.
     *
     * Approximate LLRs come from expectation propagation and a short list of candidates, with no
     * search and no limit on joint bits. They need the true noise variance; see llr_scaling. Groups
     * of up to 8 bits get exact LLRs, which are as fast, and far faster than accuracy::exact's if
     * there are priors.
     */
    detector(const code& code, const std::vector<std::complex<float>>& points, int num_rx,
             output_kind kind, accuracy wanted);
    detector(detector&&) noexcept;
    detector& operator=(detector&&) noexcept;
    ~detector();

    //! The LLRs that llrs() writes for each symbol; zero for output_kind::hard.
    int bits_per_symbol() const { return d_bits_per_symbol; }

    //! False if any result is approximate. If true, accuracy::exact would differ by rounding alone.
    bool is_exact() const { return d_is_exact; }

    /*!
     * \brief Sets the channel for calls that give none, and does the work that it alone decides.
     * \param channel (num_tx, num_rx), not needed after this call; null, as at first, for none
     */
    void hold_channel(const std::complex<float>* channel);

    /*!
     * \brief Decides the symbols.
     * \param[in]  y        the samples
     * \param[in]  channels (count, num_tx, num_rx), or null for the held channel
     * \param[in]  count    the number of codewords
     * \param[out] indices  (count, num_symbols) indices into the points
     * \throws std::invalid_argument unless the detector was made for output_kind::hard
     */
    erasures decide(const received& y, const std::complex<float>* channels, size_t count,
                    uint8_t* indices);

    /*!
     * \brief Finds max-log LLRs: the least metric with a bit at 0, less the least with it at 1.
     * \param[in]  y        the samples
     * \param[in]  channels (count, num_tx, num_rx), or null for the held channel
     * \param[in]  count    the number of codewords
     * \param[in]  scaling  turns those differences into LLRs
     * \param[out] llrs     (count, num_symbols, bits_per_symbol), most significant bit first;
     *                      positive means 1, and all are finite
     * \param[in]  side     what else is known of each codeword
     * \throws std::invalid_argument unless the detector was made for output_kind::soft
     */
    erasures llrs(const received& y, const std::complex<float>* channels, size_t count,
                  llr_scaling scaling, float* llrs, const side_information& side = {});

    /*!
     * \brief Lets another thread end a long call: a search over many bits can take minutes.
     *
     * decide() and llrs() ask `requested`, on their own thread, after every few milliseconds of
     * work. If it says true they return at once, and erase what they had not finished; see
     * erasures::interrupted. The detector stays fit for use.
     *
     * \param requested typically reads a std::atomic<bool>; empty, as at first, for never
     */
    void interrupt_when(std::function<bool()> requested);

private:
    int d_bits_per_symbol;
    bool d_is_exact;
    std::unique_ptr<detector_kernel> d_kernel;
};

/*!
 * \brief The most bits that a detector must decide together. Its work can double with each one.
 * \throws std::invalid_argument for points that a detector refuses with any code
 */
STBC_API double joint_bits(const code& code, const std::vector<std::complex<float>>& points,
                           output_kind kind);

//! Throws the std::invalid_argument that a detector of these would, at far less cost.
STBC_API void require_decodable(const code& code, const std::vector<std::complex<float>>& points,
                                output_kind kind);

//! The same, with a choice of accuracy.
STBC_API void require_decodable(const code& code, const std::vector<std::complex<float>>& points,
                                output_kind kind, accuracy wanted);

/*!
 * \brief Whether the code's groups are within the limits for these points. It costs little.
 * \throws std::invalid_argument for points that a detector refuses with any code
 */
STBC_API bool is_decodable(const code& code, const std::vector<std::complex<float>>& points,
                           output_kind kind, accuracy wanted);

} // namespace gr::stbc
