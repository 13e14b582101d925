// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/stbc/packet_stages.h>
#include <gnuradio/stbc/packet_transmitter.h>

#include "blocks/constellation_points.h"
#include "link/waveform/payload_mode.h"

namespace gr::stbc
{
namespace
{

packet_format make_format(code::sptr code, const digital::constellation_sptr& constellation,
                          int fft_size, int cp_len, bool fec, int ldpc)
{
    const packet_format format{std::move(code), points_of(constellation), fft_size, cp_len, fec,
                               ldpc_rate(ldpc)};
    const link::payload_mode checked(link::framing(format), format);
    return format;
}

bool send_bytes(packet_transmitter& transmitter, const std::string& payload)
{
    const auto* bytes = reinterpret_cast<const uint8_t*>(payload.data());
    return transmitter.send(pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(payload.size(), bytes)));
}

// The classes in link/ check the arguments, and hold the documentation.
const binder stages([](py::module_& module) {
    py::class_<packet_format>(module, "packet_format")
        .def(py::init(&make_format), "code"_a, "constellation"_a, "fft_size"_a = 64,
             "cp_len"_a = 16, "fec"_a = true, "ldpc"_a = 0);
    block_class<packet_transmitter>(module, "packet_transmitter")
        .def(py::init(&packet_transmitter::make))
        .def("send", &packet_transmitter::send)
        .def("send_bytes", &send_bytes)
        .def("set_constellation",
             [](packet_transmitter& self, const digital::constellation_sptr& constellation) {
                 self.set_constellation(points_of(constellation));
             })
        .def("set_ldpc", [](packet_transmitter& self, int rate) { self.set_ldpc(ldpc_rate(rate)); })
        .def("set_amplitude", &packet_transmitter::set_amplitude)
        .def("finish", &packet_transmitter::finish)
        .def("packets_sent", &packet_transmitter::packets_sent)
        .def("packets_queued", &packet_transmitter::packets_queued)
        .def("packets_refused", &packet_transmitter::packets_refused);
    block_class<packet_framer>(module, "packet_framer")
        .def(py::init(&packet_framer::make), "format"_a)
        .def("packets_sent", &packet_framer::packets_sent)
        .def("packets_queued", &packet_framer::packets_queued)
        .def("packets_refused", &packet_framer::packets_refused);
    block_class<ofdm_modulator>(module, "ofdm_modulator")
        .def(py::init(&ofdm_modulator::make), "format"_a, "amplitude"_a = 0.2, "padding"_a = 0,
             "continuous"_a = false, "vector"_a = false);
    block_class<ofdm_demodulator>(module, "ofdm_demodulator")
        .def(py::init(&ofdm_demodulator::make), "format"_a, "num_rx"_a = 1, "vector"_a = false)
        .def("packets_seen", &ofdm_demodulator::packets_seen)
        .def("headers_failed", &ofdm_demodulator::headers_failed);
    block_class<packet_deframer>(module, "packet_deframer")
        .def(py::init(&packet_deframer::make), "format"_a)
        .def("packets_failed", &packet_deframer::packets_failed);
});

} // namespace
} // namespace gr::stbc
