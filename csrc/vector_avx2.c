/* The AVX2 kernels. vector.h says what each of them does. */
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
    enum { EAX, EBX, ECX, EDX };
    /* The leaves of CPUID. */
    enum { HIGHEST_LEAF = 0, FEATURES = 1, EXTENDED_FEATURES = 7 };
    enum { OSXSAVE_BIT = 1 << 27, AVX2_BIT = 1 << 5, SSE_AND_AVX_STATE = 6 };
    int registers[4];
    __cpuid(registers, HIGHEST_LEAF);
    if (registers[EAX] < EXTENDED_FEATURES)
        return 0;
    /* The operating system must save the wide registers too. */
    __cpuid(registers, FEATURES);
    if (!(registers[ECX] & OSXSAVE_BIT))
        return 0;
    if ((_xgetbv(0) & SSE_AND_AVX_STATE) != SSE_AND_AVX_STATE)
        return 0;
    __cpuidex(registers, EXTENDED_FEATURES, 0);
    return (registers[EBX] & AVX2_BIT) != 0;
}
#endif

#ifndef AVX2
const mctsp_kernels *mctsp_avx2_kernels(void) { return NULL; }
#else
#include <immintrin.h>

#include "bits.h"

enum {
    TILE_VECTORS = MCTSP_TILE / MCTSP_LANES,
    BLOCK_VECTORS = MCTSP_CUT_BLOCK / MCTSP_LANES,
};

/* The loops of `join_tile`. `joined` is an expression of `total` and `gap`, as in mctsp_join. */
#define JOIN_AXES(joined)                                                                         \
    for (int32_t axis = 0; axis < axes; axis++, tile += MCTSP_TILE) {                             \
        __m256d own = _mm256_set1_pd(point[axis]);                                                \
        for (int32_t j = 0; j < TILE_VECTORS; j++) {                                              \
            __m256d total = totals[j];                                                            \
            __m256d gap = _mm256_sub_pd(own, _mm256_loadu_pd(tile + MCTSP_LANES * j));            \
            totals[j] = joined;                                                                   \
        }                                                                                         \
    }

/* Joins the differences between a point and each point of a tile, over all axes. */
AVX2 static inline void join_tile(double *gaps, int32_t join, int32_t axes, const double *point,
                                  const double *tile)
{
    __m256d zero = _mm256_setzero_pd();
    __m256d sign_bit = _mm256_set1_pd(-0.0); /* clearing it gives the absolute value */
    __m256d one = _mm256_set1_pd(1);
    __m256d totals[TILE_VECTORS];
    for (int32_t j = 0; j < TILE_VECTORS; j++)
        totals[j] = zero;
    if (join == MCTSP_SQUARES)
        JOIN_AXES(_mm256_add_pd(total, _mm256_mul_pd(gap, gap)))
    else if (join == MCTSP_SUM)
        JOIN_AXES(_mm256_add_pd(total, _mm256_andnot_pd(sign_bit, gap)))
    else if (join == MCTSP_GREATEST)
        JOIN_AXES(_mm256_max_pd(total, _mm256_andnot_pd(sign_bit, gap)))
    else /* MCTSP_COUNT */
        JOIN_AXES(_mm256_add_pd(total, _mm256_and_pd(one, _mm256_cmp_pd(gap, zero, _CMP_NEQ_OQ))))
    for (int32_t j = 0; j < TILE_VECTORS; j++)
        _mm256_storeu_pd(gaps + MCTSP_LANES * j, totals[j]);
}

#define MCTSP_TARGET AVX2
#include "tile.h"

AVX2 static void add_float(double *out, const double *base, const float *row, double factor,
                           int32_t n)
{
    __m256d factors = _mm256_set1_pd(factor);
    int32_t j = 0;
    for (; j + MCTSP_LANES <= n; j += MCTSP_LANES) {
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
    for (; j + MCTSP_LANES <= n; j += MCTSP_LANES) {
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

/* The first column at distance `least`, or the first free one if `only_free`. It must exist. */
AVX2 static int32_t locate(const mctsp_frontier *columns, double least, int only_free, int32_t n)
{
    __m256d wanted = _mm256_set1_pd(least);
    int32_t j = 0;
    for (; j + MCTSP_LANES <= n; j += MCTSP_LANES) {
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
    const double *price = columns->price;
    const double *busy = columns->busy;
    double *distance = columns->distance;
    int64_t *via = columns->via;
    __m256d offsets = _mm256_set1_pd(offset);
    __m256d rows = _mm256_castsi256_pd(_mm256_set1_epi64x(row));
    /* The least distance in each lane, among all columns and among the free ones. */
    __m256d all_lanes = _mm256_set1_pd(INFINITY);
    __m256d free_lanes = all_lanes;
    int32_t j = 0;
    for (; j + MCTSP_LANES <= n; j += MCTSP_LANES) {
        __m256d loss = _mm256_sub_pd(_mm256_loadu_pd(price + j), _mm256_loadu_pd(gain + j));
        __m256d reached = _mm256_add_pd(offsets, loss);
        __m256d known = _mm256_loadu_pd(distance + j);
        __m256d better = _mm256_cmp_pd(reached, known, _CMP_LT_OQ);
        __m256d origin = _mm256_castsi256_pd(_mm256_loadu_si256((const __m256i *)(via + j)));
        origin = _mm256_blendv_pd(origin, rows, better);
        _mm256_storeu_si256((__m256i *)(via + j), _mm256_castpd_si256(origin));
        known = _mm256_min_pd(reached, known);
        _mm256_storeu_pd(distance + j, known);
        all_lanes = _mm256_min_pd(all_lanes, known);
        free_lanes = _mm256_min_pd(free_lanes, _mm256_add_pd(known, _mm256_loadu_pd(busy + j)));
    }
    double least = least_lane(all_lanes);
    double least_free = least_lane(free_lanes);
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
    if (least == INFINITY)
        return -1;
    return locate(columns, least, least_free == least, n);
}

AVX2 static int32_t next_above(const double *gain, const double *price, double threshold,
                               int32_t from, int32_t n)
{
    __m256d thresholds = _mm256_set1_pd(threshold);
    for (; from + MCTSP_LANES <= n; from += MCTSP_LANES) {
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
    /* One bit for each cut of a block. In the first block, those before `from` are left out. */
    uint64_t wanted = ~(uint64_t)0 << (from % MCTSP_CUT_BLOCK);
    for (int32_t start = from - from % MCTSP_CUT_BLOCK; start < to; start += MCTSP_CUT_BLOCK) {
        const double *column = blocks + (int64_t)start * (k + 1);
        __m256d heights[BLOCK_VECTORS];
        uint64_t hits = 0;
        for (int part = 0; part < BLOCK_VECTORS; part++)
            heights[part] = _mm256_setzero_pd();
        for (int32_t i = 0; i < k; i++, column += MCTSP_CUT_BLOCK) {
            __m256d coordinate = _mm256_set1_pd(point[i]);
            for (int part = 0; part < BLOCK_VECTORS; part++) {
                __m256d coefficients = _mm256_loadu_pd(column + MCTSP_LANES * part);
                __m256d term = _mm256_mul_pd(coefficients, coordinate);
                heights[part] = _mm256_add_pd(heights[part], term);
            }
        }
        for (int part = 0; part < BLOCK_VECTORS; part++) {
            __m256d bounds = _mm256_loadu_pd(column + MCTSP_LANES * part);
            __m256d reached = _mm256_cmp_pd(heights[part], bounds, _CMP_NLT_UQ);
            hits |= (uint64_t)_mm256_movemask_pd(reached) << (MCTSP_LANES * part);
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
    __m256d factors = _mm256_set1_pd(factor);
    __m256d squares = _mm256_setzero_pd();
    double lanes[MCTSP_LANES];
    for (int32_t j = 0; j < n; j += MCTSP_LANES) {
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
    static const mctsp_kernels kernels = {
        "avx2", add_float, add_double, relax, next_above, eliminate, add_tile, next_cut,
    };
    return has_avx2() ? &kernels : NULL;
}
#endif
