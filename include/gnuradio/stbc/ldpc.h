// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/stbc/api.h>

// The LDPC code of 3GPP TS 38.212, with no CRC and no interleaver. Words are counted from the first
// item of a stream, and a last word that is not whole gives no output. Tags keep their fraction of
// their word.
namespace gr::stbc
{

//! \brief Encodes every k bits as n. Each byte holds one bit, its lowest.
class STBC_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    /*!
     * \param k message bits in a word, from 1 to 8448
     * \param n sent bits, at most 2^24. From k = 40 on, any rate k / n up to 5/6 is allowed
     * \throws std::invalid_argument naming the parameter that is out of range, and its range
     */
    static sptr make(int k, int n);
};

/*!
 * \brief Decodes every n LLRs to k bits, one in each byte.
 *
 * A positive LLR means 1, and 0 or NaN means unknown. Their scale does not matter. A word that
 * fails gives the decoder's best guess, and its first bit carries the tag `ldpc_failed`.
 */
class STBC_API ldpc_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;

    /*!
     * \param k          as for ldpc_encoder
     * \param n          likewise
     * \param iterations from 1 to 1000; decoding stops sooner once every check holds
     * \throws std::invalid_argument naming the parameter that is out of range, and its range
     */
    static sptr make(int k, int n, int iterations = 25);
};

} // namespace gr::stbc
