/* The one definition of a weight between two points. Matrices are filled from it too. */
#ifndef MCTSP_POINTS_H
#define MCTSP_POINTS_H

#include <math.h>
#include <stdint.h>

#include "constants.h"

/* The number of points in a tile, whose weights from one other point are computed together. Their
   running sums fill half of the vector registers. */
#define MCTSP_TILE 32

/* The square of the longest chord of the unit sphere. Rounding can give a little more. */
#define MCTSP_SQUARED_DIAMETER 4

/* The math library's angles need not be monotonic, so a bound on them is widened by a margin. */
#define MCTSP_GEO_MARGIN 1e-6  /* in radians, since acos loses half of the digits near 0 */
#define MCTSP_ARC_MARGIN 1e-14 /* as a share of the angle */

#ifdef _MSC_VER
#define MCTSP_NOINLINE static __declspec(noinline)
#else
#define MCTSP_NOINLINE static __attribute__((noinline, unused))
#endif

/* These are `Join`, `Curve` and `Rounding` of graph/metric.py, which explains their members. */
enum { MCTSP_SQUARES, MCTSP_SUM, MCTSP_GREATEST, MCTSP_COUNT };
enum { MCTSP_SHARE, MCTSP_ROOT, MCTSP_HALF, MCTSP_ARC, MCTSP_GEO };
enum { MCTSP_UNROUNDED, MCTSP_NEAREST, MCTSP_UP, MCTSP_NEXT };

/* Under MCTSP_GEO, these two coordinates follow the three axes of a point's unit vector. */
enum { MCTSP_LATITUDE = 3, MCTSP_LONGITUDE = 4 };

/* weight = rounding(scale * curve(join of the differences along the axes / divisor)) */
typedef struct {
    int32_t first, axes; /* its coordinates are `axes` columns of a point's row, from `first` on */
    int32_t join, curve, rounding;
    double divisor, scale;
    double factor; /* gain = factor * weight */
} mctsp_metric;

/* The points of a graph. A vertex beyond them is the hub, whose edges all have the gain 0. */
typedef struct {
    const double *coords; /* `count` rows of `stride` columns, with the axes of all objectives */
    int32_t count, stride;
    int32_t planar;     /* whether all metrics are Euclidean over two axes */
    int32_t closing[2]; /* the ends of the edge of gain 0 that closes a path, or -1 */
    mctsp_metric metrics[MCTSP_MAX_OBJECTIVES];
} mctsp_point_data;

/* Joins the difference along one more axis to the total of the axes before it. */
static inline double mctsp_join(int32_t join, double total, double gap)
{
    switch (join) {
    case MCTSP_SQUARES: return total + gap * gap;
    case MCTSP_SUM: return total + fabs(gap);
    case MCTSP_GREATEST: return fabs(gap) > total ? fabs(gap) : total;
    default: /* MCTSP_COUNT */ return total + (gap != 0 ? 1.0 : 0.0);
    }
}

/* The distance that the joined differences stand for, before scaling and rounding. */
static inline double mctsp_curve(const mctsp_metric *metric, double gaps)
{
    switch (metric->curve) {
    case MCTSP_SHARE: return gaps / metric->divisor;
    case MCTSP_ROOT: return sqrt(metric->divisor == 1 ? gaps : gaps / metric->divisor);
    case MCTSP_HALF: return gaps < MCTSP_SQUARED_DIAMETER ? gaps / 2 : MCTSP_SQUARED_DIAMETER / 2;
    default: /* an angle */ return 2 * asin(gaps < MCTSP_SQUARED_DIAMETER ? sqrt(gaps) / 2 : 1);
    }
}

/* Scales and rounds a distance. Rounded weights fit an int64, so a cast can replace floor(), which
   is far slower. */
static inline double mctsp_round(const mctsp_metric *metric, double length)
{
    length *= metric->scale;
    if (metric->rounding == MCTSP_UNROUNDED)
        return length;
    if (metric->rounding != MCTSP_UP) {
        double shift = metric->rounding == MCTSP_NEAREST ? 0.5 : 1.0;
        return (double)(int64_t)(length + shift);
    }
    double whole = (double)(int64_t)length;
    return whole + (whole < length); /* no branch, since this runs for every weight */
}

/* The angle between two places on the globe, by TSPLIB's formula. */
static inline double mctsp_geo_angle(double lat, double lon, double other_lat, double other_lon)
{
    double along = cos(fabs(lon - other_lon));
    double cosine = 0.5 * ((1.0 + along) * cos(fabs(lat - other_lat)) -
                           (1.0 - along) * cos(lat + other_lat));
    if (cosine > 1)
        cosine = 1;
    else if (cosine < -1)
        cosine = -1;
    return acos(cosine);
}

/* The weight between two points, given as whole rows of coordinates. */
static inline double mctsp_weight(const mctsp_metric *metric, const double *p, const double *q)
{
    double gaps = 0;
    p += metric->first;
    q += metric->first;
    if (metric->curve == MCTSP_GEO) {
        double angle = mctsp_geo_angle(p[MCTSP_LATITUDE], p[MCTSP_LONGITUDE], q[MCTSP_LATITUDE],
                                       q[MCTSP_LONGITUDE]);
        return mctsp_round(metric, angle);
    }
    if (metric->join == MCTSP_SQUARES) { /* the usual case gets a loop without a switch */
        for (int32_t axis = 0; axis < metric->axes; axis++)
            gaps = mctsp_join(MCTSP_SQUARES, gaps, p[axis] - q[axis]);
    } else {
        for (int32_t axis = 0; axis < metric->axes; axis++)
            gaps = mctsp_join(metric->join, gaps, p[axis] - q[axis]);
    }
    return mctsp_round(metric, mctsp_curve(metric, gaps));
}

/* A lower bound on the weights from p to the points of a box, or with `far`, an upper bound.
   It holds in floating point, because every step of a weight is monotonic, rounding included. Only
   angles are not, and they get a margin. */
static inline double mctsp_box_weight(const mctsp_metric *metric, const double *p,
                                      const double *low, const double *high, int far)
{
    double gaps = 0;
    for (int32_t axis = metric->first; axis < metric->first + metric->axes; axis++) {
        double below = low[axis] - p[axis];
        double above = p[axis] - high[axis];
        double gap;
        if (far)
            gap = below < above ? -below : -above;
        else
            gap = below > above ? below : above;
        gaps = mctsp_join(metric->join, gaps, gap > 0 ? gap : 0);
    }
    double length = mctsp_curve(metric, gaps);
    if (metric->curve >= MCTSP_ARC) {
        double margin = metric->curve == MCTSP_GEO ? MCTSP_GEO_MARGIN : MCTSP_ARC_MARGIN * length;
        if (far)
            length += margin;
        else
            length = length > margin ? length - margin : 0;
    }
    return mctsp_round(metric, length);
}

/* Whether (u, v) is a loop, an edge of the hub, or the edge that closes a path. */
static inline int mctsp_has_no_gain(const mctsp_point_data *points, int32_t u, int32_t v)
{
    if (u == v || u >= points->count || v >= points->count)
        return 1;
    /* Comparing the sums first rules out nearly every edge with one branch. */
    return u + v == points->closing[0] + points->closing[1] &&
           (u == points->closing[0] || v == points->closing[0]);
}

/* The next two functions are not inlined, so that their callers' loops over matrices stay small. */

/* The gain of the edge (u, v) in objective i. */
MCTSP_NOINLINE double mctsp_point_data_gain(const mctsp_point_data *points, int32_t i, int32_t u,
                                            int32_t v)
{
    if (mctsp_has_no_gain(points, u, v))
        return 0;
    const double *p = points->coords + (int64_t)u * points->stride;
    const double *q = points->coords + (int64_t)v * points->stride;
    const mctsp_metric *metric = points->metrics + i;
    return metric->factor * mctsp_weight(metric, p, q);
}

/* The gain of the edge (u, v) in the weighted sum of k objectives with these coefficients. */
MCTSP_NOINLINE double mctsp_point_data_sum(const mctsp_point_data *points, const double *direction,
                                           int32_t k, int32_t u, int32_t v)
{
    if (mctsp_has_no_gain(points, u, v))
        return 0;
    const double *p = points->coords + (int64_t)u * points->stride;
    const double *q = points->coords + (int64_t)v * points->stride;
    const mctsp_metric *metric = points->metrics;
    double total = 0;
    if (points->planar) {
        for (int32_t i = 0; i < k; i++, metric++, p += 2, q += 2) {
            double x = p[0] - q[0];
            double y = p[1] - q[1];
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
