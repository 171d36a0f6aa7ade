"""Precedences and time windows as the kernels see them, and the test of a tour against them."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from mctsp.graph.skipping cimport stop_count

# This share of the largest time is more than the rounding of all sums along a tour.
_ROOM_FOR_ROUNDING = 2.0**-38


@cython.final
cdef class Order:
    """Rules on the order in which a directed tour, counted from `origin`, meets the vertices.

    Args:
        before: [u, v] says that u comes earlier than v. It is transitive, and omits the origin.
            With optional vertices it binds where both are visited, and is transitive only through
            those that cannot be skipped.
        right_before: The pairs of `before` that no two others imply.
        beside: Required edges that may be taken either way, as undirected `required_links`.
        timing: The windows as they were given. The origin's earliest time is when the tour sets
            out, and its latest is when the tour has to be back.
        narrowed: `timing` with the narrower windows that all rules together imply. Their
            deadlines have room for rounding, so a tour that misses one is certainly late.
        quickest: [u, v] is at most the time from the service at u to that at v, by any way.

    The last three are given together, or not at all.
    """

    def __init__(self, origin, before, right_before, beside, timing=None, narrowed=None,
                 quickest=None):
        self.arguments = origin, before, right_before, beside, timing, narrowed, quickest
        self.arrays = []
        self.origin = origin
        self.n = len(before)
        self.words = (self.n + 63) // 64
        if self.words > MOST_WORDS:
            raise ValueError(f"{self.n} vertices are too many for rules of order")

        self.before = before
        self.earlier = <const uint64_t*>address(self, _rows_as_sets(before.T), np.uint64)
        self.later = <const uint64_t*>address(self, _rows_as_sets(before), np.uint64)
        tails, heads = np.nonzero(right_before)
        first_successor = np.searchsorted(tails, np.arange(self.n + 1))
        self.first_successor = <const int32_t*>address(self, first_successor, np.int32)
        self.successors = <const int32_t*>address(self, heads, np.int32)
        if beside is not None:
            self.beside = <const int32_t*>address(self, beside, np.int32)

        self.timing = timing
        self.narrowed = narrowed
        self.timed = timing is not None
        if self.timed:
            self.earliest = <const double*>address(self, timing.earliest, float)
            self.latest = <const double*>address(self, timing.latest, float)
            self.service = <const double*>address(self, timing.service, float)
            self.travel = <const double*>address(self, timing.travel, float)
            self.opens = <const double*>address(self, narrowed.earliest, float)
            self.closes = <const double*>address(self, narrowed.latest, float)
            self.quickest = <const double*>address(self, quickest, float)

    def __reduce__(self):
        return Order, self.arguments

    @property
    def precedes(self):
        """The mask `before`."""
        return self.before

    @property
    def quickest_times(self):
        """The matrix `quickest`."""
        *_, quickest = self.arguments
        return quickest

    @property
    def has_partners(self):
        """Whether some vertices must be next to each other."""
        return self.beside != NULL

    def any_tour(self):
        """A tour that keeps the precedences, and serves the vertices with early windows first."""
        if not self.timed:
            return _sorted_by(self, np.zeros(self.n))
        return _sorted_by(self, self.narrowed.earliest + self.narrowed.latest)

    def by_deadlines(self):
        """A tour that keeps the precedences, and serves the vertices that are due first."""
        return _sorted_by(self, self.narrowed.latest)

    def first_late(self, const int32_t[::1] tour):
        """The first position at which a tour from the origin misses a window, or else n + 1."""
        cdef double time = self.earliest[self.origin]
        cdef int32_t at, v
        for at in range(1, self.n + 1):
            v = tour[at % self.n]
            time = max(arrival(self, time, tour[at - 1], v), self.earliest[v])
            if time > min(self.latest[v], self.closes[v]):
                return at
        return self.n + 1

    def backward(self):
        """The rules that every tour keeps if it is reversed, and its times are negated.

        The windows are the narrowed ones, and have room for rounding on both sides.
        """
        origin, before, right_before, beside, timing, narrowed, quickest = self.arguments
        steps = (timing.service[:, None] + timing.travel).T.copy()
        last_time = narrowed.earliest.max() + self.n * steps.max()
        closes = np.minimum(narrowed.latest, last_time)
        room = _ROOM_FOR_ROUNDING * max(abs(narrowed.earliest).max(), abs(closes).max())
        backward = timing._make([-closes - room, room - narrowed.earliest, np.zeros(self.n), steps])
        return Order(origin, before.T.copy(), right_before.T, beside, backward, backward,
                     quickest.T.copy())

    cdef bint admits(self, const int32_t* tour) noexcept nogil:
        """Whether a tour keeps these rules. It may be written from any of its vertices."""
        cdef uint64_t[MOST_WORDS] visited
        cdef int32_t word, v
        cdef int32_t u = self.origin
        cdef int32_t at = 0
        cdef int32_t count = stop_count(tour, self.n)
        cdef double time = self.earliest[u] if self.timed else 0
        memset(visited, 0, self.words * sizeof(uint64_t))
        while tour[at] != self.origin:
            at += 1
        for _ in range(count):
            at = at + 1 if at + 1 < count else 0
            v = tour[at]
            if self.timed:
                time = max(arrival(self, time, u, v), self.earliest[v])
                if time > self.latest[v]:
                    return False
            for word in range(self.words):
                if self.later[<int64_t>v * self.words + word] & visited[word]:
                    return False
            if self.beside != NULL and not has_partners(self, v, u, tour[(at + 1) % count]):
                return False
            add_to_set(visited, v)
            u = v
        return True


cdef _sorted_by(Order order, keys):
    """The vertices by their keys, but none before one that must precede it."""
    keys = np.where(order.before, keys[:, None], keys).max(axis=0).clip(keys)
    keys[order.origin] = -np.inf
    predecessor_counts = order.before.sum(axis=0)
    return np.lexsort([predecessor_counts, keys]).astype(np.int32)


cdef inline bint has_partners(Order order, int32_t v, int32_t behind, int32_t ahead) noexcept nogil:
    """Whether each vertex that v must be next to is one of its two neighbours."""
    cdef int32_t side, partner
    for side in range(2):
        partner = order.beside[2 * v + side]
        if partner >= 0 and partner != behind and partner != ahead:
            return False
    return True


cdef const void* address(Order order, array, dtype) except NULL:
    """A pointer to the entries of an array, which stays valid for as long as `order` lives."""
    if np.size(array):
        kept = np.ascontiguousarray(array, dtype).ravel()
    else:
        kept = np.zeros(1, dtype)  # an empty array has no address
    cdef const uint8_t[::1] data = kept.view(np.uint8)
    order.arrays.append(kept)
    return &data[0]


def _rows_as_sets(mask):
    """Packs each row of a square mask into 64-bit words, with the lowest bit first."""
    words = (len(mask) + 63) // 64
    padded = np.pad(mask, [(0, 0), (0, 64 * words - len(mask))])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")
