"""Drops the dominated ones among paths with equally many vertices.

One path dominates another to the same end if it is no later and no worse, has visited the same
needed vertices, and may still visit all that the other may (Feillet, Dejax, Gendreau and Gueguen,
2004). Those with the same set are found by a hash, and those with a smaller one among a few rivals.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from mctsp.core.structures.rng cimport scramble
from mctsp.exact.days.labels cimport barred_of, values_of
from mctsp.exact.dp.path_values cimport is_no_worse, set_columns
from mctsp.graph.graph cimport Graph
from mctsp.graph.order cimport add_to_set

cdef enum:
    SORTING_WORK = 130      # per path, with its hash and its copy
    COMPARISON_WORK = 2


@cython.final
cdef class Dominance(Arena):
    """Unless it `compares`, it keeps every path. A `width` keeps only the most promising ones."""

    def __init__(self, Graph graph, bint compares, int32_t most_rivals, int32_t width):
        cdef int32_t v
        set_columns(&self.columns, graph)
        self.n = graph.gains.n
        self.k = graph.gains.k
        self.words = graph.order.words
        self.needed = <uint64_t*>self.take(self.words, sizeof(uint64_t))
        for v in range(self.n):
            if not graph.gains.optional[v]:
                add_to_set(self.needed, v)
        self.compares = compares
        self.width = width
        self.most_rivals = most_rivals
        self.rivals = self.ints(self.n * most_rivals, 0)
        self.rival_counts = self.ints(self.n, 0)

    cdef int32_t filter(self, Labels fresh, Labels kept) except -1 nogil:
        """Moves the paths that it keeps to the end of `kept`, and empties `fresh`."""
        cdef int32_t end = kept.count + (self.width if self.width > 0 else fresh.count)
        cdef int32_t slots = 1
        cdef int32_t at, index, slot
        while slots < 2 * fresh.count:
            slots *= 2
        self.table = <int32_t*>self.resize(self.table, slots, sizeof(int32_t))
        self.chain = <int32_t*>self.resize(self.chain, fresh.count, sizeof(int32_t))
        memset(self.table, -1, slots * sizeof(int32_t))
        memset(self.rival_counts, 0, self.n * sizeof(int32_t))
        rank(self, fresh)
        for at in range(fresh.count):
            if kept.count == end:
                break
            index = self.ranks[at].index
            slot = hash_of(fresh, index) & (slots - 1)
            if self.compares and is_dominated(self, fresh, index, slot):
                continue
            self.chain[index] = self.table[slot]
            self.table[slot] = index
            add_rival(self, fresh.labels[index].vertex, index)
            kept.append(fresh.labels + index, values_of(fresh, index), barred_of(fresh, index))
        self.work += self.n + SORTING_WORK * fresh.count
        fresh.count = 0
        return 0


cdef int32_t rank(Dominance dominance, Labels fresh) except -1 nogil:
    """Sorts the paths so that none dominates an earlier one, or for a beam by their promise."""
    cdef int32_t index, i
    cdef double first, total
    dominance.ranks = <Rank*>dominance.resize(dominance.ranks, fresh.count, sizeof(Rank))
    for index in range(fresh.count):
        total = 0
        for i in range(dominance.k):
            total += values_of(fresh, index)[i]
        first = -fresh.labels[index].promise if dominance.width > 0 else fresh.labels[index].time
        dominance.ranks[index] = Rank(first, -total, index)
    qsort(dominance.ranks, fresh.count, sizeof(Rank), compare_ranks)
    return 0


cdef int compare_ranks(const void* one_rank, const void* other_rank) noexcept nogil:
    cdef const Rank* one = <const Rank*>one_rank
    cdef const Rank* other = <const Rank*>other_rank
    if one.first != other.first:
        return -1 if one.first < other.first else 1
    if one.second != other.second:
        return -1 if one.second < other.second else 1
    return one.index - other.index


cdef inline uint64_t hash_of(Labels paths, int32_t index) noexcept nogil:
    cdef uint64_t bits = scramble(paths.labels[index].vertex)
    cdef int32_t word
    for word in range(paths.words):
        bits = scramble(bits ^ barred_of(paths, index)[word])
    return bits


cdef inline bint is_dominated(Dominance dominance, Labels paths, int32_t index, int32_t slot
                              ) noexcept nogil:
    cdef int32_t vertex = paths.labels[index].vertex
    cdef int32_t* rivals = dominance.rivals + vertex * dominance.most_rivals
    cdef int32_t other = dominance.table[slot]
    cdef int32_t at
    while other >= 0:
        if paths.labels[other].vertex == vertex and dominates(dominance, paths, other, index):
            return True
        other = dominance.chain[other]
    for at in range(min(dominance.rival_counts[vertex], dominance.most_rivals)):
        other = rivals[at]
        if dominates(dominance, paths, other, index):
            # A rival that has won moves to the front, where it is tried first and stays longest.
            rivals[at] = rivals[at // 2]
            rivals[at // 2] = other
            return True
    return False


cdef inline void add_rival(Dominance dominance, int32_t vertex, int32_t index) noexcept nogil:
    """Once the list is full, new rivals take turns in its second half."""
    cdef int32_t at = dominance.rival_counts[vertex]
    cdef int32_t half = dominance.most_rivals // 2
    if half == 0:
        return
    if at >= dominance.most_rivals:
        at = half + at % half
    dominance.rivals[vertex * dominance.most_rivals + at] = index
    dominance.rival_counts[vertex] += 1


cdef inline bint dominates(Dominance dominance, Labels paths, int32_t one, int32_t other
                           ) noexcept nogil:
    cdef const uint64_t* barred = barred_of(paths, one)
    cdef const uint64_t* other_barred = barred_of(paths, other)
    cdef int32_t word
    dominance.work += COMPARISON_WORK
    for word in range(dominance.words):
        if (barred[word] ^ other_barred[word]) & (barred[word] | dominance.needed[word]):
            return False
    return is_no_worse(&dominance.columns, paths.labels[one].time, values_of(paths, one),
                       paths.labels[other].time, values_of(paths, other))
