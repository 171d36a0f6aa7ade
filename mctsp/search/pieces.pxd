# An "index" counts along the array, and a "place" along the tour.

from libc.stdint cimport int32_t, int64_t, uint16_t


cdef enum:  # the entries of `Piece.ends`
    LOW = 0
    HIGH = 1

cdef enum:  # the entries of `Piece.beside`
    PREVIOUS = 0
    NEXT = 1

cdef enum:
    CUTS_PER_REVERSAL = 2  # Each cut takes one spare piece.

ctypedef struct Piece:
    int32_t ends[2]     # its lowest and its highest index
    int32_t beside[2]   # the numbers of the pieces before and after it in the tour
    int32_t start       # the place of its first vertex
    int32_t backward    # 1 if the tour runs through it from the highest index down, else 0

ctypedef struct Pieces:
    Piece* table
    int32_t capacity    # of the table
    uint16_t* piece_of_index
    int32_t* spares     # a stack of the table's unused entries
    int32_t spare_count
    int32_t n
    int32_t full_size   # No piece reaches across an index that is a multiple of this.


cdef void lay_out(Pieces* pieces) noexcept nogil
cdef int64_t reverse_pieces(Pieces* pieces, int32_t first, int32_t last) noexcept nogil
cdef void write_out(const Pieces* pieces, const int32_t* array, int32_t* tour) noexcept nogil


cdef inline int32_t index_beside(const Pieces* pieces, int32_t index, bint forward) noexcept nogil:
    """The index of the next vertex in the tour or, without `forward`, of the previous one.

    Searches call this in their innermost loops, where the directions cannot be predicted. So it
    computes with them instead of branching.
    """
    cdef const Piece* piece = pieces.table + pieces.piece_of_index[index]
    cdef int32_t exit_end = forward ^ piece.backward
    cdef int32_t step = 2 * exit_end - 1  # 1 towards HIGH, and -1 towards LOW
    if index != piece.ends[exit_end]:
        return index + step
    piece = pieces.table + piece.beside[forward]
    cdef int32_t entry_end = 1 ^ forward ^ piece.backward
    return piece.ends[entry_end]


cdef inline int32_t place_of(const Pieces* pieces, int32_t index) noexcept nogil:
    cdef const Piece* piece = pieces.table + pieces.piece_of_index[index]
    cdef int32_t offset = piece.ends[HIGH] - index if piece.backward else index - piece.ends[LOW]
    return wrapped(pieces, piece.start + offset)


cdef inline int32_t wrapped(const Pieces* pieces, int32_t place) noexcept nogil:
    """A place below 2 n, modulo n."""
    return place - pieces.n if place >= pieces.n else place
