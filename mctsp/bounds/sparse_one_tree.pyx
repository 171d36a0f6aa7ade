"""A bound on all 1-trees of an undirected graph, from short lists: Boruvka's algorithm.

Each component is charged at least the best edge that leaves it, and then merged with another. That
bounds every spanning tree, and is the best one's weight if the charges are those of real edges.
A vertex whose list has no edge out of its component asks the k-d tree, or else looks at its whole
row. Once rows have become too dear, it is charged the best that its list does not rule out.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.candidates.boxes cimport Boxes, Query
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport Gains, WeightedSum, relaxed_edge

ctypedef struct Link:
    int32_t tail, head
    double profit   # gain - both potentials


@cython.final
cdef class SparseOneTree(Arena):
    """The best 1-tree from short lists. As in `DenseOneTree`, the last vertex is special."""

    cdef WeightedSum total
    cdef Control control
    cdef Boxes boxes
    cdef const double[::1] potential
    cdef const int32_t[:, ::1] neighbours
    cdef const double[:, ::1] profits
    cdef int32_t special
    cdef int32_t* group
    cdef int32_t* cursor    # into each list, past the edges within the group
    cdef double* ceiling    # no edge beyond a vertex's list leads out of its group with more
    cdef int32_t* beyond    # the head of the last such edge that a search found, or -1
    cdef Link* best         # by group
    cdef int32_t* size
    cdef double* buffer
    cdef readonly int64_t rows  # that may still be looked at

    def __init__(self, WeightedSum total, lists, Boxes boxes, int64_t rows, Control control):
        cdef int32_t n = total.sum.gains.n
        self.total, self.boxes, self.control, self.special = total, boxes, control, n - 1
        self.potential, self.neighbours, self.profits = lists[:3]
        self.group, self.cursor, self.beyond = self.ints(n, 0), self.ints(n, 0), self.ints(n, -1)
        self.ceiling, self.best = self.doubles(n, 0), <Link*>self.take(n, sizeof(Link))
        self.size, self.buffer, self.rows = self.ints(n, 0), self.doubles(n, 0), rows

    def span(self):
        """A bound on all tours, and the n edges of the tree. None if the run ended first."""
        result = np.empty((self.special + 1, 2), dtype=np.int32)
        cdef int32_t[:, ::1] edges = result
        cdef double[::1] excluded = np.array(self.potential)
        cdef int32_t* leader = self.ints(self.special + 1, 0)
        cdef int32_t u, at, largest = 0, count = 0, s = self.special
        cdef double bound = 0, magnitude = 0, profit
        excluded[s] = INFINITY
        with nogil:
            separate_all(leader, s + 1)
            for u in range(s):
                self.ceiling[u] = self.profits[u, self.profits.shape[1] - 1] - self.potential[u]
            if self.boxes is not None:
                self.boxes.set_potentials(&excluded[0])
            while count < s - 1:
                for u in range(s + 1):
                    self.group[u], self.best[u].profit, self.size[u] = find(leader, u), -INFINITY, 0
                    self.size[self.group[u]] += 1  # a group's leader is its first vertex
                for u in range(s):
                    largest = u if self.size[u] > self.size[largest] else largest
                if not self.choose(largest):
                    break
                for u in range(s):
                    if self.best[u].profit > -INFINITY and unite(
                            leader, self.best[u].tail, self.best[u].head):
                        edges[count, 0], edges[count, 1] = self.best[u].tail, self.best[u].head
                        bound += self.best[u].profit
                        magnitude += 2 * fabs(self.best[u].profit)
                        count += 1
            for at in range(2):
                edges[s - 1 + at, 0], edges[s - 1 + at, 1] = s, self.neighbours[s, at]
                profit = self.profits[s, at] - self.potential[s]
                bound, magnitude = bound + profit, magnitude + fabs(profit)
            for u in range(s + 1):
                bound += 2 * self.potential[u]
                magnitude += 8 * fabs(self.potential[u])
        return (self.total.safe_bound(bound, magnitude), result) if count == s - 1 else None

    def far_edges(self):
        """The edges that searches found beyond the lists. They lead from cluster to cluster."""
        heads = np.array(<int32_t[:self.special]>self.beyond)
        return np.column_stack([np.flatnonzero(heads >= 0).astype(np.int32), heads[heads >= 0]])

    cdef inline void offer(self, int32_t u, int32_t v, double profit) noexcept nogil:
        if profit > self.best[self.group[u]].profit:
            self.best[self.group[u]] = Link(u, v, profit)

    cdef inline bint leads_out(self, int32_t u, int32_t v) noexcept nogil:
        return 0 <= v < self.special and self.group[v] != self.group[u]

    cdef bint choose(self, int32_t idle) noexcept nogil:
        """The best edge out of each group but that of `idle`."""
        cdef int32_t u, at, searches = 0, width = self.neighbours.shape[1]
        for u in range(self.special):
            at = self.cursor[u]
            while at < width and not self.leads_out(u, self.neighbours[u, at]):
                at += 1
            self.cursor[u] = at
            if at < width and self.group[u] != self.group[idle]:
                self.offer(u, self.neighbours[u, at], self.profits[u, at] - self.potential[u])
        if self.boxes is not None:
            self.boxes.set_groups(self.group)
        for u in range(self.special):
            if (self.cursor[u] < width or self.group[u] == self.group[idle]
                    or self.ceiling[u] <= self.best[self.group[u]].profit):
                continue
            if self.boxes is not None:
                self.search(u)
            elif self.rows > 0:
                self.scan(u)
            else:
                self.offer(u, idle, self.ceiling[u])
            searches += 1
            if searches % 16 == 0 and self.control.over():
                return False
        return not self.control.over()

    cdef void search(self, int32_t u) noexcept nogil:
        cdef const Gains* g = self.total.sum.gains
        cdef int32_t side, v, head = -1
        cdef double profit = self.best[self.group[u]].profit + self.potential[u]
        cdef Query query = Query(u, 1, &head, &profit, self.group)
        if g.required != NULL:
            for side in range(2):
                v = g.required[2 * u + side]
                if self.leads_out(u, v) and (
                        relaxed_edge(&self.total.sum, u, v) - self.potential[v] > profit):
                    head, profit = v, relaxed_edge(&self.total.sum, u, v) - self.potential[v]
        self.boxes.search(&query)
        self.ceiling[u] = profit - self.potential[u]
        if head >= 0:
            self.beyond[u] = head
            self.offer(u, head, self.ceiling[u])

    cdef void scan(self, int32_t u) noexcept nogil:
        cdef const double* gains = self.total.row(u, self.buffer)
        cdef const Gains* g = self.total.sum.gains
        cdef double profit = -INFINITY
        cdef int32_t v = 0
        while v < self.special:
            if self.group[v] != self.group[u] and gains[v] - self.potential[v] > profit:
                self.beyond[u], profit = v, gains[v] - self.potential[v]
            v = g.kernels.next_above(gains, &self.potential[0], profit, v + 1, self.special)
        self.ceiling[u] = profit - self.potential[u]
        self.offer(u, self.beyond[u], self.ceiling[u])
        self.rows -= 1
