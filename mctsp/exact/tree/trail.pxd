from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation

ctypedef struct Change:
    int32_t variable
    bint chosen     # by a split, rather than implied by a dual bound
    double lower, upper
    double old_lower, old_upper


cdef class Trail(Arena):
    cdef Formulation form
    cdef Change* changes
    cdef int32_t size, room, choices

    cdef int32_t narrow(self, int32_t variable, double lower, double upper, bint chosen
                        ) except -1 nogil
    cdef void undo(self, int32_t size) noexcept nogil
    cdef void hold(self, int32_t variable, int32_t change) noexcept nogil
    cdef void follow_rows(self) noexcept nogil
    cdef replay(self, const double[:, ::1] decisions)
    cdef decisions(self, int32_t size)
    cdef bytes node(self)
