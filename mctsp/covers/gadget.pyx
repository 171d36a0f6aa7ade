"""The best 2-factor on some of the edges, as a perfect matching, and the edges that may beat it.

This is Tutte's reduction. Vertex u has the two copies 2 u and 2 u + 1. Each edge becomes a gadget
with one node at each end, joined to both copies of the vertex there and to the other node. The edge
is in the 2-factor unless its two nodes are matched to each other.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, llround
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.covers.blossoms cimport head_node, potential, reverse
from mctsp.covers.matching cimport Matching
from mctsp.covers.transport cimport swap_slot
from mctsp.graph.graph cimport WeightedSum, sum_edge
from mctsp.graph.shortlist cimport rank


cdef enum:
    PRICED_IN = 4           # the most edges that a round lists from a vertex, and to a vertex
    EDGES_PER_GADGET = 5
    POTENTIAL_RANGE = 4     # times the range of the costs; a larger potential could overflow

cdef double WHOLE_TOLERANCE = 0.25  # of a whole cover; below 1, it keeps whole gains exact
cdef double RELATIVE_TOLERANCE = 2.0**-48  # a few units in the last place of a gain


@cython.final
cdef class Gadget(Matching):
    """The matching problem of some edges, in which an edge costs what `grid` says, made even.

    The search begins with the given `potentials`, and with a greedy matching that prefers the
    earlier edges.
    """

    cdef WeightedSum total
    cdef const int32_t[:, ::1] edges
    cdef int32_t n
    cdef double heaviest, cost_range, scale
    cdef double tolerance   # an edge is priced in only if its slack is lower than minus this

    def __init__(self, WeightedSum total, edges, const double[::1] potentials, grid,
                 Control control):
        cdef int32_t edge_count = len(edges)
        cdef int32_t copy, edge
        self.total = total
        self.edges = edges
        self.n = total.sum.gains.n
        self.heaviest, self.cost_range, self.scale = grid
        self.tolerance = 2 * self.scale * self.negligible_gain()
        self.prepare(2 * self.n + 2 * edge_count, EDGES_PER_GADGET * edge_count, control)
        for copy in range(2 * self.n):
            self.own_potential[copy] = self.potential_in_costs(potentials[copy // 2])
        for edge in range(edge_count):
            self.add_gadget(edge)

    def solve(self):
        """The best 2-factor's links, and for each vertex some edges that may lead to a better one.

        Both are arrays of neighbours, with -1 for none. Returns None if the run ended first.
        """
        links = np.full((self.n, 2), -1, dtype=np.int32)
        missing = np.full((self.n, PRICED_IN), -1, dtype=np.int32)
        cdef int32_t[:, ::1] links_view = links
        cdef int32_t[:, ::1] missing_view = missing
        cdef bint solved
        with nogil:
            solved = self.complete() and self.price(missing_view)
            if solved:
                self.expand_all()
                self.write_links(&links_view[0, 0])
        return (links, missing) if solved else None

    cdef double negligible_gain(self) except -1:
        """The gain that a missing edge has to promise, lest rounding price in all ties."""
        if self.total.integral:
            return WHOLE_TOLERANCE / self.n
        return RELATIVE_TOLERANCE * max(self.cost_range, fabs(self.heaviest))

    cdef int64_t cost_of(self, double gain) noexcept nogil:
        cdef double cost = min(self.heaviest - gain, self.cost_range)
        return 2 * <int64_t>(self.scale * cost + 0.5)

    cdef int64_t potential_in_costs(self, double in_gains) noexcept nogil:
        cdef double limit = POTENTIAL_RANGE * self.cost_range
        cdef double in_costs = min(max(self.heaviest / 2 - in_gains, -limit), limit)
        return llround(2 * self.scale * in_costs)

    cdef inline int32_t first_node_of(self, int32_t edge) noexcept nogil:
        """The node at the edge's first end. The next node is that at its second end."""
        return 2 * (self.n + edge)

    cdef void add_gadget(self, int32_t edge) noexcept nogil:
        """Adds an edge's two nodes with feasible potentials, and matches them if they are tight."""
        cdef int32_t u = self.edges[edge, 0]
        cdef int32_t v = self.edges[edge, 1]
        cdef int32_t node_at_u = self.first_node_of(edge)
        cdef int32_t node_at_v = node_at_u + 1
        cdef int64_t cost = self.cost_of(sum_edge(&self.total.sum, u, v))
        cdef int64_t reduced_cost = cost - self.own_potential[2 * u] - self.own_potential[2 * v]
        cdef int32_t middle = self.add_edge(node_at_u, node_at_v, 0)
        cdef int32_t to_free_u = self.join_to_copies(node_at_u, u, cost)
        cdef int32_t to_free_v = self.join_to_copies(node_at_v, v, 0)
        self.own_potential[node_at_v] = -self.own_potential[2 * v]
        self.own_potential[node_at_u] = self.own_potential[2 * v] + min(reduced_cost, 0)
        if reduced_cost <= 0 and to_free_u >= 0 and to_free_v >= 0:
            self.match(to_free_u)
            self.match(to_free_v)
        elif reduced_cost >= 0:
            self.match(middle)

    cdef int32_t join_to_copies(self, int32_t node, int32_t vertex, int64_t cost) noexcept nogil:
        """Adds edges to both copies of a vertex. Returns an arc to an unmatched copy, or -1."""
        cdef int32_t to_free_copy = -1
        cdef int32_t copy, arc
        for copy in range(2 * vertex, 2 * vertex + 2):
            arc = self.add_edge(node, copy, cost)
            if self.nodes[copy].match < 0:
                to_free_copy = arc
        return to_free_copy

    cdef void write_links(self, int32_t* links) noexcept nogil:
        """Links the ends of each edge whose nodes are matched to copies of vertices."""
        cdef int32_t edge, partner, u, v
        for edge in range(self.edges.shape[0]):
            partner = head_node(self, self.nodes[self.first_node_of(edge)].match)
            if partner < 2 * self.n:
                u = self.edges[edge, 0]
                v = self.edges[edge, 1]
                swap_slot(links, u, -1, v)
                swap_slot(links, v, -1, u)

    cdef int32_t price(self, int32_t[:, ::1] missing) except -1 nogil:
        """Lists the edges whose gadgets could not be added without making the duals infeasible.

        The nodes of a new gadget may join every blossom that holds the four copies of its ends,
        so the duals of those blossoms do not count against it. Returns 0 if the run ended first.
        """
        cdef int32_t* position = self.ints(2 * self.n, 0)
        cdef int64_t* shared_with_next = <int64_t*>self.take(2 * self.n, sizeof(int64_t))
        cdef int64_t* shared_with_u = <int64_t*>self.take(2 * self.n, sizeof(int64_t))
        cdef int64_t* highest_potential = <int64_t*>self.take(self.n, sizeof(int64_t))
        cdef int32_t* joined_to = self.ints(self.n, -1)
        cdef int32_t* times_listed = self.ints(self.n, 0)
        cdef double* buffer = self.doubles(self.n, 0)
        cdef double[PRICED_IN] violations
        cdef const double* gains
        cdef int32_t u, v, at
        cdef int64_t shared, slack
        self.order_copies(position, shared_with_next)
        for u in range(self.n):
            highest_potential[u] = max(potential(self, 2 * u), potential(self, 2 * u + 1))
        for u in range(self.n):
            if self.control.over():
                return 0
            self.mark_neighbours(u, joined_to)
            duals_shared_with(position[2 * u], position[2 * u + 1], shared_with_next, 2 * self.n,
                              shared_with_u)
            gains = self.total.row(u, buffer)
            for at in range(PRICED_IN):
                violations[at] = self.tolerance
            for v in range(self.n):
                # Without a limit, all rows would list the same few vertices, and a round would
                # mend only their duals.
                if joined_to[v] == u or times_listed[v] >= PRICED_IN:
                    continue
                shared = min(shared_with_u[position[2 * v]], shared_with_u[position[2 * v + 1]])
                slack = self.cost_of(gains[v]) - highest_potential[u] - highest_potential[v]
                slack += 2 * shared
                if -slack > violations[PRICED_IN - 1]:
                    rank(v, -slack, PRICED_IN, &missing[u, 0], violations)
            for at in range(PRICED_IN):
                if missing[u, at] >= 0:
                    times_listed[missing[u, at]] += 1
        return 1

    cdef int32_t order_copies(self, int32_t* position, int64_t* shared_with_next) except -1 nogil:
        """Gives each copy of a vertex a position, so that those in a blossom are contiguous.

        shared_with_next[p] becomes the sum of the duals of the blossoms that contain both the
        copy at position p and the next one.
        """
        cdef int32_t* order = self.ints(self.vertex_count, 0)
        cdef int64_t* shared = <int64_t*>self.take(self.vertex_count, sizeof(int64_t))
        cdef int32_t last = -1
        cdef int32_t i, node
        self.shared_duals(order, shared)
        for i in range(self.vertex_count):
            node = order[i]
            if node < 2 * self.n:
                last += 1
                position[node] = last
                shared_with_next[last] = INT64_MAX
            if last >= 0:
                shared_with_next[last] = min(shared_with_next[last], shared[node])
        return 0

    cdef void mark_neighbours(self, int32_t u, int32_t* joined_to) noexcept nogil:
        """Sets joined_to[v] to u, for u itself and for each v that a gadget joins to it."""
        cdef int32_t arc = self.first_arc[2 * u]
        cdef int32_t node, edge
        joined_to[u] = u
        while arc >= 0:
            node = self.tail_of_arc[reverse(arc)]
            edge = node // 2 - self.n
            joined_to[self.edges[edge, 0]] = u
            joined_to[self.edges[edge, 1]] = u
            arc = self.next_arc[arc]


cdef void duals_shared_with(int32_t first, int32_t second, const int64_t* shared_with_next,
                            int32_t count, int64_t* shared) noexcept nogil:
    """Sets shared[p] to the sum of the duals of the blossoms around `first`, `second` and p.

    All three are positions, out of `count`, in an order in which blossoms are contiguous.
    """
    cdef int64_t around_both = INT64_MAX
    cdef int32_t p
    for p in range(min(first, second), max(first, second)):
        around_both = min(around_both, shared_with_next[p])
    shared[first] = around_both
    for p in range(first + 1, count):
        shared[p] = min(shared[p - 1], shared_with_next[p - 1])
    for p in range(first - 1, -1, -1):
        shared[p] = min(shared[p + 1], shared_with_next[p])
