// SPDX-License-Identifier: GPL-3.0-or-later
#include "planning.h"

#include "decision_groups.h"
#include "filter_plan.h"
#include "folding.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::stbc
{
namespace
{

void add_group(metric_plan& plan, const group_family& added, int first_row)
{
    auto family = std::find_if(plan.families.begin(), plan.families.end(), [&](const auto& known) {
        return known.gram == added.gram && known.searched == added.searched;
    });
    if (family == plan.families.end())
        family = plan.families.insert(family, added);
    family->first_rows.push_back(first_row);
}

//! With no `shortcuts`, Q is rounded as the first release rounded it.
metric_plan plan_metric(const code& code, const std::vector<decision_group>& groups, int num_rx,
                        bool shortcuts)
{
    metric_plan plan{};
    plan.num_tx = code.num_tx();
    plan.num_rx = checked_num_rx(num_rx);
    plan.block_length = code.block_length();
    plan.num_symbols = code.num_symbols();
    plan.folds = shortcuts ? best_folding(code, num_rx) : 0;
    const auto refolded =
        plan.folds ? folded_code(code, plan.folds, folded::time_and_antennas) : nullptr;
    const stbc::code& seen = refolded ? *refolded : code;
    // The kernel's butterflies are not scaled, so each stage doubles Y H^H and H H^H.
    const double shrinking = std::ldexp(1.0, -plan.folds);

    std::vector<std::vector<coordinate>> members;
    for (const decision_group& group : groups)
        members.push_back(scaled(group.coordinates, std::sqrt(shrinking)));
    gram_tables gram = gram_forms(seen, members);
    // Feature 0 is nothing, so with two, every entry of Q is a multiple of the energy.
    plan.constant_gram = shortcuts && gram.forms.features == 2;
    plan.gram = std::move(gram.forms);
    std::vector<coordinate> rows;
    for (size_t g = 0; g < groups.size(); ++g) {
        const group_family alone{
            int(members[g].size()), groups[g].searched, groups[g].labelled, gram.triangles[g], {}};
        add_group(plan, alone, int(rows.size()));
        rows.insert(rows.end(), groups[g].coordinates.begin(), groups[g].coordinates.end());
    }
    plan.matched = matched_forms(seen, scaled(rows, shrinking));
    plan.held = plan_held_filter(code, rows, num_rx);
    for (const coordinate row : rows)
        plan.part_of_row.push_back({row.weight, float(1 / row.unit)});
    return plan;
}

detection_plan plan_decisions(const code& code, const std::vector<std::complex<float>>& points,
                              int num_rx, output_kind kind, accuracy wanted, bool shortcuts)
{
    const constellation_shape shape(points);
    detection_plan plan{};
    static_cast<metric_plan&>(plan) =
        plan_metric(code, decodable_groups(code, shape, kind, wanted), num_rx, shortcuts);
    plan.bits_per_symbol = kind == output_kind::soft ? bits_per_point(points.size()) : 0;
    plan.kind = kind;
    std::copy_n(shape.alphabets, alphabet_count, plan.alphabets);

    const float steps[2] = {shape.splits ? float(shape.alphabets[quadrature].size()) : 1,
                            shape.splits ? 1.0f : 0.0f};
    plan.point_terms.assign(code.num_weights(), {0, 0});
    for (size_t row = 0; row < plan.part_of_row.size(); ++row) {
        const int part = plan.part_of_row[row].index;
        plan.point_terms[part] = {int(row), steps[part % 2]};
    }
    return plan;
}

float alamouti_weight(const code& code)
{
    constexpr std::complex<double> j(0, 1);
    std::vector<std::complex<double>> weights{1, 0, 0, 1, j, 0, 0, -j, 0, 1, -1, 0, 0, j, j, 0};
    const double weight = code.weights()[0].real();
    for (auto& entry : weights)
        entry *= weight;
    return code.block_length() == 2 && code.num_tx() == 2 && code.weights() == weights
               ? float(weight)
               : 0;
}

} // namespace

detection_plan plan_detection(const code& code, const std::vector<std::complex<float>>& points,
                              int num_rx, output_kind kind, accuracy wanted)
{
    return plan_decisions(code, points, num_rx, kind, wanted, true);
}

detection_plan plan_trials(const code& code, const std::vector<std::complex<float>>& points,
                           int num_rx)
{
    return plan_decisions(code, points, num_rx, output_kind::hard, accuracy::exact, false);
}

metric_plan plan_combining(const code& code, int num_rx)
{
    std::vector<decision_group> groups;
    for (const auto& weights : code.groups()) {
        decision_group& group = groups.emplace_back();
        for (const int weight : weights)
            group.coordinates.push_back({weight, 1});
    }
    metric_plan plan = plan_metric(code, groups, num_rx, true);
    plan.alamouti_weight = alamouti_weight(code);
    return plan;
}

} // namespace gr::stbc
