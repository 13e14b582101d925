// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/detector.h>

// What the kernels offer, once for each instruction set. Nothing here names Highway.
namespace gr::stbc
{

struct metric_plan;
struct detection_plan;

//! See detector for the contract.
class detector_kernel
{
public:
    virtual ~detector_kernel() = default;
    virtual void hold_channel(const std::complex<float>* channel) = 0;
    virtual erasures decide(const received& y, const std::complex<float>* channels, size_t count,
                            uint8_t* indices) = 0;
    virtual erasures llrs(const received& y, const std::complex<float>* channels, size_t count,
                          llr_scaling scaling, float* llrs, const side_information& side) = 0;
    virtual void interrupt_when(std::function<bool()> requested) = 0;
};

//! See linear_combiner for the contract.
class combiner_kernel
{
public:
    static constexpr size_t batch = 64;  //!< codewords, a bit of a word for each
    static constexpr size_t widest = 16; //!< group; tables for Q grow with the square of this

    virtual ~combiner_kernel() = default;
    virtual void hold_channel(const std::complex<float>* channel) = 0;

    //! At least `batch`. It is more only where no codeword can be too near singular.
    virtual size_t batch_size(bool has_channels) const = 0;

    //! Up to a batch of the arrays' codewords, from `first` on. Bit i of the result says that
    //! codeword first + i is too near singular for single precision.
    virtual uint64_t combine(const received& y, const std::complex<float>* channels, size_t first,
                             size_t count, double noise_variance, std::complex<float>* symbols,
                             erasures& erased) = 0;
};

//! In place of samples, what was sent and Gaussians of the noise's variance, each (count,
//! num_symbols).
struct simulated {
    const std::complex<float>* symbols = nullptr;
    const std::complex<float>* noise = nullptr;
};

//! See trial_detector for the contract.
class trial_kernel
{
public:
    virtual ~trial_kernel() = default;
    virtual erasures decide(const simulated& trial, const std::complex<float>* channels,
                            size_t count, uint8_t* indices) = 0;
};

struct detection_kernels {
    std::unique_ptr<detector_kernel> (*make_detector)(detection_plan plan);
    std::unique_ptr<combiner_kernel> (*make_combiner)(metric_plan plan);
    std::unique_ptr<trial_kernel> (*make_trial_kernel)(detection_plan plan);
};

const detection_kernels& active_detection_kernels();

} // namespace gr::stbc
