from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph
from mctsp.pareto.tree cimport PointTree


cdef class CompletionBounds(Arena):
    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef int32_t sums
    cdef const double[:, ::1] directions
    cdef PointTree needs    # per target: its weighted sums, negated
    cdef double* weighted   # (n, n, sums)
    cdef double* best       # per state and sum: the best completion
    cdef double* hopes
    cdef int32_t witness
    cdef int64_t work

    cdef bint face(self, bint backward) noexcept nogil
    cdef bint is_hopeful(self, const double* label, int64_t state) noexcept nogil
