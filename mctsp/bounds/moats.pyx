"""The nested clusters of a spanning tree, which set the scale of each step in a Held-Karp ascent.

A cluster is a component that Kruskal's algorithm passes through. Its moat is by how much the edge
that leads out of it costs more than the costliest one within. If a tree leaves a cluster too
seldom, all its potentials have to move together, about as far as the moat is wide. Plain
subgradient steps move only the vertex at which the tree leaves, and so stall far from the optimum.

So each cluster adds up the slopes of its vertices, and moves them all by that sum times its width.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memset

from mctsp.core.structures.partition cimport find, separate_all


@cython.final
cdef class Moats(Arena):
    """Give it the edges of a forest with `add_edge`, and `merge` them. That can be repeated."""

    def __init__(self, int32_t n):
        self.n = n
        self.parent = self.ints(2 * n, 0)
        self.width = self.doubles(2 * n, 0)
        self.total = self.doubles(2 * n, 0)
        self.by_cost = Heap()
        self.ends = self.ints(2 * n, 0)
        self.costs = self.doubles(n, 0)
        self.leader = self.ints(2 * n, 0)

    def moves(self, edges, costs, const double[::1] slopes, double widest, double vertex_share):
        """What `spread` makes of these slopes, on the clusters of a forest."""
        result = np.empty(self.n)
        cdef double[::1] moves = result
        for (u, v), cost in zip(edges, costs):
            self.add_edge(u, v, cost)
        self.merge(widest, vertex_share)
        self.spread(&slopes[0], &moves[0])
        return result

    cdef int32_t add_edge(self, int32_t u, int32_t v, double cost) except -1 nogil:
        cdef int32_t edge = <int32_t>self.by_cost.size
        self.ends[2 * edge] = u
        self.ends[2 * edge + 1] = v
        self.costs[edge] = cost
        return self.by_cost.push(rising_integer(cost), edge)

    cdef void merge(self, double widest, double vertex_share) noexcept nogil:
        """Forms the clusters. No moat counts as wider than `widest`.

        A single vertex has no edge within, so it gets this share of the mean width of all moats.
        """
        cdef int32_t edge, end, part, cluster
        separate_all(self.leader, 2 * self.n)
        separate_all(self.parent, 2 * self.n)
        self.cluster_count = self.n
        while self.by_cost.size > 0:
            edge = self.by_cost.pop().item
            cluster = self.cluster_count
            self.cluster_count += 1
            self.total[cluster] = self.costs[edge]
            for end in range(2):
                part = find(self.leader, self.ends[2 * edge + end])
                self.leader[part] = cluster
                self.parent[part] = cluster
        self.set_widths(widest, vertex_share)

    cdef void set_widths(self, double widest, double vertex_share) noexcept nogil:
        """Takes each cluster's costliest edge from `total`. A vertex gets the width 1."""
        cdef double all_widths = 0
        cdef double moat
        cdef int32_t cluster
        for cluster in range(self.n, self.cluster_count):
            moat = self.total[self.parent[cluster]] - self.total[cluster]
            self.width[cluster] = min(moat, widest)
            all_widths += self.width[cluster]
        self.unit = vertex_share * all_widths / self.n
        if self.unit > 0:
            for cluster in range(self.n, self.cluster_count):
                self.width[cluster] /= self.unit
        for cluster in range(self.n):
            self.width[cluster] = 1

    cdef void narrow_vertex(self, int32_t v, double most) noexcept nogil:
        """Limits the width of a single vertex to a cost."""
        if most < self.unit:
            self.width[v] = most / self.unit

    cdef double spread(self, const double* slopes, double* moves) noexcept nogil:
        """Writes each vertex's move, and returns the product of the moves and the slopes."""
        cdef double* total = self.total
        cdef const int32_t* parent = self.parent
        cdef double product = 0
        cdef double own_move
        cdef int32_t cluster
        memcpy(total, slopes, self.n * sizeof(double))
        memset(total + self.n, 0, self.n * sizeof(double))
        for cluster in range(self.cluster_count):
            if parent[cluster] != cluster:
                total[parent[cluster]] += total[cluster]
        # On the way down, a cluster's sum is replaced by its move.
        for cluster in range(self.cluster_count - 1, -1, -1):
            own_move = self.width[cluster] * total[cluster]
            product += own_move * total[cluster]
            total[cluster] = own_move
            if parent[cluster] != cluster:
                total[cluster] += total[parent[cluster]]
        memcpy(moves, total, self.n * sizeof(double))
        return product


cdef inline int64_t rising_integer(double number) noexcept nogil:
    """An integer that rises with the number."""
    cdef int64_t bits
    memcpy(&bits, &number, sizeof(bits))
    return bits if bits >= 0 else bits ^ INT64_MAX
