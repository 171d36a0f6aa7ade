"""A list of inequalities, each of which counts some edges of a tour.

- A subtour or comb inequality counts how often the borders of its vertex sets are crossed. It
  ignores an edge's direction, so it serves directed tours as well.
- A passage counts the arcs from one set to another.
- A tally counts the edges that are heavy in one objective. Only branching restricts it.

Where tours may skip vertices, each set but a comb's handle has two witnesses, whose loops count as
two crossings each. Those of a subtour lie on the two sides of its border, and those of a tooth lie
in it, on the two sides of the handle's border.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from mctsp.core.structures.rng cimport scramble

from mctsp.exact.evidence import HeavyEdges, WithWitnesses

cdef enum:
    FIRST_CAPACITY = 64


@cython.final
cdef class Inequalities(Arena):

    def __init__(self, int32_t n, bint with_witnesses=False):
        self.n = n
        self.words = words_for(n)
        self.stride = self.words + with_witnesses

    def arrays(self):
        """Each inequality's number of sets, each one's tally, and all sets as rows of bits."""
        set_counts = np.empty(self.count, dtype=np.int32)
        tallies = np.empty((self.count, 2))
        sets = np.empty((self.set_count, self.stride), dtype=np.uint64)
        cdef int32_t[::1] count_view = set_counts
        cdef double[:, ::1] tally_view = tallies
        cdef uint64_t[:, ::1] set_view = sets
        cdef int32_t item
        for item in range(self.count):
            count_view[item] = self.items[item].set_count
            tally_view[item, 0] = self.items[item].tally.objective
            tally_view[item, 1] = self.items[item].tally.threshold
        if self.set_count:
            memcpy(&set_view[0, 0], self.bits, bytes_of_sets(self, self.set_count))
        return set_counts, tallies, sets

    def extend(self, const int32_t[::1] set_counts, const double[:, ::1] tallies,
               const uint64_t[:, ::1] sets):
        """Appends inequalities that are given in the form that `arrays` returns."""
        cdef int32_t at, item
        cdef int32_t next_set = 0
        for at in range(set_counts.shape[0]):
            item = self.begin()
            self.items[item].tally = Tally(<int32_t>tallies[at, 0], tallies[at, 1])
            for _ in range(set_counts[at]):
                add_stored(self, &sets[next_set, 0])
                next_set += 1

    cdef name_of(self, int32_t item):
        """What stands for an inequality in a `Log`: its tally, or the bytes of its sets."""
        cdef const Inequality* inequality = self.items + item
        if is_tally(inequality):
            return HeavyEdges(inequality.tally.objective, inequality.tally.threshold)
        cdef const char* first_byte = <const char*>set_at(self, inequality.first_set)
        name = first_byte[:bytes_of_sets(self, inequality.set_count)]
        return WithWitnesses(name) if has_witnesses(self) else name

    cdef void clear(self) noexcept nogil:
        self.count = 0
        self.set_count = 0

    cdef int32_t begin(self) except -1 nogil:
        """Appends an inequality without sets, and returns its index."""
        cdef int32_t capacity
        if self.count == self.capacity:
            capacity = 2 * self.capacity + FIRST_CAPACITY
            self.items = <Inequality*>self.resize(self.items, capacity, sizeof(Inequality))
            self.capacity = capacity
        self.items[self.count] = Inequality(
            first_set=self.set_count, set_count=0, tally=Tally(0, 0), idle_rounds=0,
            decision_count=0)
        self.count += 1
        return self.count - 1

    cdef int32_t add_as_given(self, const uint64_t* members) except -1 nogil:
        """Adds a set to the last inequality, and returns the set's index."""
        cdef int32_t index = self.set_count
        cdef int32_t size = 0
        cdef int32_t word, capacity
        if self.set_count == self.set_capacity:
            capacity = 2 * self.set_capacity + FIRST_CAPACITY
            self.bits = <uint64_t*>self.resize(
                self.bits, <int64_t>capacity * self.stride, sizeof(uint64_t))
            self.sizes = <int32_t*>self.resize(self.sizes, capacity, sizeof(int32_t))
            self.set_capacity = capacity
        cdef uint64_t* bits = set_at(self, index)
        for word in range(self.words):
            bits[word] = members[word]
            size += count_bits(members[word])
        if has_witnesses(self):
            bits[self.words] = 0
        self.sizes[index] = size
        self.set_count += 1
        self.items[self.count - 1].set_count += 1
        return index

    cdef int32_t add_smaller_side(self, const uint64_t* members) except -1 nogil:
        """Adds a set or its complement, which has the same border, to the last inequality.

        Of two equal sides it takes the one without vertex 0, so that a border has only one form.
        """
        cdef int32_t index = self.add_as_given(members)
        cdef uint64_t* bits = set_at(self, index)
        cdef int32_t size = self.sizes[index]
        cdef int32_t unused_bits = WORD_BITS * self.words - self.n
        cdef int32_t word
        if 2 * size > self.n or (2 * size == self.n and is_in_set(bits, 0)):
            for word in range(self.words):
                bits[word] = ~bits[word]
            bits[self.words - 1] &= ~<uint64_t>0 >> unused_bits
            self.sizes[index] = self.n - size
        return index

    cdef void set_witnesses(self, int32_t one, int32_t other) noexcept nogil:
        """Gives them to the last set."""
        set_at(self, self.set_count - 1)[self.words] = <uint64_t>(other + 1) << 32 | (one + 1)

    cdef void drop_last(self) noexcept nogil:
        self.count -= 1
        self.set_count = self.items[self.count].first_set

    cdef int32_t copy(self, Inequalities source, int32_t item) except -1 nogil:
        """Appends an inequality of another list, and returns its index here."""
        cdef int32_t copied = self.begin()
        cdef int32_t at
        self.items[copied].tally = source.items[item].tally
        for at in range(source.items[item].set_count):
            add_stored(self, set_at(source, source.items[item].first_set + at))
        return copied

    cdef void compact(self, const int32_t* destination) noexcept nogil:
        """Drops the inequalities whose destination is -1. The others keep their order."""
        cdef int32_t old_count = self.count
        cdef int32_t item
        cdef Inequality kept
        self.clear()
        for item in range(old_count):
            if destination[item] < 0:
                continue
            kept = self.items[item]
            if kept.set_count:  # A list of tallies alone has no memory for sets.
                memmove(set_at(self, self.set_count), set_at(self, kept.first_set),
                        bytes_of_sets(self, kept.set_count))
                memmove(self.sizes + self.set_count, self.sizes + kept.first_set,
                        kept.set_count * sizeof(int32_t))
            kept.first_set = self.set_count
            self.items[self.count] = kept
            self.count += 1
            self.set_count += kept.set_count

    cdef uint64_t fingerprint(self, int32_t item) noexcept nogil:
        """A hash of an inequality's sets that does not depend on their order."""
        cdef const Inequality* inequality = self.items + item
        cdef uint64_t total = 0
        cdef uint64_t set_hash
        cdef int32_t index, word
        for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
            set_hash = 1
            for word in range(self.stride):
                set_hash = scramble(set_hash + set_at(self, index)[word]) + 1
            total += set_hash
        return total


cdef inline int32_t add_stored(Inequalities inequalities, const uint64_t* stored) except -1 nogil:
    """Adds a set as a list stores it, which includes any witnesses."""
    cdef int32_t index = inequalities.add_as_given(stored)
    if has_witnesses(inequalities):
        set_at(inequalities, index)[inequalities.words] = stored[inequalities.words]
    return index


cdef inline int32_t count_bits(uint64_t word) noexcept nogil:
    cdef int32_t count = 0
    while word:
        word &= word - 1
        count += 1
    return count
