// SPDX-License-Identifier: GPL-3.0-or-later
#include "binder.h"

#include "simulation/packets/packet_simulator.h"

#include <chrono>

namespace gr::stbc
{
namespace
{

simulated_link make_simulated_link(code::sptr code, std::vector<std::complex<float>> points,
                                   int fft_size, int cp_len, bool fec, int ldpc, int bytes,
                                   int num_rx, double doppler, std::vector<double> tap_powers,
                                   std::vector<double> tap_delays, bool perfect_knowledge)
{
    fading_profile fading;
    fading.doppler = doppler;
    fading.tap_powers = std::move(tap_powers);
    fading.tap_delays = std::move(tap_delays);
    return {{std::move(code), std::move(points), fft_size, cp_len, fec, ldpc_rate(ldpc)},
            bytes,
            num_rx,
            std::move(fading),
            perfect_knowledge};
}

//! Runs without the GIL, and takes it now and then to ask whether the run is still wanted.
class bound_packet_simulator
{
public:
    explicit bound_packet_simulator(const simulated_link& simulated)
    {
        const py::gil_scoped_release unlocked;
        d_simulator = packet_simulator::make(simulated, [this] { return is_stopping(); });
    }

    //! Nothing if `abandoned` said true.
    std::optional<std::pair<uint64_t, uint64_t>> run(double snr_db, uint64_t seed, uint64_t first,
                                                     size_t count, const py::function& abandoned)
    {
        d_abandoned = abandoned;
        d_has_stopped = false;
        d_last_asked = clock::now();
        const py::gil_scoped_release unlocked;
        const packet_losses lost = d_simulator->run(snr_db, seed, first, count);
        return d_has_stopped ? std::nullopt : std::optional(std::pair(lost.packets, lost.headers));
    }

private:
    using clock = std::chrono::steady_clock;

    bool is_stopping()
    {
        if (!d_has_stopped && clock::now() - d_last_asked > std::chrono::milliseconds(100)) {
            const py::gil_scoped_acquire locked;
            d_has_stopped = d_abandoned().cast<bool>();
            d_last_asked = clock::now();
        }
        return d_has_stopped;
    }

    py::handle d_abandoned; //!< of the run in progress
    bool d_has_stopped = false;
    clock::time_point d_last_asked = clock::now();
    std::unique_ptr<packet_simulator> d_simulator;
};

py::array_t<std::complex<float>> bursts_of(const simulated_link& simulated, size_t count)
{
    const std::vector<std::complex<float>> samples = sample_bursts(simulated, count);
    const size_t num_tx = simulated.format.space_time_code->num_tx();
    return py::array_t<std::complex<float>>({num_tx, samples.size() / num_tx}, samples.data());
}

const binder packet_simulation([](py::module_& module) {
    py::class_<burst_shape>(module, "BurstShape")
        .def_readonly("head", &burst_shape::head)
        .def_readonly("data", &burst_shape::data)
        .def_readonly("padding", &burst_shape::padding)
        .def_readonly("data_frequencies", &burst_shape::data_frequencies)
        .def_readonly("carriers", &burst_shape::carriers)
        .def_readonly("message_bits", &burst_shape::message_bits);
    py::class_<simulated_link>(module, "SimulatedLink")
        .def(py::init(&make_simulated_link))
        .def("shape", &shape_of_burst)
        .def("bursts", &bursts_of, "count"_a);
    py::class_<bound_packet_simulator>(module, "PacketSimulator")
        .def(py::init<const simulated_link&>())
        .def("run", &bound_packet_simulator::run);
});

} // namespace
} // namespace gr::stbc
