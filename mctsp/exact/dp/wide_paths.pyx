"""The front of a small graph whose sums have more digits than a float64, without rounding.

A number is kept as two floats: a rounded sum, and what that has lost. A label is a path's k numbers
and, as in `paths`, 32 times its parent plus its last vertex.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.paths cimport LabelRange
from mctsp.exact.dp.states cimport may_go, state_count, state_of
from mctsp.graph.graph cimport Gains, Graph, add_exactly
from mctsp.graph.vector cimport lowest_bit


@cython.final
cdef class WidePaths(Arena):
    """`split_gains` are the gains in two parts, shape (n, n, 2k). Limits are not looked at."""

    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef const double[:, :, ::1] split_gains
    cdef LabelRange* ranges
    cdef double* labels
    cdef int32_t width
    cdef int64_t count, room
    cdef readonly int64_t work

    def __init__(self, Graph graph, const double[:, :, ::1] split_gains, Control control):
        self.graph, self.control, self.g = graph, control, &graph.gains
        self.split_gains = split_gains
        self.width = 2 * graph.k + 1
        self.ranges = <LabelRange*>self.take(state_count(graph.n), sizeof(LabelRange))
        self.labels = self.doubles(self.width, 0)
        self.count = self.room = 1  # the empty path

    def search(self, int64_t budget, int64_t most_labels):
        """A tour for each best value. None if the budget, the labels or the time ran out."""
        cdef int64_t first, at, link
        cdef int32_t place, n = self.g.n
        with nogil:
            first = self.grow(budget, most_labels)
        if not first:
            return None
        tours = np.empty((self.count - first, n), dtype=np.int32)
        cdef int32_t[:, ::1] rows = tours
        for at in range(first, self.count):
            link = 32 * at
            for place in range(n, 0, -1):
                link = <int64_t>self.labels[(link // 32 + 1) * self.width - 1]
                rows[at - first, place % n] = link % 32
        return tours

    cdef int64_t grow(self, int64_t budget, int64_t most_labels) except -1 nogil:
        """Returns where the labels of whole tours begin, or 0 if it did not get there."""
        cdef uint32_t lasts, visited = 3, everyone = (1u << self.g.n) - 1
        cdef int32_t v
        cdef LabelRange* labelled
        while visited <= everyone:
            lasts = visited - 1
            while lasts:
                v, lasts = lowest_bit(lasts), lasts & (lasts - 1)
                labelled = self.ranges + state_of(self.g.n, visited, v)
                labelled.start = <int32_t>self.count
                if not self.arrive(visited ^ 1u << v, v, budget) or self.count > most_labels:
                    return 0
                labelled.end = <int32_t>self.count
            visited += 2
        cdef int64_t first = self.count
        return first * self.arrive(everyone, 0, budget)

    cdef int32_t arrive(self, uint32_t before, int32_t v, int64_t budget) except -1 nogil:
        """Appends the best ways on to v. False if work or time ran out."""
        cdef uint32_t rest = before - 1 if before > 1 else 1
        cdef int64_t at, first = self.count
        cdef int32_t i, u
        cdef double[2 * MAX_OBJECTIVES + 1] label
        cdef LabelRange labelled
        while rest:
            u, rest = lowest_bit(rest), rest & (rest - 1)
            labelled = self.ranges[state_of(self.g.n, before, u)] if u else LabelRange(0, 1)
            if not may_go(self.g, False, before, u, v):
                continue
            for at in range(labelled.start, labelled.end):
                for i in range(0, self.width - 1, 2):
                    label[i] = self.labels[at * self.width + i]
                    label[i + 1] = (self.labels[at * self.width + i + 1]
                                    + self.split_gains[u, v, i + 1])
                    add_exactly(&label[i], &label[i + 1], self.split_gains[u, v, i])
                label[self.width - 1] = 32 * at + v
                self.offer(label, first)
                if self.work > budget or (at % 256 == 0 and self.control.over()):
                    return False
        return True

    cdef int32_t offer(self, const double* label, int64_t first) except -1 nogil:
        """Keeps the labels from `first` on non-dominated."""
        cdef int64_t at = self.count
        cdef double* other
        while at > first:
            at -= 1
            other = self.labels + at * self.width
            self.work += self.g.k + 1
            if reaches(other, label, self.g.k):
                return 0
            if reaches(label, other, self.g.k):
                self.count -= 1
                if at < self.count:
                    memcpy(other, self.labels + self.count * self.width, self.width * 8)
        if self.count == self.room:
            self.room = self.room * 3 // 2 + 1024
            self.labels = <double*>self.resize(self.labels, self.room * self.width, 8)
        memcpy(self.labels + self.count * self.width, label, self.width * 8)
        self.count += 1
        return 0


cdef inline bint reaches(const double* mine, const double* theirs, int32_t k) noexcept nogil:
    """Where it matters each difference is exact, and rounding their sum keeps its sign."""
    cdef int32_t i
    for i in range(k):
        if (mine[2 * i] - theirs[2 * i]) + (mine[2 * i + 1] - theirs[2 * i + 1]) < 0:
            return False
    return True
