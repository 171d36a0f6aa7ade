"""The paths of one length, as labels, and the sets of vertices that they have visited."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from mctsp.core.structures.rng cimport scramble

cdef enum:
    LEAST_ROOM = 64
    LEAST_SLOTS = 16
    SLOTS_PER_LABEL = 2     # A hash table that is at most half full has short searches.


@cython.final
cdef class Layer(Arena):

    def __init__(self, int32_t k, int32_t words):
        self.k = k
        self.words = words

    cdef int32_t append(self, const Label* label, const double* value) except -1 nogil:
        cdef int32_t i
        if self.count == self.room:
            self.room = 2 * self.room + LEAST_ROOM
            self.labels = <Label*>self.resize(self.labels, self.room, sizeof(Label))
            self.values = <double*>self.resize(
                self.values, <int64_t>self.room * self.k, sizeof(double))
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
        """Cuts the layer down to the `width` lowest scores. Returns the highest that is kept."""
        cdef int32_t room_for_ties = width
        cdef int32_t kept = 0
        cdef int32_t at
        cdef double score
        self.scores = <double*>self.resize(self.scores, self.count, sizeof(double))
        for at in range(self.count):
            self.scores[at] = self.labels[at].score
        cdef double highest = select(self.scores, self.count, width - 1)
        for at in range(width):
            if self.scores[at] < highest:
                room_for_ties -= 1
        for at in range(self.count):
            score = self.labels[at].score
            if score < highest or (score == highest and room_for_ties > 0):
                if score == highest:
                    room_for_ties -= 1
                self.copy(at, kept)
                kept += 1
        self.count = kept
        return highest

    cdef int32_t group(self, Layer parents) except -1 nogil:
        """Gives each label its parent's set plus its own vertex, and lists the labels by set.

        Without `parents`, every label gets the empty set.
        """
        cdef size_t set_bytes = self.words * sizeof(uint64_t)
        cdef int32_t slots = LEAST_SLOTS
        cdef int32_t at
        cdef uint64_t* new_set
        cdef Label* label
        while slots < SLOTS_PER_LABEL * self.count:
            slots *= 2
        self.table = <int32_t*>self.resize(self.table, slots, sizeof(int32_t))
        self.sets = <uint64_t*>self.resize(
            self.sets, <int64_t>self.count * self.words, sizeof(uint64_t))
        self.first_labels = <int32_t*>self.resize(self.first_labels, self.count, sizeof(int32_t))
        memset(self.table, -1, slots * sizeof(int32_t))
        self.set_count = 0
        for at in range(self.count):
            label = self.labels + at
            new_set = set_at(self, self.set_count)
            if parents is None:
                memset(new_set, 0, set_bytes)
            else:
                memcpy(new_set, set_at(parents, label.set), set_bytes)
                new_set[label.vertex >> 6] |= <uint64_t>1 << (label.vertex & 63)
            label.set = index_of_new_set(self, slots)
            label.next = self.first_labels[label.set]
            self.first_labels[label.set] = at
        return 0


cdef inline uint64_t* set_at(Layer layer, int32_t index) noexcept nogil:
    return layer.sets + <int64_t>index * layer.words


cdef inline int32_t index_of_new_set(Layer layer, int32_t slots) noexcept nogil:
    """Looks up the set that stands after the layer's last one, and adds it if it is unknown."""
    cdef const uint64_t* new_set = set_at(layer, layer.set_count)
    cdef size_t set_bytes = layer.words * sizeof(uint64_t)
    cdef uint64_t slot = 0
    cdef int32_t word
    for word in range(layer.words):
        slot = scramble(slot + new_set[word])
    slot &= slots - 1
    while layer.table[slot] >= 0:
        if memcmp(set_at(layer, layer.table[slot]), new_set, set_bytes) == 0:
            return layer.table[slot]
        slot = (slot + 1) & (slots - 1)
    layer.table[slot] = layer.set_count
    layer.first_labels[layer.set_count] = -1
    layer.set_count += 1
    return layer.table[slot]


cdef double select(double* numbers, int32_t count, int32_t rank) noexcept nogil:
    """Hoare's selection. Returns the number of that rank, and leaves none greater before it."""
    cdef int32_t low = 0
    cdef int32_t high = count - 1
    cdef int32_t left, right
    cdef double pivot
    while low < high:
        pivot = numbers[rank]
        left = low
        right = high
        while left <= right:
            while numbers[left] < pivot:
                left += 1
            while numbers[right] > pivot:
                right -= 1
            if left <= right:
                numbers[left], numbers[right] = numbers[right], numbers[left]
                left += 1
                right -= 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return numbers[rank]
