"""Paths that miss a window however early they begin. A tour takes no such path whole."""

cimport cython
from libc.stdint cimport int32_t

from mctsp.graph.order cimport arrival


@cython.final
cdef class LatePaths(Arena):

    def __init__(self, Formulation form):
        self.form, self.order = form, form.graph.order
        self.leaving, self.entered = self.ints(form.n, 0), self.ints(form.n, 0)

    cdef bint is_fixed(self) noexcept nogil:
        """Whether the edges that a branch has fixed hold one, so that the branch is empty."""
        cdef int32_t v
        self.follow(self.form.program.lower)
        for v in range(self.form.n):
            if v == self.order.origin or not self.entered[v]:
                if self.arcs_until_late(v, self.form.n):
                    return True
        return False

    cdef int32_t free_edge(self) noexcept nogil:
        """The variable of an edge to branch on, from the solution's shortest one; or -1."""
        cdef int32_t v, arcs, variable, first = -1, fewest = self.form.n + 1
        self.follow(self.form.program.value)
        for v in range(self.form.n):
            arcs = self.arcs_until_late(v, fewest - 1)
            if arcs:
                first, fewest = v, arcs
        if first < 0:
            return -1
        for _ in range(fewest):
            variable = self.form.first_edge + self.leaving[first]
            if self.form.program.lower[variable] < self.form.program.upper[variable]:
                return variable
            first = self.form.edges[self.leaving[first]].head
        return -1

    cdef void follow(self, const double* values) noexcept nogil:
        cdef int32_t v, edge
        for v in range(self.form.n):
            self.leaving[v], self.entered[v] = -1, False
        for edge in range(self.form.edge_count):
            if values[self.form.first_edge + edge] > 0.5:
                self.leaving[self.form.edges[edge].tail] = edge
                self.entered[self.form.edges[edge].head] = True
        self.form.work += self.form.edge_count

    cdef int32_t arcs_until_late(self, int32_t first, int32_t most) noexcept nogil:
        """0 if the path from `first` is on time for so many arcs, or until it ends."""
        cdef int32_t arcs, v, u = first
        cdef double time = self.order.opens[u]
        for arcs in range(1, most + 1):
            if self.leaving[u] < 0:
                break
            v = self.form.edges[self.leaving[u]].head
            time = max(arrival(self.order, time, u, v), self.order.opens[v])
            self.form.work += 3
            if time > self.order.closes[v]:
                return arcs
            if v == self.order.origin:
                break
            u = v
        return 0
