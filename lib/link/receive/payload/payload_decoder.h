// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/search/packet_search.h"
#include "link/waveform/payload_coder.h"
#include "payload_detector.h"

namespace gr::stbc::link
{

/*!
 * Decodes a packet that has arrived, with no more effort than its air demands: each method is tried
 * only when the CRC has failed after those before it.
 */
class payload_decoder
{
public:
    //! Once `interrupted` says true, decode() soon returns nothing.
    payload_decoder(front_end& front, const packet_format& format,
                    const std::function<bool()>& interrupted);

    //! The payload, valid until the next call, or null. It may improve what is known of the packet.
    const uint8_t* decode(arrived_packet& arrived);

    //! After decode(), replaces the LLRs by ones that are fit for counting bit errors.
    void measure();

    //! After decode() has failed, replaces its last attempt's LLRs and symbols by the best one's.
    void show_best_attempt();

    payload_detector& detection() { return d_detector; }

private:
    void choose_corrections();
    void load(const packet_state& packet);
    bool check();
    bool hold(const packet_state& packet);
    bool rescue(const packet_state& packet);
    bool refine(const packet_state& packet, double doppler);
    bool has_margin(const packet_state& packet) const;
    bool find_radio_faults(corrections& wanted);
    bool find_tones();
    bool retry(const corrections& wanted);

    front_end& d_front;
    const framing& d_layout;
    const std::function<bool()> d_interrupted;
    acquisition d_acquisition;
    payload_detector d_detector;
    payload_coder d_coder;
    arrived_packet* d_arrived = nullptr;
    packet_state d_trial;
    const uint8_t* d_payload = nullptr;
    bool d_held = false; //!< whether the last LLRs are of a channel that stood still
};

} // namespace gr::stbc::link
