"""Rids a tour of its forbidden edges by rotations (Pósa, 1976), whatever that does to its value.

The tour is opened at a forbidden edge. An allowed edge from the end of that path into its middle
gives another path with another end, until the two ends can be joined. The end goes where it has
been least often, so that it soon finds the few edges between clusters.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_below
from mctsp.graph.graph cimport Gains, Graph, is_forbidden, is_required


cdef enum:
    STEPS_PER_END = 16      # On average, the other end takes over after so many rotations.
    TIE_BREAKS = 1024       # A random number under this decides among equally rare ends.
    STEP_WORK = 50          # This is counted besides the work for each vertex.
    # The scores of the two best kinds of rotation. A lower one is better.
    BREAKS_FORBIDDEN = -2
    CLOSES = -1


@cython.final
cdef class Rotations(Arena):
    """`advance` goes on until no forbidden edge is left, or one has taken the work `patience`.

    The tour must have all required edges.
    """

    cdef Graph graph
    cdef const Gains* g
    cdef Control control
    cdef uint64_t random
    cdef int32_t n
    cdef int32_t* path
    cdef bint is_backward       # whether `path` runs against the arcs
    cdef int32_t* visits        # how often each vertex has been an end since the path was opened
    cdef int64_t patience
    cdef int64_t opened_at      # the work at that time
    cdef bint is_open
    cdef bint is_done
    cdef readonly int64_t work

    def __init__(self, Graph graph, const int32_t[::1] tour, int64_t patience, uint64_t seed,
                 Control control):
        self.graph = graph
        self.g = &graph.gains
        self.control = control
        self.random = seed
        self.patience = patience
        self.n = graph.gains.n
        self.path = self.ints(self.n, 0)
        memcpy(self.path, &tour[0], self.n * sizeof(int32_t))
        self.visits = self.ints(self.n, 0)

    def advance(self, int64_t until):
        """Rotates until `work` reaches `until`. Returns whether it is done, or the run is over."""
        cdef bint is_over = False
        with nogil:
            while self.work < until and not (self.is_done or is_over):
                self.step()
                is_over = self.control.over()
        return self.is_done or is_over

    @property
    def tour(self):
        """The present path, closed. It has no more forbidden edges than the first tour had."""
        tour = np.array(<int32_t[:self.n]>self.path)
        return np.flip(tour).copy() if self.is_backward else tour

    cdef void step(self) noexcept nogil:
        cdef bint has_moved
        self.work += STEP_WORK
        if not self.is_open or self.is_allowed(self.path[self.n - 1], self.path[0]):
            self.open_at_forbidden_edge()
            return
        if self.work - self.opened_at > self.patience:
            self.is_done = True
            return
        has_moved = self.rotate_twice() if self.g.directed else self.rotate()
        self.visits[self.path[self.n - 1]] += 1
        if not has_moved or random_below(&self.random, STEPS_PER_END) == 0:
            self.reverse(0, self.n)
            self.is_backward = not self.is_backward

    cdef void open_at_forbidden_edge(self) noexcept nogil:
        cdef int32_t first = random_below(&self.random, self.n)
        cdef int32_t count, at
        for count in range(self.n):
            at = (first + count) % self.n
            if not self.is_allowed(self.path[at], self.path[(at + 1) % self.n]):
                self.exchange(0, at + 1)
                memset(self.visits, 0, self.n * sizeof(int32_t))
                self.is_open = True
                self.count_lookups(count)
                self.opened_at = self.work
                return
        self.is_done = True

    cdef bint rotate(self) noexcept nogil:
        """Joins the end to a vertex, whose successor becomes the end. False if there is none."""
        cdef int32_t best = self.best_place_to_enter(self.path[self.n - 1], 0, self.n - 2, 1)
        if best >= 0:
            self.reverse(best + 1, self.n)
        return best >= 0

    cdef bint rotate_twice(self) noexcept nogil:
        """No stretch may be reversed here. So an arc from the end closes a cycle, and the vertex
        that this cuts off goes on into that cycle (Angluin and Valiant, 1979).
        """
        cdef int32_t middle = self.any_place_to_enter(self.path[self.n - 1])
        if middle < 0:
            return False
        cdef int32_t best = self.best_place_to_enter(self.path[middle - 1], middle + 1, self.n, -1)
        if best >= 0:
            self.exchange(middle, best)
        return best >= 0

    cdef int32_t any_place_to_enter(self, int32_t tail) noexcept nogil:
        """A random place but the first and the last that an arc from `tail` can enter, or -1."""
        cdef int32_t inner_count = self.n - 2
        cdef int32_t chosen = -1
        cdef int32_t choices = 0
        cdef int32_t at
        self.count_lookups(inner_count)
        for at in range(1, 1 + inner_count):
            if self.is_allowed(tail, self.path[at]) and not self.is_fixed(at - 1):
                choices += 1
                if random_below(&self.random, choices) == 0:
                    chosen = at
        return chosen

    cdef int32_t best_place_to_enter(self, int32_t tail, int32_t first, int32_t end, int32_t side
                                     ) noexcept nogil:
        """The place from `first` to before `end` whose neighbour on that side is the best new end.

        Returns -1 if no allowed edge leads there from `tail`.
        """
        cdef int64_t best_score = INT64_MAX
        cdef int32_t best = -1
        cdef int32_t at, broken
        cdef int64_t score
        self.count_lookups(end - first)
        for at in range(first, end):
            if not self.is_allowed(tail, self.path[at]):
                continue
            broken = min(at, at + side)
            if self.is_fixed(broken):
                continue
            score = self.score_of(broken, self.path[at + side])
            if score < best_score:
                best_score = score
                best = at
        return best

    cdef inline int64_t score_of(self, int32_t broken, int32_t new_end) noexcept nogil:
        """Judges a rotation that breaks the edge after the place `broken`."""
        self.count_lookups(4)
        if not self.is_allowed(self.path[broken], self.path[broken + 1]):
            return BREAKS_FORBIDDEN
        if self.is_allowed(new_end, self.path[0]):
            return CLOSES
        return <int64_t>self.visits[new_end] * TIE_BREAKS + random_below(&self.random, TIE_BREAKS)

    cdef inline bint is_allowed(self, int32_t u, int32_t v) noexcept nogil:
        """Whether v may follow u in `path`."""
        if self.is_backward and self.g.directed:
            return not is_forbidden(self.g, v, u)
        return not is_forbidden(self.g, u, v)

    cdef inline bint is_fixed(self, int32_t at) noexcept nogil:
        """Whether the edge after a place is required."""
        if self.is_backward:
            return is_required(self.g, self.path[at + 1], self.path[at])
        return is_required(self.g, self.path[at], self.path[at + 1])

    cdef inline void count_lookups(self, int64_t count) noexcept nogil:
        """A matrix has a bit for each edge, while points need their distance."""
        self.work += count if self.g.point_data == NULL else count * self.g.edge_work // 2

    cdef void exchange(self, int32_t first, int32_t middle) noexcept nogil:
        """Moves the places from `middle` on before those from `first` to `middle`."""
        self.reverse(first, middle)
        self.reverse(middle, self.n)
        self.reverse(first, self.n)

    cdef void reverse(self, int32_t first, int32_t end) noexcept nogil:
        cdef int32_t last = end - 1
        self.work += (end - first) // 4
        while first < last:
            self.path[first], self.path[last] = self.path[last], self.path[first]
            first += 1
            last -= 1
