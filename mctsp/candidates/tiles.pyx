"""The best edges between points, from a vectorised pass that looks at every pair once.

This serves where a k-d tree cannot prune, as in many dimensions. A tile is a run of TILE
consecutive points, each of which has one lane of the vector loops.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport DBL_EPSILON, Gains, Sum, WeightedSum, joins_required
from mctsp.graph.point_data cimport TILE, pack_tile
from mctsp.graph.shortlist cimport rank, start_list


cdef enum:
    CACHE_LINE = 64     # bytes
    POINTS_PER_POLL = 512
    MARGIN_EPSILONS = 4     # covers what rounding changes when terms of a comparison swap sides

# The shortlists of all points, one after another, and what their profits are computed from.
ctypedef struct Shortlists:
    const Sum* sum
    const double* potential
    double largest_potential    # in absolute value
    int32_t width
    int32_t* columns
    double* profits


def best_edges(WeightedSum total, const double[::1] potential, int32_t[:, ::1] columns,
               double[:, ::1] profits, Control control):
    """Fills the shortlist of each point. Returns False if the run ended first."""
    cdef const Gains* g = total.sum.gains
    cdef Shortlists lists = Shortlists(
        sum=&total.sum,
        potential=&potential[0],
        largest_potential=np.abs(potential).max(),
        width=columns.shape[1],
        columns=&columns[0, 0],
        profits=&profits[0, 0],
    )
    # The tile begins at the start of a cache line, so that no vector load straddles two.
    cdef double[::1] room = np.empty((g.point_data.stride + 1) * TILE)
    cdef size_t padding = CACHE_LINE - <size_t>&room[0] % CACHE_LINE
    cdef double* tile = &room[padding // sizeof(double)]
    cdef int32_t first = 0
    cdef int32_t u
    with nogil:
        for u in range(g.point_data.count):
            start_list(lists.sum, lists.potential, u, lists.width, &columns[u, 0], &profits[u, 0])
        while first < g.point_data.count and scan_tile(&lists, tile, first, control):
            first += TILE
    return first >= g.point_data.count


cdef bint scan_tile(Shortlists* lists, double* tile, int32_t first, Control control) noexcept nogil:
    """Offers each edge between the tile at `first` and a lower-numbered point to both its ends.

    The edges within the tile come first, and so win ties. Returns False if the run ended first.
    """
    cdef const Gains* g = lists.sum.gains
    cdef int32_t stride = g.point_data.stride
    cdef int32_t count = min(TILE, g.point_data.count - first)
    cdef const double* prices = lists.potential + first
    cdef double[TILE] gains
    cdef double[TILE] thresholds    # each is a little under the profit that its lane has to beat
    cdef int32_t u, turn, lane, first_lane
    pack_tile(tile, g.point_data.coords + <int64_t>first * stride, stride, count)
    for lane in range(TILE):
        thresholds[lane] = -INFINITY
    for turn in range(first + count):
        u = first + turn if turn < count else turn - count
        if u % POINTS_PER_POLL == 0 and control.over():
            return False
        gains_to_tile(lists.sum, u, tile, gains)
        first_lane = max(u - first + 1, 0)

        lane = g.kernels.next_above(gains, prices, profit_to_beat(lists, u), first_lane, count)
        while lane < count:
            offer(lists, u, first + lane, gains[lane])
            lane = g.kernels.next_above(gains, prices, profit_to_beat(lists, u), lane + 1, count)

        # For the lanes' own lists, the kernel tests gain - threshold > potential. That rounds
        # differently from gain - potential > threshold, so the thresholds have a margin.
        lane = g.kernels.next_above(gains, thresholds, lists.potential[u], first_lane, count)
        while lane < count:
            offer(lists, first + lane, u, gains[lane])
            thresholds[lane] = threshold_of(lists, first + lane)
            lane = g.kernels.next_above(gains, thresholds, lists.potential[u], lane + 1, count)
    return True


cdef inline double profit_to_beat(const Shortlists* lists, int32_t u) noexcept nogil:
    """The last profit in the shortlist of u."""
    return lists.profits[<int64_t>(u + 1) * lists.width - 1]


cdef inline double threshold_of(const Shortlists* lists, int32_t u) noexcept nogil:
    """The last profit in the shortlist of u, less a margin for rounding."""
    cdef double profit = profit_to_beat(lists, u)
    return profit - MARGIN_EPSILONS * DBL_EPSILON * (fabs(profit) + lists.largest_potential)


cdef inline void offer(Shortlists* lists, int32_t u, int32_t v, double gain) noexcept nogil:
    """Offers the edge (u, v) to the shortlist of u, unless it is required and so was offered."""
    cdef int64_t start = <int64_t>u * lists.width
    cdef double profit = gain - lists.potential[v]
    if profit > profit_to_beat(lists, u) and not joins_required(lists.sum.gains, u, v):
        rank(v, profit, lists.width, lists.columns + start, lists.profits + start)
