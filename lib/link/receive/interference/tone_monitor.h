// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>

#include "kernels/receive/kernels.h"
#include "link/waveform/framing.h"
#include "link/receive/sample_history.h"

namespace gr::stbc::link
{

struct tone {
    double frequency; //!< in cycles a sample
    float power;      //!< on no particular scale
    int64_t seen;     //!< the last position at which it was
    bool confirmed;   //!< by a second sighting
};

//! Keeps a list of the narrow lines in each antenna's spectrum, from a periodogram now and then.
class tone_monitor
{
public:
    static constexpr size_t notch_block = 64;

    tone_monitor(const framing& layout, const sample_history& history);

    //! The samples in a periodogram, and from one to the next while all is well.
    const int64_t frame, interval;

    //! Looks at the frame before `end`. True if it holds a tone that was not known.
    bool examine(int64_t end);

    //! Strongest first.
    const std::vector<tone>& tones(int antenna) const { return d_antennas[antenna].tones; }

    //! Projects an antenna's tones, and DC, out of each of `blocks` blocks. It is crude but needs
    //! no sample beyond them, which suits the search for preambles.
    void notch(int antenna, sample* samples, size_t blocks);

private:
    struct peak {
        double frequency;
        float power;   //!< of its main lobe
        bool isolated; //!< from everything else that comes near it in level
    };

    struct antenna_tones {
        std::vector<tone> tones;
        std::vector<sample> basis; //!< orthonormal, of their span over a block
    };

    void measure_spectrum(const sample* samples);
    void find_peaks();
    void choose_lines(int64_t end);
    bool merge_lines(std::vector<tone>& tones, int64_t end) const;
    void span_tones(antenna_tones& antenna) const;

    const sample_history& d_history;
    const receive_kernels& d_kernels = active_receive_kernels();
    fft::fft_complex_fwd d_forward;
    std::vector<antenna_tones> d_antennas;
    std::vector<sample> d_window, d_amplitudes;
    std::vector<float> d_spectrum, d_levels;
    std::vector<peak> d_peaks;
    std::vector<tone> d_lines;
};

} // namespace gr::stbc::link
