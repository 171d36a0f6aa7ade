"""A tour as an array, changed only by reversals, which a journal can undo."""

from libc.math cimport sqrt
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint16_t

from mctsp.search.pieces cimport CUTS_PER_REVERSAL, Piece, lay_out, reverse_pieces, write_out

cdef enum:
    # A full piece has this many times sqrt(n) vertices. Turning a piece costs as much as moving
    # dozens of vertices to another one, so long pieces pay.
    PIECE_SIZE_FACTOR = 4
    EXTRA_PIECES = 8    # The table holds sqrt(n) pieces and these, which short tours need.
    LEAST_JOURNAL = 64  # entries
    MOST_SEGMENTS = 4   # in `swap_segments`

cdef enum:  # what counts as work for a tour in pieces
    REVERSAL_WORK = 60
    TURNING_WORK = 3     # per piece
    FLATTENING_WORK = 2  # per vertex


cdef class Tour(Arena):
    """The base of all searches that change a tour in place.

    A search may keep a tour of at least `pieces_from` vertices in pieces. By default it keeps none.
    """

    def __init__(self, int32_t n, pieces_from=None):
        self.n = n
        self.order = self.ints(n, 0)
        self.position = self.ints(n, 0)
        self.pieces_from = INT32_MAX if pieces_from is None else pieces_from

    cdef int32_t use_pieces(self) except -1:
        """Keeps the tour in pieces from the next `index_order` on, if it is long enough to gain."""
        if self.n < self.pieces_from:
            return 0
        cdef int32_t root = <int32_t>sqrt(self.n)
        self.pieces.n = self.n
        self.pieces.full_size = PIECE_SIZE_FACTOR * root
        self.pieces.capacity = root + EXTRA_PIECES
        self.pieces.table = <Piece*>self.take(self.pieces.capacity, sizeof(Piece))
        self.pieces.piece_of_index = <uint16_t*>self.take(self.n, sizeof(uint16_t))
        self.pieces.spares = self.ints(self.pieces.capacity, 0)
        self.spare_order = self.ints(self.n, 0)
        self.in_pieces = True
        return 0

    cdef void index_order(self) noexcept nogil:
        """Must be called after a new tour has been written to `order`."""
        rebuild_index(self)
        self.commit()

    cdef void flatten(self) noexcept nogil:
        """Brings `order` up to date with the pieces. The journal stays valid."""
        if not self.in_pieces:
            return
        write_out(&self.pieces, self.order, self.spare_order)
        self.order, self.spare_order = self.spare_order, self.order
        rebuild_index(self)
        self.work += FLATTENING_WORK * self.n

    cdef int32_t reverse(self, int32_t first, int32_t last) except -1 nogil:
        """Reverses the stretch that leads forward from one vertex to another."""
        cdef int64_t capacity
        if self.journal_size == self.journal_capacity:
            capacity = 2 * self.journal_size + LEAST_JOURNAL
            self.journal = <Reversal*>self.resize(self.journal, capacity, sizeof(Reversal))
            self.journal_capacity = capacity
        self.journal[self.journal_size] = Reversal(first, last)
        self.journal_size += 1
        reverse_unrecorded(self, first, last)
        return 0

    cdef void commit(self) noexcept nogil:
        """Makes the present tour the one that `undo(0)` returns to."""
        self.journal_size = 0

    cdef void undo(self, int64_t journal_size) noexcept nogil:
        """Returns to the tour as it was when the journal had this size."""
        cdef Reversal reversal
        while self.journal_size > journal_size:
            self.journal_size -= 1
            reversal = self.journal[self.journal_size]
            reverse_unrecorded(self, reversal.last, reversal.first)

    cdef int32_t flip(self, int32_t t1, int32_t t2, int32_t t4) except -1 nogil:
        """The 2-opt move that reverses t2..t4, the stretch that leads away from t1.

        Reversing all other vertices gives the same edges, so it reverses whichever are fewer.
        """
        cdef int32_t first = t2
        cdef int32_t last = t4
        if successor(self, t1) != t2:
            first, last = last, first
        cdef int32_t length = distance(self, first, last, FORWARD) + 1
        if 2 * length <= self.n:
            return self.reverse(first, last)
        return self.reverse(successor(self, last), predecessor(self, first))

    cdef int32_t swap_segments(self, int32_t* heads, int32_t count) except -1 nogil:
        """Cuts before 3 or 4 vertices, and puts the segments in the opposite order, unreversed.

        With 4 segments that is the double bridge. The longest segment stays in place, and `heads`
        is left sorted along the old tour.
        """
        cdef int32_t[MOST_SEGMENTS] tails
        cdef int32_t[MOST_SEGMENTS] lengths
        cdef int32_t i, next_head
        cdef int32_t longest = 0
        sort_along_tour(self, heads, count)
        for i in range(count):
            next_head = heads[i + 1] if i + 1 < count else heads[0]
            tails[i] = predecessor(self, next_head)
            lengths[i] = distance(self, heads[i], next_head, FORWARD)
            if lengths[i] > lengths[longest]:
                longest = i

        # Each of the other segments is reversed twice: alone, and then together with the rest.
        for i in range(count):
            if i != longest:
                self.reverse(heads[i], tails[i])
        cdef int32_t after_longest = (longest + 1) % count
        cdef int32_t before_longest = (longest + count - 1) % count
        return self.reverse(tails[after_longest], heads[before_longest])


cdef void rebuild_index(Tour tour) noexcept nogil:
    """Derives the positions and the pieces from `order`."""
    cdef int32_t index
    for index in range(tour.n):
        tour.position[tour.order[index]] = index
    if tour.in_pieces:
        lay_out(&tour.pieces)


cdef void reverse_unrecorded(Tour tour, int32_t first, int32_t last) noexcept nogil:
    if tour.in_pieces:
        reverse_in_pieces(tour, first, last)
    else:
        reverse_in_array(tour, first, last)


cdef inline void reverse_in_pieces(Tour tour, int32_t first, int32_t last) noexcept nogil:
    if tour.pieces.spare_count < CUTS_PER_REVERSAL:
        tour.flatten()
    cdef int64_t turned = reverse_pieces(&tour.pieces, tour.position[first], tour.position[last])
    tour.work += REVERSAL_WORK + TURNING_WORK * turned


cdef inline void reverse_in_array(Tour tour, int32_t first, int32_t last) noexcept nogil:
    cdef int32_t* order = tour.order
    cdef int32_t* position = tour.position
    cdef int32_t n = tour.n
    cdef int32_t left = position[first]
    cdef int32_t right = position[last]
    cdef int32_t length = right - left + 1
    cdef int32_t u, v
    if right < left:
        length += n
    for _ in range(length // 2):
        u = order[left]
        v = order[right]
        order[left] = v
        order[right] = u
        position[v] = left
        position[u] = right
        left = left + 1 if left + 1 < n else 0
        right = right - 1 if right > 0 else n - 1
    tour.work += length


cdef inline void sort_along_tour(Tour tour, int32_t* vertices, int32_t count) noexcept nogil:
    """An insertion sort, for a few vertices."""
    cdef int32_t i, j
    for i in range(1, count):
        j = i
        while j > 0 and place(tour, vertices[j - 1]) > place(tour, vertices[j]):
            vertices[j - 1], vertices[j] = vertices[j], vertices[j - 1]
            j -= 1
