from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena


cdef class Normalised(Arena):
    cdef int32_t k              # objectives that are not 0 on the cover
    cdef int32_t edges, cycles
    cdef const int32_t[::1] starts
    cdef double alpha
    cdef bint light
    cdef double* share          # (edges, k): each edge's part of the cover's weight
    cdef int32_t width, groups  # the normalised cover: `groups` cycles of `width` slots
    cdef int32_t* slot4edge
    cdef double* slot_share     # (groups * width, k)

    cdef void merge(self, int32_t first_edge, int32_t last_edge, int32_t* light_group
                    ) noexcept nogil
    cdef bint is_light(self, const double* shares, int32_t rows) noexcept nogil
