"""Grows disjoint paths in an undirected graph, by the best listed edge that fits."""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.heap cimport Heap
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.covers.transport cimport holds, swap_slot
from mctsp.graph.graph cimport Graph


@cython.final
cdef class Paths(Arena):
    """`links` is as `Transport.links` gives it. Required edges are there from the start."""

    cdef readonly object links
    cdef int32_t* slots
    cdef int32_t* leader

    def __init__(self, Graph graph):
        cdef const int32_t* links = graph.gains.required
        cdef int32_t slot
        self.links = np.full((graph.gains.n, 2), -1, dtype=np.int32)
        cdef int32_t[:, ::1] view = self.links
        self.slots, self.leader = &view[0, 0], self.ints(graph.gains.n, 0)
        separate_all(self.leader, graph.gains.n)
        if links != NULL:
            for slot in range(2 * graph.gains.n):
                if links[slot] >= 0 and self.fits(slot // 2, links[slot]):
                    self.link(slot // 2, links[slot])

    def grow(self, const int32_t[::1] vertices, lists, Control control):
        """Adds the edges of lists that number `vertices` 0, 1, 2, ..."""
        cdef const double[::1] potential = lists.potentials
        cdef const int32_t[:, ::1] neighbours = lists.neighbours
        cdef const double[:, ::1] profits = lists.profits
        cdef int32_t[::1] cursor = np.zeros(vertices.shape[0], dtype=np.int32)
        cdef Heap heap = Heap()
        cdef int32_t row, u, at, steps = 0, width = neighbours.shape[1]
        with nogil:
            for row in range(vertices.shape[0]):
                heap.push(ordered(potential[row] - profits[row, 0]), row)
            while heap.size > 0 and not (steps % 1024 == 0 and control.over()):
                row, steps = heap.pop().item, steps + 1
                u, at = vertices[row], cursor[row]
                if self.fits(u, vertices[neighbours[row, at]]):
                    self.link(u, vertices[neighbours[row, at]])
                while at < width and not self.fits(u, vertices[neighbours[row, at]]):
                    at += 1
                cursor[row] = at
                if at < width:
                    heap.push(ordered(potential[row] - profits[row, at]), row)

    cdef inline bint fits(self, int32_t u, int32_t v) noexcept nogil:
        return (holds(self.slots, u, -1) and holds(self.slots, v, -1)
                and find(self.leader, u) != find(self.leader, v))

    cdef inline void link(self, int32_t u, int32_t v) noexcept nogil:
        swap_slot(self.slots, u, -1, v)
        swap_slot(self.slots, v, -1, u)
        unite(self.leader, u, v)


cdef inline int64_t ordered(double number) noexcept nogil:
    """An integer that sorts as the number does."""
    cdef int64_t bits
    memcpy(&bits, &number, sizeof(bits))
    return bits if bits >= 0 else bits ^ INT64_MAX
