"""The best edges of points that no tree can tell apart: every pair once, a tile at a time."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport DBL_EPSILON, Gains, Sum, WeightedSum, joins_required
from mctsp.graph.point_data cimport TILE, pack_tile
from mctsp.graph.shortlist cimport rank, start_list

ctypedef struct Lists:
    const Sum* sum
    const double* potential
    int32_t width
    int32_t* columns
    double* profits


def best_edges(WeightedSum total, const double[::1] potential, int32_t[:, ::1] columns,
               double[:, ::1] profits, Control control):
    """Fills the list of each point. False if the run ended first."""
    cdef const Gains* g = total.sum.gains
    cdef Lists lists = Lists(&total.sum, &potential[0], columns.shape[1], &columns[0, 0],
                             &profits[0, 0])
    cdef double[::1] room = np.empty((g.point_data.stride + 1) * TILE)
    cdef double* tile = &room[(64 - <size_t>&room[0] % 64) // 8]  # no load straddles a cache line
    cdef double reach = np.abs(potential).max()
    cdef int32_t u, left = 0
    with nogil:
        for u in range(g.point_data.count):
            start_list(lists.sum, lists.potential, u, lists.width, &columns[u, 0], &profits[u, 0])
        while left < g.point_data.count and scan_tile(&lists, tile, left, reach, control):
            left += TILE
    return left >= g.point_data.count


cdef bint scan_tile(Lists* lists, double* tile, int32_t left, double reach, Control control
                    ) noexcept nogil:
    """The edges from a tile to all points before it. Its own come first, and so win ties."""
    cdef const Gains* g = lists.sum.gains
    cdef const double* coords = g.point_data.coords
    cdef int32_t i, u, turn, lane, count = min(TILE, g.point_data.count - left)
    cdef const double* prices = lists.potential + left
    cdef double[TILE] gains
    cdef double[TILE] bar  # a little under what a lane's list asks for
    pack_tile(tile, coords + <int64_t>left * g.point_data.stride, g.point_data.stride, count)
    for lane in range(TILE):
        bar[lane] = -INFINITY
    for turn in range(left + count):
        u = left + turn if turn < count else turn - count
        if u % 512 == 0 and control.over():
            return False
        memset(gains, 0, sizeof(gains))
        for i in range(g.k):
            if lists.sum.direction[i] != 0:
                g.kernels.add_tile(gains, &g.point_data.metrics[i], lists.sum.direction[i],
                                   coords + <int64_t>u * g.point_data.stride, tile)
        lane = max(u - left + 1, 0)
        while True:
            lane = g.kernels.next_above(gains, prices, weakest(lists, u), lane, count)
            if lane >= count:
                break
            offer(lists, u, left + lane, gains[lane])
            lane += 1
        lane = max(u - left + 1, 0)
        while True:
            lane = g.kernels.next_above(gains, bar, lists.potential[u], lane, count)
            if lane >= count:
                break
            offer(lists, left + lane, u, gains[lane])
            bar[lane] = weakest(lists, left + lane)
            bar[lane] -= 4 * DBL_EPSILON * (fabs(bar[lane]) + reach)
            lane += 1
    return True


cdef inline double weakest(const Lists* lists, int32_t u) noexcept nogil:
    return lists.profits[<int64_t>(u + 1) * lists.width - 1]


cdef inline void offer(Lists* lists, int32_t u, int32_t v, double gain) noexcept nogil:
    cdef int64_t at = <int64_t>u * lists.width
    if gain - lists.potential[v] > weakest(lists, u) and not joins_required(lists.sum.gains, u, v):
        rank(v, gain - lists.potential[v], lists.width, lists.columns + at, lists.profits + at)
