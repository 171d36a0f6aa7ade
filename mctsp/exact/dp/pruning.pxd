from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph

# A label of a backward pass, as `bounds/routes/cheapest.pyx` lays it out.
ctypedef struct Completion:
    double time
    double cost
    uint64_t memory
    int32_t parent
    int32_t vertex

# What bounds one weighted sum.
ctypedef struct Table:
    const double* direction
    double error
    const double* prices
    const Completion* labels
    const int32_t* firsts
    double unvisited_prices


cdef class Pruning(Arena):
    cdef Graph graph
    cdef list owners            # of the memory that the tables point into
    cdef Table* tables
    cdef int32_t table_count
    cdef double* bounds         # per table, for the path at hand
    cdef const double[:, ::1] targets
    cdef const double[:, ::1] target_sums   # per target and table
    cdef const int32_t[:, ::1] remembered   # per vertex, ended by -1
    # For a finish or a duration:
    cdef const int32_t[::1] by_openings     # the vertices but the origin, the last to open first
    cdef const double[::1] least_steps      # out of each vertex
    cdef double least_extra                 # what the last step takes beyond that

    cdef int32_t* unvisited     # by the paths that are being extended
    cdef int32_t unvisited_count
    cdef bint* is_unvisited
    cdef double least_finish    # given when the windows of those open
    cdef readonly int64_t work

    cdef void set_visited(self, const uint64_t* visited, const int32_t* vertices) noexcept nogil
    cdef double score(self, int32_t v, double time, const double* values) noexcept nogil
