// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

// What the kernels offer, once for each instruction set. Nothing here names Highway.
namespace gr::stbc
{

struct encoding_plan;
struct detection_plan;

enum class output_kind { hard, soft };

//! In place of samples, what was sent and Gaussians of the noise's variance, each (count,
//! num_symbols).
struct simulated {
    const std::complex<float>* symbols = nullptr;
    const std::complex<float>* noise = nullptr;
};

//! Received samples: exactly one of the three is set. A trial needs a channel for each codeword.
struct received {
    const std::complex<float>* array = nullptr;          //!< (count, block_length, num_rx)
    const std::complex<float>* const* streams = nullptr; //!< num_rx of count * block_length
    const simulated* trial = nullptr;

    static received from_array(const std::complex<float>* y) { return {y, nullptr, nullptr}; }
    static received from_streams(const std::complex<float>* const* y)
    {
        return {nullptr, y, nullptr};
    }
    static received from_trial(const simulated& trial) { return {nullptr, nullptr, &trial}; }
};

//! An LLR is gain * (difference of squared distances), limited to +-clip.
struct llr_scaling {
    float gain = 1;
    float clip = std::numeric_limits<float>::max();
};

//! Erased codewords, by cause.
struct erasures {
    size_t channel = 0;
    size_t samples = 0;
};

class encoder_kernel
{
public:
    virtual ~encoder_kernel() = default;
    virtual void encode(const std::complex<float>* symbols, size_t count,
                        std::complex<float>* codewords) = 0;
    virtual void encode_streams(const std::complex<float>* symbols, size_t count,
                                std::complex<float>* const* streams) = 0;
};

//! See detector for the contract.
class detector_kernel
{
public:
    virtual ~detector_kernel() = default;
    virtual void hold_channel(const std::complex<float>* channel) = 0;
    virtual erasures decide(const received& y, const std::complex<float>* channels, size_t count,
                            uint8_t* indices) = 0;
    virtual erasures llrs(const received& y, const std::complex<float>* channels, size_t count,
                          llr_scaling scaling, float* llrs) = 0;
};

struct kernel_set {
    const char* instruction_set;
    std::unique_ptr<encoder_kernel> (*make_encoder)(encoding_plan plan);
    std::unique_ptr<detector_kernel> (*make_detector)(detection_plan plan);

    //! out[i] = deviation * (the unit complex Gaussian at position + i under key)
    void (*gaussian)(uint64_t key, uint64_t position, size_t count, float deviation,
                     std::complex<float>* out);

    //! out[i] = sum over r < count of weights[r] * rows[r * width + i], for i < width
    void (*weighted_sum)(const float* rows, const float* weights, size_t count, size_t width,
                         float* out);

    //! out[i] += sum over k < inputs of gains[k * gain_stride] * in[k][offset + i], for i < count
    void (*mix_held)(const std::complex<float>* const* in, size_t inputs, size_t offset,
                     const std::complex<float>* gains, size_t gain_stride, size_t count,
                     std::complex<float>* out);

    //! out[r][i] += sum over k of gains[i][k][r] * in[k][i], for r < outputs and i < count
    void (*mix_varying)(const std::complex<float>* const* in, size_t inputs,
                        const std::complex<float>* gains, size_t count,
                        std::complex<float>* const* out, size_t outputs);
};

//! Those this processor can run, best first.
const std::vector<const kernel_set*>& available_kernels();

//! The best set unless use_instruction_set() chose another. Objects keep the set they began with.
const kernel_set& active_kernels();

//! For tests and benchmarks. Throws std::invalid_argument if the processor lacks it.
void use_instruction_set(const std::string& name);

} // namespace gr::stbc
