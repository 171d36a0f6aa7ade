# Weights and gains between points, from csrc/points.h, which documents them.

from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES


cdef extern from "points.h" nogil:
    enum:
        TILE "MCTSP_TILE"

    ctypedef struct Metric "mctsp_metric":
        int32_t first, axes, join, curve, rounding
        double divisor, scale, factor

    ctypedef struct PointData "mctsp_point_data":
        const double* coords
        int32_t count, stride, planar
        int32_t closing[2]
        Metric metrics[MAX_OBJECTIVES]

    double rounded "mctsp_round"(const Metric* metric, double length)
    double weight_between "mctsp_weight"(const Metric* metric, const double* p, const double* q)
    double box_weight "mctsp_box_weight"(
        const Metric* metric, const double* p, const double* low, const double* high, bint far)
    double point_data_gain "mctsp_point_data_gain"(
        const PointData* points, int32_t i, int32_t u, int32_t v)
    double point_data_sum "mctsp_point_data_sum"(
        const PointData* points, const double* direction, int32_t k, int32_t u, int32_t v)


cdef inline Metric metric_of(metric, int32_t first, double factor):
    """The C form of a metric whose columns begin at `first`, with gain = factor * weight."""
    return Metric(first, metric.axes, metric.join, metric.curve, metric.rounding, metric.divisor,
                  metric.scale, factor)


cdef inline void pack_tile(double* tile, const double* coords, int32_t stride, int32_t count
                           ) noexcept nogil:
    """Transposes `count` points into a tile. Copies of the last one fill the remaining lanes."""
    cdef const double* point
    cdef int32_t lane, axis
    for lane in range(TILE):
        point = coords + <size_t>min(lane, count - 1) * stride
        for axis in range(stride):
            tile[axis * TILE + lane] = point[axis]
