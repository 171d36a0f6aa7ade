from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.pareto.gauge cimport Gauge


cdef class Targets(Arena):
    cdef Gauge gauge
    cdef double goal
    cdef int32_t k
    cdef double* rows       # per target: its k values, then an upper estimate of its surplus
    cdef int64_t start, end, room

    cdef int32_t append(self, const double* target, double surplus) except -1 nogil
    cdef void remove(self, int64_t row) noexcept nogil
    cdef int64_t push(self) except -1 nogil
    cdef int32_t answer(self, const double* value) except -1 nogil
    cdef int64_t hardest(self) noexcept nogil
    cdef array_of(self, int64_t start, int64_t end)


cdef inline double* target_at(Targets targets, int64_t row) noexcept nogil:
    return targets.rows + row * (targets.k + 1)
