"""Finds late paths for branch and cut: paths that miss a window however early they begin.

No tour takes all edges of such a path.
"""

cimport cython
from libc.stdint cimport int32_t

from mctsp.exact.simplex.program cimport is_free
from mctsp.graph.order cimport arrival

cdef enum:
    ARC_WORK = 3    # of timing one arc


@cython.final
cdef class LatePaths(Arena):

    def __init__(self, Formulation formulation):
        self.formulation = formulation
        self.order = formulation.graph.order
        self.leaving = self.ints(formulation.n, 0)
        self.is_entered = self.ints(formulation.n, 0)

    cdef bint has_fixed_late_path(self) noexcept nogil:
        """Whether the edges that a branch has fixed make a late path, so that it has no tour."""
        cdef int32_t v
        self.collect_edges(self.formulation.program.lower)
        for v in range(self.formulation.n):
            if v == self.order.origin or not self.is_entered[v]:
                if self.arcs_until_late(v, self.formulation.n):
                    return True
        return False

    cdef int32_t branching_variable(self) noexcept nogil:
        """The variable of an edge to branch on, or -1.

        It is the first edge that is not fixed on the shortest late path of the current solution.
        """
        cdef int32_t v, arcs, variable
        cdef int32_t first = -1
        cdef int32_t fewest = self.formulation.n + 1
        self.collect_edges(self.formulation.program.value)
        for v in range(self.formulation.n):
            arcs = self.arcs_until_late(v, fewest - 1)
            if arcs:
                first = v
                fewest = arcs
        if first < 0:
            return -1
        v = first
        for _ in range(fewest):
            variable = self.formulation.first_edge + self.leaving[v]
            if is_free(self.formulation.program, variable):
                return variable
            v = self.formulation.edges[self.leaving[v]].head
        return -1

    cdef void collect_edges(self, const double* values) noexcept nogil:
        """Notes at both ends each edge whose variable in `values` is nearer to 1 than to 0."""
        cdef int32_t v, edge
        for v in range(self.formulation.n):
            self.leaving[v] = -1
            self.is_entered[v] = False
        for edge in range(self.formulation.edge_count):
            if values[self.formulation.first_edge + edge] > 0.5:
                self.leaving[self.formulation.edges[edge].tail] = edge
                self.is_entered[self.formulation.edges[edge].head] = True
        self.formulation.work += self.formulation.edge_count

    cdef int32_t arcs_until_late(self, int32_t first, int32_t most) noexcept nogil:
        """After how many arcs the path from `first` misses a window; 0 if not within `most`."""
        cdef int32_t arcs, v
        cdef int32_t u = first
        cdef double time = self.order.opens[u]
        for arcs in range(1, most + 1):
            if self.leaving[u] < 0:
                break
            v = self.formulation.edges[self.leaving[u]].head
            time = max(arrival(self.order, time, u, v), self.order.opens[v])
            self.formulation.work += ARC_WORK
            if time > self.order.closes[v]:
                return arcs
            if v == self.order.origin:
                break
            u = v
        return 0
