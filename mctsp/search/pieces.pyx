"""A long tour as a two-level list: a ring of pieces of an array that itself never changes.

A reversal cuts at most two pieces and turns those in between, so it costs about sqrt(n). Pieces
that become neighbours again as they are in the array are merged, so a move that is undone leaves
no extra pieces behind.
"""

from libc.stdint cimport int32_t, int64_t, uint16_t


cdef void lay_out(Pieces* pieces) noexcept nogil:
    """Starts afresh, with full pieces that run through the array from its first index."""
    cdef int32_t count = (pieces.n + pieces.full_size - 1) // pieces.full_size
    cdef int32_t number, low, i
    cdef Piece* piece
    for number in range(count):
        piece = pieces.table + number
        low = number * pieces.full_size
        piece.ends[LOW] = low
        piece.ends[HIGH] = min(low + pieces.full_size, pieces.n) - 1
        piece.start = low
        piece.backward = False
        link(pieces, number, (number + 1) % count)
        assign_indices(pieces, piece, number)
    pieces.spare_count = pieces.capacity - count
    for i in range(pieces.spare_count):
        pieces.spares[i] = pieces.capacity - 1 - i


cdef int64_t reverse_pieces(Pieces* pieces, int32_t first, int32_t last) noexcept nogil:
    """Reverses the tour from one index to another, and returns how many pieces that turned.

    The stretch must not be the whole tour, and CUTS_PER_REVERSAL pieces must be spare.
    """
    cut_beside(pieces, first, forward=False)
    cut_beside(pieces, last, forward=True)
    cdef Piece* table = pieces.table
    cdef int32_t first_piece = pieces.piece_of_index[first]
    cdef int32_t last_piece = pieces.piece_of_index[last]
    cdef int32_t before = table[first_piece].beside[PREVIOUS]
    cdef int32_t after = table[last_piece].beside[NEXT]

    cdef int32_t place = table[first_piece].start
    cdef int32_t number = last_piece
    cdef int64_t turned = 0
    cdef Piece* piece
    while number != before:
        piece = table + number
        number = piece.beside[PREVIOUS]
        piece.beside[PREVIOUS] = piece.beside[NEXT]
        piece.beside[NEXT] = number
        piece.backward ^= 1
        piece.start = place
        place = wrapped(pieces, place + size(piece))
        turned += 1

    link(pieces, before, last_piece)
    link(pieces, first_piece, after)
    merge_with_next(pieces, before)
    # That merge may have given the piece of `first` another number.
    merge_with_next(pieces, pieces.piece_of_index[first])
    return turned


cdef void write_out(const Pieces* pieces, const int32_t* array, int32_t* tour) noexcept nogil:
    """Writes each vertex of the array to its place in `tour`."""
    cdef const Piece* piece = pieces.table + pieces.piece_of_index[0]
    cdef int32_t place = piece.start
    cdef int32_t written = 0
    cdef int32_t i, first, step
    while written < pieces.n:
        first = first_index(piece)
        step = index_step(piece)
        for i in range(size(piece)):
            tour[place] = array[first + i * step]
            place = wrapped(pieces, place + 1)
        written += size(piece)
        piece = pieces.table + piece.beside[NEXT]


cdef inline int32_t size(const Piece* piece) noexcept nogil:
    return piece.ends[HIGH] - piece.ends[LOW] + 1


cdef inline int32_t first_index(const Piece* piece) noexcept nogil:
    """Where the tour enters a piece."""
    return piece.ends[HIGH] if piece.backward else piece.ends[LOW]


cdef inline int32_t last_index(const Piece* piece) noexcept nogil:
    """Where the tour leaves a piece."""
    return piece.ends[LOW] if piece.backward else piece.ends[HIGH]


cdef inline int32_t index_step(const Piece* piece) noexcept nogil:
    """How the index changes from one vertex of a piece to the next."""
    return -1 if piece.backward else 1


cdef inline void link(Pieces* pieces, int32_t earlier, int32_t later) noexcept nogil:
    pieces.table[earlier].beside[NEXT] = later
    pieces.table[later].beside[PREVIOUS] = earlier


cdef inline void assign_indices(Pieces* pieces, const Piece* piece, int32_t number) noexcept nogil:
    """Records that all indices of `piece` belong to the piece of this number."""
    cdef uint16_t* piece_of_index = pieces.piece_of_index
    cdef Py_ssize_t index
    for index in range(piece.ends[LOW], piece.ends[HIGH] + 1):
        piece_of_index[index] = <uint16_t>number


cdef inline void cut_beside(Pieces* pieces, int32_t index, bint forward) noexcept nogil:
    """Makes an index the last of its piece or, without `forward`, the first."""
    cdef int32_t number = pieces.piece_of_index[index]
    cdef const Piece* piece = pieces.table + number
    cdef bint cuts_above = forward != piece.backward
    if cuts_above:
        if index < piece.ends[HIGH]:
            split(pieces, number, index + 1)
    elif index > piece.ends[LOW]:
        split(pieces, number, index)


cdef inline void split(Pieces* pieces, int32_t old_number, int32_t middle) noexcept nogil:
    """Parts a piece's indices below `middle` from the others. The fewer go to a new piece."""
    pieces.spare_count -= 1
    cdef int32_t new_number = pieces.spares[pieces.spare_count]
    cdef Piece* old = pieces.table + old_number
    cdef Piece* new = pieces.table + new_number
    new[0] = old[0]

    cdef bint new_is_upper = old.ends[HIGH] - middle < middle - old.ends[LOW]
    if new_is_upper:
        old.ends[HIGH] = middle - 1
        new.ends[LOW] = middle
    else:
        new.ends[HIGH] = middle - 1
        old.ends[LOW] = middle
    assign_indices(pieces, new, new_number)

    cdef bint new_is_later = new_is_upper != old.backward
    if new_is_later:
        link(pieces, new_number, old.beside[NEXT])
        link(pieces, old_number, new_number)
        new.start = wrapped(pieces, old.start + size(old))
    else:
        link(pieces, old.beside[PREVIOUS], new_number)
        link(pieces, new_number, old_number)
        old.start = wrapped(pieces, new.start + size(new))


cdef inline void merge_with_next(Pieces* pieces, int32_t earlier_number) noexcept nogil:
    """Makes one piece of two, if they continue each other in the array. The longer one stays."""
    cdef Piece* earlier = pieces.table + earlier_number
    cdef int32_t later_number = earlier.beside[NEXT]
    cdef Piece* later = pieces.table + later_number
    if not may_merge(pieces, earlier, later):
        return
    if size(later) < size(earlier):
        link(pieces, earlier_number, later.beside[NEXT])
        absorb(pieces, earlier_number, later_number)
    else:
        link(pieces, earlier.beside[PREVIOUS], later_number)
        later.start = earlier.start
        absorb(pieces, later_number, earlier_number)


cdef inline bint may_merge(const Pieces* pieces, const Piece* earlier, const Piece* later
                           ) noexcept nogil:
    cdef int32_t leaving = last_index(earlier)
    cdef int32_t entering = first_index(later)
    if later.backward != earlier.backward or entering != leaving + index_step(earlier):
        return False
    return max(leaving, entering) % pieces.full_size != 0


cdef inline void absorb(Pieces* pieces, int32_t kept_number, int32_t freed_number) noexcept nogil:
    """Gives one piece the indices of another, which becomes spare."""
    cdef Piece* kept = pieces.table + kept_number
    cdef const Piece* freed = pieces.table + freed_number
    assign_indices(pieces, freed, kept_number)
    kept.ends[LOW] = min(kept.ends[LOW], freed.ends[LOW])
    kept.ends[HIGH] = max(kept.ends[HIGH], freed.ends[HIGH])
    pieces.spares[pieces.spare_count] = freed_number
    pieces.spare_count += 1
