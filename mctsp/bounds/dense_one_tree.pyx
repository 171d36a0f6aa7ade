"""The best 1-tree of the complete graph under potentials: a bound, and alpha-nearness.

A 1-tree spans all vertices but the last, and adds two edges at that one. Arcs of a directed
graph count in either direction, and have potentials for leaving and for entering a vertex.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.graph.graph cimport relaxed_edge
from mctsp.graph.shortlist cimport best_columns


cdef class DenseOneTree(Arena):

    def __init__(self, WeightedSum total, Control control):
        self.total, self.control, self.g = total, control, total.sum.gains
        self.n = self.g.n
        self.special = self.n - 1
        self.potentials = 2 * self.n if self.g.directed else self.n
        self.leaving = self.doubles(self.potentials, 0)
        self.entering = self.leaving + self.potentials - self.n
        self.buffer, self.open_leaving = self.doubles(self.n, 0), self.doubles(self.n, 0)
        self.frontier.price = self.doubles(self.n, 0)
        self.frontier.distance = self.doubles(self.n, 0)
        self.frontier.busy = self.doubles(self.n, 0)
        self.frontier.via = <int64_t*>self.take(self.n, sizeof(int64_t))
        self.tree = <Arc*>self.take(self.n, sizeof(Arc))
        self.joined, self.parent = self.ints(self.n, 0), self.ints(self.n, 0)
        self.parent_cost = self.doubles(self.n, 0)

    cdef const double* column(self, int32_t v) noexcept nogil:
        cdef int32_t u
        for u in range(self.n):
            self.buffer[u] = relaxed_edge(&self.total.sum, u, v)
        return self.buffer

    cdef double span_all(self) noexcept nogil:
        """Prim's algorithm. Returns a bound on all tours, infinite if the run ended."""
        cdef Frontier reverse = self.frontier
        cdef int32_t v, joins, u = 0
        cdef double bound = 0, magnitude = 0, cost
        reverse.price = self.open_leaving
        for v in range(self.n):
            self.frontier.price[v], self.open_leaving[v] = self.entering[v], self.leaving[v]
            self.frontier.distance[v] = INFINITY
            bound += self.leaving[v] + self.entering[v]
            magnitude += 3 * (fabs(self.leaving[v]) + fabs(self.entering[v]))
        self.frontier.price[self.special] = self.open_leaving[self.special] = INFINITY
        self.joined[0] = 0
        for joins in range(self.n - 2):
            if joins % 16 == 15 and self.control.over():
                return INFINITY
            self.frontier.price[u] = self.open_leaving[u] = self.frontier.distance[u] = INFINITY
            v = self.g.kernels.relax(
                &self.frontier, self.total.row(u, self.buffer), self.leaving[u], 2 * u, self.n)
            if self.g.directed:
                v = self.g.kernels.relax(
                    &reverse, self.column(u), self.entering[u], 2 * u + 1, self.n)
            u, cost = <int32_t>(self.frontier.via[v] // 2), self.frontier.distance[v]
            self.tree[joins] = Arc(v, u, 0) if self.frontier.via[v] % 2 else Arc(u, v, 0)
            self.joined[joins + 1], self.parent[v], self.parent_cost[v] = v, u, cost
            bound -= cost
            magnitude += fabs(cost)
            u = v
        cost = self.attach_special()
        self.work += <int64_t>self.n * self.n * (self.g.k + 2) // (1 if self.g.directed else 4)
        return self.total.safe_bound(
            bound - cost, magnitude + fabs(cost) + 2 * fabs(self.parent_cost[self.special]))

    cdef double attach_special(self) noexcept nogil:
        """Chooses the last two arcs of the tree, and returns their cost."""
        cdef int32_t[2] ends
        cdef double[2] profits
        cdef int32_t s = self.special
        cdef double first, second
        best_columns(self.g, self.total.row(s, self.buffer), self.entering, s, -INFINITY, 2,
                     ends, profits)
        self.tree[s - 1], self.tree[s] = Arc(s, ends[0], 0), Arc(s, ends[1], 0)
        first, second = self.leaving[s] - profits[0], self.leaving[s] - profits[1]
        if self.g.directed:
            best_columns(self.g, self.column(s), self.leaving, s, -INFINITY, 1, ends, profits)
            self.tree[s], second = Arc(ends[0], s, 0), self.entering[s] - profits[0]
        self.parent_cost[s] = max(first, second)
        return first + second

    def alpha_nearest(self, int32_t width):
        """Each vertex's edges that cost the latest 1-tree least to include (Helsgaun's alpha).

        Returns them with the potentials of heads, or None if the run ended.
        """
        result = np.empty((self.n, width), dtype=np.int32)
        cdef int32_t[:, ::1] neighbours = result
        cdef double* dearest = self.doubles(self.n, 0)  # on the tree's path from u
        cdef double* price = self.doubles(self.n, 0)
        cdef double* profits = self.doubles(width, 0)
        cdef int32_t* on_path = self.ints(self.n, -1)
        cdef int32_t u = 0, v, joins
        with nogil:
            while u < self.n and not (u % 16 == 15 and self.control.over()):
                if u == self.special:
                    for v in range(self.n):
                        dearest[v] = 0
                else:
                    v, dearest[u], on_path[u] = u, -INFINITY, u
                    while v != 0:
                        dearest[self.parent[v]] = max(dearest[v], self.parent_cost[v])
                        v = self.parent[v]
                        on_path[v] = u
                    for joins in range(1, self.n - 1):
                        v = self.joined[joins]
                        if on_path[v] != u:
                            dearest[v] = max(dearest[self.parent[v]], self.parent_cost[v])
                    dearest[self.special] = self.parent_cost[self.special]
                for v in range(self.n):
                    price[v] = self.entering[v] - dearest[v]
                best_columns(self.g, self.total.row(u, self.buffer), price, u, -INFINITY, width,
                             &neighbours[u, 0], profits)
                u += 1
        self.work += 4 * <int64_t>self.n * self.n
        return (np.array(<double[:self.n]>self.entering), result) if u == self.n else None
