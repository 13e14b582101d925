// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/stbc/fading_channel.h>

#include "channel/rate_check.h"

namespace gr::stbc
{
namespace
{

template <class T>
std::vector<T> values_of(const dense_array<T>& array)
{
    return {array.data(), array.data() + array.size()};
}

using correlation = dense_array<std::complex<double>>;

fading_channel::sptr make_channel(int num_tx, int num_rx, double snr_db, int64_t coherence,
                                  uint64_t seed, const std::string& csi, double doppler,
                                  double k_factor, const correlation& tx, const correlation& rx,
                                  const dense_array<double>& tap_powers,
                                  const dense_array<gr_complex>& channels, bool vector,
                                  const dense_array<double>& tap_delays)
{
    const fading_profile profile{doppler,
                                 k_factor,
                                 values_of(tx),
                                 values_of(rx),
                                 values_of(tap_powers),
                                 values_of(channels),
                                 values_of(tap_delays)};
    return fading_channel::make(num_tx, num_rx, snr_db, coherence, seed, csi, profile, vector);
}

const binder channel_blocks([](py::module_& module) {
    block_class<fading_channel>(module, "fading_channel")
        .def(py::init(&make_channel), "num_tx"_a, "num_rx"_a, "snr_db"_a, "coherence"_a,
             "seed"_a = 0, "csi"_a = "tag", "doppler"_a = 0.0, "k_factor"_a = 0.0,
             "tx_correlation"_a = 0.0, "rx_correlation"_a = 0.0, "tap_powers"_a = 1.0,
             "channels"_a = py::list(), "vector"_a = false, "tap_delays"_a = py::list())
        .def("set_snr_db", &fading_channel::set_snr_db)
        .def("snr_db", &fading_channel::snr_db)
        .def("set_doppler", &fading_channel::set_doppler)
        .def("doppler", &fading_channel::doppler);

    py::class_<channel_rate_check>(module, "channel_rate_check")
        .def(py::init<int>())
        .def("mark_channel", &channel_rate_check::mark_channel)
        .def("mark_sample", &channel_rate_check::mark_sample)
        .def("is_watching", &channel_rate_check::is_watching)
        .def("may_starve", &channel_rate_check::may_starve)
        .def("is_wrong", &channel_rate_check::is_wrong)
        .def("complaint", &channel_rate_check::complaint);
});

} // namespace
} // namespace gr::stbc
