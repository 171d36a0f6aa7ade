# A move puts the pieces of a stretch of the tour in another order.

from libc.stdint cimport int32_t


ctypedef struct Piece:
    int32_t first, last     # positions, in the new direction: reversed if first > last

ctypedef struct Move:
    int32_t low, high       # the stretch's first and last position
    int32_t count
    Piece pieces[3]


cdef inline bint exchange(Move* move, int32_t one, int32_t two, int32_t three, bint turn
                          ) noexcept nogil:
    """Cuts before three positions, and joins what was before `one` to `two`, and so on.

    False unless they lie in that order around the tour. `turn` reverses the shorter piece.
    """
    if (one < two) + (two < three) + (three < one) != 2:
        return False
    cdef int32_t low = min(one, two, three), high = max(one, two, three)
    cdef int32_t middle = one + two + three - low - high, shorter = middle - low < high - middle
    move.low, move.high, move.count = low, high - 1, 2
    move.pieces[0], move.pieces[1] = Piece(middle, high - 1), Piece(low, middle - 1)
    if turn:
        move.pieces[shorter] = Piece(move.pieces[shorter].last, move.pieces[shorter].first)
    return True


cdef inline bint reverse(Move* move, int32_t low, int32_t high) noexcept nogil:
    move.low, move.high, move.count = low, high, 1
    move.pieces[0] = Piece(high, low)
    return low < high


cdef inline bint swap(Move* move, int32_t low, int32_t high) noexcept nogil:
    """Of two vertices that are not neighbours."""
    move.low, move.high, move.count = low, high, 3
    move.pieces[0], move.pieces[1] = Piece(high, high), Piece(low + 1, high - 1)
    move.pieces[2] = Piece(low, low)
    return low + 1 < high
