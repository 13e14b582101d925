// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/stbc/combiner.h>
#include <gnuradio/stbc/decoder.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/error_counter.h>
#include <gnuradio/stbc/fading_channel.h>
#include <gnuradio/stbc/soft_decoder.h>

#include "channel/rate_check.h"
#include "support/require.h"

// The Python classes that derive from these check the arguments and hold the documentation.
namespace gr::stbc
{
namespace
{

template <class Block>
void set_csi(Block& block, const dense_array<gr_complex>& h)
{
    require(h.ndim() < 2 || (h.ndim() == 2 && h.shape(0) == block.num_tx()),
            "csi must be flat or have shape (num_tx, num_rx) = (", block.num_tx(), ", ",
            block.num_rx(), "), not ", shape_of(h));
    block.set_csi({h.data(), h.data() + h.size()});
}

template <class Block>
block_class<Block> bind_decoding_block(py::module_& module, const char* name)
{
    return block_class<Block>(module, name)

        .def("set_csi", &set_csi<Block>);
}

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
                                  const dense_array<gr_complex>& channels, bool vector)
{
    const fading_profile profile{doppler,
                                 k_factor,
                                 values_of(tx),
                                 values_of(rx),
                                 values_of(tap_powers),
                                 values_of(channels)};
    return fading_channel::make(num_tx, num_rx, snr_db, coherence, seed, csi, profile, vector);
}

const binder coding_blocks([](py::module_& module) {
    block_class<encoder>(module, "encoder")
        .def(py::init(&encoder::make), "code"_a, "vector"_a = false);
    bind_decoding_block<decoder>(module, "decoder")
        .def(py::init(&decoder::make), "code"_a, "constellation"_a, "num_rx"_a = 1, "csi"_a = "tag",
             "vector"_a = false);
    bind_decoding_block<soft_decoder>(module, "soft_decoder")
        .def(py::init(&soft_decoder::make), "code"_a, "constellation"_a, "num_rx"_a = 1,
             "csi"_a = "tag", "noise_variance"_a = 1.0, "scale"_a = 1.0, "clip"_a = 0.0,
             "vector"_a = false, "exact"_a = true)
        .def("set_noise_variance", &soft_decoder::set_noise_variance)
        .def("noise_variance", &soft_decoder::noise_variance);
    bind_decoding_block<combiner>(module, "combiner")
        .def(py::init(&combiner::make))
        .def("set_noise_variance", &combiner::set_noise_variance)
        .def("noise_variance", &combiner::noise_variance);

    py::class_<error_counter, gr::sync_block, gr::block, gr::basic_block, error_counter::sptr>(
        module, "error_counter")
        .def(py::init(&error_counter::make))
        .def("bits", &error_counter::bits)
        .def("errors", &error_counter::errors)
        .def("ber", &error_counter::ber)
        .def("reset", &error_counter::reset);
});

const binder channel_blocks([](py::module_& module) {
    block_class<fading_channel>(module, "fading_channel")
        .def(py::init(&make_channel), "num_tx"_a, "num_rx"_a, "snr_db"_a, "coherence"_a,
             "seed"_a = 0, "csi"_a = "tag", "doppler"_a = 0.0, "k_factor"_a = 0.0,
             "tx_correlation"_a = 0.0, "rx_correlation"_a = 0.0, "tap_powers"_a = 1.0,
             "channels"_a = py::list(), "vector"_a = false)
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
