"""Reads a tour or a cover off the values of a program's edges."""

cimport cython
from libc.stdint cimport int32_t

from mctsp.covers.transport cimport holds, swap_slot


@cython.final
cdef class Rounder(Arena):

    def __init__(self, Formulation formulation, bint of_covers):
        self.formulation = formulation
        self.n = formulation.n
        self.directed = formulation.g.directed
        self.of_covers = of_covers
        self.links = self.ints(2 * self.n, 0)
        self.successors = self.ints(self.n, 0)
        self.order = self.ints(self.n, 0)

    cdef const int32_t* solution(self, const double* values) noexcept nogil:
        """The solution that the edges above one half form, or NULL if they form none.

        As in an archive, a tour is given by its order, and a cover by each vertex's successor.
        """
        cdef int32_t v
        cdef int32_t length = 0
        if not self.link_edges(values):
            return NULL
        for v in range(self.n):
            self.successors[v] = -1
        if not self.of_covers:
            length = self.follow_cycle(self.formulation.origin, 0)
            for v in range(length, self.n):
                self.order[v] = self.n
            return self.order if length + self.loop_count == self.n else NULL
        for v in range(self.n):
            length = self.follow_cycle(v, length)
        return self.successors

    cdef bint link_edges(self, const double* values) noexcept nogil:
        """Fills `links` with the edges above one half, and returns whether they form a cover."""
        cdef int32_t slot, edge
        cdef int32_t linked = 0
        self.loop_count = 0
        for slot in range(2 * self.n):
            self.links[slot] = -1
        for edge in range(self.formulation.edge_count):
            if values[edge] > 0.5:
                if not self.link(self.formulation.edges[edge].tail,
                                 self.formulation.edges[edge].head):
                    return False
                linked += 1
        return linked == self.n

    cdef inline bint link(self, int32_t u, int32_t v) noexcept nogil:
        """Notes an edge at both ends. Returns False if one of them has no room for it."""
        self.loop_count += u == v
        if self.directed or u == v:
            if self.links[2 * u] >= 0 or self.links[2 * v + 1] >= 0:
                return False
            self.links[2 * u] = v
            self.links[2 * v + 1] = u
        else:
            if not (holds(self.links, u, -1) and holds(self.links, v, -1)):
                return False
            swap_slot(self.links, u, -1, v)
            swap_slot(self.links, v, -1, u)
        return True

    cdef int32_t follow_cycle(self, int32_t first, int32_t length) noexcept nogil:
        """Appends the cycle through `first` to `order[:length]`, and returns the new length.

        It also sets the cycle's successors. A cycle that has them already is skipped.
        """
        cdef int32_t v = first
        cdef int32_t successor = self.links[2 * first]
        cdef int32_t predecessor
        while self.successors[v] < 0:
            self.successors[v] = successor
            self.order[length] = v
            length += 1
            predecessor = v
            v = successor
            successor = self.links[2 * v]
            if not self.directed and successor == predecessor:
                successor = self.links[2 * v + 1]
        return length
