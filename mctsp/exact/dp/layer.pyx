"""The paths of one length, as labels, and the sets of vertices that they have visited."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from mctsp.core.structures.rng cimport scramble


@cython.final
cdef class Layer(Arena):

    def __init__(self, int32_t k, int32_t words):
        self.k, self.words = k, words

    cdef int32_t append(self, const Label* label, const double* value) except -1 nogil:
        cdef int32_t i
        if self.count == self.room:
            self.room = 2 * self.room + 64
            self.labels = <Label*>self.resize(self.labels, self.room, sizeof(Label))
            self.values = <double*>self.resize(self.values, <int64_t>self.room * self.k, 8)
        self.labels[self.count] = label[0]
        for i in range(self.k):
            self.values[<int64_t>self.count * self.k + i] = value[i]
        self.count += 1
        return 0

    cdef void copy(self, int32_t source, int32_t target) noexcept nogil:
        cdef int32_t i
        self.labels[target] = self.labels[source]
        for i in range(self.k):
            self.values[<int64_t>target * self.k + i] = self.values[<int64_t>source * self.k + i]

    cdef double keep_best(self, int32_t width) except? -1 nogil:
        """Keeps so many of more labels, those of the lowest scores. Returns the highest of them."""
        cdef int32_t at, ties = width, kept = 0
        self.scores = <double*>self.resize(self.scores, self.count, 8)
        for at in range(self.count):
            self.scores[at] = self.labels[at].score
        cdef double highest = select(self.scores, self.count, width - 1)
        for at in range(width):
            ties -= self.scores[at] < highest
        for at in range(self.count):
            if self.labels[at].score < highest or (self.labels[at].score == highest and ties):
                ties -= self.labels[at].score == highest
                self.copy(at, kept)
                kept += 1
        self.count = kept
        return highest

    cdef int32_t group(self, Layer parents) except -1 nogil:
        """Gives each label its own set: that of its parent, and its vertex."""
        cdef int32_t at, word, slots = 16, words = self.words
        cdef uint64_t slot
        cdef uint64_t* bits
        cdef Label* label
        while slots < 2 * self.count:
            slots *= 2
        self.table = <int32_t*>self.resize(self.table, slots, 4)
        self.sets = <uint64_t*>self.resize(self.sets, <int64_t>self.count * words, 8)
        self.first_labels = <int32_t*>self.resize(self.first_labels, self.count, 4)
        memset(self.table, -1, 4 * <size_t>slots)
        self.set_count = 0
        for at in range(self.count):
            label, bits, slot = self.labels + at, self.sets + <int64_t>self.set_count * words, 0
            if parents is None:
                memset(bits, 0, 8 * words)
            else:
                memcpy(bits, parents.sets + <int64_t>label.set * words, 8 * words)
                bits[label.vertex >> 6] |= <uint64_t>1 << (label.vertex & 63)
            for word in range(words):
                slot = scramble(slot + bits[word])
            slot &= slots - 1
            while self.table[slot] >= 0 and memcmp(
                    self.sets + <int64_t>self.table[slot] * words, bits, 8 * words):
                slot = (slot + 1) & (slots - 1)
            if self.table[slot] < 0:
                self.table[slot], self.first_labels[self.set_count] = self.set_count, -1
                self.set_count += 1
            label.set = self.table[slot]
            label.next, self.first_labels[label.set] = self.first_labels[label.set], at
        return 0


cdef double select(double* numbers, int32_t count, int32_t rank) noexcept nogil:
    """Hoare's selection: the number of that rank, with none greater before it."""
    cdef int32_t left, right, low = 0, high = count - 1
    cdef double pivot
    while low < high:
        pivot, left, right = numbers[rank], low, high
        while left <= right:
            while numbers[left] < pivot:
                left += 1
            while numbers[right] > pivot:
                right -= 1
            if left <= right:
                numbers[left], numbers[right] = numbers[right], numbers[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return numbers[rank]
