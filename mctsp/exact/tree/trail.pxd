from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.simplex.program cimport Program

ctypedef struct Decision:   # narrower bounds for one variable
    int32_t variable
    bint is_split           # if not, it is implied by a dual bound
    double lower
    double upper
    double old_lower
    double old_upper


cdef class Trail(Arena):
    cdef Formulation formulation
    cdef Program program
    cdef Decision* decisions
    cdef int32_t size
    cdef int32_t capacity
    cdef int32_t split_count

    cdef int32_t narrow(self, int32_t variable, double lower, double upper, bint is_split
                        ) except -1 nogil
    cdef void undo(self, int32_t size) noexcept nogil
    cdef void count_decision(self, int32_t variable, int32_t change) noexcept nogil
    cdef void follow_rows(self) noexcept nogil
    cdef replay(self, const double[:, ::1] decisions)
    cdef as_array(self)
    cdef bytes node_name(self)
