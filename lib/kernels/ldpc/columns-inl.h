// SPDX-License-Identifier: GPL-3.0-or-later
// Copies and sums of columns.

constexpr hn::CappedTag<int8_t, ldpc::widest_vector> d;
constexpr hn::RebindToUnsigned<decltype(d)> d_magnitude;
using vec = hn::Vec<decltype(d)>;
using magnitude_vec = hn::Vec<decltype(d_magnitude)>;
constexpr int lanes = hn::MaxLanes(d);

HWY_INLINE int last_vector(int lifting) { return (lifting - 1) & -lanes; }

//! Go from the last vector to the first: the last one's spare lanes land on the start of the second
//! copy, which the first vector then puts right.
HWY_INLINE void store_twice(vec value, ldpc::doubled_column& column, int first, int lifting)
{
    hn::Store(value, d, column.bytes + first);
    hn::StoreU(value, d, column.bytes + first + lifting);
}

void double_column(const int8_t* column, int lifting, ldpc::doubled_column& doubled)
{
    for (int first = last_vector(lifting); first >= 0; first -= lanes)
        store_twice(hn::LoadU(d, column + first), doubled, first, lifting);
}

HWY_INLINE vec sum_at(const int8_t* const* columns, int count, int first)
{
    vec sum = hn::Zero(d);
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i)
        sum = Xor(sum, hn::LoadU(d, columns[i] + first));
    return sum;
}

void add(const int8_t* const* columns, int count, int lifting, int8_t* sum)
{
    for (int first = 0; first < lifting; first += lanes)
        hn::StoreU(sum_at(columns, count, first), d, sum + first);
}

int count_unsatisfied(const int8_t* const* posteriors, int degree, const int8_t* own_parity,
                      int lifting)
{
    int count = 0;
    for (int first = 0; first < lifting; first += lanes) {
        vec parity = sum_at(posteriors, degree, first);
        if (own_parity) {
            const vec own = hn::LoadU(d, own_parity + first);
            parity = IfThenZeroElse(own == hn::Zero(d), Xor(parity, own));
        }
        const auto in_row = hn::FirstN(d, std::min(lanes, lifting - first));
        count += hn::CountTrue(d, And(parity < hn::Zero(d), in_row));
    }
    return count;
}
