"""How well some points reach others, and subsets that do so well.

Points come as logarithms of their measures, negated where minimised, so that reaching within
the ratio r means falling short by at most -log(r) in every column.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.pareto.tree cimport PointTree, Probe


cdef inline double shortfall(const double* kept, const double* point, int32_t k) noexcept nogil:
    cdef double worst = 0
    cdef int32_t i
    for i in range(k):
        worst = max(worst, point[i] - kept[i])
    return worst


def farthest_first(const double[:, ::1] points, int32_t first, int32_t count):
    """Starts from row `first`, and keeps adding the row that is furthest from them."""
    cdef double[::1] gaps = np.full(points.shape[0], INFINITY)
    result = np.empty(count, dtype=np.int32)
    cdef int32_t[::1] chosen = result
    cdef int32_t at, row, worst = first
    with nogil:
        for at in range(count):
            chosen[at], gaps[worst] = worst, -1
            for row in range(points.shape[0]):
                gaps[row] = min(gaps[row], shortfall(&points[chosen[at], 0], &points[row, 0],
                                                     points.shape[1]))
                if gaps[row] > gaps[worst]:
                    worst = row
    return result


def sweep(const double[:, ::1] points, double gap, Control control):
    """Rows that reach all within `gap`; the fewest possible if k = 2. None if the run ended.

    The rows must be sorted by falling first column.
    """
    cdef int32_t i, pick, row, count = 0, m = points.shape[0], k = points.shape[1]
    cdef PointTree kept = PointTree(k)
    cdef double[MAX_OBJECTIVES] lowered
    result = np.empty(m, dtype=np.int32)
    cdef int32_t[::1] chosen = result
    with nogil:
        for row in range(m):
            if row % 64 == 63 and control.over():
                count = -1
                break
            for i in range(k):
                lowered[i] = points[row, i] - gap
            if kept.reaches(lowered):
                continue
            pick = row
            while k == 2 and pick + 1 < m and points[pick + 1, 0] >= lowered[0]:
                pick += 1
            kept.insert(&points[pick, 0])
            chosen[count] = pick
            count += 1
    return result[:count] if count >= 0 else None


def worst_shortfall(const double[:, ::1] kept, const double[:, ::1] points, Control control):
    """The least gap within which `kept` reaches `points`. Infinite if the run ended."""
    cdef PointTree tree = PointTree(kept.shape[1])
    cdef double[::1] ones = np.ones(kept.shape[1])
    cdef Probe probe
    cdef double worst = 0
    cdef int32_t row
    tree.add_points(kept, control)
    probe.corner, probe.weight = NULL, &ones[0]
    with nogil:
        for row in range(points.shape[0]):
            if row % 64 == 63 and control.over():
                worst = INFINITY
                break
            probe.origin, probe.score = &points[row, 0], -INFINITY
            tree.probe(0, &probe)
            worst = max(worst, -probe.score)
    return worst
