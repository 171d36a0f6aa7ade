from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.search.pieces cimport Pieces, index_beside, place_of


cdef enum:  # the two ways round a tour
    FORWARD = 1
    BACKWARD = -1

ctypedef struct Reversal:
    int32_t first, last  # vertices


cdef class Tour(Arena):
    cdef int32_t n
    cdef int32_t* order         # While `in_pieces`, this is the tour only after `flatten`.
    cdef int32_t* position      # of each vertex in `order`
    cdef int32_t pieces_from    # the least n at which `use_pieces` has an effect
    cdef bint in_pieces
    cdef Pieces pieces
    cdef int32_t* spare_order   # where `flatten` writes
    cdef Reversal* journal      # the reversals since the last `commit`
    cdef int64_t journal_size, journal_capacity
    cdef readonly int64_t work

    cdef int32_t use_pieces(self) except -1
    cdef void index_order(self) noexcept nogil
    cdef void flatten(self) noexcept nogil
    cdef int32_t reverse(self, int32_t first, int32_t last) except -1 nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self, int64_t journal_size) noexcept nogil
    cdef int32_t flip(self, int32_t t1, int32_t t2, int32_t t4) except -1 nogil
    cdef int32_t swap_segments(self, int32_t* heads, int32_t count) except -1 nogil


cdef inline int32_t beside(Tour tour, int32_t v, int32_t way) noexcept nogil:
    """The vertex that follows v on the way FORWARD or BACKWARD."""
    if tour.in_pieces:
        return tour.order[index_beside(&tour.pieces, tour.position[v], way > 0)]
    cdef int32_t index = tour.position[v] + way
    if index == tour.n:
        index = 0
    elif index < 0:
        index = tour.n - 1
    return tour.order[index]


cdef inline int32_t successor(Tour tour, int32_t v) noexcept nogil:
    return beside(tour, v, FORWARD)


cdef inline int32_t predecessor(Tour tour, int32_t v) noexcept nogil:
    return beside(tour, v, BACKWARD)


cdef inline int32_t place(Tour tour, int32_t v) noexcept nogil:
    """The position that v would have in `order` after `flatten`."""
    return place_of(&tour.pieces, tour.position[v]) if tour.in_pieces else tour.position[v]


cdef inline int32_t distance(Tour tour, int32_t u, int32_t v, int32_t way) noexcept nogil:
    """How many edges lead from u to v on the way FORWARD or BACKWARD."""
    cdef int32_t edges = (place(tour, v) - place(tour, u)) * way
    return edges + tour.n if edges < 0 else edges
