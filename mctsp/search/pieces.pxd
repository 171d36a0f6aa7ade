from libc.stdint cimport int32_t, int64_t, uint16_t

ctypedef struct Piece:
    int32_t ends[2]     # its lowest and its highest index in the array
    int32_t beside[2]   # the pieces before and after it in the tour
    int32_t start       # the place in the tour of its first vertex
    int32_t backward    # whether the tour runs through it from the highest index down

ctypedef struct Pieces:
    Piece* table
    uint16_t* at        # by index in the array
    int32_t* unused     # a stack
    int32_t n, first_size     # no piece reaches across a multiple of `first_size`
    int32_t capacity, spare


cdef void lay_out(Pieces* pieces) noexcept nogil
cdef int64_t reverse_pieces(Pieces* pieces, int32_t first, int32_t last) noexcept nogil
cdef void write_out(const Pieces* pieces, const int32_t* array, int32_t* tour) noexcept nogil


cdef inline int32_t index_beside(const Pieces* pieces, int32_t at, bint forward) noexcept nogil:
    cdef const Piece* piece = pieces.table + pieces.at[at]
    cdef int32_t side = forward ^ piece.backward
    if at != piece.ends[side]:
        return at + 2 * side - 1
    piece = pieces.table + piece.beside[forward]
    return piece.ends[1 ^ forward ^ piece.backward]


cdef inline int32_t place_of(const Pieces* pieces, int32_t at) noexcept nogil:
    cdef const Piece* piece = pieces.table + pieces.at[at]
    at = piece.start + (piece.ends[1] - at if piece.backward else at - piece.ends[0])
    return at - pieces.n if at >= pieces.n else at
