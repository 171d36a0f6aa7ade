"""Weights between points, outside a graph."""

import numpy as np

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from mctsp.graph.graph cimport chosen_kernels
from mctsp.graph.point_data cimport TILE, Metric, box_weight, metric_of, pack_tile, weight_between
from mctsp.graph.vector cimport Kernels


cdef inline Metric unscaled(metric):
    """The C form of a metric that starts at the first column, and gives weights and not gains."""
    return metric_of(metric, first=0, factor=1)


def between(metric, const double[:, ::1] tails, const double[:, ::1] heads):
    """The weights from each of `tails` to each of `heads`."""
    result = np.empty((tails.shape[0], heads.shape[0]))
    cdef double[:, ::1] weights = result
    cdef double[::1] tile = np.empty(heads.shape[1] * TILE)
    cdef double[TILE] lanes
    cdef const Kernels* kernels = chosen_kernels()
    cdef Metric formula = unscaled(metric)
    cdef int32_t row, count
    cdef int32_t first_head = 0
    with nogil:
        while first_head < heads.shape[0]:
            count = min(TILE, heads.shape[0] - first_head)
            pack_tile(&tile[0], &heads[first_head, 0], heads.shape[1], count)
            for row in range(tails.shape[0]):
                memset(lanes, 0, sizeof(lanes))
                kernels.add_tile(lanes, &formula, 1, &tails[row, 0], &tile[0])
                memcpy(&weights[row, first_head], lanes, count * sizeof(double))
            first_head += TILE
    return result


def paired(metric, const double[:, ::1] coords, const int32_t[::1] tails, const int32_t[::1] heads):
    """The weight of each edge (tails[i], heads[i]) between rows of `coords`."""
    result = np.empty(tails.shape[0])
    cdef double[::1] weights = result
    cdef Metric formula = unscaled(metric)
    cdef Py_ssize_t edge
    with nogil:
        for edge in range(tails.shape[0]):
            weights[edge] = weight_between(
                &formula, &coords[tails[edge], 0], &coords[heads[edge], 0])
    return result


def across(metric, const double[::1] low, const double[::1] high):
    """The greatest distance between two points of the box with these corners."""
    cdef Metric formula = unscaled(metric)
    return box_weight(&formula, &low[0], &low[0], &high[0], True)
