// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_decoder.h"

#include "link/receive/arithmetic.h"
#include "link/receive/interference/iq_imbalance.h"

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

payload_decoder::payload_decoder(const receiver_setup& setup, std::function<bool()> interrupted)
    : d_grid(setup.grid), d_layout(setup.layout), d_interrupted(std::move(interrupted)),
      d_tones(d_layout), d_samples(d_layout, d_grid.num_rx), d_reader(d_grid, d_samples),
      d_training(d_reader), d_detector(setup, d_reader, d_interrupted)
{
}

packet_result payload_decoder::decode(const packet_job& job, decoding_request request)
{
    d_job = &job;
    d_signal = job.signal;
    d_best = job.packet;
    d_detector.prepare(job, request.symbols);
    packet_result result;
    if (make_attempts())
        result.payload.assign(d_payload, d_payload + job.bytes);
    if (request.raw_llrs) {
        choose_corrections();
        d_detector.cross_validate(d_best);
        result.raw_llrs = d_detector.llrs();
    } else if (request.symbols && result.payload.empty()) {
        choose_corrections();
        d_detector.track(d_best, design_doppler);
    }
    result.symbols = d_detector.symbols();
    result.packet = std::move(d_best);
    d_signal.samples = {};
    return result;
}

bool payload_decoder::make_attempts()
{
    if (!d_job->is_whole())
        return false;
    load(d_best);
    if (try_static_channel(d_best))
        return true;
    // Fading and bursts can pass for these faults, so failing with their cure is not the end.
    if (corrections wanted = d_best.corrected; find_radio_faults(wanted)) {
        if (try_corrections(wanted))
            return true;
        load(d_best);
        try_static_channel(d_best);
    }
    if (try_tracking(d_best))
        return true;
    const bool removed_interference = d_samples.removed_interference();
    if (find_tones() && try_corrections(d_best.corrected))
        return true;
    // What passed for interference may have been the signal's own peak, or an antenna's training.
    corrections wanted = d_best.corrected;
    wanted.keeps_interference = removed_interference;
    return (removed_interference || d_best.corrected.keeps_interference) && try_corrections(wanted);
}

// By the noise that they leave, and not by the order of the attempts. Leaves those samples loaded.
void payload_decoder::choose_corrections()
{
    const auto capacity = [&](const packet_state& packet) {
        d_detector.track(packet, design_doppler);
        return d_detector.capacity(packet);
    };
    std::optional<double> most;
    const auto consider = [&](const corrections& wanted) {
        if (!most)
            most = capacity(d_best);
        d_trial = d_best;
        d_trial.corrected = wanted;
        load(d_trial);
        if (const double bits = d_training.estimate(d_trial) ? capacity(d_trial) : 0;
            bits > *most) {
            most = bits;
            d_best = d_trial;
        }
        load(d_best);
    };
    load(d_best);
    if (d_samples.removed_interference() || d_best.corrected.keeps_interference)
        for (const bool keeps : {false, true}) {
            corrections wanted = d_best.corrected;
            wanted.keeps_interference = keeps;
            consider(wanted);
        }
    if (corrections wanted = d_best.corrected; find_radio_faults(wanted))
        consider(wanted);
}

void payload_decoder::load(const packet_state& packet)
{
    d_samples.load(d_signal, packet.arrival, d_job->end, packet.corrected);
}

bool payload_decoder::check()
{
    d_payload = d_interrupted()
                    ? nullptr
                    : d_coder.decode(*d_job->mode, d_detector.llrs().data(), d_job->bytes);
    return d_payload;
}

bool payload_decoder::try_static_channel(const packet_state& packet)
{
    d_is_static = d_detector.detect_static(packet);
    return d_is_static && check();
}

bool payload_decoder::try_tracking(const packet_state& packet)
{
    if (d_is_static && try_decision_directed(packet, calm_doppler))
        return true;
    // A filter that is faster than the air lets in noise, on which uncertain decisions lose lock.
    // Those of a dense constellation are more uncertain, so it begins with the slower.
    const bool dense = d_job->mode->bits_per_symbol > 2;
    for (const double doppler : {dense ? slow_doppler : design_doppler,
                                 dense ? design_doppler : slow_doppler, fast_doppler}) {
        if (doppler == fast_doppler && !has_margin(packet))
            break;
        d_detector.track(packet, doppler);
        if (check() || try_decision_directed(packet, doppler))
            return true;
    }
    return false;
}

// Most of a failed packet's decoded bits are right, so they train the channel far better than soft
// decisions do.
bool payload_decoder::try_decision_directed(const packet_state& packet, double doppler)
{
    float last = 1;
    for (int pass = 0; pass < most_refinements && !d_interrupted(); ++pass) {
        const std::vector<uint8_t>& slots = d_coder.recoded();
        const float against = disagreement(d_detector.llrs(), slots);
        // Without FEC the bits are the LLRs' own signs, and there is nothing to go by.
        if (d_job->mode->fec != fec_scheme::none ? !(against < progress * last) : pass > 1)
            return false;
        last = against;
        doppler = d_detector.redetect(packet, slots.data(), doppler);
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
    const double snr = sum_of(packet.channel.mean_signal.data(), d_grid.num_rx);
    const double bits = double(d_layout.num_symbols * d_job->mode->bits_per_symbol) /
                        d_layout.block_length / (d_job->mode->fec != fec_scheme::none ? 2 : 1);
    return snr > margin * (std::exp2(bits) - 1);
}

bool payload_decoder::find_radio_faults(corrections& wanted)
{
    // So many show an image of -45 dB.
    constexpr int64_t most_samples = 1 << 15;
    const auto [first, count] = d_job->varied_samples(d_layout, most_samples);
    bool found = wanted.level_gain = d_samples.has_gain_steps();
    for (int r = 0; r < d_grid.num_rx; ++r)
        if (d_best.heard[r]) {
            imbalance_meter meter;
            meter.take(d_samples.at(r, first), count);
            wanted.images[r] += meter.image();
            found |= meter.image() != 0.0f;
        }
    return found;
}

// A tone may have begun since the monitor last looked, or be keyed.
bool payload_decoder::find_tones()
{
    constexpr int64_t most_frames = 4;
    const int64_t length = d_job->end - d_best.start,
                  step = std::max(d_tones.frame, length / most_frames);
    bool found = false;
    for (int64_t back = 0; back + d_tones.frame <= length; back += step)
        found |= d_tones.examine(d_signal, d_job->end - back);
    return found;
}

bool payload_decoder::try_corrections(const corrections& wanted)
{
    d_trial = d_best;
    d_trial.corrected = wanted;
    load(d_trial);
    if (!d_training.estimate(d_trial) || !(try_static_channel(d_trial) || try_tracking(d_trial)))
        return false;
    d_best = d_trial;
    return true;
}

} // namespace gr::stbc::link
