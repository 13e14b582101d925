// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/fading_profile.h>
#include <gnuradio/stbc/packet_format.h>

#include <cstdint>
#include <functional>
#include <memory>

namespace gr::stbc
{

struct simulated_link {
    packet_format format;
    int bytes, num_rx;
    fading_profile fading;
    bool perfect_knowledge;
};

//! Where a burst's samples go.
struct burst_shape {
    size_t head, data, padding; //!< in samples, with the transmitter's default padding
    std::vector<int> data_frequencies;
    size_t carriers;     //!< with the pilots
    size_t message_bits; //!< with the CRC
};

//! It costs little. Throws std::invalid_argument for a link that cannot be simulated.
burst_shape shape_of_burst(const simulated_link& simulated);

//! `count` bursts with random payloads, one after another and unpadded, as (num_tx, samples).
std::vector<std::complex<float>> sample_bursts(const simulated_link& simulated, size_t count);

struct packet_losses {
    uint64_t packets = 0; //!< that did not arrive with the bytes that were sent
    uint64_t headers = 0; //!< of those, the ones that were not found or whose header failed
};

//! The packet link's transmitter and receiver with a channel between them, for one thread.
class packet_simulator
{
public:
    //! Once `is_stopping` says true, run() soon returns, and its result means nothing.
    static std::unique_ptr<packet_simulator> make(const simulated_link& simulated,
                                                  std::function<bool()> is_stopping);
    virtual ~packet_simulator() = default;

    /*!
     * The result depends on the arguments alone. A packet's payload, channel and noise depend on
     * the seed and its number, so links with the same antennas and fading meet the same channels.
     *
     * \param snr_db for the mean power of all transmit antennas, over the whole sample rate
     */
    virtual packet_losses run(double snr_db, uint64_t seed, uint64_t first, size_t count) = 0;
};

} // namespace gr::stbc
