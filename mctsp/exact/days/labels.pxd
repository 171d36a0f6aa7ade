from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena

# A path from the origin.
ctypedef struct Label:
    int32_t vertex      # its last one
    int32_t parent      # the path that it extends, or -1
    # It can reach no target outside of this range, which includes both ends.
    int32_t first_target, last_target
    double time         # when service begins at its last vertex
    double promise      # by how much its bounds pass the first of those targets


cdef class Labels(Arena):
    cdef int32_t columns, words
    cdef int32_t count, room
    cdef Label* labels
    cdef double* values
    cdef uint64_t* sets

    cdef int32_t append(self, const Label* label, const double* values, const uint64_t* barred
                        ) except -1 nogil


cdef inline double* values_of(Labels labels, int32_t index) noexcept nogil:
    """The columns that `path_values.pxd` describes."""
    return labels.values + <int64_t>index * labels.columns


cdef inline uint64_t* barred_of(Labels labels, int32_t index) noexcept nogil:
    """The vertices that a path has visited, or can no longer visit."""
    return labels.sets + <int64_t>index * labels.words
