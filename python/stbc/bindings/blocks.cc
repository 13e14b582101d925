// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/stbc/combiner.h>
#include <gnuradio/stbc/decoder.h>
#include <gnuradio/stbc/encoder.h>
#include <gnuradio/stbc/error_counter.h>
#include <gnuradio/stbc/soft_decoder.h>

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

} // namespace
} // namespace gr::stbc
