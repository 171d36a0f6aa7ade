from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.order cimport is_in_set

cdef enum:
    WORD_BITS = 64

ctypedef struct Tally:      # counts the edges whose gain in an objective is above a threshold
    int32_t objective
    double threshold

ctypedef struct VertexSet:  # a list, since nearly all sets of a large graph have few vertices
    int64_t first_member
    int32_t size
    int32_t witnesses[2]    # or -1

ctypedef struct Inequality:
    # A tally has no sets, and a subtour inequality has one. A passage has its tails and its heads,
    # and a comb has its handle and then three or more teeth.
    int32_t first_set
    int32_t set_count
    Tally tally             # only if it has no sets
    int32_t idle_rounds     # for how many rounds in a row it has been slack
    int32_t decision_count  # how many decisions of the current branch restrict it


cdef class Inequalities(Arena):
    cdef int32_t n
    cdef int32_t words      # in the bits of a set of vertices
    cdef bint has_witnesses

    cdef readonly int32_t count
    cdef int32_t capacity
    cdef Inequality* items

    # The sets of all inequalities, in their order.
    cdef int32_t set_count
    cdef int32_t set_capacity
    cdef VertexSet* sets

    # The vertices of all sets, in their order. Those of one set are sorted.
    cdef int64_t member_count
    cdef int64_t member_capacity
    cdef int32_t* members

    cdef name_of(self, int32_t item)
    cdef void write_bits(self, int32_t index, uint64_t* bits) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef int32_t begin(self) except -1 nogil
    cdef int32_t* add_set(self, int32_t size) except NULL nogil
    cdef int32_t add_as_given(self, const uint64_t* bits) except -1 nogil
    cdef int32_t add_smaller_side(self, const uint64_t* bits) except -1 nogil
    cdef void set_witnesses(self, int32_t one, int32_t other) noexcept nogil
    cdef void drop_last(self) noexcept nogil
    cdef int32_t copy(self, Inequalities source, int32_t item) except -1 nogil
    cdef void compact(self, const int32_t* destination) noexcept nogil
    cdef uint64_t fingerprint(self, int32_t item) noexcept nogil


cdef inline int32_t words_for(int32_t bit_count) noexcept nogil:
    return (bit_count + WORD_BITS - 1) // WORD_BITS


cdef inline int32_t* members_of(Inequalities inequalities, int32_t index) noexcept nogil:
    return inequalities.members + inequalities.sets[index].first_member


cdef inline bint is_member(Inequalities inequalities, int32_t index, int32_t v) noexcept nogil:
    """Whether a set holds a vertex, by bisection."""
    cdef const int32_t* members = members_of(inequalities, index)
    cdef int32_t size = inequalities.sets[index].size
    cdef int32_t half
    while size > 1:
        half = size >> 1
        if members[half] <= v:
            members += half
        size -= half
    return size == 1 and members[0] == v


cdef inline int32_t border_crossings(const uint64_t* bits, int32_t u, int32_t v) noexcept nogil:
    """How often an edge crosses the border of a set: 1 if just one end is inside, else 0."""
    return is_in_set(bits, u) ^ is_in_set(bits, v)


cdef inline bint is_tally(const Inequality* inequality) noexcept nogil:
    return inequality.set_count == 0


cdef inline bint is_passage(const Inequality* inequality) noexcept nogil:
    return inequality.set_count == 2


cdef inline bint is_comb(const Inequality* inequality) noexcept nogil:
    return inequality.set_count > 2


cdef inline int32_t least_count(const Inequality* inequality) noexcept nogil:
    """The right-hand side: the least that an inequality counts on any tour."""
    cdef int32_t teeth
    if is_tally(inequality):
        return 0
    if is_passage(inequality):
        return 1
    if is_comb(inequality):
        teeth = inequality.set_count - 1
        return 3 * teeth + 1
    return 2
