"""The rules of order as the kernels see them, and the test that every stored tour passes."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset


cdef const void* address(Order order, array, dtype) except NULL:
    """Keeps the array alive. One more entry gives even an empty one an address."""
    kept = np.ascontiguousarray(array, dtype).ravel() if np.size(array) else np.zeros(1, dtype)
    cdef const uint8_t[::1] data = kept.view(np.uint8)
    order.arrays.append(kept)
    return &data[0]


def _bits(mask, int32_t words):
    padded = np.pad(mask, [(0, 0), (0, 64 * words - len(mask))])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


@cython.final
cdef class Order:
    """Built from `OrderRules`, whose fields have the same names."""

    def __init__(self, rules):
        self.arrays, self.n, self.origin = [], len(rules.before), rules.origin
        self.words = (self.n + 63) // 64
        if self.words > MOST_WORDS:
            raise ValueError(f"{self.n} vertices are too many for rules of order")
        self.earlier = <const uint64_t*>address(self, _bits(rules.before.T, self.words), np.uint64)
        self.later = <const uint64_t*>address(self, _bits(rules.before, self.words), np.uint64)
        tails, heads = np.nonzero(rules.right_before)
        firsts = np.searchsorted(tails, np.arange(self.n + 1))
        self.first_later = <const int32_t*>address(self, firsts, np.int32)
        self.next_later = <const int32_t*>address(self, heads, np.int32)
        if rules.beside is not None:
            self.beside = <const int32_t*>address(self, rules.beside, np.int32)
        self.timed = rules.timing is not None
        if self.timed:
            self.earliest = <const double*>address(self, rules.timing.earliest, float)
            self.latest = <const double*>address(self, rules.timing.latest, float)
            self.service = <const double*>address(self, rules.timing.service, float)
            self.travel = <const double*>address(self, rules.timing.travel, float)
            self.opens = <const double*>address(self, rules.narrowed.opens, float)
            self.closes = <const double*>address(self, rules.narrowed.closes, float)
            self.quickest = <const double*>address(self, rules.narrowed.quickest, float)

    cdef bint admits(self, const int32_t* tour) noexcept nogil:
        """The tour may be written from any vertex on."""
        cdef uint64_t[MOST_WORDS] visited
        cdef int32_t word, v, u = self.origin, at = 0
        cdef double time = self.earliest[u] if self.timed else 0
        memset(visited, 0, 8 * self.words)
        while tour[at] != self.origin:
            at += 1
        for _ in range(self.n):
            at = at + 1 if at + 1 < self.n else 0
            v = tour[at]
            if self.timed:
                time = max(arrival(self, time, u, v), self.earliest[v])
                if time > self.latest[v]:
                    return False
            for word in range(self.words):
                if self.earlier[<int64_t>v * self.words + word] & ~visited[word]:
                    return False
            if self.beside != NULL and not has_partners(self, v, u, tour[(at + 1) % self.n]):
                return False
            visited[v >> 6] |= <uint64_t>1 << (v & 63)
            u = v
        return True


cdef inline bint has_partners(Order order, int32_t v, int32_t behind, int32_t ahead) noexcept nogil:
    cdef int32_t side, partner
    for side in range(2):
        partner = order.beside[2 * v + side]
        if partner >= 0 and partner != behind and partner != ahead:
            return False
    return True
