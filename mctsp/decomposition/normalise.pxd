from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena


cdef extern from *:
    # Shares that differ by less than this part of themselves may differ only by rounding.
    const double SHARE_ROUNDING "1e-12"


cdef class Normalised(Arena):
    # The cover as it was given.
    cdef int32_t k              # the number of objectives that are not 0 on the cover
    cdef int32_t edge_count, cycle_count
    cdef const int32_t[::1] starts
    cdef double* share          # (edge_count, k): each edge's share of the cover's weight
    cdef double alpha           # the share that a decomposition of a light cover can keep
    cdef bint is_light          # whether no edge has a share above alpha

    # The normalised cover.
    cdef int32_t group_count
    cdef int32_t width          # the number of slots in a group
    cdef int32_t* slot_of_edge
    cdef double* slot_share     # (group_count * width, k): the sum over the slot's edges
    cdef int32_t open_group     # the one group that is still very light, or -1

    cdef int32_t scale(self, const double[:, ::1] weights) except -1 nogil
    cdef void add_short_cycle(self, int32_t first_edge, int32_t edge_count) noexcept nogil
    cdef bint is_very_light(self, const double* shares, int32_t rows) noexcept nogil
