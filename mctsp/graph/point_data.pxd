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

    double rounded "mctsp_round"(const Metric*, double)
    double weight_between "mctsp_weight"(const Metric*, const double*, const double*)
    double box_weight "mctsp_box_weight"(
        const Metric*, const double*, const double*, const double*, bint)
    double point_data_gain "mctsp_point_data_gain"(const PointData*, int32_t, int32_t, int32_t)
    double point_data_sum "mctsp_point_data_sum"(const PointData*, const double*, int32_t, int32_t,
                                                 int32_t)


cdef inline Metric metric_of(metric, int32_t first, double factor):
    return Metric(first, metric.axes, metric.join, metric.curve, metric.rounding, metric.divisor,
                  metric.scale, factor)


cdef inline void pack_tile(double* tile, const double* coords, int32_t stride, int32_t count
                           ) noexcept nogil:
    """Lays `count` points out axis by axis. The last one fills the lanes that are left."""
    cdef int32_t lane, axis
    for lane in range(TILE):
        for axis in range(stride):
            tile[axis * TILE + lane] = coords[<size_t>min(lane, count - 1) * stride + axis]
