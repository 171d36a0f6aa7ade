from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena

ctypedef struct Label:
    int32_t vertex      # The path's last vertex, by its place among those being ordered.
    int32_t parent      # The label that it extends, in the layer before.
    int32_t set         # The index of its visited set. Until `group` has run, that of its parent.
    int32_t next        # The next label with the same set, or -1.
    double time, cost, score


cdef class Layer(Arena):
    cdef int32_t k, words       # A set of vertices takes so many words of 64 bits.
    cdef int32_t count, room    # The labels that there are, and that there is memory for.
    cdef Label* labels
    cdef double* values         # Each label has k of them.
    cdef double* scores         # Scratch space for `keep_best`.
    cdef int32_t set_count
    cdef uint64_t* sets
    cdef int32_t* first_labels  # For each set, the head of the list of its labels.
    cdef int32_t* table         # A hash table of the sets' indices, with -1 in an empty slot.

    cdef int32_t append(self, const Label* label, const double* value) except -1 nogil
    cdef void copy(self, int32_t source, int32_t target) noexcept nogil
    cdef double keep_best(self, int32_t width) except? -1 nogil
    cdef int32_t group(self, Layer parents) except -1 nogil
