/* The portable kernels. vector.h says what each of them does. */
#include "vector.h"

#include <math.h>

/* Joins the differences between a point and each point of a tile, over all axes. */
static void join_tile(double *gaps, int32_t join, int32_t axes, const double *point,
                      const double *tile)
{
    for (int32_t j = 0; j < MCTSP_TILE; j++)
        gaps[j] = 0;
    for (int32_t axis = 0; axis < axes; axis++, tile += MCTSP_TILE) {
        double own = point[axis];
        if (join == MCTSP_SQUARES) { /* the usual case gets a loop without a switch */
            for (int32_t j = 0; j < MCTSP_TILE; j++)
                gaps[j] = mctsp_join(MCTSP_SQUARES, gaps[j], own - tile[j]);
        } else {
            for (int32_t j = 0; j < MCTSP_TILE; j++)
                gaps[j] = mctsp_join(join, gaps[j], own - tile[j]);
        }
    }
}

#define MCTSP_TARGET
#include "tile.h"

static void add_float(double *out, const double *base, const float *row, double factor, int32_t n)
{
    for (int32_t j = 0; j < n; j++)
        out[j] = base[j] + factor * (double)row[j];
}

static void add_double(double *out, const double *base, const double *row, double factor, int32_t n)
{
    for (int32_t j = 0; j < n; j++)
        out[j] = base[j] + factor * row[j];
}

static int32_t relax(const mctsp_frontier *columns, const double *gain, double offset, int32_t row,
                     int32_t n)
{
    const double *price = columns->price;
    const double *busy = columns->busy;
    double *distance = columns->distance;
    double least = INFINITY;
    int32_t nearest = -1;
    for (int32_t j = 0; j < n; j++) {
        double reached = offset + (price[j] - gain[j]);
        if (reached < distance[j]) {
            distance[j] = reached;
            columns->via[j] = row;
        }
        if (distance[j] < least ||
            (distance[j] == least && nearest >= 0 && busy[j] < busy[nearest])) {
            least = distance[j];
            nearest = j;
        }
    }
    return nearest;
}

static int32_t next_above(const double *gain, const double *price, double threshold, int32_t from,
                          int32_t n)
{
    while (from < n && !(gain[from] - price[from] > threshold))
        from++;
    return from;
}

static double eliminate(double *out, const double *row, double factor, int32_t n)
{
    /* The squares are summed lane by lane, so that they round as those of the AVX2 kernel do. */
    double lanes[MCTSP_LANES] = {0};
    for (int32_t j = 0; j < n; j += MCTSP_LANES) {
        for (int32_t lane = 0; lane < MCTSP_LANES; lane++) {
            out[j + lane] += factor * row[j + lane];
            lanes[lane] += out[j + lane] * out[j + lane];
        }
    }
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

static int32_t next_cut(const double *blocks, const double *point, int32_t k, int32_t from,
                        int32_t to)
{
    for (int32_t start = from - from % MCTSP_CUT_BLOCK; start < to; start += MCTSP_CUT_BLOCK) {
        const double *block = blocks + (int64_t)start * (k + 1);
        const double *bounds = block + k * MCTSP_CUT_BLOCK;
        double heights[MCTSP_CUT_BLOCK] = {0};
        for (int32_t i = 0; i < k; i++)
            for (int32_t lane = 0; lane < MCTSP_CUT_BLOCK; lane++)
                heights[lane] += block[i * MCTSP_CUT_BLOCK + lane] * point[i];
        for (int32_t lane = 0; lane < MCTSP_CUT_BLOCK; lane++)
            if (!(heights[lane] < bounds[lane]) && start + lane >= from)
                return start + lane < to ? start + lane : to;
    }
    return to;
}

const mctsp_kernels *mctsp_portable_kernels(void)
{
    static const mctsp_kernels kernels = {
        "portable", add_float, add_double, relax, next_above, eliminate, add_tile, next_cut,
    };
    return &kernels;
}
