/* The one definition of a weight between two points. Matrices are filled from it too. */
#ifndef MCTSP_POINTS_H
#define MCTSP_POINTS_H

#include <math.h>
#include <stdint.h>

#include "constants.h"

#define MCTSP_TILE 32 /* points; their running sums fill half of the vector registers */

#ifdef _MSC_VER
#define MCTSP_APART static __declspec(noinline)
#else
#define MCTSP_APART static __attribute__((noinline, unused))
#endif

/* graph/metric.py has the same three lists. */
enum { MCTSP_SQUARES, MCTSP_SUM, MCTSP_GREATEST, MCTSP_COUNT };
enum { MCTSP_SHARE, MCTSP_ROOT, MCTSP_HALF, MCTSP_ARC, MCTSP_GEO };
enum { MCTSP_UNROUNDED, MCTSP_NEAREST, MCTSP_UP, MCTSP_NEXT };

/* weight = rounding(scale * curve(join of the gaps along the axes / divisor)) */
typedef struct {
    int32_t first, axes; /* where its coordinates lie among a point's */
    int32_t join, curve, rounding;
    double divisor, scale;
    double factor; /* gain = factor * weight */
} mctsp_metric;

typedef struct {
    const double *coords; /* one row for each point, with the axes of all objectives */
    int32_t count, stride;
    int32_t planar;     /* all metrics are Euclidean over two axes */
    int32_t closing[2]; /* an edge of gain 0, as are those of a vertex past the points */
    mctsp_metric metrics[MCTSP_MAX_OBJECTIVES];
} mctsp_point_data;

static inline double mctsp_join(int32_t join, double total, double gap)
{
    switch (join) {
    case MCTSP_SQUARES: return total + gap * gap;
    case MCTSP_SUM: return total + fabs(gap);
    case MCTSP_GREATEST: return fabs(gap) > total ? fabs(gap) : total;
    default: return total + (gap != 0 ? 1.0 : 0.0);
    }
}

static inline double mctsp_curve(const mctsp_metric *metric, double gaps)
{
    switch (metric->curve) {
    case MCTSP_SHARE: return gaps / metric->divisor;
    case MCTSP_ROOT: return sqrt(metric->divisor == 1 ? gaps : gaps / metric->divisor);
    case MCTSP_HALF: return gaps < 4 ? gaps / 2 : 2;
    default: return 2 * asin(gaps < 4 ? sqrt(gaps) / 2 : 1);
    }
}

/* Rounded weights lie within int64, and a cast is far quicker than floor(). */
static inline double mctsp_round(const mctsp_metric *metric, double length)
{
    length *= metric->scale;
    if (metric->rounding == MCTSP_UNROUNDED)
        return length;
    if (metric->rounding != MCTSP_UP)
        return (double)(int64_t)(length + (metric->rounding == MCTSP_NEAREST ? 0.5 : 1.0));
    double whole = (double)(int64_t)length;
    return whole + (whole < length);
}

/* TSPLIB's formula, on the latitude and longitude that follow the three axes of a unit vector. */
static inline double mctsp_geo_angle(double lat, double lon, double other_lat, double other_lon)
{
    double along = cos(fabs(lon - other_lon));
    double cosine = 0.5 * ((1.0 + along) * cos(fabs(lat - other_lat)) -
                           (1.0 - along) * cos(lat + other_lat));
    return acos(cosine > 1 ? 1 : cosine < -1 ? -1 : cosine);
}

static inline double mctsp_weight(const mctsp_metric *metric, const double *p, const double *q)
{
    double gaps = 0;
    p += metric->first, q += metric->first;
    if (metric->curve == MCTSP_GEO)
        return mctsp_round(metric, mctsp_geo_angle(p[3], p[4], q[3], q[4]));
    if (metric->join == MCTSP_SQUARES) {
        for (int32_t axis = 0; axis < metric->axes; axis++)
            gaps = mctsp_join(MCTSP_SQUARES, gaps, p[axis] - q[axis]);
    } else {
        for (int32_t axis = 0; axis < metric->axes; axis++)
            gaps = mctsp_join(metric->join, gaps, p[axis] - q[axis]);
    }
    return mctsp_round(metric, mctsp_curve(metric, gaps));
}

/* No point of a box is nearer to p than this, or with `far`, further. Every step of a weight is
   monotonic, rounding included, except the library's angles, which get a margin. */
static inline double mctsp_box_weight(const mctsp_metric *metric, const double *p, const double *low,
                                      const double *high, int far)
{
    double gaps = 0;
    for (int32_t axis = metric->first; axis < metric->first + metric->axes; axis++) {
        double below = low[axis] - p[axis], above = p[axis] - high[axis];
        double gap = far ? (below < above ? -below : -above) : (below > above ? below : above);
        gaps = mctsp_join(metric->join, gaps, gap > 0 ? gap : 0);
    }
    double length = mctsp_curve(metric, gaps);
    if (metric->curve >= MCTSP_ARC) {
        double margin = metric->curve == MCTSP_GEO ? 1e-6 : 1e-14 * length;
        length = far ? length + margin : length > margin ? length - margin : 0;
    }
    return mctsp_round(metric, length);
}

static inline int mctsp_is_closing(const mctsp_point_data *point_data, int32_t u, int32_t v)
{
    return u == v || u >= point_data->count || v >= point_data->count ||
           (u + v == point_data->closing[0] + point_data->closing[1] &&
            (u == point_data->closing[0] || v == point_data->closing[0]));
}

/* These two stay out of line, so that the loops over matrices remain small. */
MCTSP_APART double mctsp_point_data_gain(const mctsp_point_data *point_data, int32_t i, int32_t u, int32_t v)
{
    if (mctsp_is_closing(point_data, u, v))
        return 0;
    return point_data->metrics[i].factor * mctsp_weight(point_data->metrics + i,
                                                  point_data->coords + (int64_t)u * point_data->stride,
                                                  point_data->coords + (int64_t)v * point_data->stride);
}

MCTSP_APART double mctsp_point_data_sum(const mctsp_point_data *point_data, const double *direction, int32_t k,
                                   int32_t u, int32_t v)
{
    if (mctsp_is_closing(point_data, u, v))
        return 0;
    const double *p = point_data->coords + (int64_t)u * point_data->stride;
    const double *q = point_data->coords + (int64_t)v * point_data->stride;
    const mctsp_metric *metric = point_data->metrics;
    double total = 0;
    if (point_data->planar) {
        for (int32_t i = 0; i < k; i++, metric++, p += 2, q += 2) {
            double x = p[0] - q[0], y = p[1] - q[1];
            total += direction[i] * (metric->factor * mctsp_round(metric, sqrt(x * x + y * y)));
        }
        return total;
    }
    for (int32_t i = 0; i < k; i++, metric++) {
        if (direction[i] != 0)
            total += direction[i] * (metric->factor * mctsp_weight(metric, p, q));
    }
    return total;
}

#endif
