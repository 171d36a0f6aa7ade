from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct Link:
    int32_t head, twin
    double value, spare     # `spare` is what a flow has left of its capacity

ctypedef struct Pair:
    int32_t u, v
    double value


cdef class Support(Arena):
    cdef int32_t n
    cdef Pair* edges
    cdef int32_t edge_count, edge_room
    cdef int32_t* leader
    # The shrunk graph:
    cdef int32_t nodes
    cdef int32_t* node4vertex
    cdef int32_t* vertex4node
    cdef int32_t* start
    cdef Link* links
    cdef Pair* merged
    cdef int32_t* cursor
    cdef double* degree
    # Flows:
    cdef int32_t* queue
    cdef int32_t* via
    cdef int32_t* visited
    cdef int32_t stamp, reached
    cdef int64_t work

    cdef int32_t add(self, int32_t u, int32_t v, double value) except -1 nogil
    cdef void unshrink(self) noexcept nogil
    cdef void rebuild(self) noexcept nogil
    cdef double flow(self, int32_t source, const int32_t* is_sink, double enough) noexcept nogil
