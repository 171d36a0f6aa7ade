from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.core.structures.heap cimport Heap


cdef class Moats(Arena):
    cdef int32_t n
    cdef int32_t cluster_count
    cdef double unit        # the cost that the width 1 stands for, or 0 if there is no moat
    # For each cluster. The first n are single vertices, and a parent comes after its two parts.
    cdef int32_t* parent    # the cluster itself, if it has none
    cdef double* width
    cdef double* total      # room for a sum over its vertices
    # The edges of the tree, until they are merged.
    cdef Heap by_cost
    cdef int32_t* ends
    cdef double* costs
    cdef int32_t* leader

    cdef int32_t add_edge(self, int32_t u, int32_t v, double cost) except -1 nogil
    cdef void merge(self, double widest, double vertex_share) noexcept nogil
    cdef void set_widths(self, double widest, double vertex_share) noexcept nogil
    cdef void narrow_vertex(self, int32_t v, double most) noexcept nogil
    cdef double spread(self, const double* slopes, double* moves) noexcept nogil
