from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES

cdef extern from "<float.h>":
    # A bound on the relative error of a few operations on floats.
    const double FEW_ROUNDINGS "(4 * DBL_EPSILON)"


cdef class Gauge:
    cdef readonly int32_t k
    cdef readonly bint additive     # Whether shortfalls are differences, rather than ratios.
    # Whether small integers or limits can let a cut prove much more than its formula gives.
    cdef bint has_jumps
    cdef double rounding, tolerance
    cdef tuple arguments
    # Each objective has one of these. `graph/scale.py` explains most of them.
    cdef double sign[MAX_OBJECTIVES]
    cdef bint negative[MAX_OBJECTIVES]
    cdef bint cancels[MAX_OBJECTIVES]   # Whether a measure is a difference of rounded numbers.
    cdef double base[MAX_OBJECTIVES]
    cdef double whole[MAX_OBJECTIVES]   # 1 if every value is an integer, and else 0.
    cdef double highest[MAX_OBJECTIVES]
    cdef double at_least[MAX_OBJECTIVES]
    cdef double span[MAX_OBJECTIVES]
    cdef double least_gain[MAX_OBJECTIVES]

    cdef double unit(self, int32_t i, double value) noexcept nogil
    cdef double above(self, int32_t i, double value) noexcept nogil
    cdef double lift(self, int32_t i, double value, double goal) noexcept nogil
    cdef double strength(self, const double* corner, const double* refuted) noexcept nogil


cdef inline bint is_discrete(Gauge gauge, int32_t i) noexcept nogil:
    """Whether nothing counts as lying between a value and the one that `above` gives for it."""
    return gauge.whole[i] != 0 or gauge.tolerance != 0


cdef inline bint is_always_reached(Gauge gauge, int32_t i, double target) noexcept nogil:
    """Whether every tour that meets the limits is at least this high in objective i."""
    return target <= gauge.at_least[i] or (target <= 0 and not gauge.negative[i])


cdef inline double cancellation_error(Gauge gauge, int32_t i) noexcept nogil:
    """The most by which a measure can be off, for being a difference of rounded numbers."""
    return FEW_ROUNDINGS * gauge.base[i] if gauge.cancels[i] else 0
