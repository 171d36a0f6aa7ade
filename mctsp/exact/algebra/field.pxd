# Arithmetic modulo the prime of csrc/field.h. Numbers are in Montgomery's form, so ONE is not 1.

from libc.stdint cimport uint64_t


cdef extern from "field.h" nogil:
    const uint64_t PRIME "MCTSP_PRIME"
    const uint64_t ONE "MCTSP_FIELD_ONE"
    uint64_t plus "mctsp_field_plus" (uint64_t a, uint64_t b)
    uint64_t minus "mctsp_field_minus" (uint64_t a, uint64_t b)
    uint64_t times "mctsp_field_times" (uint64_t a, uint64_t b)


cdef inline uint64_t negated(uint64_t number) noexcept nogil:
    return minus(0, number)


cdef inline uint64_t power(uint64_t base, uint64_t exponent) noexcept nogil:
    cdef uint64_t result = ONE
    while exponent:
        if exponent & 1:
            result = times(result, base)
        base = times(base, base)
        exponent >>= 1
    return result


cdef inline uint64_t inverse(uint64_t number) noexcept nogil:
    """The multiplicative inverse, by Fermat's little theorem."""
    return power(number, PRIME - 2)


cdef inline uint64_t root_of_unity(uint64_t order) noexcept nogil:
    """A primitive root of unity, for an order that is a power of two."""
    cdef uint64_t generator = plus(plus(ONE, ONE), ONE)  # The powers of 3 are all numbers but 0.
    return power(generator, (PRIME - 1) // order)
