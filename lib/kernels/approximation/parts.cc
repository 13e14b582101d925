// SPDX-License-Identifier: GPL-3.0-or-later
#include "parts.h"

#include "kernels/detection/gray_labels.h"

#include <algorithm>
#include <cmath>

namespace gr::stbc
{
namespace
{

void choose_labels(const alphabet& values, group_part& part)
{
    const auto gray = values.lattice ? gray_bits(values) : std::vector<term>{};
    part.is_gray = !gray.empty();
    part.edge = values.x.back();
    part.positions = values.bits;
    for (size_t bit = 0; bit < gray.size(); ++bit) {
        const term found = gray[gray.size() - 1 - bit];
        part.positions[bit] = found.index;
        part.flips |= (found.gain < 0) << bit;
    }
}

float spacing_of(const alphabet& values)
{
    double sum = 0;
    for (int from = 0; from < values.size() && values.size() > 1; ++from) {
        float nearest = INFINITY;
        for (int to = 0; to < values.size(); ++to) {
            const float x = values.x[to] - values.x[from], y = values.y[to] - values.y[from];
            if (to != from)
                nearest = std::min(nearest, x * x + y * y);
        }
        sum += nearest;
    }
    return float(sum / values.size());
}

void find_moments(group_part& part)
{
    for (int axis = 0; axis < part.width; ++axis) {
        double mean = 0, square = 0;
        for (const double value : part.values[axis]) {
            mean += value / part.size();
            square += value * value / part.size();
        }
        part.mean[axis] = float(mean);
        part.variance[axis] = float(square - mean * mean);
        part.energy += float(square);
    }
}

group_part part_of(const alphabet& values)
{
    group_part part{};
    part.width = values.width;
    part.bits = int(values.bits.size());
    choose_labels(values, part);
    for (auto& axis : part.values)
        axis.resize(values.size());
    for (int i = 0; i < values.size(); ++i) {
        int label = 0;
        for (int bit = 0; bit < part.bits; ++bit)
            label |= (values.labels[i] >> part.positions[bit] & 1) << bit;
        part.values[0][label] = values.x[i];
        part.values[1][label] = values.y[i];
    }
    find_moments(part);
    part.spacing = spacing_of(values);
    return part;
}

} // namespace

std::vector<group_part> parts_of(const detection_plan& plan, const group_family& family,
                                 size_t stride)
{
    group_part known[alphabet_count]{};
    std::vector<group_part> parts;
    int bit = 0, value = 0;
    for (size_t i = 0; i < family.labelled.size(); ++i) {
        const size_t index = i * stride % family.labelled.size();
        const alphabet_id id = family.labelled[index];
        if (!known[id].width)
            known[id] = part_of(plan.alphabets[id]);
        group_part& part = parts.emplace_back(known[id]);
        part.first_row = int(index) * part.width;
        part.first_bit = bit;
        part.first_value = value;
        bit += part.bits;
        value += part.size();
    }
    return parts;
}

} // namespace gr::stbc
