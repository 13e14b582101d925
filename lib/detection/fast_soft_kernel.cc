// SPDX-License-Identifier: GPL-3.0-or-later
#include "fast_soft_kernel.h"

#include "kernels/approximation/kernels.h"

#include <algorithm>

namespace gr::stbc
{
namespace
{

//! The exact kernels have faster ways than a table for small groups of these, but search if there
//! are priors.
bool has_special_solvers(const detection_plan& plan)
{
    const int levels = plan.alphabets[plan.families[0].labelled[0]].size();
    for (const group_family& family : plan.families) {
        if (family.dimension == 3 || family.dimension > 4)
            return false;
        for (const alphabet_id part : family.labelled)
            if (!plan.alphabets[part].lattice || plan.alphabets[part].size() != levels)
                return false;
    }
    return levels <= 16;
}

//! One kernel for calls without priors, and another, made when first needed, for those with them.
class split_by_priors final : public detector_kernel
{
public:
    explicit split_by_priors(detection_plan plan)
        : d_plain(active_detection_kernels().make_detector(plan)),
          d_kernels(active_approximation_kernels()), d_held(plan.num_tx * plan.num_rx),
          d_plan(std::move(plan))
    {
    }

    void hold_channel(const std::complex<float>* channel) override
    {
        for (size_t i = 0; i < d_held.size(); ++i)
            d_held[i] = channel ? channel[i] : 0;
        d_plain->hold_channel(channel);
        if (d_with_priors)
            d_with_priors->hold_channel(channel);
    }

    erasures decide(const received& y, const std::complex<float>* channels, size_t count,
                    uint8_t* indices) override
    {
        return d_plain->decide(y, channels, count, indices);
    }

    erasures llrs(const received& y, const std::complex<float>* channels, size_t count,
                  llr_scaling scaling, float* llrs, const side_information& side) override
    {
        return (side.priors ? with_priors() : *d_plain)
            .llrs(y, channels, count, scaling, llrs, side);
    }

    void interrupt_when(std::function<bool()> requested) override
    {
        d_requested = std::move(requested);
        d_plain->interrupt_when([this] { return is_interrupted(); });
    }

private:
    bool is_interrupted() const { return d_requested && d_requested(); }

    detector_kernel& with_priors()
    {
        if (!d_with_priors) {
            d_with_priors = d_kernels.make_detector(d_plan);
            d_with_priors->hold_channel(d_held.data());
            d_with_priors->interrupt_when([this] { return is_interrupted(); });
        }
        return *d_with_priors;
    }

    std::unique_ptr<detector_kernel> d_plain, d_with_priors;
    const approximation_kernels& d_kernels;
    std::vector<std::complex<float>> d_held; //!< zeros for none
    const detection_plan d_plan;
    std::function<bool()> d_requested;
};

} // namespace

bool has_small_groups(const detection_plan& plan)
{
    return std::all_of(plan.families.begin(), plan.families.end(), [&](const group_family& family) {
        return bits_of(plan, family) <= most_tabulated_bits;
    });
}

std::unique_ptr<detector_kernel> make_fast_soft_kernel(detection_plan plan)
{
    if (has_small_groups(plan) && has_special_solvers(plan))
        return std::make_unique<split_by_priors>(std::move(plan));
    return active_approximation_kernels().make_detector(std::move(plan));
}

} // namespace gr::stbc
