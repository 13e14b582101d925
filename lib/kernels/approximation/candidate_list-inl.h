// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log gaps among a list of candidates, in which every bit has both of its values.

class candidate_list
{
public:
    //! Labels are summed into words as floats, which hold this many bits exactly.
    static constexpr int word_bits = 24;

    //! Where a part's label lies among a candidate's words.
    struct place {
        int word, shift;
    };

    //! With `of_levels`, the words hold the levels of Gray parts, and not their labels.
    HWY_NOINLINE candidate_list(const std::vector<group_part>& parts, int size, bool of_levels)
        : d_size(size), d_places(places_of(parts)), d_words(d_places.back().word + 1),
          d_costs(size), d_labels(size * d_words.size())
    {
        for (size_t i = 0; i < parts.size(); ++i) {
            word_layout& word = d_words[d_places[i].word];
            word.bits += parts[i].bits;
            if (of_levels) {
                word.gray_mask |= (parts[i].size() / 2 - 1) << d_places[i].shift;
                word.flips |= parts[i].flips << d_places[i].shift;
            }
        }
    }

    int words() const { return int(d_words.size()); }
    const place& place_of(int part) const { return d_places[part]; }

    //! To be filled in: each candidate's cost, and one of its words.
    vec* costs() { return d_costs; }
    vec* labels(int word) { return d_labels + word * d_size; }

    //! Writes a gap for each bit of the group, and up to three more. Returns the least cost, and
    //! spends the list.
    template <int KnownSize>
    HWY_INLINE vec find_gaps(vec* HWY_RESTRICT gaps)
    {
        const int size = KnownSize ? KnownSize : d_size;
        vec* HWY_RESTRICT costs = d_costs;
        vec least[2] = {costs[0], costs[size - 1]};
        for (int c = 1; c + 1 < size; c += 2)
            for (int i = 0; i < 2; ++i)
                least[i] = Min(least[i], costs[c + i]);
        const vec best = Min(least[0], least[1]);
        for (int c = 0; c < size; ++c)
            costs[c] = BitCast(d, hn::ShiftRight<dropped>(BitCast(d_word, Abs(costs[c] - best))));
        for (int word = 0; word < words(); gaps += d_words[word++].bits) {
            const word_vec winner = compare_with_winner(costs, size, d_words[word], labels(word));
            for (int bit = 0; bit < d_words[word].bits; bit += together)
                find_rivals(costs, labels(word), size, winner, bit, gaps + bit);
        }
        return best;
    }

private:
    static constexpr hn::RebindToUnsigned<decltype(d)> d_word{};
    using word_vec = hn::Vec<decltype(d_word)>;

    // Four bits of the labels stand above a cost, which has no sign and drops its last three.
    static constexpr int together = 4, dropped = together - 1;
    static constexpr uint32_t cost_mask = ~0u >> together;

    struct word_layout {
        int bits = 0;
        uint32_t gray_mask = 0, flips = 0;
    };

    static std::vector<place> places_of(const std::vector<group_part>& parts)
    {
        std::vector<place> places;
        int word = 0, shift = 0;
        for (const group_part& part : parts) {
            if (shift + part.bits > word_bits)
                ++word, shift = 0;
            places.push_back({word, shift});
            shift += part.bits;
        }
        return places;
    }

    static HWY_INLINE word_vec unpack(vec sum, word_vec gray_mask)
    {
        const word_vec levels = BitCast(d_word, ConvertTo(d_int, sum));
        return Xor(levels, And(hn::ShiftRight<1>(levels), gray_mask));
    }

    //! Returns the labels of a candidate that is no worse than any other. Each candidate's become
    //! ones where they agree with those.
    static HWY_INLINE word_vec compare_with_winner(const vec* excess, int size, word_layout layout,
                                                   vec* HWY_RESTRICT labels)
    {
        vec best = all(0);
        for (int c = 0; c < size; ++c)
            best = IfThenElse(RebindMask(d, BitCast(d_word, excess[c]) == Zero(d_word)), labels[c],
                              best);
        const word_vec gray_mask = Set(d_word, layout.gray_mask);
        const word_vec winner = unpack(best, gray_mask), inverse = Not(winner);
        for (int c = 0; c < size; ++c)
            labels[c] = BitCast(d, Xor(unpack(labels[c], gray_mask), inverse));
        return Xor(winner, Set(d_word, layout.flips));
    }

    //! Read as an integer, a cost under a bit of agreement is above all those under none. So the
    //! least of them belongs to the best candidate that disagrees.
    static HWY_INLINE void find_rivals(const vec* excess, const vec* agreement, int size,
                                       word_vec winner, int first_bit, vec* HWY_RESTRICT gaps)
    {
        const int to_top = 32 - together - first_bit;
        word_vec least[together];
        for (word_vec& each : least)
            each = Set(d_word, cost_mask);
#pragma GCC unroll 2
        for (int c = 0; c < size; ++c) {
            const word_vec bits = ShiftLeftSame(BitCast(d_word, agreement[c]), to_top);
            const word_vec marked =
                OrAnd(BitCast(d_word, excess[c]), bits, Set(d_word, ~cost_mask));
#pragma GCC unroll 4
            for (int i = 0; i < together; ++i)
                least[i] =
                    Min(least[i], And(marked, Set(d_word, cost_mask | (cost_mask + 1) << i)));
        }
#pragma GCC unroll 4
        for (int i = 0; i < together; ++i) {
            const vec is_one = BitCast(d, ShiftLeftSame(winner, 31 - first_bit - i));
            gaps[i] = Or(BitCast(d, hn::ShiftLeft<dropped>(least[i])), AndNot(is_one, SignBit(d)));
        }
    }

    const int d_size;
    const std::vector<place> d_places;
    std::vector<word_layout> d_words;
    vec_buffer d_costs, d_labels;
};
