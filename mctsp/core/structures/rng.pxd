# SplitMix64: the same stream on every platform, with the state held by the caller.

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scramble(state[0])


cdef inline int32_t random_below(uint64_t* state, int32_t end) noexcept nogil:
    return <int32_t>(((random_bits(state) >> 32) * <uint64_t>end) >> 32)


cdef inline double unit_interval(uint64_t bits) noexcept nogil:
    return <double>(bits >> 11) / 9007199254740992.0
