// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing.h"

#include "detection/constellation_shape.h"
#include "support/require.h"

namespace gr::stbc::link
{
namespace
{

//! The mean power of one entry of a codeword, for equally likely points.
double entry_power(const code& code, const std::vector<sample>& points, int time, int antenna)
{
    double power = 0;
    for (int k = 0; k < code.num_symbols(); ++k) {
        const auto real = code.weight(2 * k, time, antenna),
                   imag = code.weight(2 * k + 1, time, antenna);
        for (const std::complex<double> point : points)
            power += std::norm(point.real() * real + point.imag() * imag) / points.size();
    }
    return power;
}

} // namespace

framing::framing(const packet_format& format) : fft_size(format.fft_size)
{
    const code& code = given("code", format.space_time_code);
    require(fft_size >= 64 && fft_size <= 2048 && (fft_size & (fft_size - 1)) == 0,
            "fft_size must be a power of two from 64 to 2048, not ", fft_size);
    cp_len = in_range("cp_len", format.cp_len, 4, fft_size / 2);
    const constellation_shape checked(format.points);
    num_tx = code.num_tx();
    block_length = code.block_length();
    num_symbols = code.num_symbols();
    beams = std::max(2, num_tx);

    power = loudest = 0;
    for (int time = 0; time < block_length; ++time)
        for (int antenna = 0; antenna < num_tx; ++antenna) {
            const double entry = entry_power(code, format.points, time, antenna);
            power += entry / block_length;
            loudest = std::max(loudest, entry);
        }

    const int edge = 26 * fft_size / 64;
    for (int carrier = 0; carrier < 2 * edge; ++carrier) {
        frequencies.push_back(carrier - edge + (carrier >= edge));
        (carrier % 13 == 6 ? pilots : data).push_back(carrier);
        chirp.emplace_back(std::polar(1.0, M_PI * carrier * carrier / (2 * edge)));
    }
    for (int index = 0; index < beams; ++index)
        for (int antenna = 0; antenna < num_tx; ++antenna)
            d_beams.emplace_back(
                std::polar(std::sqrt(power / num_tx), 2 * M_PI * index * antenna / beams));

    // Each tone has one antenna, so no phases between antennas can cancel the preamble.
    sequence phases(1);
    const double amplitude = std::sqrt(power * 2 * edge / (edge - 1));
    const auto next_value = [&] {
        return sample(std::polar(amplitude, M_PI * phases.below(256) / 128));
    };
    for (int frequency = -edge; frequency < edge; frequency += 2)
        if (frequency != 0)
            preamble.push_back(
                {frequency, int(preamble.size()) % num_tx, {next_value(), next_value()}});

    sequence signs(2);
    for (int symbol = 0; symbol < 127; ++symbol)
        d_pilot_signs.push_back(signs.below(2) ? -1 : 1);
}

} // namespace gr::stbc::link
