// SPDX-License-Identifier: GPL-3.0-or-later
// Decision feedback: from the first part's value to a whole candidate, and its true cost.

//! A part, and where the list keeps its label.
struct listed_part {
    const group_part* part;
    int word;
    float unit;
};

//! Completes C candidates at a time. Its members all begin at the first part.
template <class Slicer, int C, int Known>
struct decision_feedback {
    static constexpr int width = Slicer::width;

    elimination<width, Known> form;
    const listed_part* parts;
    const vec *band, *z;
    const vec* penalties; //!< of the whole group
    vec* scratch;         //!< for C values of each coordinate

    //! The candidates take their places in the list from `index` on.
    HWY_INLINE void complete(const choice<width>* starts, candidate_list& list, int index) const
    {
        vec costs[C];
        for (vec& cost : costs)
            cost = all(0);
        if constexpr (Known) {
            vec values[Known * C], labels[C];
            for (vec& label : labels)
                label = all(0);
#pragma GCC unroll 8
            for (int k = 0; k < Known; k += width)
                extend(k, starts, values, costs, labels);
            for (int c = 0; c < C; ++c)
                list.labels(0)[index + c] = labels[c];
        } else {
            for (int word = 0; word < list.words(); ++word)
                for (int c = 0; c < C; ++c)
                    list.labels(word)[index + c] = all(0);
            for (int k = 0; k < form.dimension(); k += width)
                extend(k, starts, scratch, costs, list.labels(parts[k / width].word) + index);
        }
        for (int c = 0; c < C; ++c)
            list.costs()[index + c] = costs[c];
    }

    //! Gives the candidates the part that begins at coordinate k.
    HWY_INLINE void extend(int k, const choice<width>* starts, vec* values, vec (&costs)[C],
                           vec* labels) const
    {
        const int n = form.dimension();
        const bool is_last = Known && k + width == Known;
        vec r[width][C], pull[width][C]; // with the later parts as stand-ins, and as zeros
        cavity<width> own;
#pragma GCC unroll 2
        for (int axis = 0; axis < width; ++axis) {
            const vec *row = form.row(k + axis), *diagonal = band + (k + axis) * n;
            for (int c = 0; c < C; ++c)
                r[axis][c] = form.z()[k + axis], pull[axis][c] = z[k + axis];
            for (int j = 0; j < k; ++j)
                for (int c = 0; c < C; ++c) {
                    r[axis][c] = NegMulAdd(row[j], values[j * C + c], r[axis][c]);
                    pull[axis][c] = is_last ? r[axis][c]
                                            : NegMulAdd(diagonal[k + axis - j], values[j * C + c],
                                                        pull[axis][c]);
                }
            for (int other = 0; other <= axis; ++other)
                own.set(axis, other, diagonal[axis - other]);
        }
        const listed_part listed = parts[k / width];
        choice<width> choices[C];
        if (k)
            Slicer::follow(*listed.part, form.cavity_at(k), form.reciprocal(k), r,
                           penalties + listed.part->first_value, choices);
        else
            for (int c = 0; c < C; ++c)
                choices[c] = starts[c];
#pragma GCC unroll 8
        for (int c = 0; c < C; ++c) {
            for (int axis = 0; axis < width; ++axis) {
                values[(k + axis) * C + c] = choices[c].value[axis];
                own.r[axis] = pull[axis][c];
            }
            if constexpr (!Slicer::rounds)
                costs[c] = costs[c] + choices[c].penalty;
            costs[c] = own.cost(choices[c].value, costs[c]);
            labels[c] = MulAdd(choices[c].label, all(listed.unit), labels[c]);
        }
    }
};
