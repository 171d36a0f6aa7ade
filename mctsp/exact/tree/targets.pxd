from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.pareto.gauge cimport Gauge


cdef class Targets(Arena):
    cdef Gauge gauge
    cdef double goal
    cdef int64_t comparisons    # of a value with a target
    cdef int32_t k
    # Per row, a target, and an upper estimate of the surplus that the relaxation has for it.
    cdef double* values
    cdef double* surpluses
    cdef int64_t capacity
    # The rows of the current list. Those before it belong to the nodes that are waiting.
    cdef int64_t start
    cdef int64_t end

    cpdef as_array(self)
    cdef push_list(self, const double[:, ::1] targets)
    cdef int32_t push_copy(self) except -1 nogil
    cdef int32_t append(self, const double* target, double surplus) except -1 nogil
    cdef void remove(self, int64_t row) noexcept nogil
    cdef void lift(self, const double* value, double* lifted) noexcept nogil
    cdef bint is_answered_by(self, const double* target, const double* value) noexcept nogil
    cdef int32_t answer(self, const double* value) except -1 nogil
    cdef int32_t replace_by_raised(self, int64_t row, const double* lifted) except -1 nogil
    cdef bint reaches_any(self, const double* value) noexcept nogil
    cdef int64_t hardest(self) noexcept nogil


cdef inline double* target_at(Targets targets, int64_t row) noexcept nogil:
    return targets.values + row * targets.k
