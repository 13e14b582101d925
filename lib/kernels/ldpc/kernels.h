// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::stbc
{

//! A lane is one of the `lifting` checks of a row, or bits of a column, and holds a byte.
namespace ldpc
{

constexpr int largest_lifting = 384;
constexpr int largest_degree = 19;          //!< of the core's rows
constexpr int largest_extension_degree = 9; //!< of the others, without their own parity

//! Kernels read and write whole vectors, so their arrays need room for a multiple of this.
constexpr int widest_vector = 64;
constexpr int padded(int count) { return (count + widest_vector - 1) & -widest_vector; }

//! A column twice over, so that each of its rotations is a run of bytes.
struct alignas(widest_vector) doubled_column {
    int8_t bytes[2 * largest_lifting];
};

//! A byte counts an LLR in steps of 1 / steps_in_llr. Finer steps gain 0.02 dB at low rates,
//! and their smaller range loses 0.5 dB on short words at high rates in fading.
constexpr int steps_in_llr = 5;
//! A message can overturn any soft bit, and so can what is left of a saturated posterior when one
//! message is taken from it.
constexpr int largest_soft_bit = 56, largest_message = 63;

//! One row of checks. Unlike everywhere else, a negative value means 1, so that the sign bits add
//! up to a check's parity.
struct layer {
    int lifting, degree;
    const int8_t* posteriors[largest_degree]; //!< rotated so that lane i belongs to check i
    doubled_column* updated[largest_degree];  //!< others than those; they take that rotation
    const int8_t* old_messages;               //!< degree * padded(lifting) bytes, aligned
    int8_t* messages;                         //!< likewise, and may be the same
    const int8_t* own_parity;                 //!< the channel's soft bits; null in the core
    int8_t* own_posteriors;
};

} // namespace ldpc

//! Every instruction set gives the same results, to the bit.
struct ldpc_kernels {
    //! soft[i] = llrs[i] * scale, rounded to a magnitude from 1 to largest_soft_bit, so that no
    //! sign is lost. Only 0 and NaN give 0. `scale` is positive and finite. Needs no padding.
    void (*quantise)(const float* llrs, size_t count, float scale, int8_t* soft);

    //! Negates, and limits to largest_soft_bit. Needs no padding.
    void (*negate)(const int8_t* soft, size_t count, int8_t* negated);

    //! The exclusive or of `count` columns. `sum` may be one of them.
    void (*add)(const int8_t* const* columns, int count, int lifting, int8_t* sum);

    void (*double_column)(const int8_t* column, int lifting, ldpc::doubled_column& doubled);

    //! Passes messages from the bits to a row's checks, and back.
    void (*update)(const ldpc::layer&);

    //! The same by plain min-sum, which never turns a sign into 0. For the core's rows.
    void (*update_by_min_sum)(const ldpc::layer&);

    //! The checks whose signs have odd parity. Where `own_parity` is 0, the check holds. It may be
    //! null.
    int (*count_unsatisfied)(const int8_t* const* posteriors, int degree, const int8_t* own_parity,
                             int lifting);
};

const ldpc_kernels& active_ldpc_kernels();

} // namespace gr::stbc
