from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.search.pieces cimport Pieces, index_beside, place_of

ctypedef struct Reversal:
    int32_t first, last


cdef class Tour(Arena):
    cdef int32_t n
    cdef int32_t* order
    cdef int32_t* position
    cdef bint in_pieces     # then `order` is the tour only after `flatten`
    cdef Pieces pieces
    cdef int32_t* rewritten
    cdef Reversal* journal
    cdef int64_t journal_size, journal_capacity
    cdef readonly int64_t work

    cdef int32_t allocate(self, int32_t n) except -1 nogil
    cdef int32_t use_pieces(self) except -1
    cdef void index(self) noexcept nogil
    cdef void flatten(self) noexcept nogil
    cdef void mirror(self, int32_t first, int32_t last) noexcept nogil
    cdef int32_t reverse(self, int32_t first, int32_t last) except -1 nogil
    cdef void undo(self, int64_t mark) noexcept nogil
    cdef int32_t flip(self, int32_t t1, int32_t t2, int32_t t4) except -1 nogil
    cdef int32_t reorder(self, int32_t* heads, int32_t count) except -1 nogil


cdef inline int32_t beside(Tour tour, int32_t v, int32_t way) noexcept nogil:
    """The vertex after v (way = 1) or before it (way = -1)."""
    if tour.in_pieces:
        return tour.order[index_beside(&tour.pieces, tour.position[v], way > 0)]
    cdef int32_t at = tour.position[v] + way
    return tour.order[0 if at == tour.n else tour.n - 1 if at < 0 else at]


cdef inline int32_t place(Tour tour, int32_t v) noexcept nogil:
    return place_of(&tour.pieces, tour.position[v]) if tour.in_pieces else tour.position[v]


cdef inline int32_t distance(Tour tour, int32_t u, int32_t v, int32_t way) noexcept nogil:
    """How many edges lead from u to v."""
    cdef int32_t edges = (place(tour, v) - place(tour, u)) * way
    return edges + tour.n if edges < 0 else edges
