"""Chooses one edge per cycle so that the objective which loses most loses least."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.structures.rng cimport random_below
from mctsp.decomposition.normalise cimport Normalised


cdef enum:
    DRAWS = 64  # each succeeds with probability 1/4 or more on a light cover, from k = 6
    POLISH_ROUNDS = 8


@cython.final
cdef class Decomposer(Normalised):
    """Both methods return, for each cycle, the row of the edge to remove."""

    cdef double* loss       # (groups + 1, k): the share lost above each depth of the search
    cdef double* certain    # (groups + 1, k): the least that the groups from here on must lose
    cdef double* expected   # (groups + 1, k): what they lose at random
    cdef int32_t* tried     # (groups, width): slots in the order of promise
    cdef int32_t* chosen    # per group: the slot removed in the best choice so far
    cdef double least_loss

    def search(self, int64_t budget):
        """Algorithm 1, or the rule of Lemmas 3.3 and 3.6 where that does better."""
        result = np.empty((2, self.cycles), dtype=np.int32)
        cdef int32_t[:, ::1] removed = result
        cdef bint use_rule
        if self.cycles == 0:
            return result[0]
        self.loss = self.doubles((self.groups + 1) * self.k, 0)
        self.certain = self.doubles((self.groups + 1) * self.k, 0)
        self.expected = self.doubles((self.groups + 1) * self.k, 0)
        self.tried = self.ints(self.groups * self.width, 0)
        self.chosen = self.ints(self.groups, 0)
        with nogil:
            self.look_ahead()
            self.explore(budget)
            self.translate(&removed[0, 0])
            self.spare_maxima(&removed[1, 0])
            use_rule = self.polish(&removed[1, 0]) < self.polish(&removed[0, 0])
        return result[int(use_rule)]

    def draw(self, uint64_t seed, int64_t budget):
        """Algorithm 2, which falls back on `search` after a bounded number of draws."""
        result = np.empty(self.cycles, dtype=np.int32)
        cdef int32_t[::1] removed = result
        cdef int32_t cycle, length
        cdef double promised = max(self.alpha, 0.5)
        self.loss = self.doubles(self.k, 0)
        for cycle in range(self.cycles):
            if self.starts[cycle + 1] - self.starts[cycle] <= self.k:
                promised = self.alpha
        for _ in range(DRAWS):
            for cycle in range(self.cycles):
                length = self.starts[cycle + 1] - self.starts[cycle]
                removed[cycle] = self.starts[cycle] + random_below(&seed, length)
            if 1 - self.total_loss(&removed[0]) > promised * (1 + 1e-12):
                return result
        return self.search(budget)

    cdef void look_ahead(self) noexcept nogil:
        cdef int32_t group, slot, i, at
        cdef double least, total
        for group in range(self.groups - 1, -1, -1):
            for i in range(self.k):
                least, total, at = INFINITY, 0, group * self.k + i
                for slot in range(group * self.width, (group + 1) * self.width):
                    least = min(least, self.slot_share[slot * self.k + i])
                    total += self.slot_share[slot * self.k + i]
                self.certain[at] = self.certain[at + self.k] + least
                self.expected[at] = self.expected[at + self.k] + total / self.width

    cdef void order_slots(self, int32_t group) noexcept nogil:
        """Sorts by a soft maximum of the expected loss, so that the first leaf is a greedy one."""
        cdef double[3] risks
        cdef double risk
        cdef int32_t* tried = self.tried + group * self.width
        cdef int32_t option, at, i, slot
        for option in range(self.width):
            slot, risk, at = group * self.width + option, 0, option
            for i in range(self.k):
                risk += exp(2 / self.alpha * (self.loss[group * self.k + i]
                                              + self.slot_share[slot * self.k + i]
                                              + self.expected[(group + 1) * self.k + i]))
            while at > 0 and risks[at - 1] > risk:
                risks[at], tried[at] = risks[at - 1], tried[at - 1]
                at -= 1
            risks[at], tried[at] = risk, slot

    cdef int32_t explore(self, int64_t budget) except -1 nogil:
        """Depth-first search. On a light cover the budget only counts once alpha is kept."""
        cdef int32_t* option = self.ints(self.groups, 0)
        cdef int32_t i, at, slot, group, depth = 0
        cdef double bound, enough = 1 - self.alpha * (1 - 1e-12) if self.light else 2
        self.least_loss = INFINITY
        self.order_slots(0)
        while depth >= 0 and (budget > 0 or self.least_loss > enough):
            if option[depth] == self.width:
                depth -= 1
                continue
            slot, bound = self.tried[depth * self.width + option[depth]], 0
            option[depth] += 1
            budget -= 1
            for i in range(self.k):
                at = (depth + 1) * self.k + i
                self.loss[at] = self.loss[at - self.k] + self.slot_share[slot * self.k + i]
                bound = max(bound, self.loss[at] + self.certain[at])
            if bound >= self.least_loss:
                continue
            if depth + 1 < self.groups:
                depth += 1
                option[depth] = 0
                self.order_slots(depth)
            else:
                self.least_loss = bound
                for group in range(self.groups):
                    self.chosen[group] = self.tried[group * self.width + option[group] - 1]
        return 0

    cdef void translate(self, int32_t* removed) noexcept nogil:
        """Puts back all but the first removed edge of each original cycle."""
        cdef int32_t cycle, edge
        for cycle in range(self.cycles):
            edge = self.starts[cycle]
            while self.chosen[self.slot4edge[edge] // self.width] != self.slot4edge[edge]:
                edge += 1
            removed[cycle] = edge

    cdef int32_t spare_maxima(self, int32_t* removed) except -1 nogil:
        """Removes an edge that is no objective's heaviest: a cycle that has one keeps half."""
        cdef int32_t* spared = self.ints(self.edges, 0)
        cdef int32_t cycle, edge, i, heaviest
        for cycle in range(self.cycles):
            for i in range(self.k):
                heaviest = self.starts[cycle]
                for edge in range(self.starts[cycle], self.starts[cycle + 1]):
                    if self.share[edge * self.k + i] > self.share[heaviest * self.k + i]:
                        heaviest = edge
                spared[heaviest] = True
            edge = self.starts[cycle]
            while spared[edge] and edge + 1 < self.starts[cycle + 1]:
                edge += 1
            removed[cycle] = edge
        return 0

    cdef double total_loss(self, const int32_t* removed) noexcept nogil:
        """Fills the first row of `loss`, and returns its maximum."""
        cdef int32_t cycle, i
        cdef double worst = 0
        for i in range(self.k):
            self.loss[i] = 0
            for cycle in range(self.cycles):
                self.loss[i] += self.share[removed[cycle] * self.k + i]
            worst = max(worst, self.loss[i])
        return worst

    cdef double polish(self, int32_t* removed) noexcept nogil:
        """Moves single removals along their cycles while that helps. Returns the worst loss."""
        cdef int32_t cycle, edge, i
        cdef double trial, change, worst = self.total_loss(removed)
        cdef bint improved
        for _ in range(POLISH_ROUNDS):
            improved = False
            for cycle in range(self.cycles):
                for edge in range(self.starts[cycle], self.starts[cycle + 1]):
                    trial = change = 0
                    for i in range(self.k):
                        trial = max(trial, self.loss[i] + self.exchange(edge, removed[cycle], i))
                        change += self.exchange(edge, removed[cycle], i)
                    if trial < worst or (trial == worst and change < 0):
                        for i in range(self.k):
                            self.loss[i] += self.exchange(edge, removed[cycle], i)
                        removed[cycle], worst, improved = edge, trial, True
            if not improved:
                break
        return worst

    cdef inline double exchange(self, int32_t edge, int32_t restored, int32_t i) noexcept nogil:
        return self.share[edge * self.k + i] - self.share[restored * self.k + i]
