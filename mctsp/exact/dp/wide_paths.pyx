"""The front of a small graph whose sums have more digits than a float64, without rounding.

A number is kept as two floats: a rounded sum, and what that has lost. A path is stored as a label
of 2k + 1 floats: its k numbers, and a link to the path that it extends.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.paths cimport LabelRange, grown_room, labels_of
from mctsp.exact.dp.states cimport (
    FIRST_PAIR,
    SET_STRIDE,
    all_below,
    last_of,
    link_to,
    may_go,
    parent_of,
    pop_lowest,
    possible_ends,
    singleton,
    state_count,
    state_of,
)
from mctsp.graph.graph cimport Gains, Graph, add_exactly

cdef enum:
    LABELS_PER_POLL = 256


@cython.final
cdef class WidePaths(Arena):
    """`split_gains` has each gain as two floats, with shape (n, n, 2k). Limits are ignored."""

    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef const double[:, :, ::1] split_gains
    cdef LabelRange* ranges     # Where each state's labels are.
    cdef double* labels
    cdef int32_t width          # The floats in a label.
    cdef int64_t count, room
    cdef readonly int64_t work

    def __init__(self, Graph graph, const double[:, :, ::1] split_gains, Control control):
        self.graph = graph
        self.control = control
        self.g = &graph.gains
        self.split_gains = split_gains
        self.width = 2 * graph.k + 1
        self.ranges = <LabelRange*>self.take(state_count(graph.n), sizeof(LabelRange))
        # The first label is that of the empty path.
        self.labels = self.doubles(self.width, 0)
        self.count = 1
        self.room = 1

    def search(self, int64_t budget, int64_t most_labels):
        """A tour for each best value. None if the budget, the labels or the time ran out."""
        cdef int64_t first_tour, at
        cdef bint is_done
        with nogil:
            is_done = self.grow(budget, most_labels)
            first_tour = self.count
            if is_done:
                is_done = self.extend_to(0, all_below(self.g.n), budget)
        if not is_done:
            return None
        tours = np.empty((self.count - first_tour, self.g.n), dtype=np.int32)
        cdef int32_t[:, ::1] rows = tours
        for at in range(first_tour, self.count):
            self.trace(at, &rows[at - first_tour, 0])
        return tours

    cdef void trace(self, int64_t label, int32_t* tour) noexcept nogil:
        """Writes the tour of a label that has returned to vertex 0."""
        cdef int32_t n = self.g.n
        cdef int32_t place
        cdef int64_t link
        for place in range(n, 0, -1):
            link = <int64_t>self.labels[label * self.width + self.width - 1]
            tour[place % n] = last_of(link)
            label = parent_of(link)

    cdef int32_t grow(self, int64_t budget, int64_t most_labels) except -1 nogil:
        """Finds the labels of all states. False if work, labels or time ran out."""
        cdef uint32_t visited = FIRST_PAIR
        cdef uint32_t ends
        cdef int32_t v
        cdef LabelRange* state_labels
        while visited <= all_below(self.g.n):
            ends = possible_ends(visited)
            while ends:
                v = pop_lowest(&ends)
                state_labels = self.ranges + state_of(self.g.n, visited, v)
                state_labels.start = <int32_t>self.count
                if not self.extend_to(v, visited ^ singleton(v), budget):
                    return False
                if self.count > most_labels:
                    return False
                state_labels.end = <int32_t>self.count
            visited += SET_STRIDE
        return True

    cdef int32_t extend_to(self, int32_t v, uint32_t before, int64_t budget) except -1 nogil:
        """Appends the best paths through a set and on to v. False if work or time ran out."""
        cdef uint32_t predecessors = possible_ends(before)
        cdef int64_t first = self.count
        cdef int64_t at
        cdef int32_t i, u
        cdef double[2 * MAX_OBJECTIVES + 1] label
        cdef const double* parent
        cdef LabelRange parents
        while predecessors:
            u = pop_lowest(&predecessors)
            if not may_go(self.g, False, before, u, v):
                continue
            parents = labels_of(self.ranges, self.g.n, before, u)
            for at in range(parents.start, parents.end):
                parent = self.labels + at * self.width
                for i in range(0, self.width - 1, 2):
                    label[i] = parent[i]
                    label[i + 1] = parent[i + 1] + self.split_gains[u, v, i + 1]
                    add_exactly(&label[i], &label[i + 1], self.split_gains[u, v, i])
                label[self.width - 1] = link_to(at, v)
                self.offer(label, first)
                if self.work > budget:
                    return False
                if at % LABELS_PER_POLL == 0 and self.control.over():
                    return False
        return True

    cdef int32_t offer(self, const double* label, int64_t first) except -1 nogil:
        """Adds a label to those from `first` on, and keeps only the non-dominated ones."""
        cdef size_t label_bytes = self.width * sizeof(double)
        cdef int64_t at = self.count
        cdef double* other
        while at > first:
            at -= 1
            other = self.labels + at * self.width
            self.work += self.g.k + 1
            if is_no_worse(other, label, self.g.k):
                return 0
            if is_no_worse(label, other, self.g.k):
                self.count -= 1
                if at < self.count:
                    memcpy(other, self.labels + self.count * self.width, label_bytes)
        if self.count == self.room:
            self.room = grown_room(self.count)
            self.labels = <double*>self.resize(self.labels, self.room * self.width, sizeof(double))
        memcpy(self.labels + self.count * self.width, label, label_bytes)
        self.count += 1
        return 0


cdef inline bint is_no_worse(const double* one, const double* other, int32_t k) noexcept nogil:
    """Compares two labels exactly.

    Between close numbers both differences are exact, and rounding their sum keeps its sign.
    """
    cdef double rounded_difference, lost_difference
    cdef int32_t i
    for i in range(k):
        rounded_difference = one[2 * i] - other[2 * i]
        lost_difference = one[2 * i + 1] - other[2 * i + 1]
        if rounded_difference + lost_difference < 0:
            return False
    return True
