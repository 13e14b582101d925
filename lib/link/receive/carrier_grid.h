// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/receive/kernels.h"
#include "link/waveform/framing.h"

#include <array>

namespace gr::stbc::link
{

/*!
 * How the receiver keeps an OFDM symbol: as a row of fft_size slots. Each 52 carriers make a band
 * of 64 slots, with the data first, then the pilots, then zeros, so that kernels need no tails.
 */
struct carrier_grid {
    static constexpr size_t band_slots = receive_kernels::band_slots,
                            band_carriers = receive_kernels::band_carriers,
                            band_data = receive_kernels::band_data;

    explicit carrier_grid(const waveform& layout);

    //! Where a band keeps its carrier number `place`.
    static constexpr size_t slot_in_band(size_t place)
    {
        return place % 13 == 6 ? band_data + place / 13 : place - (place + 6) / 13;
    }
    static constexpr size_t slot_of(size_t carrier)
    {
        return carrier / band_carriers * band_slots + slot_in_band(carrier % band_carriers);
    }

    //! Calls visit(slot) for each data carrier, from the lowest.
    template <class Visit>
    void each_data_slot(Visit visit) const
    {
        for (size_t first = 0; first < slots; first += band_slots)
            for (size_t slot = first; slot < first + band_data; ++slot)
                visit(slot);
    }

    //! (num_tx, slots): what the antennas send for the chirp at a step.
    const sample* training(size_t step) const
    {
        return &d_training[uint32_t(step) % d_steps * d_stride];
    }

    //! Pilots are that, negated or not.
    float pilot_sign(size_t step) const { return d_pilot_signs[step % d_pilot_signs.size()]; }

    const size_t slots, bands, carriers;
    std::vector<float> frequencies; //!< of each slot, in cycles a sample
    std::vector<sample> chirp;      //!< on each slot
    std::vector<size_t> pilots;     //!< their slots

private:
    const uint32_t d_steps;
    const size_t d_stride;
    std::vector<sample> d_training;
    std::array<float, 127> d_pilot_signs;
};

} // namespace gr::stbc::link
