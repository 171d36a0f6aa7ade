#include "vector.h"

#include <math.h>
#include <stddef.h>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
#define AVX2 __attribute__((target("avx2")))
static int has_avx2(void) { return __builtin_cpu_supports("avx2"); }
#elif defined(_M_X64) && !defined(_M_ARM64EC) && !defined(__clang__)
#include <intrin.h>
#define AVX2
static int has_avx2(void)
{
    int registers[4];
    __cpuid(registers, 0);
    if (registers[0] < 7)
        return 0;
    __cpuid(registers, 1);
    /* The operating system must save the wide registers too. */
    if (!(registers[2] & (1 << 27)) || (_xgetbv(0) & 6) != 6)
        return 0;
    __cpuidex(registers, 7, 0);
    return (registers[1] & (1 << 5)) != 0;
}
#endif

#ifndef AVX2
const mctsp_kernels *mctsp_avx2_kernels(void) { return NULL; }
#else
#include <immintrin.h>

#include "bits.h"

#define JOIN_AXES(joined)                                                                         \
    for (int32_t axis = 0; axis < axes; axis++, tile += MCTSP_TILE) {                             \
        __m256d own = _mm256_set1_pd(point[axis]);                                                \
        for (int32_t j = 0; j < MCTSP_TILE / 4; j++) {                                            \
            __m256d total = totals[j], gap = _mm256_sub_pd(own, _mm256_loadu_pd(tile + 4 * j));   \
            totals[j] = joined;                                                                   \
        }                                                                                         \
    }

AVX2 static inline void join_tile(double *gaps, int32_t join, int32_t axes, const double *point,
                                  const double *tile)
{
    __m256d zero = _mm256_setzero_pd(), sign = _mm256_set1_pd(-0.0), one = _mm256_set1_pd(1);
    __m256d totals[MCTSP_TILE / 4];
    for (int32_t j = 0; j < MCTSP_TILE / 4; j++)
        totals[j] = zero;
    if (join == MCTSP_SQUARES)
        JOIN_AXES(_mm256_add_pd(total, _mm256_mul_pd(gap, gap)))
    else if (join == MCTSP_SUM)
        JOIN_AXES(_mm256_add_pd(total, _mm256_andnot_pd(sign, gap)))
    else if (join == MCTSP_GREATEST)
        JOIN_AXES(_mm256_max_pd(total, _mm256_andnot_pd(sign, gap)))
    else
        JOIN_AXES(_mm256_add_pd(total, _mm256_and_pd(one, _mm256_cmp_pd(gap, zero, _CMP_NEQ_OQ))))
    for (int32_t j = 0; j < MCTSP_TILE / 4; j++)
        _mm256_storeu_pd(gaps + 4 * j, totals[j]);
}

#define MCTSP_TARGET AVX2
#include "tile.h"

AVX2 static void add_float(double *out, const double *base, const float *row, double factor,
                           int32_t n)
{
    __m256d factors = _mm256_set1_pd(factor);
    int32_t j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d scaled = _mm256_mul_pd(factors, _mm256_cvtps_pd(_mm_loadu_ps(row + j)));
        _mm256_storeu_pd(out + j, _mm256_add_pd(_mm256_loadu_pd(base + j), scaled));
    }
    for (; j < n; j++)
        out[j] = base[j] + factor * (double)row[j];
}

AVX2 static void add_double(double *out, const double *base, const double *row, double factor,
                            int32_t n)
{
    __m256d factors = _mm256_set1_pd(factor);
    int32_t j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d scaled = _mm256_mul_pd(factors, _mm256_loadu_pd(row + j));
        _mm256_storeu_pd(out + j, _mm256_add_pd(_mm256_loadu_pd(base + j), scaled));
    }
    for (; j < n; j++)
        out[j] = base[j] + factor * row[j];
}

AVX2 static double least_lane(__m256d lanes)
{
    __m128d pair = _mm_min_pd(_mm256_castpd256_pd128(lanes), _mm256_extractf128_pd(lanes, 1));
    return _mm_cvtsd_f64(_mm_min_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

/* The first column at distance `least`, or the first free one if `only_free`. One exists. */
AVX2 static int32_t locate(const mctsp_frontier *columns, double least, int only_free, int32_t n)
{
    __m256d wanted = _mm256_set1_pd(least);
    int32_t j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d distance = _mm256_loadu_pd(columns->distance + j);
        if (only_free)
            distance = _mm256_add_pd(distance, _mm256_loadu_pd(columns->busy + j));
        int hits = _mm256_movemask_pd(_mm256_cmp_pd(distance, wanted, _CMP_EQ_OQ));
        if (hits)
            return j + mctsp_lowest_bit((uint64_t)hits);
    }
    while (j < n - 1 && columns->distance[j] + (only_free ? columns->busy[j] : 0.0) != least)
        j++;
    return j;
}

AVX2 static int32_t relax(const mctsp_frontier *columns, const double *gain, double offset,
                          int32_t row, int32_t n)
{
    const double *price = columns->price, *busy = columns->busy;
    double *distance = columns->distance;
    int64_t *via = columns->via;
    __m256d offsets = _mm256_set1_pd(offset), rows = _mm256_castsi256_pd(_mm256_set1_epi64x(row));
    __m256d all_lanes = _mm256_set1_pd(INFINITY), free_lanes = all_lanes;
    int32_t j = 0;
    for (; j + 4 <= n; j += 4) {
        __m256d loss = _mm256_sub_pd(_mm256_loadu_pd(price + j), _mm256_loadu_pd(gain + j));
        __m256d reached = _mm256_add_pd(offsets, loss), known = _mm256_loadu_pd(distance + j);
        __m256d better = _mm256_cmp_pd(reached, known, _CMP_LT_OQ);
        __m256d origin = _mm256_castsi256_pd(_mm256_loadu_si256((const __m256i *)(via + j)));
        origin = _mm256_blendv_pd(origin, rows, better);
        _mm256_storeu_si256((__m256i *)(via + j), _mm256_castpd_si256(origin));
        known = _mm256_min_pd(reached, known);
        _mm256_storeu_pd(distance + j, known);
        all_lanes = _mm256_min_pd(all_lanes, known);
        free_lanes = _mm256_min_pd(free_lanes, _mm256_add_pd(known, _mm256_loadu_pd(busy + j)));
    }
    double least = least_lane(all_lanes), least_free = least_lane(free_lanes);
    for (; j < n; j++) {
        double reached = offset + (price[j] - gain[j]);
        if (reached < distance[j]) {
            distance[j] = reached;
            via[j] = row;
        }
        if (distance[j] < least)
            least = distance[j];
        if (distance[j] + busy[j] < least_free)
            least_free = distance[j];
    }
    return least == INFINITY ? -1 : locate(columns, least, least_free == least, n);
}

AVX2 static int32_t next_above(const double *gain, const double *price, double threshold,
                               int32_t from, int32_t n)
{
    __m256d thresholds = _mm256_set1_pd(threshold);
    for (; from + 4 <= n; from += 4) {
        __m256d profit = _mm256_sub_pd(_mm256_loadu_pd(gain + from), _mm256_loadu_pd(price + from));
        int hits = _mm256_movemask_pd(_mm256_cmp_pd(profit, thresholds, _CMP_GT_OQ));
        if (hits)
            return from + mctsp_lowest_bit((uint64_t)hits);
    }
    while (from < n && !(gain[from] - price[from] > threshold))
        from++;
    return from;
}

AVX2 static int32_t next_cut(const double *blocks, const double *point, int32_t k, int32_t from,
                             int32_t to)
{
    enum { PARTS = MCTSP_CUT_BLOCK / 4 };
    uint64_t wanted = ~(uint64_t)0 << from % MCTSP_CUT_BLOCK;
    for (int32_t start = from - from % MCTSP_CUT_BLOCK; start < to; start += MCTSP_CUT_BLOCK) {
        const double *column = blocks + (int64_t)start * (k + 1);
        __m256d heights[PARTS];
        uint64_t hits = 0;
        for (int part = 0; part < PARTS; part++)
            heights[part] = _mm256_setzero_pd();
        for (int32_t i = 0; i < k; i++, column += MCTSP_CUT_BLOCK) {
            __m256d coordinate = _mm256_set1_pd(point[i]);
            for (int part = 0; part < PARTS; part++) {
                __m256d term = _mm256_mul_pd(_mm256_loadu_pd(column + 4 * part), coordinate);
                heights[part] = _mm256_add_pd(heights[part], term);
            }
        }
        for (int part = 0; part < PARTS; part++) {
            __m256d bounds = _mm256_loadu_pd(column + 4 * part);
            __m256d reached = _mm256_cmp_pd(heights[part], bounds, _CMP_NLT_UQ);
            hits |= (uint64_t)_mm256_movemask_pd(reached) << 4 * part;
        }
        if (hits & wanted) {
            int32_t cut = start + mctsp_lowest_bit(hits & wanted);
            return cut < to ? cut : to;
        }
        wanted = ~(uint64_t)0;
    }
    return to;
}

AVX2 static double eliminate(double *out, const double *row, double factor, int32_t n)
{
    __m256d factors = _mm256_set1_pd(factor), squares = _mm256_setzero_pd();
    double lanes[4];
    for (int32_t j = 0; j < n; j += 4) {
        __m256d scaled = _mm256_mul_pd(factors, _mm256_loadu_pd(row + j));
        __m256d updated = _mm256_add_pd(_mm256_loadu_pd(out + j), scaled);
        _mm256_storeu_pd(out + j, updated);
        squares = _mm256_add_pd(squares, _mm256_mul_pd(updated, updated));
    }
    _mm256_storeu_pd(lanes, squares);
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

const mctsp_kernels *mctsp_avx2_kernels(void)
{
    static const mctsp_kernels kernels = {"avx2",     add_float, add_double, relax,
                                          next_above, eliminate, add_tile,   next_cut};
    return has_avx2() ? &kernels : NULL;
}
#endif
