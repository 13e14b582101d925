// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_decoder.h"

#include "link/receive/arithmetic.h"

namespace gr::stbc::link
{
namespace
{
constexpr int most_refinements = 4;
//! Refining goes on while each pass leaves less than this share of the last one's disagreement.
constexpr float progress = 0.97f;

//! The share of the LLRs' weight that is against the decoded bits.
float disagreement(const std::vector<float>& llrs, const std::vector<uint8_t>& slots)
{
    const float all = sum_over(llrs.size(), [&](size_t i) { return std::abs(llrs[i]); });
    const float net =
        sum_over(llrs.size(), [&](size_t i) { return llrs[i] * float(2 * slots[i] - 1); });
    return (all - net) / (2 * all);
}
} // namespace

payload_decoder::payload_decoder(front_end& front, const packet_format& format,
                                 const std::function<bool()>& interrupted)
    : d_front(front), d_layout(front.layout), d_interrupted(interrupted), d_acquisition(front),
      d_detector(front, format, interrupted)
{
}

const uint8_t* payload_decoder::decode(arrived_packet& arrived)
{
    d_arrived = &arrived;
    d_payload = nullptr;
    const packet_state& packet = arrived.packet;
    load(packet);
    if (hold(packet))
        return d_payload;
    if (arrived.blocks < d_front.mode.blocks(arrived.bytes)) {
        if (!d_held)
            d_detector.track(packet, arrived.blocks, design_doppler);
        return nullptr;
    }
    // Fading and bursts can pass for these faults, so failing with their cure is not the end.
    if (corrections wanted = packet.corrected; find_radio_faults(wanted)) {
        if (retry(wanted))
            return d_payload;
        load(packet);
        hold(packet);
    }
    if (rescue(packet))
        return d_payload;
    const bool removed_interference = d_front.samples.removed_interference();
    if (find_tones() && retry(packet.corrected))
        return d_payload;
    // What passed for interference may have been the signal's own peak, or an antenna's training.
    if (removed_interference || packet.corrected.keeps_interference) {
        corrections wanted = packet.corrected;
        wanted.keeps_interference = removed_interference;
        retry(wanted);
    }
    return d_payload;
}

void payload_decoder::measure()
{
    choose_corrections();
    d_detector.cross_validate(d_arrived->packet, d_arrived->blocks);
}

void payload_decoder::show_best_attempt()
{
    choose_corrections();
    d_detector.track(d_arrived->packet, d_arrived->blocks, design_doppler);
}

// By the noise that they leave, and not by the order of the attempts. Leaves those samples loaded.
void payload_decoder::choose_corrections()
{
    packet_state& best = d_arrived->packet;
    const auto capacity = [&](const packet_state& packet) {
        d_detector.track(packet, d_arrived->blocks, design_doppler);
        return d_detector.capacity(packet);
    };
    std::optional<double> most;
    const auto consider = [&](const corrections& wanted) {
        if (!most)
            most = capacity(best);
        d_trial = best;
        d_trial.corrected = wanted;
        load(d_trial);
        if (const double bits = d_acquisition.retrain(d_trial) ? capacity(d_trial) : 0;
            bits > *most) {
            most = bits;
            best = d_trial;
        }
        load(best);
    };
    load(best);
    if (d_front.samples.removed_interference() || best.corrected.keeps_interference)
        for (const bool keeps : {false, true}) {
            corrections wanted = best.corrected;
            wanted.keeps_interference = keeps;
            consider(wanted);
        }
    if (corrections wanted = best.corrected; find_radio_faults(wanted))
        consider(wanted);
}

void payload_decoder::load(const packet_state& packet)
{
    d_front.samples.load(packet.arrival, d_arrived->end, packet.corrected);
}

bool payload_decoder::check()
{
    const bool whole =
        d_arrived->blocks == d_front.mode.blocks(d_arrived->bytes) && !d_interrupted();
    d_payload =
        whole ? d_coder.decode(d_front.mode, d_detector.llrs().data(), d_arrived->bytes) : nullptr;
    return d_payload;
}

bool payload_decoder::hold(const packet_state& packet)
{
    d_held = d_detector.hold(packet, d_arrived->blocks);
    return d_held && check();
}

bool payload_decoder::rescue(const packet_state& packet)
{
    if (d_held && refine(packet, calm_doppler))
        return true;
    // A filter that is faster than the air lets in noise, on which uncertain decisions lose lock.
    // Those of a dense constellation are more uncertain, so it begins with the slower.
    const bool dense = d_front.mode.bits_per_symbol > 2;
    for (const double doppler : {dense ? slow_doppler : design_doppler,
                                 dense ? design_doppler : slow_doppler, fast_doppler}) {
        if (doppler == fast_doppler && !has_margin(packet))
            break;
        d_detector.track(packet, d_arrived->blocks, doppler);
        if (check() || refine(packet, doppler))
            return true;
    }
    return false;
}

// Most of a failed packet's decoded bits are right, so they train the channel far better than soft
// decisions do.
bool payload_decoder::refine(const packet_state& packet, double doppler)
{
    float last = 1;
    for (int pass = 0; pass < most_refinements && !d_interrupted(); ++pass) {
        const std::vector<uint8_t>& slots = d_coder.recoded();
        const float against = disagreement(d_detector.llrs(), slots);
        // Without FEC the bits are the LLRs' own signs, and there is nothing to go by.
        if (d_front.mode.fec != fec_scheme::none ? !(against < progress * last) : pass > 1)
            return false;
        last = against;
        doppler = d_detector.refine(packet, slots.data(), doppler);
        if (check())
            return true;
    }
    return false;
}

// Faster tracking lets in more noise, so it can help only a packet that is well above Shannon's
// limit.
bool payload_decoder::has_margin(const packet_state& packet) const
{
    constexpr double margin = 4;
    const double snr = sum_of(packet.channel.mean_signal.data(), d_front.num_rx);
    const double bits = double(d_layout.num_symbols * d_front.mode.bits_per_symbol) /
                        d_layout.block_length / (d_front.mode.fec != fec_scheme::none ? 2 : 1);
    return snr > margin * (std::exp2(bits) - 1);
}

bool payload_decoder::find_radio_faults(corrections& wanted)
{
    const packet_state& packet = d_arrived->packet;
    // The preamble and the training are not circular, and a few thousand samples are enough.
    constexpr int64_t most = 1 << 15, granule = receive_kernels::granule;
    const int64_t first =
        packet.start + d_layout.head_length() - framing::header_symbols * d_layout.symbol_length();
    const size_t count = std::min(d_arrived->end - first, most) / granule * granule;
    bool found = wanted.level_gain = d_front.samples.has_gain_steps();
    for (int r = 0; r < d_front.num_rx; ++r)
        if (packet.heard[r]) {
            const sample image = image_of(d_front.samples.at(r, first), count);
            wanted.images[r] += image;
            found |= image != 0.0f;
        }
    return found;
}

// A tone may have begun since the monitor last looked, or be keyed.
bool payload_decoder::find_tones()
{
    constexpr int64_t most_frames = 4;
    const int64_t length = d_arrived->end - d_arrived->packet.start,
                  step = std::max(d_front.tones.frame, length / most_frames);
    bool found = false;
    for (int64_t back = 0; back + d_front.tones.frame <= length; back += step)
        found |= d_front.tones.examine(d_arrived->end - back);
    return found;
}

bool payload_decoder::retry(const corrections& wanted)
{
    d_trial = d_arrived->packet;
    d_trial.corrected = wanted;
    load(d_trial);
    if (!d_acquisition.retrain(d_trial) || !(hold(d_trial) || rescue(d_trial)))
        return false;
    d_arrived->packet = d_trial;
    d_front.learnt.images = wanted.images;
    return true;
}

} // namespace gr::stbc::link
