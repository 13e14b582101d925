// SPDX-License-Identifier: GPL-3.0-or-later
// Between records in memory, one a codeword, and rows of vectors. Widths are in floats.

#if HWY_TARGET != HWY_SCALAR

//! Each 128-bit block comes from four records further on.
template <class D>
HWY_INLINE hn::Vec<D> load_blocks(D tag, const float* first, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return hn::LoadU(tag, first);
    } else {
        const hn::Half<D> half;
        return hn::Combine(tag, load_blocks(half, first + hn::MaxLanes(half) * stride, stride),
                           load_blocks(half, first, stride));
    }
}

template <class D>
HWY_INLINE void store_blocks(D tag, hn::Vec<D> blocks, float* first, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        hn::StoreU(blocks, tag, first);
    } else {
        const hn::Half<D> half;
        store_blocks(half, hn::LowerHalf(half, blocks), first, stride);
        store_blocks(half, hn::UpperHalf(half, blocks), first + hn::MaxLanes(half) * stride,
                     stride);
    }
}

//! Transposes 4 x 4 floats within each 128-bit block.
HWY_INLINE void transpose_blocks(vec (&rows)[4])
{
    const vec low02 = InterleaveLower(d, rows[0], rows[2]);
    const vec low13 = InterleaveLower(d, rows[1], rows[3]);
    const vec high02 = InterleaveUpper(d, rows[0], rows[2]);
    const vec high13 = InterleaveUpper(d, rows[1], rows[3]);
    rows[0] = InterleaveLower(d, low02, low13);
    rows[1] = InterleaveUpper(d, low02, low13);
    rows[2] = InterleaveLower(d, high02, high13);
    rows[3] = InterleaveUpper(d, high02, high13);
}

//! Two complex values of each of a vector of records; see load_records().
HWY_INLINE void load_pair(const sample* first, size_t stride, vec* HWY_RESTRICT rows, size_t step,
                          size_t to_q)
{
    vec block[4];
    for (size_t j = 0; j < 4; ++j)
        block[j] = load_blocks(d, floats(first + j * stride), 2 * stride);
    transpose_blocks(block);
    for (size_t j = 0; j < 4; ++j)
        rows[j / 2 * step + j % 2 * to_q] = block[j];
}

//! With eight lanes, rows i to i + 7 make whole vectors, and stores are what limits the speed.
template <class Rows>
HWY_INLINE void store_eight(const Rows& rows, size_t i, size_t width, float* first)
{
    vec lower[4], upper[4];
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; ++j) {
        const vec early = rows[i + j], late = rows[i + 4 + j];
        lower[j] = ConcatLowerLower(d, late, early);
        upper[j] = ConcatUpperUpper(d, late, early);
    }
    transpose_blocks(lower);
    transpose_blocks(upper);
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; ++j) {
        StoreU(lower[j], d, first + j * width);
        StoreU(upper[j], d, first + (4 + j) * width);
    }
}

//! The same with sixteen lanes, for rows i to i + 15.
template <class Rows>
HWY_INLINE void store_sixteen(const Rows& rows, size_t i, size_t width, float* first)
{
    vec quarters[4][4]; // for each 128-bit block of the rows
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; ++j) {
        const vec a = rows[i + j], b = rows[i + 4 + j], c = rows[i + 8 + j], e = rows[i + 12 + j];
        const vec early[2] = {ConcatLowerLower(d, c, a), ConcatUpperUpper(d, c, a)};
        const vec late[2] = {ConcatLowerLower(d, e, b), ConcatUpperUpper(d, e, b)};
        for (size_t half = 0; half < 2; ++half) {
            quarters[2 * half][j] = OddEvenBlocks(SwapAdjacentBlocks(late[half]), early[half]);
            quarters[2 * half + 1][j] = OddEvenBlocks(late[half], SwapAdjacentBlocks(early[half]));
        }
    }
#pragma GCC unroll 4
    for (size_t quarter = 0; quarter < 4; ++quarter) {
        transpose_blocks(quarters[quarter]);
        for (size_t j = 0; j < 4; ++j)
            StoreU(quarters[quarter][j], d, first + (4 * quarter + j) * width);
    }
}

#endif

//! Complex value i of each of `count` records goes to rows[i * step], and its Q part `to_q` rows
//! further. Lanes past `count` become zero.
HWY_INLINE void load_records(const sample* records, size_t stride, size_t values, size_t count,
                             vec* HWY_RESTRICT rows, size_t step = 2, size_t to_q = 1)
{
#if HWY_TARGET != HWY_SCALAR
    if (count == lanes && stride == 1)
        return hn::LoadInterleaved2(d, floats(records), rows[0], rows[to_q]);
    if (count == lanes && values > 1) {
        for (const sample* last = records + values - 1; records < last;
             records += 2, rows += 2 * step)
            load_pair(records, stride, rows, step, to_q);
        if (values % 2) // the last value, with the one before it again
            load_pair(records - 1, stride, rows - step, step, to_q);
        return;
    }
#endif
    for (size_t i = 0; i < values; ++i) {
        rows[i * step] = rows[i * step + to_q] = all(0);
        for (size_t lane = 0; lane < count; ++lane) {
            set_lane(rows[i * step], lane, records[lane * stride + i].real());
            set_lane(rows[i * step + to_q], lane, records[lane * stride + i].imag());
        }
    }
}

//! Float i of each of `count` consecutive records goes to rows[i]. Lanes past `count` become zero.
HWY_INLINE void load_real_records(const float* records, size_t width, size_t count,
                                  vec* HWY_RESTRICT rows)
{
    if (count == lanes && width == 1) {
        rows[0] = LoadU(d, records);
        return;
    }
#if HWY_TARGET != HWY_SCALAR
    if (count == lanes && width == 2)
        return hn::LoadInterleaved2(d, records, rows[0], rows[1]);
    if (count == lanes && width >= 4) {
        for (size_t next = 0; next < width; next += 4) {
            const size_t i = std::min(next, width - 4);
            vec block[4];
            for (size_t j = 0; j < 4; ++j)
                block[j] = load_blocks(d, records + j * width + i, width);
            transpose_blocks(block);
            for (size_t j = 0; j < 4; ++j)
                rows[i + j] = block[j];
        }
        return;
    }
#endif
    for (size_t i = 0; i < width; ++i) {
        rows[i] = all(0);
        for (size_t lane = 0; lane < count; ++lane)
            set_lane(rows[i], lane, records[lane * width + i]);
    }
}

//! rows[i] becomes float i of each of `count` consecutive records.
template <class Rows>
HWY_INLINE void store_records(const Rows rows, size_t width, size_t count, float* records)
{
#if HWY_TARGET != HWY_SCALAR
    if (count == lanes && width == 2)
        return hn::StoreInterleaved2(rows[0], rows[1], d, records);
    if (count == lanes && width == 4 && lanes > 4)
        return hn::StoreInterleaved4(rows[0], rows[1], rows[2], rows[3], d, records);
    if (count == lanes && width >= 4) {
        size_t next = 0;
        for (; lanes == 16 && next + 16 <= width; next += 16)
            store_sixteen(rows, next, width, records + next);
        for (; lanes == 8 && next + 8 <= width; next += 8)
            store_eight(rows, next, width, records + next);
        for (; next < width; next += 4) {
            const size_t i = std::min(next, width - 4);
            vec block[4] = {rows[i], rows[i + 1], rows[i + 2], rows[i + 3]};
            transpose_blocks(block);
            for (size_t j = 0; j < 4; ++j)
                store_blocks(d, block[j], records + j * width + i, width);
        }
        return;
    }
#endif
    for (size_t i = 0; i < width; ++i) {
        const vec row = rows[i];
        for (size_t lane = 0; lane < count; ++lane)
            records[lane * width + i] = get_lane(row, lane);
    }
}
