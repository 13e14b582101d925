// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receive/payload/soft_demapper.h"
#include "link/waveform/payload_coder.h"

namespace gr::stbc
{

//! The attempts of link::payload_decoder that are left when there is no channel to estimate:
//! approximate LLRs and then exact ones, each with turns between the detector and the decoder.
class known_channel_decoder
{
public:
    known_channel_decoder(const link::receiver_setup& setup, const link::payload_mode& mode,
                          size_t bytes, const std::function<bool()>& interrupted);

    //! From known_channel's arrays to the payload, or to null if the CRC fails.
    const uint8_t* decode(const link::sample* samples, const link::sample* channels);

private:
    bool attempt(accuracy wanted, const float* priors);
    bool turns();

    const link::payload_mode& d_mode;
    const size_t d_bytes, d_codewords;
    const std::function<bool()> d_interrupted;
    link::soft_demapper d_demapper;
    const bool d_begins_exact;
    link::payload_coder d_coder;
    link::soft_decisions d_decided;
    std::vector<float> d_llrs;

    // Of the packet in hand.
    const link::sample *d_samples = nullptr, *d_channels = nullptr;
    const uint8_t* d_payload = nullptr;
    bool d_has_decoded = false;
};

} // namespace gr::stbc
