// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/estimation/training_estimator.h"
#include "link/receive/interference/tone_monitor.h"
#include "link/waveform/payload_coder.h"
#include "payload_detector.h"

namespace gr::stbc::link
{

//! What is wanted of a packet beside its payload.
struct decoding_request {
    bool symbols = false, raw_llrs = false;
};

/*!
 * A worker: turns one job into one result, which depends on nothing else. Each attempt is made only
 * when the CRC has failed after those before it.
 */
class payload_decoder
{
public:
    //! Once `interrupted` says true, decode() soon returns a failure.
    payload_decoder(const receiver_setup& setup, std::function<bool()> interrupted);

    packet_result decode(const packet_job& job, decoding_request request = {});

private:
    bool make_attempts();
    void load(const packet_state& packet);
    bool check();
    bool try_static_channel(const packet_state& packet);
    bool try_tracking(const packet_state& packet);
    bool try_decision_directed(const packet_state& packet, double doppler);
    bool try_corrections(const corrections& wanted);
    bool has_margin(const packet_state& packet) const;
    bool find_radio_faults(corrections& wanted);
    bool find_tones();
    void choose_corrections();

    const carrier_grid& d_grid;
    const framing& d_layout;
    const std::function<bool()> d_interrupted;
    tone_monitor d_tones;
    packet_samples d_samples;
    symbol_reader d_reader;
    training_estimator d_training;
    payload_detector d_detector;
    payload_coder d_coder;

    // Of the job in hand.
    const packet_job* d_job = nullptr;
    raw_signal d_signal; //!< with any tones that were found since
    packet_state d_best, d_trial;
    const uint8_t* d_payload = nullptr;
    bool d_is_static = false; //!< whether the last LLRs are of a channel that stood still
};

} // namespace gr::stbc::link
