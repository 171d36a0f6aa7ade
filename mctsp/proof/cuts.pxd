from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.graph.vector cimport Kernels
from mctsp.pareto.gauge cimport Gauge
from mctsp.pareto.tree cimport PointTree


cdef class Cuts(Arena):
    cdef readonly int32_t k, count
    cdef int32_t capacity
    cdef double* rows   # k directions, then the bound
    cdef double* blocks     # the same, CUT_BLOCK cuts at a time and column by column
    cdef PointTree refuted  # negated
    cdef readonly int32_t refutations
    cdef Gauge ratios
    cdef const Kernels* kernels
    cdef int32_t best   # the cut that last raised a strength

    cdef int32_t next_beyond(self, const double* point, int32_t first, int32_t last) noexcept nogil
    cdef bint excludes(self, const double* target, int32_t first, int32_t last) noexcept nogil
    cdef double strength(self, Gauge gauge, const double* corner, int32_t first, double known
                         ) noexcept nogil
    cdef double by_formula(self, Gauge gauge, const double* corner, int32_t first, int32_t last,
                           double known) noexcept nogil
    cdef double ratio_at(self, const double* corner, int32_t first, int32_t last, double known
                         ) noexcept nogil
    cdef double nearness_at(self, Gauge gauge, const double* corner, int32_t first, int32_t last,
                            double known) noexcept nogil
    cdef double by_refuted(self, Gauge gauge, const double* corner) noexcept nogil
    cdef double by_nearest(self, Gauge gauge, const double* corner, double ratio) noexcept nogil
    cdef double sharpen(self, Gauge gauge, const double* corner, double known, int32_t first
                        ) noexcept nogil
