from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena

ctypedef struct Label:
    int32_t vertex      # the path's last one, by its place in the stretch
    int32_t parent      # the label that it extends, in the layer before
    int32_t set         # the vertices that it has visited; until `group`, those of its parent
    int32_t next        # label of the same set, or -1
    double time, cost, score


cdef class Layer(Arena):
    cdef int32_t k, words
    cdef int32_t count, room
    cdef Label* labels
    cdef double* values     # k per label
    cdef double* scores
    cdef int32_t set_count
    cdef uint64_t* sets
    cdef int32_t* first_labels
    cdef int32_t* table

    cdef int32_t append(self, const Label* label, const double* value) except -1 nogil
    cdef void copy(self, int32_t source, int32_t target) noexcept nogil
    cdef double keep_best(self, int32_t width) except? -1 nogil
    cdef int32_t group(self, Layer parents) except -1 nogil
