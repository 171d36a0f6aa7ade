"""Chooses one edge per cycle to remove, so that the largest loss of any objective is least."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.structures.rng cimport random_below
from mctsp.decomposition.normalise cimport SHARE_ROUNDING, Normalised


cdef enum:
    DRAWS = 64      # With six objectives or more, a quarter of the draws on a light cover succeed.
    POLISH_ROUNDS = 8
    MOST_SLOTS = 3  # in a group
    ANY_LOSS = 2    # A loss is a share, so every choice loses less than this.


@cython.final
cdef class Decomposer(Normalised):
    """Algorithms 1 and 2. Each returns, for each cycle, the row of the edge to remove."""

    # Each of these three has shape (group_count + 1, k), and holds shares of the objectives.
    cdef double* loss           # what the search has lost in the groups before this one
    cdef double* least_to_come  # the least that this group and the later ones must lose
    cdef double* mean_to_come   # what they lose on average, if slots are removed at random
    cdef int32_t* slot_order    # (group_count, width): the order in which the search tries slots
    cdef int32_t* best_slot     # per group: the slot that the best choice so far removes

    def search(self, int64_t budget):
        """Algorithm 1, or the rule of Lemmas 3.3 and 3.6 where that does better.

        `budget` is the number of steps after which the search may stop.
        """
        by_search = np.empty(self.cycle_count, dtype=np.int32)
        if self.cycle_count == 0:
            return by_search
        by_rule = np.empty(self.cycle_count, dtype=np.int32)
        cdef int32_t[::1] search_view = by_search
        cdef int32_t[::1] rule_view = by_rule
        cdef double search_loss, rule_loss
        self.loss = self.doubles((self.group_count + 1) * self.k, 0)
        self.least_to_come = self.doubles((self.group_count + 1) * self.k, 0)
        self.mean_to_come = self.doubles((self.group_count + 1) * self.k, 0)
        self.slot_order = self.ints(self.group_count * self.width, 0)
        self.best_slot = self.ints(self.group_count, 0)
        with nogil:
            self.sum_losses_to_come()
            self.branch_and_bound(budget)
            self.translate(&search_view[0])
            search_loss = self.polish(&search_view[0])
            self.spare_heaviest(&rule_view[0])
            rule_loss = self.polish(&rule_view[0])
        return by_rule if rule_loss < search_loss else by_search

    def draw(self, uint64_t seed, int64_t budget):
        """Algorithm 2, which falls back on `search` after a bounded number of draws."""
        result = np.empty(self.cycle_count, dtype=np.int32)
        cdef int32_t[::1] removed = result
        cdef double enough = self.promised_share() * (1 + SHARE_ROUNDING)
        cdef int32_t cycle
        self.loss = self.doubles(self.k, 0)
        for _ in range(DRAWS):
            for cycle in range(self.cycle_count):
                removed[cycle] = self.starts[cycle] + random_below(&seed, self.length_of(cycle))
            if 1 - self.measure_loss(&removed[0]) > enough:
                return result
        return self.search(budget)

    cdef inline int32_t length_of(self, int32_t cycle) noexcept nogil:
        return self.starts[cycle + 1] - self.starts[cycle]

    cdef double promised_share(self) noexcept nogil:
        """Alpha, and at least a half if every cycle has more than k edges (Lemma 3.6)."""
        cdef int32_t cycle
        for cycle in range(self.cycle_count):
            if self.length_of(cycle) <= self.k:
                return self.alpha
        return max(self.alpha, 0.5)

    cdef void sum_losses_to_come(self) noexcept nogil:
        cdef int32_t group, slot, i, at
        cdef double least, total
        for group in range(self.group_count - 1, -1, -1):
            for i in range(self.k):
                least = INFINITY
                total = 0
                for slot in range(group * self.width, (group + 1) * self.width):
                    least = min(least, self.slot_share[slot * self.k + i])
                    total += self.slot_share[slot * self.k + i]
                at = group * self.k + i
                self.least_to_come[at] = self.least_to_come[at + self.k] + least
                self.mean_to_come[at] = self.mean_to_come[at + self.k] + total / self.width

    cdef int32_t branch_and_bound(self, int64_t budget) except -1 nogil:
        """Sets `best_slot` by a depth-first search over the groups.

        It goes on beyond its budget until it has a choice, and on a light cover until that choice
        keeps alpha.
        """
        cdef int32_t* tried = self.ints(self.group_count, 0)  # how many of each group's slots
        cdef double least_loss = INFINITY
        cdef double acceptable_loss = ANY_LOSS
        cdef int32_t depth = 0
        cdef int32_t slot, group
        cdef double bound
        if self.is_light:
            acceptable_loss = 1 - self.alpha * (1 - SHARE_ROUNDING)
        self.order_slots(0)
        while depth >= 0 and (budget > 0 or least_loss > acceptable_loss):
            if tried[depth] == self.width:
                depth -= 1
                continue
            slot = self.slot_order[depth * self.width + tried[depth]]
            tried[depth] += 1
            budget -= 1
            bound = self.remove_slot(depth, slot)
            if bound >= least_loss:
                continue
            if depth + 1 < self.group_count:
                depth += 1
                tried[depth] = 0
                self.order_slots(depth)
            else:
                least_loss = bound
                for group in range(self.group_count):
                    self.best_slot[group] = self.slot_order[group * self.width + tried[group] - 1]
        return 0

    cdef inline double remove_slot(self, int32_t group, int32_t slot) noexcept nogil:
        """Sets the loss after a group, and returns a lower bound on the largest loss in the end."""
        cdef double bound = 0
        cdef int32_t i, at
        for i in range(self.k):
            at = (group + 1) * self.k + i
            self.loss[at] = self.loss[at - self.k] + self.slot_share[slot * self.k + i]
            bound = max(bound, self.loss[at] + self.least_to_come[at])
        return bound

    cdef void order_slots(self, int32_t group) noexcept nogil:
        """Sorts a group's slots by rising risk, so that the search's first choice is greedy."""
        cdef double[MOST_SLOTS] risks
        cdef int32_t* order = self.slot_order + group * self.width
        cdef int32_t sorted_count, at, slot
        cdef double risk
        for sorted_count in range(self.width):
            slot = group * self.width + sorted_count
            risk = self.risk_of(group, slot)
            at = sorted_count
            while at > 0 and risks[at - 1] > risk:
                risks[at] = risks[at - 1]
                order[at] = order[at - 1]
                at -= 1
            risks[at] = risk
            order[at] = slot

    cdef inline double risk_of(self, int32_t group, int32_t slot) noexcept nogil:
        """A soft maximum of the objectives' expected losses in the end, if this slot is removed."""
        cdef double sharpness = 2 / self.alpha
        cdef double risk = 0
        cdef double expected_loss
        cdef int32_t i
        for i in range(self.k):
            expected_loss = self.loss[group * self.k + i] + self.slot_share[slot * self.k + i]
            expected_loss += self.mean_to_come[(group + 1) * self.k + i]
            risk += exp(sharpness * expected_loss)
        return risk

    cdef void translate(self, int32_t* removed) noexcept nogil:
        """Chooses the first edge of each given cycle whose slot the search has removed."""
        cdef int32_t cycle, edge
        for cycle in range(self.cycle_count):
            edge = self.starts[cycle]
            while not self.is_in_best_slot(edge):
                edge += 1
            removed[cycle] = edge

    cdef inline bint is_in_best_slot(self, int32_t edge) noexcept nogil:
        cdef int32_t slot = self.slot_of_edge[edge]
        return self.best_slot[slot // self.width] == slot

    cdef int32_t spare_heaviest(self, int32_t* removed) except -1 nogil:
        """Chooses in each cycle an edge that is no objective's heaviest, or else its last edge.

        A cycle that has such an edge keeps half of each objective.
        """
        cdef int32_t* is_spared = self.ints(self.edge_count, 0)
        cdef int32_t cycle, edge, i
        for cycle in range(self.cycle_count):
            for i in range(self.k):
                is_spared[self.heaviest_edge(cycle, i)] = True
            edge = self.starts[cycle]
            while is_spared[edge] and edge + 1 < self.starts[cycle + 1]:
                edge += 1
            removed[cycle] = edge
        return 0

    cdef int32_t heaviest_edge(self, int32_t cycle, int32_t objective) noexcept nogil:
        cdef int32_t heaviest = self.starts[cycle]
        cdef int32_t edge
        for edge in range(self.starts[cycle], self.starts[cycle + 1]):
            if self.share[edge * self.k + objective] > self.share[heaviest * self.k + objective]:
                heaviest = edge
        return heaviest

    cdef double measure_loss(self, const int32_t* removed) noexcept nogil:
        """Writes each objective's loss into the first row of `loss`, and returns the largest."""
        cdef int32_t cycle, i
        cdef double largest = 0
        for i in range(self.k):
            self.loss[i] = 0
            for cycle in range(self.cycle_count):
                self.loss[i] += self.share[removed[cycle] * self.k + i]
            largest = max(largest, self.loss[i])
        return largest

    cdef double polish(self, int32_t* removed) noexcept nogil:
        """Changes the removed edge of one cycle at a time, and returns the largest loss after that.

        A change is made if it lowers the largest loss, or keeps that and lowers the losses' sum.
        """
        cdef double largest = self.measure_loss(removed)
        cdef double new_largest, change, total_change
        cdef int32_t cycle, edge, i
        cdef bint improved
        for _ in range(POLISH_ROUNDS):
            improved = False
            for cycle in range(self.cycle_count):
                for edge in range(self.starts[cycle], self.starts[cycle + 1]):
                    new_largest = 0
                    total_change = 0
                    for i in range(self.k):
                        change = self.change_of_loss(edge, removed[cycle], i)
                        new_largest = max(new_largest, self.loss[i] + change)
                        total_change += change
                    if new_largest < largest or (new_largest == largest and total_change < 0):
                        for i in range(self.k):
                            self.loss[i] += self.change_of_loss(edge, removed[cycle], i)
                        removed[cycle] = edge
                        largest = new_largest
                        improved = True
            if not improved:
                break
        return largest

    cdef inline double change_of_loss(self, int32_t removed, int32_t restored, int32_t objective
                                      ) noexcept nogil:
        return self.share[removed * self.k + objective] - self.share[restored * self.k + objective]
