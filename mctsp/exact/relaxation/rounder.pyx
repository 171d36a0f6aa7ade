"""Reads a tour or a cover off the values of a program's edges."""

cimport cython
from libc.stdint cimport int32_t

from mctsp.covers.transport cimport holds, swap_slot


@cython.final
cdef class Rounder(Arena):

    def __init__(self, Formulation form, bint of_covers):
        self.form, self.of_covers, self.links = form, of_covers, self.ints(2 * form.n, 0)
        self.following, self.order = self.ints(form.n, 0), self.ints(form.n, 0)

    cdef const int32_t* solution(self, const double* values) noexcept nogil:
        """What the edges above one half form, as an archive holds it; NULL if it is nothing."""
        cdef int32_t first, v, ahead, at = 0
        cdef bint directed = self.form.g.directed
        if not self.link(values):
            return NULL
        for first in range(self.form.n):
            v, ahead = first, self.links[2 * first]
            if 0 < at < self.form.n and not self.of_covers:
                return NULL
            while self.following[v] < 0:
                self.following[v], self.order[at] = ahead, v
                at += 1
                v, ahead = ahead, self.links[
                    2 * ahead + (not directed and self.links[2 * ahead] == v)]
        return self.following if self.of_covers else self.order

    cdef bint link(self, const double* values) noexcept nogil:
        cdef int32_t edge, u, v, taken = 0
        cdef bint directed = self.form.g.directed
        for v in range(self.form.n):
            self.links[2 * v] = self.links[2 * v + 1] = self.following[v] = -1
        for edge in range(self.form.edge_count):
            if not values[edge] > 0.5:
                continue
            u, v = self.form.edges[edge].tail, self.form.edges[edge].head
            taken += 1
            if directed and self.links[2 * u] < 0 and self.links[2 * v + 1] < 0:
                self.links[2 * u], self.links[2 * v + 1] = v, u
            elif not directed and holds(self.links, u, -1) and holds(self.links, v, -1):
                swap_slot(self.links, u, -1, v)
                swap_slot(self.links, v, -1, u)
            else:
                return False
        return taken == self.form.n
