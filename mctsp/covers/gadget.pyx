"""The best 2-factor on some of the edges, as a perfect matching, and the edges that may beat it.

Vertex u has the copies 2u and 2u + 1. An edge has one node at each end, joined to the copies
there and to each other. It is in the 2-factor unless those two nodes are matched together.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, llround
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.covers.blossoms cimport potential
from mctsp.covers.matching cimport Matching
from mctsp.covers.transport cimport swap_slot
from mctsp.graph.graph cimport WeightedSum, sum_edge
from mctsp.graph.shortlist cimport rank


cdef enum:
    PRICED_IN = 4  # new edges per vertex and round


@cython.final
cdef class Gadget(Matching):
    """An edge costs 2 * round(scale * min(heaviest - gain, cost_range)).

    Earlier edges start matched.
    """

    cdef WeightedSum total
    cdef const int32_t[:, ::1] edges
    cdef int32_t n
    cdef double heaviest, cost_range, scale
    cdef double tolerance   # an edge that would gain less is not priced in

    def __init__(self, WeightedSum total, edges, const double[::1] potentials, grid,
                 Control control):
        cdef int32_t u, edge, m = len(edges)
        cdef double share
        self.total, self.edges, self.n = total, edges, total.sum.gains.n
        self.heaviest, self.cost_range, self.scale = grid
        # Among ties, rounding alone would price in the whole graph. Whole gains stay exact,
        # since n such edges together gain less than 1.
        self.tolerance = 2 * self.scale * (
            0.25 / self.n if total.integral
            else 2.0**-48 * max(self.cost_range, fabs(self.heaviest)))
        self.prepare(2 * self.n + 2 * m, 5 * m, control)
        for u in range(2 * self.n):
            share = min(max(self.heaviest / 2 - potentials[u // 2], -4 * self.cost_range),
                        4 * self.cost_range)
            self.own_potential[u] = llround(2 * self.scale * share)
        for edge in range(m):
            self.add_gadget(edge)

    cdef int64_t cost_of(self, double gain) noexcept nogil:
        return 2 * <int64_t>(self.scale * min(self.heaviest - gain, self.cost_range) + 0.5)

    cdef void add_gadget(self, int32_t edge) noexcept nogil:
        cdef int32_t u = self.edges[edge, 0], v = self.edges[edge, 1]
        cdef int32_t at_u = 2 * (self.n + edge), at_v = 2 * (self.n + edge) + 1
        cdef int64_t cost = self.cost_of(sum_edge(&self.total.sum, u, v))
        cdef int64_t reduced = cost - self.own_potential[2 * u] - self.own_potential[2 * v]
        cdef int32_t copy, to_u = -1, to_v = -1, arc, middle = self.add_edge(at_u, at_v, 0)
        for copy in range(2):
            arc = self.add_edge(at_u, 2 * u + copy, cost)
            to_u = arc if self.nodes[2 * u + copy].match < 0 else to_u
            arc = self.add_edge(at_v, 2 * v + copy, 0)
            to_v = arc if self.nodes[2 * v + copy].match < 0 else to_v
        self.own_potential[at_v] = -self.own_potential[2 * v]
        self.own_potential[at_u] = self.own_potential[2 * v] + min(reduced, 0)
        if reduced <= 0 and to_u >= 0 and to_v >= 0:
            self.match(to_u)
            self.match(to_v)
        elif reduced >= 0:
            self.match(middle)

    def solve(self):
        """The 2-factor's links and the missing edges of negative slack. None if the run ended."""
        links = np.full((self.n, 2), -1, dtype=np.int32)
        missing = np.full((self.n, PRICED_IN), -1, dtype=np.int32)
        cdef int32_t[:, ::1] link_view = links, missing_view = missing
        cdef int32_t edge, u, v
        cdef bint solved
        with nogil:
            solved = self.complete() and self.price(missing_view)
            if solved:
                self.expand_all()
                for edge in range(self.edges.shape[0]):
                    if self.across(self.nodes[2 * (self.n + edge)].match) < 2 * self.n:
                        u, v = self.edges[edge, 0], self.edges[edge, 1]
                        swap_slot(&link_view[0, 0], u, -1, v)
                        swap_slot(&link_view[0, 0], v, -1, u)
        return (links, missing) if solved else None

    cdef int32_t order_copies(self, int32_t* position, int64_t* gap) except -1 nogil:
        """`shared_duals` for the copies alone: gap[p] lies between positions p and p + 1."""
        cdef int32_t* order = self.ints(self.count, 0)
        cdef int64_t* shared = <int64_t*>self.take(self.count, sizeof(int64_t))
        cdef int32_t i, placed = -1
        self.shared_duals(order, shared)
        for i in range(self.count):
            if order[i] < 2 * self.n:
                placed += 1
                position[order[i]], gap[placed] = placed, INT64_MAX
            if placed >= 0:
                gap[placed] = min(gap[placed], shared[order[i]])
        return 0

    cdef int32_t price(self, int32_t[:, ::1] missing) except -1 nogil:
        """Lists the edges whose gadget could not be added without breaking the duals.

        Its two nodes may join every blossom that holds all four copies, so those duals are free.
        """
        cdef int32_t* position = self.ints(2 * self.n, 0)
        cdef int64_t* gap = <int64_t*>self.take(2 * self.n, sizeof(int64_t))
        cdef int64_t* shared = <int64_t*>self.take(2 * self.n, sizeof(int64_t))
        cdef int64_t* highest = <int64_t*>self.take(self.n, sizeof(int64_t))
        cdef int32_t* known_to = self.ints(self.n, -1)
        cdef int32_t* picks = self.ints(self.n, 0)
        cdef double* buffer = self.doubles(self.n, 0)
        cdef double[PRICED_IN] violations
        cdef const double* gains
        cdef int32_t u, v, p, arc, node
        cdef int64_t slack
        self.order_copies(position, gap)
        for u in range(self.n):
            highest[u] = max(potential(self, 2 * u), potential(self, 2 * u + 1))
        for u in range(self.n):
            if self.control.over():
                return 0
            arc = self.first_arc[2 * u]
            known_to[u] = u
            while arc >= 0:
                node = self.end[arc ^ 1] - 2 * self.n
                known_to[self.edges[node // 2, 1 - node % 2]] = u
                arc = self.next_arc[arc]
            shared[position[2 * u]] = shared_by_copies(gap, position[2 * u], position[2 * u + 1])
            for p in range(position[2 * u] + 1, 2 * self.n):
                shared[p] = min(shared[p - 1], gap[p - 1])
            for p in range(position[2 * u] - 1, -1, -1):
                shared[p] = min(shared[p + 1], gap[p])
            gains = self.total.row(u, buffer)
            for p in range(PRICED_IN):
                violations[p] = self.tolerance
            for v in range(self.n):
                if known_to[v] != u and picks[v] < PRICED_IN:
                    slack = (self.cost_of(gains[v]) - highest[u] - highest[v]
                             + 2 * min(shared[position[2 * v]], shared[position[2 * v + 1]]))
                    if -slack > violations[PRICED_IN - 1]:
                        rank(v, -slack, PRICED_IN, &missing[u, 0], violations)
            # Otherwise all rows pick the same few vertices, and a round mends only their duals.
            for p in range(PRICED_IN):
                if missing[u, p] >= 0:
                    picks[missing[u, p]] += 1
        return 1


cdef int64_t shared_by_copies(const int64_t* gap, int32_t first, int32_t second) noexcept nogil:
    cdef int64_t least = INT64_MAX
    cdef int32_t p
    for p in range(min(first, second), max(first, second)):
        least = min(least, gap[p])
    return least
