"""Grows disjoint paths in an undirected graph, always by the best listed edge that fits."""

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

cdef enum:
    EMPTY = -1  # a slot without a neighbour
    STEPS_PER_POLL = 1024


@cython.final
cdef class Paths(Arena):
    """Disjoint paths through all vertices, which at first have only the required edges.

    `links` has two slots for each vertex's neighbours, of which the first is filled first.
    """

    cdef readonly object links
    cdef int32_t* slots     # the memory of `links`
    cdef int32_t* leader    # a union-find forest, with one set for each path

    def __init__(self, Graph graph):
        cdef int32_t n = graph.gains.n
        cdef const int32_t* required = graph.gains.required
        cdef int32_t u, v, side
        self.links = np.full((n, 2), EMPTY, dtype=np.int32)
        cdef int32_t[:, ::1] view = self.links
        self.slots = &view[0, 0]
        self.leader = self.ints(n, 0)
        separate_all(self.leader, n)
        if required != NULL:
            for u in range(n):
                for side in range(2):
                    v = required[2 * u + side]
                    if v != EMPTY and self.fits(u, v):
                        self.link(u, v)

    def grow(self, const int32_t[::1] vertices, lists, Control control):
        """Adds the listed edges that fit, in the order of their gains less both potentials.

        The lists may be those of a subgraph, whose vertex i is `vertices[i]` here.
        """
        cdef const double[::1] potential = lists.potentials
        cdef const int32_t[:, ::1] neighbours = lists.neighbours
        cdef const double[:, ::1] profits = lists.profits
        cdef int32_t width = neighbours.shape[1]
        # Each list is in the heap once, under the cost of the edge at its cursor.
        cdef int32_t[::1] cursor = np.zeros(vertices.shape[0], dtype=np.int32)
        cdef Heap heap = Heap()
        cdef int32_t steps = 0
        cdef int32_t row, u, v, at
        with nogil:
            for row in range(vertices.shape[0]):
                heap.push(sort_key(potential[row] - profits[row, 0]), row)
            while heap.size > 0:
                if steps % STEPS_PER_POLL == 0 and control.over():
                    break
                steps += 1
                row = heap.pop().item
                at = cursor[row]
                u = vertices[row]
                v = vertices[neighbours[row, at]]
                if self.fits(u, v):
                    self.link(u, v)
                while at < width and not self.fits(u, vertices[neighbours[row, at]]):
                    at += 1
                cursor[row] = at
                if at < width:
                    heap.push(sort_key(potential[row] - profits[row, at]), row)

    cdef inline bint fits(self, int32_t u, int32_t v) noexcept nogil:
        """Whether u and v are ends of different paths."""
        return (holds(self.slots, u, EMPTY) and holds(self.slots, v, EMPTY)
                and find(self.leader, u) != find(self.leader, v))

    cdef inline void link(self, int32_t u, int32_t v) noexcept nogil:
        swap_slot(self.slots, u, EMPTY, v)
        swap_slot(self.slots, v, EMPTY, u)
        unite(self.leader, u, v)


cdef inline int64_t sort_key(double number) noexcept nogil:
    """An integer that rises with the number."""
    cdef int64_t bits
    memcpy(&bits, &number, sizeof(bits))
    # The bits after the sign grow with the absolute value, so a negative number has them flipped.
    return bits if bits >= 0 else bits ^ INT64_MAX
