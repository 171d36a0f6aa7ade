from libc.stdint cimport int32_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.graph cimport Graph
from mctsp.pareto.tree cimport PointTree


cdef class Archive(PointTree):
    cdef Graph graph
    cdef int32_t n
    cdef bint of_covers
    cdef char* solutions
    cdef size_t solution_bytes      # Two for each vertex where they suffice, and else four.
    cdef uint8_t* explored          # For each slot and lane, the level to which it was explored.
    cdef readonly double resolution
    cdef double widest_gap[MAX_OBJECTIVES]
    cdef readonly bint overflowed   # Whether the last `merge` ran out of room.
    cdef int32_t first_unmerged     # The slots before it have been offered to another archive.

    cdef bint wants(self, const double* value) noexcept nogil
    cdef int32_t store(self, const double* value, const int32_t* solution) except -1 nogil
    cdef int32_t offer(self, const int32_t* solution) except -1 nogil
    cdef solution_at(self, int32_t slot)
    cdef void load(self, int32_t slot, int32_t* solution) noexcept nogil
