from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena

ctypedef struct Tally:
    int32_t objective
    double threshold        # edges with a greater gain count

ctypedef struct Inequality:
    int32_t first, count    # its sets: one, a passage's tails and heads, or a handle and teeth
    Tally tally             # what it counts instead, if it has no sets
    int32_t idle            # for how many solves it has been slack
    int32_t holders         # how many decisions of the present branch need it


cdef class Inequalities(Arena):
    cdef int32_t n, words
    cdef readonly int32_t count
    cdef int32_t room, set_count, set_room
    cdef Inequality* items
    cdef uint64_t* bits
    cdef int32_t* sizes

    cdef name_of(self, int32_t item)
    cdef int32_t begin(self) except -1 nogil
    cdef int32_t add_set(self, const uint64_t* members) except -1 nogil
    cdef int32_t add_as_given(self, const uint64_t* members) except -1 nogil
    cdef void drop_last(self) noexcept nogil
    cdef int32_t copy(self, Inequalities source, int32_t item) except -1 nogil
    cdef void move(self, const int32_t* destination, int32_t offset) noexcept nogil
    cdef uint64_t fingerprint(self, int32_t item) noexcept nogil


cdef inline bint member(const uint64_t* bits, int32_t v) noexcept nogil:
    return bits[v >> 6] >> (v & 63) & 1


cdef inline void enrol(uint64_t* bits, int32_t v) noexcept nogil:
    bits[v >> 6] |= <uint64_t>1 << (v & 63)


cdef inline const uint64_t* members(Inequalities store, int32_t index) noexcept nogil:
    return store.bits + <int64_t>index * store.words


cdef inline bint is_tally(const Inequality* item) noexcept nogil:
    return item.count == 0


cdef inline bint is_passage(const Inequality* item) noexcept nogil:
    return item.count == 2


cdef inline int32_t least_crossings(const Inequality* item) noexcept nogil:
    """How often a tour enters or leaves the sets, at least: 2 for one set, 3 t + 1 for t teeth."""
    if is_tally(item):
        return 0
    if is_passage(item):
        return 1
    return 2 if item.count == 1 else 3 * item.count - 2
