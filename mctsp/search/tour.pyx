"""A tour as an array, changed only by reversals, which a journal can undo."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint16_t

from mctsp.search.pieces cimport Piece, lay_out, reverse_pieces, write_out

PIECES_FROM = 1000  # vertices; below, reversing the array itself is quicker


cdef class Tour(Arena):

    cdef int32_t allocate(self, int32_t n) except -1 nogil:
        self.n, self.order, self.position = n, self.ints(n, 0), self.ints(n, 0)
        return 0

    cdef int32_t use_pieces(self) except -1:
        """Keeps tours in pieces from the next `index` on, which only makes long ones quicker."""
        cdef int32_t root = <int32_t>sqrt(self.n)
        if self.n < PIECES_FROM:
            return 0
        # Turning a piece costs as much as relabelling dozens of vertices, so pieces start long.
        self.pieces.n, self.pieces.first_size = self.n, 4 * root
        self.pieces.capacity = root + 8
        self.pieces.table = <Piece*>self.take(self.pieces.capacity, sizeof(Piece))
        self.pieces.at = <uint16_t*>self.take(self.n, sizeof(uint16_t))
        self.pieces.unused = self.ints(self.pieces.capacity, 0)
        self.rewritten, self.in_pieces = self.ints(self.n, 0), True
        return 0

    cdef void index(self) noexcept nogil:
        """Takes up a tour that was written to `order`."""
        cdef int32_t at
        for at in range(self.n):
            self.position[self.order[at]] = at
        if self.in_pieces:
            lay_out(&self.pieces)
        self.journal_size = 0

    cdef void flatten(self) noexcept nogil:
        cdef int64_t journal_size = self.journal_size
        if self.in_pieces:
            write_out(&self.pieces, self.order, self.rewritten)
            self.order, self.rewritten = self.rewritten, self.order
            self.index()
            self.journal_size = journal_size
            self.work += 2 * self.n

    cdef void mirror(self, int32_t first, int32_t last) noexcept nogil:
        if self.in_pieces:
            if self.pieces.spare < 2:
                self.flatten()
            self.work += 60 + 3 * reverse_pieces(
                &self.pieces, self.position[first], self.position[last])
            return
        cdef int32_t* order = self.order
        cdef int32_t* position = self.position
        cdef int32_t u, v, n = self.n, left = position[first], right = position[last]
        cdef int32_t length = right - left + 1 + (n if right < left else 0)
        for _ in range(length // 2):
            u, v = order[left], order[right]
            order[left], order[right], position[v], position[u] = v, u, left, right
            left = left + 1 if left + 1 < n else 0
            right = right - 1 if right > 0 else n - 1
        self.work += length

    cdef int32_t reverse(self, int32_t first, int32_t last) except -1 nogil:
        """The stretch that leads forward from one vertex to another."""
        if self.journal_size == self.journal_capacity:
            self.journal = <Reversal*>self.resize(
                self.journal, 2 * self.journal_size + 64, sizeof(Reversal))
            self.journal_capacity = 2 * self.journal_size + 64
        self.journal[self.journal_size] = Reversal(first, last)
        self.journal_size += 1
        self.mirror(first, last)
        return 0

    cdef void undo(self, int64_t mark) noexcept nogil:
        while self.journal_size > mark:
            self.journal_size -= 1
            self.mirror(self.journal[self.journal_size].last, self.journal[self.journal_size].first)

    cdef int32_t flip(self, int32_t t1, int32_t t2, int32_t t4) except -1 nogil:
        """The 2-opt move that reverses t2..t4, the stretch that leads away from t1."""
        if beside(self, t1, 1) != t2:
            t2, t4 = t4, t2
        if 2 * (distance(self, t2, t4, 1) + 1) <= self.n:
            return self.reverse(t2, t4)
        return self.reverse(beside(self, t4, 1), beside(self, t2, -1))

    cdef int32_t reorder(self, int32_t* heads, int32_t count) except -1 nogil:
        """Breaks before 3 or 4 vertices and puts the parts in the opposite order, unreversed.

        That is the segment swap, or the double bridge. The longest part stays in place.
        """
        cdef int32_t[4] lengths
        cdef int32_t[4] tails
        cdef int32_t i, at, longest = 0
        for i in range(1, count):
            for at in range(i, 0, -1):
                if place(self, heads[at - 1]) > place(self, heads[at]):
                    heads[at - 1], heads[at] = heads[at], heads[at - 1]
        for i in range(count):
            at = heads[i + 1 if i + 1 < count else 0]
            lengths[i], tails[i] = distance(self, heads[i], at, 1), beside(self, at, -1)
            longest = i if lengths[i] > lengths[longest] else longest
        for i in range(count):
            if i != longest:
                self.reverse(heads[i], tails[i])
        return self.reverse(tails[(longest + 1) % count], heads[(longest + count - 1) % count])
