"""A list of inequalities, each of which counts some edges of a tour.

- A subtour or comb inequality counts how often the borders of its vertex sets are crossed. It
  ignores an edge's direction, so it serves directed tours as well.
- A passage counts the arcs from one set to another.
- A tally counts the edges that are heavy in one objective. Only branching restricts it.

Where tours may skip vertices, each set but a comb's handle has two witnesses, whose loops count as
two crossings each. Those of a subtour lie on the two sides of its border, and those of a tooth lie
in it, on the two sides of the handle's border.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from mctsp.core.structures.rng cimport scramble
from mctsp.graph.order cimport add_to_set
from mctsp.graph.vector cimport lowest_bit

from mctsp.exact.evidence import HeavyEdges, WithWitnesses
from mctsp.exact.relaxation.basis import InequalityArrays

cdef enum:
    FIRST_CAPACITY = 64


@cython.final
cdef class Inequalities(Arena):

    def __init__(self, int32_t n, bint with_witnesses=False):
        self.n = n
        self.words = words_for(n)
        self.has_witnesses = with_witnesses

    def arrays(self):
        """A copy of the list as `InequalityArrays`."""
        arrays = InequalityArrays.of_sizes(self.count, self.set_count, self.member_count)
        cdef int32_t[::1] set_counts = arrays.set_counts
        cdef double[:, ::1] tallies = arrays.tallies
        cdef int32_t[::1] set_sizes = arrays.set_sizes
        cdef int32_t[:, ::1] witnesses = arrays.witnesses
        cdef int32_t[::1] members = arrays.members
        cdef int32_t item, index
        for item in range(self.count):
            set_counts[item] = self.items[item].set_count
            tallies[item, 0] = self.items[item].tally.objective
            tallies[item, 1] = self.items[item].tally.threshold
        for index in range(self.set_count):
            set_sizes[index] = self.sets[index].size
            witnesses[index, 0] = self.sets[index].witnesses[0]
            witnesses[index, 1] = self.sets[index].witnesses[1]
        if self.member_count:
            memcpy(&members[0], self.members, self.member_count * sizeof(int32_t))
        return arrays

    def extend(self, arrays):
        """Appends the inequalities of some `InequalityArrays`."""
        cdef const int32_t[::1] set_counts = arrays.set_counts
        cdef const double[:, ::1] tallies = arrays.tallies
        cdef const int32_t[::1] set_sizes = arrays.set_sizes
        cdef const int32_t[:, ::1] witnesses = arrays.witnesses
        cdef const int32_t[::1] members = arrays.members
        cdef int32_t at, item, size
        cdef int32_t next_set = 0
        cdef int64_t next_member = 0
        for at in range(set_counts.shape[0]):
            item = self.begin()
            self.items[item].tally = Tally(<int32_t>tallies[at, 0], tallies[at, 1])
            for _ in range(set_counts[at]):
                size = set_sizes[next_set]
                memcpy(self.add_set(size), &members[next_member], size * sizeof(int32_t))
                self.set_witnesses(witnesses[next_set, 0], witnesses[next_set, 1])
                next_set += 1
                next_member += size

    cdef name_of(self, int32_t item):
        """What stands for an inequality in a `Log`: its tally, or the bits of its sets.

        Any witnesses of a set follow it in one word. Each half of that holds one, plus 1.
        """
        cdef const Inequality* inequality = self.items + item
        if is_tally(inequality):
            return HeavyEdges(inequality.tally.objective, inequality.tally.threshold)
        cdef int32_t stride = self.words + self.has_witnesses
        cdef bytearray name = bytearray(<int64_t>inequality.set_count * stride * sizeof(uint64_t))
        cdef uint64_t* bits = <uint64_t*><char*>name
        cdef int32_t index
        for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
            self.write_bits(index, bits)
            if self.has_witnesses:
                bits[self.words] = witness_word(self.sets + index)
            bits += stride
        return WithWitnesses(name) if self.has_witnesses else bytes(name)

    cdef void write_bits(self, int32_t index, uint64_t* bits) noexcept nogil:
        """Writes a set with one bit per vertex of the graph."""
        cdef const int32_t* members = members_of(self, index)
        cdef int32_t at
        memset(bits, 0, self.words * sizeof(uint64_t))
        for at in range(self.sets[index].size):
            add_to_set(bits, members[at])

    cdef void clear(self) noexcept nogil:
        self.count = 0
        self.set_count = 0
        self.member_count = 0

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

    cdef int32_t* add_set(self, int32_t size) except NULL nogil:
        """Adds a set to the last inequality, and returns where its members are to be written."""
        cdef int64_t capacity
        if self.set_count == self.set_capacity:
            capacity = 2 * self.set_capacity + FIRST_CAPACITY
            self.sets = <VertexSet*>self.resize(self.sets, capacity, sizeof(VertexSet))
            self.set_capacity = <int32_t>capacity
        if self.member_count + size >= self.member_capacity:
            capacity = 2 * self.member_capacity + size + FIRST_CAPACITY
            self.members = <int32_t*>self.resize(self.members, capacity, sizeof(int32_t))
            self.member_capacity = capacity
        self.sets[self.set_count].first_member = self.member_count
        self.sets[self.set_count].size = size
        self.member_count += size
        self.set_count += 1
        self.items[self.count - 1].set_count += 1
        self.set_witnesses(-1, -1)
        return members_of(self, self.set_count - 1)

    cdef int32_t add_as_given(self, const uint64_t* bits) except -1 nogil:
        """Adds a set, which has one bit per vertex, to the last inequality."""
        cdef int32_t size = size_of(bits, self.words)
        list_vertices(bits, 0, size, self.add_set(size))
        return 0

    cdef int32_t add_smaller_side(self, const uint64_t* bits) except -1 nogil:
        """Adds a set or its complement, which has the same border, to the last inequality.

        Of two equal sides it takes the one without vertex 0, so that a border has only one form.
        """
        cdef int32_t size = size_of(bits, self.words)
        cdef uint64_t flipped = 0
        if 2 * size > self.n or (2 * size == self.n and is_in_set(bits, 0)):
            size = self.n - size
            flipped = ~flipped
        list_vertices(bits, flipped, size, self.add_set(size))
        return 0

    cdef void set_witnesses(self, int32_t one, int32_t other) noexcept nogil:
        """Gives them to the last set."""
        self.sets[self.set_count - 1].witnesses[0] = one
        self.sets[self.set_count - 1].witnesses[1] = other

    cdef void drop_last(self) noexcept nogil:
        self.count -= 1
        while self.set_count > self.items[self.count].first_set:
            self.set_count -= 1
            self.member_count -= self.sets[self.set_count].size

    cdef int32_t copy(self, Inequalities source, int32_t item) except -1 nogil:
        """Appends an inequality of another list, and returns its index here."""
        cdef const Inequality* original = source.items + item
        cdef int32_t copied = self.begin()
        cdef int32_t index, size
        self.items[copied].tally = original.tally
        for index in range(original.first_set, original.first_set + original.set_count):
            size = source.sets[index].size
            memcpy(self.add_set(size), members_of(source, index), size * sizeof(int32_t))
            self.set_witnesses(source.sets[index].witnesses[0], source.sets[index].witnesses[1])
        return copied

    cdef void compact(self, const int32_t* destination) noexcept nogil:
        """Drops the inequalities whose destination is -1. The others keep their order."""
        cdef int32_t old_count = self.count
        cdef int32_t item, index
        cdef Inequality kept
        self.clear()
        for item in range(old_count):
            if destination[item] < 0:
                continue
            kept = self.items[item]
            self.items[self.count] = kept
            self.items[self.count].first_set = self.set_count
            self.count += 1
            for index in range(kept.first_set, kept.first_set + kept.set_count):
                keep_set(self, index)

    cdef uint64_t fingerprint(self, int32_t item) noexcept nogil:
        """A hash of an inequality's sets that does not depend on their order."""
        cdef const Inequality* inequality = self.items + item
        cdef const int32_t* members
        cdef uint64_t total = 0
        cdef uint64_t set_hash
        cdef int32_t index, at
        for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
            members = members_of(self, index)
            set_hash = scramble(witness_word(self.sets + index) + 1)
            for at in range(self.sets[index].size):
                set_hash += scramble(~<uint64_t>members[at])
            total += scramble(set_hash)
        return total


cdef inline void keep_set(Inequalities inequalities, int32_t index) noexcept nogil:
    """Moves a set from beyond the end of a list that is being compacted to that end."""
    cdef VertexSet kept = inequalities.sets[index]
    memmove(inequalities.members + inequalities.member_count, members_of(inequalities, index),
            kept.size * sizeof(int32_t))
    kept.first_member = inequalities.member_count
    inequalities.sets[inequalities.set_count] = kept
    inequalities.set_count += 1
    inequalities.member_count += kept.size


cdef inline uint64_t witness_word(const VertexSet* vertex_set) noexcept nogil:
    return <uint64_t>(vertex_set.witnesses[1] + 1) << 32 | <uint64_t>(vertex_set.witnesses[0] + 1)


cdef inline void list_vertices(const uint64_t* bits, uint64_t flipped, int32_t count,
                               int32_t* vertices) noexcept nogil:
    """Lists the first `count` vertices whose bit is set, once each word is XORed with `flipped`."""
    cdef int32_t word = 0
    cdef uint64_t rest = bits[0] ^ flipped
    cdef int32_t at
    for at in range(count):
        while rest == 0:
            word += 1
            rest = bits[word] ^ flipped
        vertices[at] = WORD_BITS * word + lowest_bit(rest)
        rest &= rest - 1


cdef inline int32_t size_of(const uint64_t* bits, int32_t words) noexcept nogil:
    cdef int32_t size = 0
    cdef int32_t word
    for word in range(words):
        size += count_bits(bits[word])
    return size


cdef inline int32_t count_bits(uint64_t word) noexcept nogil:
    cdef int32_t count = 0
    while word:
        word &= word - 1
        count += 1
    return count
