"""How well some points cover others, and subsets that cover well.

A point covers another within a gap if it falls short of it by at most that much in every column.
For a ratio r, the points are logarithms, negated where minimised, and the gap is -log(r).
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.pareto.tree cimport PointTree, Probe

cdef enum:
    ROWS_PER_POLL = 64
    ALREADY_CHOSEN = -1     # This stands for a row's gap, and is below any real one.


cdef inline double shortfall(const double* kept, const double* point, int32_t k) noexcept nogil:
    """The least gap within which one point covers another."""
    cdef double worst = 0
    cdef int32_t i
    for i in range(k):
        worst = max(worst, point[i] - kept[i])
    return worst


def farthest_first(const double[:, ::1] points, int32_t first, int32_t count):
    """Chooses `count` rows: `first`, and then always the row that those so far cover worst."""
    cdef int32_t k = points.shape[1]
    cdef double[::1] gaps = np.full(points.shape[0], INFINITY)
    result = np.empty(count, dtype=np.int32)
    cdef int32_t[::1] chosen = result
    cdef int32_t farthest = first
    cdef int32_t at, row
    cdef const double* newest
    with nogil:
        for at in range(count):
            chosen[at] = farthest
            gaps[farthest] = ALREADY_CHOSEN
            newest = &points[farthest, 0]
            for row in range(points.shape[0]):
                gaps[row] = min(gaps[row], shortfall(newest, &points[row, 0], k))
                if gaps[row] > gaps[farthest]:
                    farthest = row
    return result


def sweep(const double[:, ::1] points, double gap, Control control):
    """Rows that cover all within `gap`; the fewest possible if k = 2. None if the run ended.

    The rows must be sorted by falling first column.
    """
    cdef int32_t row_count = points.shape[0]
    cdef int32_t k = points.shape[1]
    cdef PointTree kept = PointTree(k)
    result = np.empty(row_count, dtype=np.int32)
    cdef int32_t[::1] chosen = result
    cdef int32_t count = 0
    cdef bint has_ended = False
    cdef double[MAX_OBJECTIVES] lowered
    cdef int32_t i, pick, row
    with nogil:
        for row in range(row_count):
            if (row + 1) % ROWS_PER_POLL == 0 and control.over():
                has_ended = True
                break
            for i in range(k):
                lowered[i] = points[row, i] - gap
            if kept.reaches(lowered):
                continue
            pick = row
            if k == 2:
                # The last row that still covers this one covers most of those that follow.
                while pick + 1 < row_count and points[pick + 1, 0] >= lowered[0]:
                    pick += 1
            kept.insert(&points[pick, 0])
            chosen[count] = pick
            count += 1
    return None if has_ended else result[:count]


def worst_shortfall(const double[:, ::1] kept, const double[:, ::1] points, Control control):
    """The least gap within which `kept` covers `points`. Infinite if the run ended."""
    cdef PointTree tree = PointTree(kept.shape[1])
    cdef double[::1] ones = np.ones(kept.shape[1])
    cdef Probe probe
    cdef double worst = 0
    cdef int32_t row
    tree.add_points(kept, control)
    # With these settings, a kept point's score is its shortfall from the origin, negated.
    probe.corner = NULL
    probe.weight = &ones[0]
    with nogil:
        for row in range(points.shape[0]):
            if (row + 1) % ROWS_PER_POLL == 0 and control.over():
                worst = INFINITY
                break
            probe.origin = &points[row, 0]
            probe.score = -INFINITY
            tree.probe(0, &probe)
            worst = max(worst, -probe.score)
    return worst
