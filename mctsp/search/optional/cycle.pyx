"""A cycle through some of the vertices, with its running totals and one state to return to."""

cimport cython
from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy, memmove

from mctsp.bounds.optional.costs cimport prize_of
from mctsp.graph.kind cimport PRIZES
from mctsp.graph.skipping cimport stop_count

cdef enum:
    # Counted work.
    CHANGE_WORK = 25        # of any change, for its totals
    SHIFTS_PER_WORK = 24    # entries that are shifted or copied


@cython.final
cdef class Cycle(Arena):

    def __init__(self, Graph graph):
        self.graph = graph
        self.g = &graph.gains
        self.n = graph.gains.n
        self.origin = graph.rules.origin
        self.least_count = 2 if self.g.directed else 3
        self.stops = <int16_t*>self.take(self.n, sizeof(int16_t))
        self.positions = <int16_t*>self.take(self.n, sizeof(int16_t))
        self.kept_stops = <int16_t*>self.take(self.n, sizeof(int16_t))
        self.kept_positions = <int16_t*>self.take(self.n, sizeof(int16_t))
        self.visit_gains = self.doubles(self.n * self.g.k, 0)
        self.sort_objectives()
        self.has_rules = self.g.forbids or self.g.required != NULL
        if self.sum_count == 1 and self.g.narrow != NULL and not self.has_rules:
            self.only_matrix = self.g.narrow + self.sums[0] * self.n * self.n

    cdef void sort_objectives(self) noexcept:
        """Lists the sums over edges, and sets `visit_gains`."""
        cdef const Gains* g = self.g
        cdef int32_t i, v
        for i in range(g.k):
            if g.kind[i] == PRIZES:
                for v in range(self.n):
                    self.visit_gains[v * g.k + i] = prize_of(g, i, v, self.origin)
            else:
                self.sums[self.sum_count] = i
                self.sum_count += 1
                for v in range(self.n):
                    self.visit_gains[v * g.k + i] = -gain(g, i, v, v)

    cdef void load(self, const int32_t* tour) noexcept nogil:
        """Takes a padded tour."""
        cdef int32_t at, v
        self.count = stop_count(tour, self.n)
        for v in range(self.n):
            self.positions[v] = SKIPPED
        for at in range(self.count):
            self.stops[at] = <int16_t>tour[at]
            self.positions[tour[at]] = <int16_t>at
        self.graph.evaluate_tour(tour, self.totals.value)
        self.totals.faults = self.g.required_count
        if self.has_rules:
            for at in range(self.count):
                self.totals.faults += faults_of(self, tour[at], successor(self, tour[at]))
        self.work += self.n + self.count * self.g.edge_work

    cdef void write(self, int32_t* tour) noexcept nogil:
        """Writes the padded tour, from the origin."""
        cdef int32_t first = self.positions[self.origin]
        cdef int32_t at
        for at in range(first, self.count):
            tour[at - first] = self.stops[at]
        for at in range(first):
            tour[self.count - first + at] = self.stops[at]
        for at in range(self.count, self.n):
            tour[at] = self.n
        self.work += self.n // 4

    cdef void keep(self) noexcept nogil:
        """Makes this the state that `undo` returns to."""
        self.kept_count = self.count
        self.kept_totals = self.totals
        memcpy(self.kept_stops, self.stops, self.count * sizeof(int16_t))
        memcpy(self.kept_positions, self.positions, self.n * sizeof(int16_t))
        self.work += self.n // SHIFTS_PER_WORK

    cdef void undo(self) noexcept nogil:
        self.count = self.kept_count
        self.totals = self.kept_totals
        memcpy(self.stops, self.kept_stops, self.count * sizeof(int16_t))
        memcpy(self.positions, self.kept_positions, self.n * sizeof(int16_t))
        self.work += self.n // SHIFTS_PER_WORK

    cdef void insert(self, int32_t v, int32_t after) noexcept nogil:
        cdef int16_t at = self.positions[after] + 1
        count_visit(self, &self.totals, after, v, successor(self, after), 1)
        memmove(self.stops + at + 1, self.stops + at, (self.count - at) * sizeof(int16_t))
        shift_positions(self.positions, self.n, at, 1)
        self.stops[at] = <int16_t>v
        self.positions[v] = at
        self.count += 1
        self.work += CHANGE_WORK + self.n // SHIFTS_PER_WORK

    cdef void remove(self, int32_t v) noexcept nogil:
        cdef int16_t at = self.positions[v]
        count_visit(self, &self.totals, predecessor(self, v), v, successor(self, v), -1)
        self.count -= 1
        memmove(self.stops + at, self.stops + at + 1, (self.count - at) * sizeof(int16_t))
        shift_positions(self.positions, self.n, at, -1)
        self.positions[v] = SKIPPED
        self.work += CHANGE_WORK + self.n // SHIFTS_PER_WORK

    cdef void exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil:
        """Reverses the path from b to c, which lies between a and d in either direction."""
        cdef int32_t u
        if successor(self, a) != b:
            a, b, c, d = d, c, b, a
        cdef int32_t length = steps_between(self, b, c, True) + 1
        count_arc(self, &self.totals, a, b, -1)
        count_arc(self, &self.totals, c, d, -1)
        count_arc(self, &self.totals, a, c, 1)
        count_arc(self, &self.totals, b, d, 1)
        self.work += CHANGE_WORK
        if self.g.directed:
            u = b
            while u != c:
                count_arc(self, &self.totals, u, successor(self, u), -1)
                count_arc(self, &self.totals, successor(self, u), u, 1)
                u = successor(self, u)
            self.work += length * self.g.edge_work
        if self.g.directed or 2 * length <= self.count:
            self.flip(self.positions[b], length)
        else:
            self.flip(self.positions[d], self.count - length)

    cdef void swap_segments(self, int32_t a, int32_t b, int32_t c) noexcept nogil:
        """Cuts the arcs out of a, b and c, which come in this order, and swaps two of the paths."""
        cdef int32_t[3] tails = [a, b, c]
        cdef int32_t[3] lengths     # of the path after each tail
        cdef int32_t longest = 0
        cdef int32_t at, tail
        for at in range(3):
            tail = tails[(at + 1) % 3]
            count_arc(self, &self.totals, tails[at], successor(self, tails[at]), -1)
            count_arc(self, &self.totals, tails[at], successor(self, tail), 1)
            lengths[at] = steps_between(self, tails[at], tail, True)
            if lengths[at] > lengths[longest]:
                longest = at
        # Any two of the paths give the same cycle, so the longest one stays.
        cdef int32_t first = self.positions[successor(self, tails[(longest + 1) % 3])]
        cdef int32_t leading = lengths[(longest + 1) % 3]
        cdef int32_t trailing = lengths[(longest + 2) % 3]
        self.flip(first, leading + trailing)
        self.flip(first, trailing)
        self.flip((first + trailing) % self.count, leading)
        self.work += CHANGE_WORK

    cdef void flip(self, int32_t first, int32_t length) noexcept nogil:
        """Reverses so many stops from a position on, round the end of the array if need be."""
        cdef int32_t last = (first + length - 1) % self.count
        cdef int16_t u, v
        for _ in range(length // 2):
            u = self.stops[first]
            v = self.stops[last]
            self.stops[first] = v
            self.stops[last] = u
            self.positions[v] = <int16_t>first
            self.positions[u] = <int16_t>last
            first = first + 1 if first + 1 < self.count else 0
            last = last - 1 if last > 0 else self.count - 1
        self.work += length // 2


cdef inline void shift_positions(int16_t* positions, int32_t n, int16_t least, int16_t shift
                                 ) noexcept nogil:
    """Moves all positions from `least` on. The compiler turns this loop into vector operations."""
    cdef int32_t v
    for v in range(n):
        positions[v] += shift * (positions[v] >= least)
