"""The cheapest priced route, by dynamic programming over vertices and cells of time.

A route may have any number of arcs, and may miss or repeat vertices, but never goes straight back
to the one that it came from. A pass runs backward in time. The last cell stands for all later
times: there a route takes each vertex once or never, by its cheapest arc and without any delay.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena

cdef enum:
    NO_VERTEX = -1
    POLL_INTERVAL = 64  # cells
    STATE_WORK = 14     # It comes on top of half a unit for each arc.

# The two cheapest ways to go on from a vertex, which differ in their next vertex.
ctypedef struct Rest:
    double cost
    double second_cost
    int32_t next
    int32_t second_next


@cython.final
cdef class TimeGrid(Arena):
    """Each `start` begins a pass, which `advance` carries out. A state is cell * n + vertex.

    Attributes:
        cost: That of the cheapest route of the last pass. It is -inf if that was cut short.
    """

    cdef Control control
    cdef int32_t n, origin
    cdef int32_t last_cell
    cdef int32_t cell_count         # with the copies of the last one, which the longest arc needs
    cdef double departure, cell_length
    cdef const int32_t[::1] first_cells, last_cells     # of each window
    cdef const int32_t[:, ::1] jumps    # from the first state of a cell to the head of an arc
    cdef const double[:, ::1] arcs, due, weights
    cdef const double[::1] least_arcs   # into each vertex
    cdef const double[::1] prices

    cdef Rest* rests                # per state
    cdef double* entered            # per state, its own cost and that of its cheapest rest
    cdef int32_t cell               # the next one to fill
    cdef readonly double cost
    cdef readonly int64_t work

    def __init__(self, cells, charges, Control control):
        cdef int32_t n = len(cells.steps)
        self.control = control
        self.n = n
        self.origin = cells.origin
        self.last_cell = cells.last
        self.cell_count = cells.last + 1 + cells.steps.max()
        self.departure = cells.departure
        self.cell_length = cells.length
        self.first_cells = cells.opens
        self.last_cells = cells.closes
        self.jumps = np.ascontiguousarray(cells.steps * n + np.arange(n), np.int32)
        arcs = np.where(cells.allowed, charges.arcs, np.inf)
        self.arcs = np.ascontiguousarray(arcs)
        self.least_arcs = arcs.min(axis=0)
        self.due = charges.due
        self.weights = charges.weights
        self.rests = <Rest*>self.take(<int64_t>self.cell_count * n, sizeof(Rest))
        self.entered = self.doubles(<int64_t>self.cell_count * n, INFINITY)
        self.work = 4 * <int64_t>self.cell_count * n

    def start(self, const double[::1] prices):
        """Each visit to a vertex lowers a route's cost by its price. That of the origin is 0."""
        self.prices = prices
        self.cost = -INFINITY
        self.fill_last_cell()
        self.cell = self.last_cell - 1

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether the pass is over."""
        cdef bint is_cut_short = False
        with nogil:
            while self.cell >= 0 and self.work < until and not is_cut_short:
                self.fill(self.cell)
                self.cell -= 1
                is_cut_short = self.cell % POLL_INTERVAL == 0 and self.control.over()
        if self.cell >= 0:
            return is_cut_short
        self.cost = self.rest_from(0, self.origin).cost
        return True

    def visits(self):
        """How often the cheapest route visits each vertex. Its cost has to be finite."""
        cdef int32_t n = self.n
        cdef int32_t[::1] counts = np.zeros(n, np.int32)
        cdef int32_t u = self.origin
        cdef int32_t v = self.rest_from(0, u).next
        cdef int32_t cell = 0
        cdef int32_t after, other
        cdef const Rest* rest
        counts[u] = 1
        while v != self.origin:
            counts[v] += 1
            cell = max(cell + self.jumps[u, v] // n, self.first_cells[v])
            if cell >= self.last_cell:
                for other in range(n):
                    counts[other] += other != v and self.last_saving(other) > 0
                break
            rest = self.rests + <int64_t>cell * n + v
            after = rest.second_next if rest.next == u else rest.next
            u = v
            v = after
        return np.asarray(counts)

    cdef inline double own_cost(self, int32_t cell, int32_t v) noexcept nogil:
        """The lateness of v at the beginning of a cell, less its price."""
        cdef double time = self.departure + cell * self.cell_length
        cdef double cost = -self.prices[v]
        cdef int32_t term
        for term in range(self.due.shape[0]):
            cost += self.weights[term, v] * max(time - self.due[term, v], 0)
        return cost

    cdef inline double last_saving(self, int32_t v) noexcept nogil:
        """The most that a visit to v saves in the last cell."""
        if v == self.origin or self.last_cells[v] < self.last_cell:
            return 0
        return max(-(self.least_arcs[v] + self.own_cost(self.last_cell, v)), 0)

    cdef void fill_last_cell(self) noexcept nogil:
        cdef double way_back = self.least_arcs[self.origin]
        cdef double cost, entered
        cdef int32_t cell, v
        way_back += self.own_cost(self.last_cell, self.origin)
        for v in range(self.n):
            way_back -= self.last_saving(v)
        for v in range(self.n):
            cost = 0 if v == self.origin else way_back + self.last_saving(v)
            if min(self.last_cells[v], self.last_cells[self.origin]) < self.last_cell:
                cost = INFINITY
            entered = self.own_cost(self.last_cell, v) + cost
            for cell in range(self.last_cell, self.cell_count):
                self.rests[<int64_t>cell * self.n + v] = Rest(cost, cost, NO_VERTEX, NO_VERTEX)
                self.entered[<int64_t>cell * self.n + v] = entered
        self.work += 2 * <int64_t>(self.cell_count - self.last_cell) * self.n

    cdef void fill(self, int32_t cell) noexcept nogil:
        """The origin comes first, since only an arc into it may end in the cell of its tail."""
        cdef int32_t u
        self.fill_state(cell, self.origin)
        for u in range(self.n):
            if u != self.origin:
                self.fill_state(cell, u)

    cdef inline void fill_state(self, int32_t cell, int32_t u) noexcept nogil:
        cdef int64_t state = <int64_t>cell * self.n + u
        self.work += 2
        if cell < self.first_cells[u]:  # The route waits.
            self.rests[state] = self.rests[state + self.n]
            self.entered[state] = self.entered[state + self.n]
            return
        if cell > self.last_cells[u]:
            self.rests[state] = Rest(INFINITY, INFINITY, NO_VERTEX, NO_VERTEX)
        elif u == self.origin:
            self.rests[state] = Rest(0, 0, NO_VERTEX, NO_VERTEX)
        else:
            self.rests[state] = self.rest_from(cell, u)
        self.entered[state] = self.own_cost(cell, u) + self.rests[state].cost

    cdef inline Rest rest_from(self, int32_t cell, int32_t u) noexcept nogil:
        cdef int64_t first = <int64_t>cell * self.n
        cdef const double* entered = self.entered + first
        cdef const int32_t* jumps = &self.jumps[u, 0]
        cdef const double* arcs = &self.arcs[u, 0]
        cdef const Rest* later = self.rests + first + self.n + u
        cdef Rest rest = Rest(INFINITY, INFINITY, NO_VERTEX, NO_VERTEX)
        cdef int32_t v
        # The best arcs of the next cell are mostly the best again, so few others pass the test.
        if later.second_next != NO_VERTEX:
            self.try_arc(&rest, first, u, later.next)
            self.try_arc(&rest, first, u, later.second_next)
        for v in range(self.n):
            if arcs[v] + entered[jumps[v]] < rest.second_cost and v != rest.next:
                self.try_arc(&rest, first, u, v)
        self.work += STATE_WORK + self.n // 2
        return rest

    cdef inline void try_arc(self, Rest* rest, int64_t first, int32_t u, int32_t v) noexcept nogil:
        cdef int64_t head = first + self.jumps[u, v]
        cdef double cost = self.arcs[u, v] + self.entered[head]
        if self.rests[head].next == u:
            cost += self.rests[head].second_cost - self.rests[head].cost
        if cost < rest.cost:
            rest[0] = Rest(cost, rest.cost, v, rest.next)
        elif cost < rest.second_cost:
            rest.second_cost = cost
            rest.second_next = v
