# The random generator SplitMix64, with its published constants. It gives the same stream on every
# platform, and the caller holds its state.

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """A hash in which every bit depends on all the given ones."""
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scramble(state[0])


cdef inline int32_t random_below(uint64_t* state, int32_t end) noexcept nogil:
    """A random integer from 0 to end - 1."""
    cdef uint64_t fraction = random_bits(state) >> 32  # in units of 2**-32
    return <int32_t>((fraction * <uint64_t>end) >> 32)


cdef inline double unit_interval(uint64_t bits) noexcept nogil:
    """A number in [0, 1), made from the highest 53 bits, which is as many as a double holds."""
    return <double>(bits >> 11) / <double>(1ULL << 53)
