# A move cuts a stretch of the tour into pieces, and puts them back in another order or direction.
# Each function here fills in a move, and returns whether its positions make a valid one.

from libc.stdint cimport int32_t


ctypedef struct Piece:
    # Positions in the tour as it is before the move. The piece is reversed if first > last.
    int32_t first
    int32_t last

ctypedef struct Move:
    int32_t low         # the stretch's first position
    int32_t high        # its last one
    int32_t count       # of the pieces
    Piece pieces[3]     # in their new order


cdef inline int32_t step_of(Piece piece) noexcept nogil:
    """What leads from one position of a piece to the next, in its new direction."""
    return 1 if piece.first <= piece.last else -1


cdef inline bint exchange(Move* move, int32_t one, int32_t two, int32_t three,
                          bint reverses_shorter) noexcept nogil:
    """The 3-opt move that cuts before three positions, and exchanges the two pieces between them.

    The vertex before `one` is joined to that at `two`, the one before `two` to that at `three`,
    and the one before `three` to that at `one`. They must lie in that order around the tour.
    """
    # This is a sum because the positions are random, so that branches would be mispredicted.
    if (one < two) + (two < three) + (three < one) != 2:
        return False
    cdef int32_t low = min(one, two, three)
    cdef int32_t high = max(one, two, three)
    cdef int32_t middle = one + two + three - low - high
    cdef int32_t shorter = 1 if middle - low < high - middle else 0
    move.low = low
    move.high = high - 1
    move.count = 2
    move.pieces[0] = Piece(middle, high - 1)
    move.pieces[1] = Piece(low, middle - 1)
    if reverses_shorter:
        move.pieces[shorter] = Piece(move.pieces[shorter].last, move.pieces[shorter].first)
    return True


cdef inline bint reverse(Move* move, int32_t low, int32_t high) noexcept nogil:
    """The 2-opt move that reverses the stretch from `low` to `high`."""
    move.low = low
    move.high = high
    move.count = 1
    move.pieces[0] = Piece(high, low)
    return low < high


cdef inline bint swap(Move* move, int32_t low, int32_t high) noexcept nogil:
    """The move that swaps the vertices at two positions, which must not be neighbours."""
    move.low = low
    move.high = high
    move.count = 3
    move.pieces[0] = Piece(high, high)
    move.pieces[1] = Piece(low + 1, high - 1)
    move.pieces[2] = Piece(low, low)
    return low + 1 < high
