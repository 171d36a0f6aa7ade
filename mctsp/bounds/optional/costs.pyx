"""A weighted sum as prizes of vertices and costs of edges, on some of a graph's vertices."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.graph.graph cimport Gains, gain, is_forbidden
from mctsp.graph.kind cimport PRIZES

cdef enum:
    SORTING_WORK = 25   # per arc


@cython.final
cdef class Costs(Arena):
    """`vertices` begin with the origin. An edge of a directed graph stands for its better arc."""

    def __init__(self, Graph graph, vertices, const double[::1] direction):
        cdef const Gains* g = &graph.gains
        cdef int32_t origin = vertices[0]
        cdef int32_t v, i
        self.graph = graph
        self.vertices = vertices
        self.n = len(vertices)
        self.k = g.k
        self.sum.gains = g
        self.sum.penalty = INFINITY
        self.visit_gains = self.doubles(self.n * g.k, 0)
        self.prizes = self.doubles(self.n, 0)
        for i in range(g.k):
            if g.kind[i] == PRIZES:
                for v in range(self.n):
                    self.visit_gains[v * g.k + i] = prize_of(g, i, self.vertices[v], origin)
        self.starts = np.zeros(self.n + 1, dtype=np.int32)
        self.weigh(&direction[0])

    cdef set_arcs(self, edges):
        """Takes both arcs of each row (u, v), but for loops and repeats."""
        cdef int32_t u, arc
        tails, heads = edges[edges[:, 0] != edges[:, 1]].T
        keys = np.sort(np.concatenate([tails * self.n + heads, heads * self.n + tails]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.starts = np.searchsorted(keys, np.arange(self.n + 1) * self.n).astype(np.int32)
        # The spare entry gives an address to a list without arcs.
        self.heads = np.append(keys % self.n, 0).astype(np.int32)
        self.arc_gains = <double*>self.resize(
            self.arc_gains, (len(keys) + 1) * self.k, sizeof(double))
        self.of_arcs = <double*>self.resize(self.of_arcs, len(keys) + 1, sizeof(double))
        with nogil:
            for u in range(self.n):
                for arc in range(self.starts[u], self.starts[u + 1]):
                    self.read_arc(arc, u, self.heads[arc])
        self.work += len(keys) * (SORTING_WORK + self.graph.gains.edge_work)

    cdef void read_arc(self, int32_t arc, int32_t u, int32_t v) noexcept nogil:
        cdef const Gains* g = self.sum.gains
        cdef double* gains = self.arc_gains + <int64_t>arc * self.k
        cdef int32_t i
        if g.directed and cost_of(self, v, u) < cost_of(self, u, v):
            u, v = v, u
        for i in range(self.k):
            gains[i] = 0 if g.kind[i] == PRIZES else gain(g, i, self.vertices[u], self.vertices[v])
        # `weigh` keeps an infinite cost.
        self.of_arcs[arc] = INFINITY if is_forbidden(g, self.vertices[u], self.vertices[v]) else 0

    cdef void weigh(self, const double* direction) noexcept nogil:
        """Sets `prizes` and `of_arcs`."""
        cdef int32_t arc_count = self.starts[self.n]
        cdef int32_t v, arc, i
        for i in range(self.k):
            self.sum.direction[i] = direction[i]
        for v in range(self.n):
            self.prizes[v] = dot(direction, self.visit_gains + v * self.k, self.k)
        for arc in range(arc_count):
            if self.of_arcs[arc] < INFINITY:
                self.of_arcs[arc] = -dot(direction, self.arc_gains + <int64_t>arc * self.k, self.k)
        self.work += (self.n + arc_count) * self.k // 2


cdef inline double dot(const double* direction, const double* gains, int32_t k) noexcept nogil:
    cdef double total = 0
    cdef int32_t i
    for i in range(k):
        total += direction[i] * gains[i]
    return total
