// SPDX-License-Identifier: GPL-3.0-or-later
// Exact max-log gaps: by enumeration for small groups, otherwise by one tree search a rival value.

//! N coordinates of M levels each. Finds the least metric for every level of every coordinate.
template <int N, int M>
class enumerating_solver final : public solver
{
public:
    enumerating_solver(const detection_plan& plan, const group_family& family, size_t vectors)
        : solver(plan, family, vectors, passes * sizeof(quadratic) / sizeof(vec))
    {
        for (int i = 0; i < N; ++i) {
            const alphabet& axis = plan.alphabets[family.searched[i]];
            for (int b = 0; b < bits; ++b) {
                int filled[2] = {};
                for (int level = 0; level < M; ++level) {
                    const int value = axis.labels[level] >> axis.bits[b] & 1;
                    d_levels_with[i][b][value][filled[value]++] = level;
                }
            }
        }
        for (const int first : family.first_rows)
            for (int i = 0; i < N; ++i)
                for (const int position : plan.alphabets[family.searched[i]].bits)
                    d_gap_rows.push_back(gap_row(first + i, position));
    }

    void solve(const batch& work) override
    {
        for (size_t v = 0; v < work.vectors; ++v) {
            const auto* forms = reinterpret_cast<const quadratic*>(prepared(work, v) + triangle(N));
            const size_t* gap_rows = d_gap_rows.data();
            for (const int first : d_family.first_rows) {
                vec least[N][M];
                find_minima(forms, work.z + v * work.z_stride + first, least);
                for (int i = 0; i < N; ++i)
                    for (int b = 0; b < bits; ++b)
                        work.gaps[v * work.gap_stride + *gap_rows++] =
                            least_of(least[i], d_levels_with[i][b][0]) -
                            least_of(least[i], d_levels_with[i][b][1]);
            }
        }
    }

private:
    static constexpr int bits = M == 2 ? 1 : M == 4 ? 2 : M == 8 ? 3 : 4;
    static constexpr float edge = (M - 1) / 2.0f;
    // Rounding the last coordinate gives no minima for it, so a second pass runs in reverse order.
    static constexpr bool rounds = M >= 8 && N > 1;
    static constexpr int passes = rounds ? 2 : 1;

    struct quadratic {
        vec square[N][M]; //!< Q[i][i] v^2
        vec twice[triangle(N)];
        vec last_diagonal, last_step; //!< the last coordinate's best v is last_step * its slope
    };

    void derive(const vec* gram, vec* derived) override
    {
        for (int pass = 0; pass < passes; ++pass) {
            quadratic& form = reinterpret_cast<quadratic*>(derived)[pass];
            for (int i = 0; i < N; ++i) {
                const int row = pass ? N - 1 - i : i;
                for (int j = 0; j < i; ++j)
                    form.twice[triangle(i, j)] = all(2) * symmetric(gram, row, pass ? N - 1 - j : j);
                form.last_diagonal = gram[triangle(row, row)];
                for (int m = 0; m < M; ++m)
                    form.square[i][m] = all((m - edge) * (m - edge)) * form.last_diagonal;
            }
            if constexpr (rounds)
                form.last_step = all(-0.5f) / Max(form.last_diagonal, all(1e-12f));
        }
    }

    static HWY_INLINE void find_minima(const quadratic* forms, const vec* z, vec (&least)[N][M])
    {
        vec slopes[N];
        for (int i = 0; i < N; ++i) {
            slopes[i] = all(-2) * z[i];
            for (vec& level : least[i])
                level = all(infinity);
        }
        walk<0, N>(forms[0], all(0), slopes, least);
        if constexpr (rounds) {
            for (int i = 0; i < N; ++i)
                slopes[i] = all(-2) * z[N - 1 - i];
            walk<0, 1>(forms[1], all(0), slopes, least + N - 1);
        }
    }

    //! The least metric over coordinates I onward. Records minima for those below Recorded.
    template <int I, int Recorded>
    static HWY_INLINE vec walk(const quadratic& form, vec metric, const vec* slopes, vec (*least)[M])
    {
        if constexpr (I == N) {
            return metric;
        } else if constexpr (rounds && I == N - 1) {
            const vec target = MulAdd(slopes[I], form.last_step, all(edge));
            const vec value = Round(clamp(target, all(0), all(M - 1))) - all(edge);
            return MulAdd(MulAdd(form.last_diagonal, value, slopes[I]), value, metric);
        } else {
            vec overall = all(infinity);
            for (int m = 0; m < M; ++m) {
                const vec value = all(m - edge);
                vec next[N];
                for (int j = I + 1; j < N; ++j)
                    next[j] = MulAdd(form.twice[triangle(j, I)], value, slopes[j]);
                // With two levels the square is the same for both, and cancels in every gap.
                const vec base = M == 2 ? metric : metric + form.square[I][m];
                const vec found =
                    walk<I + 1, Recorded>(form, MulAdd(slopes[I], value, base), next, least);
                if constexpr (I < Recorded)
                    least[I][m] = Min(least[I][m], found);
                overall = m ? Min(overall, found) : found;
            }
            return overall;
        }
    }

    static HWY_INLINE vec least_of(const vec* least, const int (&levels)[M / 2])
    {
        vec result = least[levels[0]];
        for (int k = 1; k < M / 2; ++k)
            result = Min(result, least[levels[k]]);
        return result;
    }

    int d_levels_with[N][bits][2][M / 2];
    std::vector<size_t> d_gap_rows;
};

//! Finds the ML point. Then, for each part that owns bits, fixes it at each other value, nearest
//! first, and searches the remaining coordinates for anything that beats the rivals so far.
class rival_solver final : public solver
{
public:
    rival_solver(const detection_plan& plan, const group_family& family, size_t vectors)
        : solver(plan, family, vectors, derived_size(plan, family)), d_search(plan, family.searched),
          d_rest_z(family.dimension)
    {
        int row = 0;
        size_t offset = problem_size(family.dimension);
        for (const alphabet_id id : family.labelled) {
            const alphabet& values = plan.alphabets[id];
            std::vector<alphabet_id> rest;
            int at = 0;
            for (const alphabet_id searched : family.searched) {
                if (at < row || at >= row + values.width)
                    rest.push_back(searched);
                at += plan.alphabets[searched].width;
            }
            d_parts.push_back({id, row, offset, std::make_unique<tree_search>(plan, rest)});
            if (d_neighbours[id].empty())
                d_neighbours[id] = neighbours_of(values);
            row += values.width;
            offset += problem_size(family.dimension - values.width);
        }
    }

    void solve(const batch& work) override
    {
        for (size_t v = 0; v < work.vectors; ++v) {
            const vec* channel = prepared(work, v);
            const vec radius = IfThenElse(work.energy[v] > all(0), all(infinity), all(-infinity));
            const vec limit = all(work.largest_gap) / work.energy[v];
            for (const int first : d_family.first_rows) {
                const vec* z = work.z + v * work.z_stride + first;
                const vec best = d_search.minimise(channel, z, radius);
                for (const part& fixed : d_parts) {
                    vec gaps[8];
                    find_gaps(fixed, channel, z, best, limit, gaps);
                    const auto& bits = d_plan.alphabets[fixed.id].bits;
                    for (size_t b = 0; b < bits.size(); ++b)
                        work.gaps[v * work.gap_stride + gap_row(first + fixed.row, bits[b])] = gaps[b];
                }
            }
        }
    }

private:
    struct part {
        alphabet_id id;
        int row;
        size_t offset; //!< of the remaining coordinates' Q and factor within a slot
        std::unique_ptr<tree_search> rest;
    };

    static size_t problem_size(int dimension) { return triangle(dimension) + factor_size(dimension); }

    static size_t derived_size(const detection_plan& plan, const group_family& family)
    {
        size_t size = factor_size(family.dimension);
        for (const alphabet_id id : family.labelled)
            size += problem_size(family.dimension - plan.alphabets[id].width);
        return size;
    }

    //! Row i lists the values by their distance from value i, which comes first.
    static std::vector<int32_t> neighbours_of(const alphabet& values)
    {
        std::vector<int32_t> table;
        for (int from = 0; from < values.size(); ++from) {
            std::vector<std::pair<float, int>> order;
            for (int to = 0; to < values.size(); ++to)
                order.emplace_back(to == from ? -1
                                              : std::hypot(values.x[to] - values.x[from],
                                                           values.y[to] - values.y[from]),
                                   to);
            std::sort(order.begin(), order.end());
            for (const auto& entry : order)
                table.push_back(entry.second);
        }
        return table;
    }

    void derive(const vec* gram, vec* factor) override
    {
        const int n = d_family.dimension;
        for (int i = 0; i < triangle(n); ++i)
            factor[i] = gram[i];
        factorise(factor, n);
        for (const part& fixed : d_parts) {
            const int kept = fixed.rest->dimension();
            vec* rest = factor - triangle(n) + fixed.offset;
            for (int i = 0; i < kept; ++i)
                for (int j = 0; j <= i; ++j)
                    rest[triangle(i, j)] = rest[triangle(kept) + triangle(i, j)] =
                        gram[triangle(row_of_rest(fixed, i), row_of_rest(fixed, j))];
            factorise(rest + triangle(kept), kept);
        }
    }

    int row_of_rest(const part& fixed, int i) const
    {
        return i < fixed.row ? i : i + d_plan.alphabets[fixed.id].width;
    }

    void find_gaps(const part& fixed, const vec* channel, const vec* z, vec best, vec limit, vec* gaps)
    {
        const alphabet& values = d_plan.alphabets[fixed.id];
        const size_t bits = values.bits.size();
        const mask found = best < all(infinity);
        vec chosen = d_search.choices()[fixed.row];
        if (d_family.labelled.size() != d_family.searched.size())
            chosen = MulAdd(chosen, all(d_plan.alphabets[quadrature].size()),
                            d_search.choices()[fixed.row + 1]);
        chosen = IfThenElseZero(found, chosen);
        const int_vec label = GatherIndex(d_int, values.labels.data(), ConvertTo(d_int, chosen));
        const int_vec list = ConvertTo(d_int, chosen * all(values.size()));

        for (size_t b = 0; b < bits; ++b)
            gaps[b] = IfThenElseZero(found, limit);
        for (int rank = 1; rank < values.size(); ++rank) {
            const int_vec rival = GatherIndex(d_int, d_neighbours[fixed.id].data() + rank, list);
            const int_vec differing = Xor(label, GatherIndex(d_int, values.labels.data(), rival));
            vec room = all(0);
            for (size_t b = 0; b < bits; ++b)
                room = Max(room, IfThenElseZero(has_bit(differing, values.bits[b]), gaps[b]));
            const vec radius = IfThenElse(room > all(0), best + room, all(-infinity));
            const vec gap = Max(least_with(fixed, rival, channel, z, radius) - best, all(0));
            for (size_t b = 0; b < bits; ++b)
                gaps[b] = IfThenElse(And(has_bit(differing, values.bits[b]), gap < gaps[b]), gap,
                                     gaps[b]);
        }
        for (size_t b = 0; b < bits; ++b)
            gaps[b] = IfThenElse(has_bit(label, values.bits[b]), gaps[b], Neg(gaps[b]));
    }

    //! The least metric with the part at a given value if that is below `radius`, else infinity.
    vec least_with(const part& fixed, int_vec index, const vec* channel, const vec* z, vec radius)
    {
        const alphabet& values = d_plan.alphabets[fixed.id];
        const int row = fixed.row, upper = row + values.width - 1;
        const vec x = GatherIndex(d, values.x.data(), index);
        const vec y = upper > row ? GatherIndex(d, values.y.data(), index) : all(0);
        const vec own =
            x * (x * channel[triangle(row, row)] + all(2) * (y * channel[triangle(upper, row)] - z[row])) +
            y * (y * channel[triangle(upper, upper)] - all(2) * z[upper]);
        for (int i = 0; i < fixed.rest->dimension(); ++i) {
            const int other = row_of_rest(fixed, i);
            d_rest_z[i] = NegMulAdd(symmetric(channel, other, upper), y,
                                    NegMulAdd(symmetric(channel, other, row), x, z[other]));
        }
        return own + fixed.rest->minimise(channel + fixed.offset, d_rest_z, radius - own);
    }

    static HWY_INLINE mask has_bit(int_vec value, int position)
    {
        return RebindMask(d, TestBit(value, hn::Set(d_int, 1 << position)));
    }

    tree_search d_search;
    std::vector<part> d_parts;
    std::vector<int32_t> d_neighbours[alphabet_count];
    vec_buffer d_rest_z;
};

template <int M, int... Dimensions>
std::unique_ptr<solver> make_enumerating(const detection_plan& plan, const group_family& family,
                                         size_t vectors)
{
    std::unique_ptr<solver> made;
    ((family.dimension == Dimensions
          ? made.reset(new enumerating_solver<Dimensions, M>(plan, family, vectors))
          : void()),
     ...);
    return made;
}

std::unique_ptr<solver> make_soft_solver(const detection_plan& plan, const group_family& family,
                                         size_t vectors)
{
    std::unique_ptr<solver> made;
    const int levels = family.labelled == family.searched ? common_lattice(plan, family) : 0;
    if (levels == 2)
        made = make_enumerating<2, 1, 2, 4, 6, 8>(plan, family, vectors);
    else if (levels == 4)
        made = make_enumerating<4, 1, 2, 4>(plan, family, vectors);
    else if (levels == 8)
        made = make_enumerating<8, 1, 2, 4>(plan, family, vectors);
    else if (levels == 16)
        made = make_enumerating<16, 1, 2>(plan, family, vectors);
    return made ? std::move(made) : std::make_unique<rival_solver>(plan, family, vectors);
}
