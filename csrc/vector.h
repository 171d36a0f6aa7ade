/* Loops over rows, in a portable and an AVX2 form, which give the same results bit for bit. */
#ifndef MCTSP_VECTOR_H
#define MCTSP_VECTOR_H

#include <stdint.h>

#include "points.h"

#define MCTSP_LANES 4      /* doubles in an AVX2 vector */
#define MCTSP_CUT_BLOCK 16 /* cuts that are stored together and tested at once */

/* The columns of a shortest-path or spanning-tree search. */
typedef struct {
    double *price;    /* infinite where a column is closed */
    double *distance; /* infinite where a column is closed or not reached */
    double *busy;     /* 0 where a column is free, else infinite */
    int64_t *via;     /* the row that gave the distance */
} mctsp_frontier;

typedef struct {
    const char *name;
    /* out = base + factor * row. `out` may be `base`. */
    void (*add_float)(double *out, const double *base, const float *row, double factor, int32_t n);
    void (*add_double)(double *out, const double *base, const double *row, double factor,
                       int32_t n);
    /* Lowers each distance to offset + price - gain, and sets `via` to `row` where it does. Returns
       the nearest column, or -1 if none is reached. Among equally near ones, it is the first free
       one, or the first of all if none is free. */
    int32_t (*relax)(const mctsp_frontier *columns, const double *gain, double offset, int32_t row,
                     int32_t n);
    /* The first j in [from, n) with gain[j] - price[j] > threshold, or n. */
    int32_t (*next_above)(const double *gain, const double *price, double threshold, int32_t from,
                          int32_t n);
    /* out += factor * row, returning the squared norm of `out`. MCTSP_LANES must divide n. */
    double (*eliminate)(double *out, const double *row, double factor, int32_t n);
    /* total += share * the gains from a point to the MCTSP_TILE points of a tile. A tile holds the
       first coordinates of all its points, then all their second ones, and so on. */
    void (*add_tile)(double *total, const mctsp_metric *metric, double share, const double *point,
                     const double *tile);
    /* The first cut in [from, to) that a point does not lie strictly under, or `to`. A block holds
       the first coefficients of its cuts, and so on up to their k-th, and then their bounds. */
    int32_t (*next_cut)(const double *blocks, const double *point, int32_t k, int32_t from,
                        int32_t to);
} mctsp_kernels;

const mctsp_kernels *mctsp_portable_kernels(void);
/* NULL where the compiler or the processor has no AVX2. */
const mctsp_kernels *mctsp_avx2_kernels(void);

#endif
