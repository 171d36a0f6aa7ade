"""A long tour as a ring of pieces of an array that stays as it is.

A reversal cuts at most two pieces and turns those in between, so it costs about sqrt(n). Pieces
that meet again as they lay are mended, so moves that are taken back leave nothing behind.
"""

from libc.stdint cimport int32_t, int64_t, uint16_t


cdef void lay_out(Pieces* pieces) noexcept nogil:
    """Makes the tour that of the array."""
    cdef int32_t i, low, count = (pieces.n + pieces.first_size - 1) // pieces.first_size
    cdef Piece* piece
    for i in range(count):
        piece, low = pieces.table + i, i * pieces.first_size
        piece.ends[0], piece.ends[1] = low, min(low + pieces.first_size, pieces.n) - 1
        piece.beside[0], piece.beside[1] = (i + count - 1) % count, (i + 1) % count
        piece.start, piece.backward = low, False
        label(pieces, piece, i)
    pieces.spare = pieces.capacity - count
    for i in range(pieces.spare):
        pieces.unused[i] = pieces.capacity - 1 - i


cdef int64_t reverse_pieces(Pieces* pieces, int32_t first, int32_t last) noexcept nogil:
    """Reverses the tour between two indices, though not all of it. Needs two spare pieces.

    Returns the number of pieces that it turned.
    """
    cdef Piece* table = pieces.table
    cdef Piece* piece
    cut(pieces, first, False)
    cut(pieces, last, True)
    cdef int32_t head = pieces.at[first], tail = pieces.at[last], start = table[head].start
    cdef int32_t before = table[head].beside[0], after = table[tail].beside[1], i = tail
    cdef int64_t turned = 0
    while i != before:
        piece = table + i
        i = piece.beside[0]
        piece.beside[0], piece.beside[1] = piece.beside[1], i
        piece.start, piece.backward = start, piece.backward ^ 1
        start = wrapped(pieces, start + size(piece))
        turned += 1
    table[before].beside[1], table[tail].beside[0] = tail, before
    table[head].beside[1], table[after].beside[0] = after, head
    mend(pieces, before)
    mend(pieces, pieces.at[first])
    return turned


cdef void write_out(const Pieces* pieces, const int32_t* array, int32_t* tour) noexcept nogil:
    cdef const Piece* piece = pieces.table + pieces.at[0]
    cdef int32_t i, at, way, written = 0, place = piece.start
    while written < pieces.n:
        at, way = piece.ends[piece.backward], 1 - 2 * piece.backward
        for i in range(size(piece)):
            tour[place] = array[at + i * way]
            place = wrapped(pieces, place + 1)
        written += size(piece)
        piece = pieces.table + piece.beside[1]


cdef inline int32_t size(const Piece* piece) noexcept nogil:
    return piece.ends[1] - piece.ends[0] + 1


cdef inline int32_t wrapped(const Pieces* pieces, int32_t place) noexcept nogil:
    return place - pieces.n if place >= pieces.n else place


cdef inline void label(Pieces* pieces, const Piece* piece, int32_t i) noexcept nogil:
    cdef uint16_t* at = pieces.at
    cdef Py_ssize_t index
    for index in range(piece.ends[0], piece.ends[1] + 1):
        at[index] = <uint16_t>i


cdef inline void cut(Pieces* pieces, int32_t at, bint forward) noexcept nogil:
    """Makes an index the last of its piece or, without `forward`, the first."""
    cdef int32_t i = pieces.at[at]
    cdef Piece* old = pieces.table + i
    cdef int32_t side = forward ^ old.backward
    if at == old.ends[side]:
        return
    cdef int32_t middle = at + side  # the lowest index of the upper part
    cdef bint upper = old.ends[1] - middle < middle - old.ends[0]  # the shorter part moves
    cdef bint later = upper ^ old.backward
    pieces.spare -= 1
    cdef int32_t j = pieces.unused[pieces.spare]
    cdef Piece* new = pieces.table + j
    new[0] = old[0]
    new.ends[1 - upper], old.ends[upper] = middle - 1 + upper, middle - upper
    pieces.table[old.beside[later]].beside[1 - later] = j
    old.beside[later], new.beside[1 - later] = j, i
    if later:
        new.start = wrapped(pieces, old.start + size(old))
    else:
        old.start = wrapped(pieces, new.start + size(new))
    label(pieces, new, j)


cdef inline void mend(Pieces* pieces, int32_t i) noexcept nogil:
    """Makes one piece of this and the next, if they continue each other in the array."""
    cdef Piece* first = pieces.table + i
    cdef int32_t j = first.beside[1], backward = first.backward
    cdef Piece* second = pieces.table + j
    cdef int32_t last = first.ends[1 - backward], following = second.ends[backward]
    if (second.backward != backward or following != last + 1 - 2 * backward
            or max(last, following) % pieces.first_size == 0):
        return
    cdef bint later = size(second) < size(first)  # the shorter one goes
    cdef int32_t kept = i if later else j, gone = j if later else i
    cdef Piece* keeper = pieces.table + kept
    cdef const Piece* other = pieces.table + gone
    label(pieces, other, kept)
    keeper.start, keeper.beside[later] = first.start, other.beside[later]
    keeper.ends[later ^ backward] = other.ends[later ^ backward]
    pieces.table[other.beside[later]].beside[1 - later] = kept
    pieces.unused[pieces.spare] = gone
    pieces.spare += 1
