// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

//! Passing one of these makes a constructor throw std::invalid_argument that names it.
namespace gr::stbc::limits
{
constexpr int transmit_antennas = 64;
constexpr int receive_antennas = 64;
constexpr int constellation_points = 256;
constexpr int joint_bits = 24;                    //!< bits that the decoder must decide together
constexpr int joint_coordinates = 2 * joint_bits; //!< I and Q parts that it must decide together
//! For approximate LLRs, these two replace those: a group's coordinates, and the sum over their
//! weights of the antennas that each one uses.
constexpr int approximate_coordinates = 128;
constexpr int approximate_columns = joint_coordinates * transmit_antennas;
constexpr int block_length = 256;
constexpr int symbols = 256;            //!< complex symbols in a codeword
constexpr int weight_entries = 1 << 20; //!< 2 * symbols * block_length * num_tx
constexpr int channel_taps = 1024;
constexpr int channel_gains = 16384; //!< num_tx * num_rx * (taps with power)
constexpr int packet_bytes = 4095;
constexpr int receiver_threads = 64;
constexpr int pilot_length = 16384;
} // namespace gr::stbc::limits
