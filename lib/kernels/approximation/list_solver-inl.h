// SPDX-License-Identifier: GPL-3.0-or-later
// Approximate gaps for a group of any size.
//
// Expectation propagation gives each part a cavity, and so gaps. Those are good in noise. In little
// noise they are too unsure, since the other parts are not Gaussian. So each part in turn also
// starts some candidates: its best value, and the best rival for each of its bits. Decision
// feedback chooses their other parts, and the gaps among all the candidates take over as far as
// those decisions can be trusted.

//! Completes C candidates at a time. Known is the dimension, or zero if that is found at run time.
template <class Slicer, int C, int Known>
class list_solver final : public part_solver
{
public:
    list_solver(const detection_plan& plan, const group_family& family, size_t vectors,
                work_meter& meter)
        : part_solver(plan, family, vectors), d_meter(meter), d_per_part(candidates_for(d_parts)),
          d_stand_ins(d_parts, dimension()),
          d_list(d_parts, part_count() * d_per_part, Slicer::rounds),
          d_gram(dimension() * dimension()), d_values(dimension() * C),
          d_penalties(d_parts.back().first_value + d_parts.back().size()), d_cavity_gaps(d_bits),
          d_list_gaps(d_bits + 3)
    {
        for (int first = 0; first < part_count(); ++first)
            add_order(first);
        while (int(d_eliminations.size()) < (refinements() ? 1 : part_count()))
            d_eliminations.push_back(std::make_unique<eliminated>(dimension()));
    }

    void solve(const batch work) override
    {
        const int n = dimension();
        for (size_t v = 0; v < work.vectors; ++v) {
            const vec* gram = prepared(work, v);
            for (int i = 0; i < n; ++i)
                for (int j = 0; j <= i; ++j)
                    d_gram[i * n + j] = d_gram[j * n + i] = gram[triangle(i, j)];
            const noise_level noise = d_stand_ins.noise_for(gram, work.gain[v] / all(work.scale));
            const vec* priors = work.priors ? work.priors + v * work.gap_stride : nullptr;
            for (size_t group = 0; group < d_family.first_rows.size(); ++group) {
                const vec* z = work.z + v * work.z_stride + d_family.first_rows[group];
                const bool differs = group == 0 || priors || refinements();
                if (differs)
                    find_stand_ins(gram, z, noise, priors, gap_rows(group));
                fill_list(z, noise, differs);
                write_gaps(gap_rows(group), work.gaps + v * work.gap_stride);
            }
        }
    }

private:
    static constexpr int width = Slicer::width;
    static constexpr int most_per_part = 12; // 1 + 8 bits, rounded up to a multiple of C
    using eliminated = elimination<width, Known>;

    int dimension() const { return Known ? Known : d_family.dimension; }
    int part_count() const { return dimension() / width; }
    int per_part() const { return Slicer::rounds ? C : d_per_part; }

    //! Rounds of EP after its first, which is MMSE detection. Up to four coordinates they gain
    //! under 0.1 dB, and without them the groups share their eliminations.
    int refinements() const { return dimension() <= 4 ? 0 : 1; }

    static int candidates_for(const std::vector<group_part>& parts)
    {
        int most = 0;
        for (const group_part& part : parts)
            most = std::max(most, 1 + part.bits);
        return (most + C - 1) / C * C;
    }

    //! Every part comes at every position once. The stride keeps a symbol's I and Q apart, since a
    //! channel that hides one is likely to hide the other.
    void add_order(int first)
    {
        int stride = 3;
        while (std::gcd(stride, part_count()) != 1)
            stride += 2;
        for (int k = 0; k < eliminated::padded(dimension()); ++k)
            d_orders.push_back((first + k / width * stride) % part_count() * width + k % width);
    }

    HWY_INLINE void find_stand_ins(const vec* gram, const vec* z, const noise_level& noise,
                                   const vec* priors, const int* rows)
    {
        if (priors)
            for (const group_part& part : d_parts)
                find_penalties(priors, rows + part.first_bit, part.bits,
                               d_penalties + part.first_value);
        d_stand_ins.start(noise, priors ? &d_penalties[0] : nullptr);
        for (int round = 0; round < refinements(); ++round)
            d_stand_ins.template refine<Known>(gram, z, noise, d_penalties);
    }

    eliminated& elimination_for(int first) { return *d_eliminations[refinements() ? 0 : first]; }
    const int* order_for(int first) const
    {
        return &d_orders[first * eliminated::padded(dimension())];
    }

    void fill_list(const vec* z, const noise_level& noise, bool factorises)
    {
        vec margins = all(0);
        for (int first = 0; first < part_count(); ++first) {
            d_meter.spend(dimension() * dimension() / 8 + d_parts[first].size());
            eliminated& form = elimination_for(first);
            const int* order = order_for(first);
            if (factorises) {
                form.factorise(d_gram, d_stand_ins.precisions(), order);
                margins = margins + least_margin(form, order);
            }
            form.reduce(z, d_stand_ins.shifts(), order);
            cavity<width> own;
            load_block(form, 0, own.p);
            for (int axis = 0; axis < width; ++axis)
                own.r[axis] = form.z()[axis];
            const group_part& part = d_parts[first];
            choice<width> starts[Slicer::rounds ? C : most_per_part];
            Slicer::begin(part, own, noise.discount, d_penalties + part.first_value, per_part(),
                          starts, d_cavity_gaps + part.first_bit);
            for (int c = 0; c < per_part(); c += C)
                complete(form, order, z, starts + c, first * per_part() + c);
        }
        if (factorises)
            d_trust[0] = trust_in(margins / (all(float(part_count())) * noise.variance));
    }

    static HWY_INLINE void load_block(const eliminated& form, int k, vec* p)
    {
        for (int i = 0; i < width; ++i)
            for (int j = 0; j <= i; ++j)
                p[triangle(i, j)] = form.row(k + i)[k + j];
    }

    //! The metric between neighbouring values, for the least sure of an order's decisions.
    HWY_INLINE vec least_margin(const eliminated& form, const int* order) const
    {
        vec least = all(1e20f);
        const int n = dimension();
#pragma GCC unroll 8
        for (int k = width; k < n; k += width) {
            vec p[triangle(width)];
            load_block(form, k, p);
            if constexpr (width == 2)
                p[0] = all(2) * NegMulAdd(p[1], p[1], p[0] * p[2]) / (p[0] + p[2]);
            if (const group_part& part = d_parts[order[k] / width]; Slicer::rounds)
                least = Min(least, p[0]);
            else if (part.bits)
                least = Min(least, all(part.spacing) * p[0]);
        }
        return least;
    }

    //! The list's share of the gaps, from the mean margin over the noise variance. By measurement:
    //! the list's gaps are too sure where it has missed the best rivals, and the cavities' are not.
    static HWY_INLINE vec trust_in(vec margin)
    {
        return clamp((margin - all(0.5f)) * all(1 / 6.0f), all(0), all(1));
    }

    //! Decision feedback, and the true metrics of the candidates from `index` on.
    HWY_INLINE void complete(const eliminated& form, const int* order, const vec* z,
                             const choice<width>* starts, int index)
    {
        vec local[Known ? Known * C : 1], metrics[C], labels[C];
        vec* HWY_RESTRICT values = Known ? local : d_values;
        for (int c = 0; c < C; ++c)
            metrics[c] = labels[c] = all(0);
        for (int word = 0; !Known && word < d_list.words(); ++word)
            for (int c = 0; c < C; ++c)
                d_list.labels(word)[index + c] = all(0);
        if constexpr (Known) {
#pragma GCC unroll 8
            for (int k = 0; k < Known; k += width)
                extend(form, order, z, starts, k, index, values, metrics, labels);
        } else {
            for (int k = 0; k < dimension(); k += width)
                extend(form, order, z, starts, k, index, values, metrics, labels);
        }
        for (int c = 0; c < C; ++c) {
            d_list.metrics()[index + c] = metrics[c];
            if (Known)
                d_list.labels(0)[index + c] = labels[c];
        }
    }

    //! Gives the candidates the part at position k.
    HWY_INLINE void extend(const eliminated& form, const int* order, const vec* z,
                           const choice<width>* starts, int k, int index, vec* HWY_RESTRICT values,
                           vec (&metrics)[C], vec (&labels)[C])
    {
        const int n = dimension(), number = order[k] / width;
        const group_part& part = d_parts[number];
        vec r[width][C], pull[width][C]; // with the later parts as stand-ins, and as zeros
#pragma GCC unroll 2
        for (int axis = 0; axis < width; ++axis) {
            const vec *row = form.row(k + axis), *gram = d_gram + order[k + axis] * n;
#pragma GCC unroll 8
            for (int c = 0; c < C; ++c)
                r[axis][c] = form.z()[k + axis], pull[axis][c] = z[order[k + axis]];
#pragma GCC unroll 8
            for (int j = 0; j < k; ++j) {
                const vec coupling = row[j], entry = gram[order[j]];
#pragma GCC unroll 8
                for (int c = 0; c < C; ++c) {
                    r[axis][c] = NegMulAdd(coupling, values[j * C + c], r[axis][c]);
                    pull[axis][c] = NegMulAdd(entry, values[j * C + c], pull[axis][c]);
                }
            }
        }
        choice<width> choices[C];
        if (k) {
            vec p[triangle(width)];
            load_block(form, k, p);
            Slicer::follow(part, p, r, d_penalties + part.first_value, choices);
        }
        cavity<width> own;
        for (int i = 0; i < width; ++i)
            for (int j = 0; j <= i; ++j)
                own.p[triangle(i, j)] = d_gram[order[k + i] * n + order[k + j]];
        const auto& place = d_list.place_of(number);
        vec* words = Known ? labels : d_list.labels(place.word) + index;
#pragma GCC unroll 8
        for (int c = 0; c < C; ++c) {
            const choice<width>& chosen = k ? choices[c] : starts[c];
            for (int axis = 0; axis < width; ++axis) {
                values[(k + axis) * C + c] = chosen.value[axis];
                own.r[axis] = pull[axis][c];
            }
            metrics[c] =
                own.cost(chosen.value, Slicer::rounds ? metrics[c] : metrics[c] + chosen.penalty);
            words[c] = MulAdd(chosen.label, all(place.unit), words[c]);
        }
    }

    HWY_INLINE void write_gaps(const int* rows, vec* gaps)
    {
        d_list.find_gaps<Slicer::rounds ? Known * C : 0>(d_list_gaps);
        const vec trust = d_trust[0], *of_list = d_list_gaps, *of_cavity = d_cavity_gaps;
        for (int bit = 0, bits = d_bits; bit < bits; ++bit) {
            const vec gap = MulAdd(trust, of_list[bit] - of_cavity[bit], of_cavity[bit]);
            // Samples far beyond what a singular channel explains can overflow.
            gaps[rows[bit]] = IfThenElseZero(gap == gap, gap);
        }
    }

    work_meter& d_meter;
    const int d_per_part;
    stand_ins<width> d_stand_ins;
    candidate_list d_list;
    std::vector<int> d_orders; //!< one for each first part
    std::vector<std::unique_ptr<eliminated>> d_eliminations;
    vec_buffer d_gram, d_values, d_penalties, d_cavity_gaps, d_list_gaps, d_trust{1};
};
