from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.graph.vector cimport Kernels
from mctsp.pareto.gauge cimport Gauge
from mctsp.pareto.tree cimport PointTree


cdef enum:
    BISECTION_STEPS = 14


cdef class Cuts(Arena):
    cdef readonly int32_t k, count
    cdef int32_t capacity
    cdef double* rows       # For each cut, the k coefficients of its direction and then its bound.
    cdef double* blocks     # The same for the vector loops: CUT_BLOCK cuts at a time, by columns.
    cdef double* premises   # For each cut, the k values that a tour must reach for it to hold.
    cdef bint has_premises  # Whether any of those sets a condition.
    cdef PointTree refuted  # The targets are negated, so that the tree keeps the least ones.
    cdef readonly int32_t refutations
    cdef Gauge ratios
    cdef const Kernels* kernels
    cdef int32_t best_cut   # The last one to raise a strength in `strength_by_formula`.

    cdef bint excludes(self, const double* target, int32_t first, int32_t last) noexcept nogil
    cdef double strength(self, Gauge gauge, const double* corner, int32_t first, double known
                         ) noexcept nogil
    cdef double strength_by_formula(self, Gauge gauge, const double* corner, int32_t first,
                                    int32_t last, double known) noexcept nogil
    cdef double strength_by_bisection(self, Gauge gauge, const double* corner, int32_t first,
                                      double known) noexcept nogil
    cdef double strength_by_refuted(self, Gauge gauge, const double* corner) noexcept nogil
