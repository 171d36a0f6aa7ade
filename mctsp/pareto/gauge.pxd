from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES


cdef class Gauge:
    cdef readonly int32_t k
    cdef readonly bint additive
    cdef bint jagged        # whether lattices or limits make a bound much better than it looks
    cdef double rounding, tolerance
    cdef tuple arguments
    # Per objective:
    cdef double sign[MAX_OBJECTIVES]
    cdef bint negative[MAX_OBJECTIVES]
    cdef bint cancels[MAX_OBJECTIVES]    # a measure is a difference of rounded numbers
    cdef double base[MAX_OBJECTIVES]
    cdef double whole[MAX_OBJECTIVES]
    cdef double highest[MAX_OBJECTIVES]
    cdef double at_least[MAX_OBJECTIVES]
    cdef double span[MAX_OBJECTIVES]
    cdef double least_gain[MAX_OBJECTIVES]

    cdef double unit(self, int32_t i, double value) noexcept nogil
    cdef double above(self, int32_t i, double value) noexcept nogil
    cdef double lift(self, int32_t i, double value, double goal) noexcept nogil
    cdef double strength(self, const double* corner, const double* refuted) noexcept nogil
