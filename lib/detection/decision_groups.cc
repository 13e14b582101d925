// SPDX-License-Identifier: GPL-3.0-or-later
#include "decision_groups.h"

#include "support/partition.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::stbc
{
namespace
{

std::vector<std::vector<int>> joint_weights(const code& code, bool whole_symbols)
{
    partition joint(code.num_weights());
    for (const auto& group : code.groups())
        for (const int weight : group)
            joint.join(group[0], weight);
    if (whole_symbols)
        for (int symbol = 0; symbol < code.num_symbols(); ++symbol)
            joint.join(2 * symbol, 2 * symbol + 1);
    return joint.sets();
}

std::vector<alphabet_id> cut_into_parts(const std::vector<coordinate>& group, bool by_axis)
{
    std::vector<alphabet_id> parts;
    for (const coordinate member : group)
        if (by_axis)
            parts.push_back(alphabet_id(member.weight % 2));
        else if (member.weight % 2 == 0)
            parts.push_back(plane);
    return parts;
}

//! The columns of a group's weights that are not zero. Tables for Q grow with the square of this.
int filled_columns(const code& code, const decision_group& group)
{
    int columns = 0;
    for (const coordinate member : group.coordinates)
        for (int antenna = 0; antenna < code.num_tx(); ++antenna)
            for (int time = 0; time < code.block_length(); ++time)
                if (code.weight(member.weight, time, antenna) != 0.0) {
                    ++columns;
                    break;
                }
    return columns;
}

//! What a group needs beyond the limits of approximate LLRs, and the remedy. Empty if nothing.
std::string approximate_excess(const code& code, const decision_group& group)
{
    std::ostringstream excess;
    if (group.coordinates.size() > size_t(limits::approximate_coordinates))
        excess << group.coordinates.size() << " real coordinates decided jointly; the limit is "
               << limits::approximate_coordinates;
    else if (const int columns = filled_columns(code, group); columns > limits::approximate_columns)
        excess << columns << " non-zero columns in the weights of one group; the limit is "
               << limits::approximate_columns;
    else
        return {};
    return excess.str() + " for approximate LLRs, so use a code with smaller groups";
}

//! The same for any output.
std::string excess_of(const code& code, const decision_group& group, output_kind kind,
                      accuracy wanted)
{
    if (kind == output_kind::soft && wanted == accuracy::approximate)
        return approximate_excess(code, group);
    const int coordinates = int(group.coordinates.size());
    std::ostringstream excess;
    if (group.bits > limits::joint_bits + 1e-9)
        excess << group.bits << " bits decided jointly; the limit is " << limits::joint_bits
               << " bits, so use a smaller constellation or a code with smaller groups";
    // An axis with one level carries no bits, so the limit above does not bound these.
    else if (coordinates > limits::joint_coordinates)
        excess << coordinates << " real coordinates decided jointly; the limit is "
               << limits::joint_coordinates
               << ", so centre the constellation on zero or use a code with smaller groups";
    else
        return {};
    const bool approximable = kind == output_kind::soft && approximate_excess(code, group).empty();
    return excess.str() + (approximable ? ", or approximate LLRs (exact=False)" : "");
}

} // namespace

std::vector<decision_group> decision_groups(const code& code, const constellation_shape& shape,
                                            output_kind kind)
{
    if (kind == output_kind::soft)
        bits_per_point(shape.alphabets[plane].size());
    const bool labels_by_axis = kind == output_kind::soft ? shape.bits_split : shape.splits;
    std::vector<decision_group> groups;
    for (const auto& weights : joint_weights(code, !labels_by_axis)) {
        decision_group group{};
        for (const int weight : weights)
            if (shape.uses[weight % 2])
                group.coordinates.push_back({weight, shape.unit[weight % 2]});
        if (group.coordinates.empty())
            continue;
        group.searched = cut_into_parts(group.coordinates, shape.splits);
        group.labelled = cut_into_parts(group.coordinates, labels_by_axis);
        for (const alphabet_id part : group.searched)
            group.bits += std::log2(shape.alphabets[part].size());
        groups.push_back(std::move(group));
    }
    return groups;
}

std::vector<decision_group> decodable_groups(const code& code, const constellation_shape& shape,
                                             output_kind kind, accuracy wanted)
{
    const auto groups = decision_groups(code, shape, kind);
    for (const decision_group& group : groups) {
        const std::string excess = excess_of(code, group, kind, wanted);
        require(excess.empty(), "code ", code.name(), " with ", shape.alphabets[plane].size(),
                " points needs ", excess);
    }
    return groups;
}

double joint_bits(const code& code, const std::vector<std::complex<float>>& points,
                  output_kind kind)
{
    double most = 0;
    for (const decision_group& group : decision_groups(code, constellation_shape(points), kind))
        most = std::max(most, group.bits);
    return most;
}

void require_decodable(const code& code, const std::vector<std::complex<float>>& points,
                       output_kind kind)
{
    require_decodable(code, points, kind, accuracy::exact);
}

void require_decodable(const code& code, const std::vector<std::complex<float>>& points,
                       output_kind kind, accuracy wanted)
{
    decodable_groups(code, constellation_shape(points), kind, wanted);
}

bool is_decodable(const code& code, const std::vector<std::complex<float>>& points,
                  output_kind kind, accuracy wanted)
{
    const auto groups = decision_groups(code, constellation_shape(points), kind);
    return std::all_of(groups.begin(), groups.end(), [&](const decision_group& group) {
        return excess_of(code, group, kind, wanted).empty();
    });
}

} // namespace gr::stbc
