"""Subtour and comb inequalities, as lists of vertex sets whose borders a tour must cross.

They count edges in either direction, so they serve directed tours as well. An inequality without
sets is a tally of the edges that are heavy in one objective, which only a split restricts. One
with two sets is a passage: a tour takes an arc from the first set to the second.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from mctsp.core.structures.rng cimport scramble

from mctsp.exact.evidence import HeavyEdges


@cython.final
cdef class Inequalities(Arena):
    """A set whose border counts is kept as the smaller of its two sides."""

    def __init__(self, int32_t n):
        self.n, self.words = n, (n + 63) // 64

    def arrays(self):
        """Each inequality's number of sets and its tally, and all sets as rows of bits."""
        tallies = np.empty((self.count, 2))
        cdef double[:, ::1] rows = tallies
        cdef int32_t item
        for item in range(self.count):
            rows[item, 0] = self.items[item].tally.objective
            rows[item, 1] = self.items[item].tally.threshold
        counts = np.array([self.items[item].count for item in range(self.count)], dtype=np.int32)
        sets = np.empty((self.set_count, self.words), dtype=np.uint64)
        cdef uint64_t[:, ::1] view = sets
        if self.set_count:
            memcpy(&view[0, 0], self.bits, <int64_t>self.set_count * self.words * 8)
        return counts, tallies, sets

    def extend(self, const int32_t[::1] counts, const double[:, ::1] tallies,
               const uint64_t[:, ::1] sets):
        cdef int32_t item, row = 0
        for item in range(counts.shape[0]):
            self.begin()
            self.items[self.count - 1].tally = Tally(<int32_t>tallies[item, 0], tallies[item, 1])
            for _ in range(counts[item]):
                self.add_as_given(&sets[row, 0])
                row += 1

    cdef name_of(self, int32_t item):
        """What stands for it in a `Log`."""
        if is_tally(self.items + item):
            return HeavyEdges(self.items[item].tally.objective, self.items[item].tally.threshold)
        cdef const char* first = <const char*>members(self, self.items[item].first)
        return first[:<int64_t>self.items[item].count * self.words * 8]

    cdef int32_t begin(self) except -1 nogil:
        """Opens an inequality, to which `add_set` adds."""
        if self.count == self.room:
            self.items = <Inequality*>self.resize(self.items, 2 * self.room + 64,
                                                  sizeof(Inequality))
            self.room = 2 * self.room + 64
        self.items[self.count] = Inequality(self.set_count, 0, Tally(0, 0), 0, 0)
        self.count += 1
        return self.count - 1

    cdef int32_t add_set(self, const uint64_t* members) except -1 nogil:
        cdef int32_t word, size = self.add_as_given(members)
        cdef uint64_t* bits = self.bits + <int64_t>(self.set_count - 1) * self.words
        if 2 * size > self.n or (2 * size == self.n and bits[0] & 1):
            for word in range(self.words):
                bits[word] = ~bits[word]
            bits[self.words - 1] &= ~<uint64_t>0 >> (64 * self.words - self.n)
            size = self.sizes[self.set_count - 1] = self.n - size
        return size

    cdef int32_t add_as_given(self, const uint64_t* members) except -1 nogil:
        cdef int32_t word, size = 0, room = 2 * self.set_room + 64
        cdef uint64_t rest
        if self.set_count == self.set_room:
            self.bits = <uint64_t*>self.resize(self.bits, <int64_t>room * self.words, 8)
            self.sizes = <int32_t*>self.resize(self.sizes, room, sizeof(int32_t))
            self.set_room = room
        cdef uint64_t* bits = self.bits + <int64_t>self.set_count * self.words
        for word in range(self.words):
            bits[word] = rest = members[word]
            while rest:
                size, rest = size + 1, rest & (rest - 1)
        self.sizes[self.set_count] = size
        self.set_count += 1
        self.items[self.count - 1].count += 1
        return size

    cdef void drop_last(self) noexcept nogil:
        self.count -= 1
        self.set_count = self.items[self.count].first

    cdef int32_t copy(self, Inequalities source, int32_t item) except -1 nogil:
        cdef int32_t at, copied = self.begin()
        self.items[copied].tally = source.items[item].tally
        for at in range(source.items[item].count):
            self.add_as_given(members(source, source.items[item].first + at))
        return copied

    cdef void move(self, const int32_t* destination, int32_t offset) noexcept nogil:
        """Follows `Program.move_rows`, whose row `offset` is the first inequality."""
        cdef int32_t item, count = self.count
        cdef Inequality moved
        self.count = self.set_count = 0
        for item in range(count):
            if destination[offset + item] < 0:
                continue
            moved = self.items[item]
            memmove(self.bits + <int64_t>self.set_count * self.words, members(self, moved.first),
                    <int64_t>moved.count * self.words * 8)
            memmove(self.sizes + self.set_count, self.sizes + moved.first, moved.count * 4)
            moved.first = self.set_count
            self.items[self.count] = moved
            self.count += 1
            self.set_count += moved.count

    cdef uint64_t fingerprint(self, int32_t item) noexcept nogil:
        """Does not depend on the order of the teeth."""
        cdef uint64_t one, total = 0
        cdef int32_t at, word
        for at in range(self.items[item].first, self.items[item].first + self.items[item].count):
            one = 1
            for word in range(self.words):
                one = scramble(one + members(self, at)[word]) + 1
            total += one
        return total
