// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/stbc/ldpc.h>

#include "fec/ldpc_arrays.h"
#include "fec/packed_bits.h"
#include "support/require.h"

namespace gr::stbc
{
namespace
{

//! Calls work(first word, count) without the interpreter's lock, in batches short enough for
//! Ctrl-C.
template <class Work>
void in_batches_of_words(size_t words, size_t cost_of_word, Work work)
{
    const size_t batch = (size_t(1) << 27) / cost_of_word + 1;
    for (size_t first = 0; first < words; first += batch) {
        if (PyErr_CheckSignals())
            throw py::error_already_set();
        const py::gil_scoped_release unlocked;
        work(first, std::min(batch, words - first));
    }
}

dense_array<uint8_t> ldpc_encode(const dense_array<uint8_t>& bits, int n)
{
    const ldpc_code code(bits.shape(1), n);
    dense_array<uint8_t> sent({bits.shape(0), py::ssize_t(n)});
    uint8_t* out = sent.mutable_data();
    in_batches_of_words(bits.shape(0), n, [&](size_t first, size_t count) {
        ldpc_encode_words(code, bits.data() + first * code.k(), count, out + first * n);
    });
    return sent;
}

py::tuple ldpc_decode(const dense_array<float>& llrs, int k, int iterations)
{
    const ldpc_code code(k, llrs.shape(1));
    const ldpc_effort effort{checked_iterations(iterations)};
    dense_array<uint8_t> bits({llrs.shape(0), py::ssize_t(k)});
    dense_array<bool> sound(llrs.shape(0));
    uint8_t* out = bits.mutable_data();
    bool* flags = sound.mutable_data();
    // However few its bits, an iteration takes whole vectors.
    const size_t cost = code.n() + size_t(iterations) * (code.distinct_bits() + 2000);
    in_batches_of_words(llrs.shape(0), cost, [&](size_t first, size_t count) {
        ldpc_decode_words(code, llrs.data() + first * code.n(), count, effort, out + first * k,
                          flags + first);
    });
    return py::make_tuple(bits, sound);
}

//! The decoder as a receiver uses it, for tests and benchmarks. It is not public.
class standalone_ldpc_decoder
{
public:
    //! With no scale, the decoder finds one. With `as_bytes`, the LLRs are quantised first.
    py::tuple decode(const dense_array<float>& llrs, int k, std::optional<float> scale,
                     bool as_bytes, int iterations, bool give_up)
    {
        const ldpc_code code(k, llrs.size());
        const ldpc_effort effort{iterations, give_up};
        require(scale || !as_bytes, "bytes need a scale");
        std::vector<int8_t> soft(as_bytes ? code.n() : 0);
        if (as_bytes)
            ldpc_quantise(llrs.data(), soft.size(), *scale, soft.data());
        const ldpc_result result = as_bytes ? d_decoder.decode(code, soft.data(), *scale, effort)
                                   : scale  ? d_decoder.decode(code, llrs.data(), *scale, effort)
                                            : d_decoder.decode_blind(code, llrs.data(), effort);
        d_sent_bits = code.n();
        dense_array<uint8_t> bits(k);
        unpack_bits(d_decoder.message(), k, bits.mutable_data());
        return py::make_tuple(bits, result.checks_hold, result.iterations, result.unsatisfied);
    }

    py::tuple soft_output()
    {
        require(d_sent_bits, "nothing has been decoded");
        dense_array<float> posteriors(d_sent_bits), extrinsics(d_sent_bits);
        d_decoder.posteriors(posteriors.mutable_data());
        d_decoder.extrinsics(extrinsics.mutable_data());
        return py::make_tuple(posteriors, extrinsics);
    }

private:
    ldpc_word_decoder d_decoder;
    int d_sent_bits = 0;
};

const binder ldpc_bindings([](py::module_& module) {
    module.def("ldpc_encode", &ldpc_encode);
    module.def("ldpc_decode", &ldpc_decode);
    module.def("ldpc_fewest_sent_bits", &ldpc_code::fewest_sent_bits);
    module.attr("LDPC_TRUE_SCALE") = ldpc_true_scale;
    py::class_<standalone_ldpc_decoder>(module, "LdpcWordDecoder")
        .def(py::init())
        .def("decode", &standalone_ldpc_decoder::decode, "llrs"_a, "k"_a, "scale"_a = py::none(),
             "as_bytes"_a = false, "iterations"_a = 25, "give_up"_a = false)
        .def("soft_output", &standalone_ldpc_decoder::soft_output);
    block_class<ldpc_encoder>(module, "ldpc_encoder").def(py::init(&ldpc_encoder::make));
    block_class<ldpc_decoder>(module, "ldpc_decoder").def(py::init(&ldpc_decoder::make));
});

} // namespace
} // namespace gr::stbc
