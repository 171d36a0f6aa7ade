"""Whether a path may still become a tour that reaches a target, as far as weighted sums tell.

For each weighted sum, Held and Karp's dynamic program gives the best completion of every state.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.exact.dp.states cimport (
    ONLY_START,
    SET_STRIDE,
    all_below,
    may_go,
    pop_lowest,
    possible_ends,
    singleton,
    state_count,
    state_of,
    step_gain,
)
from mctsp.graph.graph cimport Graph, rounding
from mctsp.pareto.tree cimport at_least

cdef enum:
    POLL_PERIOD = 2048      # The clock is read once in this range of sets.
    TARGET_WORK = 200       # To store one weighted sum of one target.
    QUERY_WORK = 8          # To search the targets, per weighted sum and objective.
    STEP_OVERHEAD = 8       # A step between two states costs as much as so many more sums.
    SUMS_PER_WORK = 16      # So many sums, of each of n * n * 2**n steps, are one unit of work.

cdef double UNDERFLOW = 1e-320  # This is more than the products of a weighted sum can lose.


@cython.final
cdef class CompletionBounds(Arena):

    def __init__(self, Graph graph, targets, directions, Control control):
        self.graph = graph
        self.control = control
        self.g = &graph.gains
        self.directions = directions
        self.sum_count = len(directions)
        self.negated_targets = PointTree(self.sum_count)
        self.negated_targets.add_points(negated_sums(graph, targets, directions), control)
        self.last_target = -1
        self.work = TARGET_WORK * self.sum_count * len(targets)
        self.arc_sums = self.doubles(graph.n * graph.n * self.sum_count, 0)
        self.negated_bounds = self.doubles(self.sum_count, 0)
        self.best_completions = self.doubles(state_count(graph.n) * self.sum_count, 0)

    cdef bint tabulate(self, bint backward) noexcept nogil:
        """Finds the best completions of the paths that run one way. False if the run ended."""
        cdef int32_t n = self.g.n
        cdef uint32_t visited = all_below(n)
        cdef uint32_t ends
        cdef int64_t set_count = <int64_t>1 << n
        self.weigh_arcs(backward)
        while visited > ONLY_START:
            if visited % POLL_PERIOD == 1 and self.control.over():
                return False
            ends = possible_ends(visited)
            while ends:
                self.complete_state(backward, visited, pop_lowest(&ends))
            visited -= SET_STRIDE
        self.work += set_count * n * n * (self.sum_count + STEP_OVERHEAD) // SUMS_PER_WORK
        return True

    cdef void weigh_arcs(self, bint backward) noexcept nogil:
        cdef int32_t n = self.g.n
        cdef int32_t u, v, d, i
        cdef double total
        for u in range(n):
            for v in range(n):
                for d in range(self.sum_count):
                    total = 0
                    for i in range(self.g.k):
                        total += self.directions[d, i] * step_gain(self.g, backward, i, u, v)
                    self.arc_sums[(u * n + v) * self.sum_count + d] = total

    cdef inline void complete_state(self, bint backward, uint32_t visited, int32_t u
                                    ) noexcept nogil:
        """Finds the best completions of one state, from those of the larger sets."""
        cdef int32_t n = self.g.n
        cdef int32_t sum_count = self.sum_count
        cdef double* best = self.best_completions + state_of(n, visited, u) * sum_count
        cdef uint32_t unvisited = all_below(n) ^ visited
        cdef bint closes_tour = unvisited == 0 and may_go(self.g, backward, visited, u, 0)
        cdef const double* arc = self.arc_sums + u * n * sum_count  # It leads back to vertex 0.
        cdef const double* rest
        cdef int32_t v, d
        for d in range(sum_count):
            best[d] = arc[d] if closes_tour else -INFINITY
        while unvisited:
            v = pop_lowest(&unvisited)
            if may_go(self.g, backward, visited, u, v):
                arc = self.arc_sums + (u * n + v) * sum_count
                rest = self.best_completions + state_of(n, visited | singleton(v), v) * sum_count
                for d in range(sum_count):
                    best[d] = max(arc[d] + rest[d], best[d])

    cdef bint may_reach_target(self, const double* value, int64_t state) noexcept nogil:
        """Whether a path's best completions reach one of the targets in every weighted sum."""
        cdef const double* target
        cdef double total
        cdef int32_t d, i, slot
        for d in range(self.sum_count):
            total = 0
            for i in range(self.g.k):
                total += self.directions[d, i] * value[i]
            self.negated_bounds[d] = -(total + self.best_completions[state * self.sum_count + d])
        self.work += self.sum_count * self.g.k

        # Paths that follow each other are alike, so the last target is tried before the tree.
        if self.last_target >= 0:
            target = self.negated_targets.points + <int64_t>self.last_target * self.sum_count
            if at_least(target, self.negated_bounds, self.sum_count):
                return True
        slot = self.negated_targets.reacher(0, self.negated_bounds)
        self.work += QUERY_WORK * self.sum_count * self.g.k
        if slot < 0:
            return False
        self.last_target = slot
        return True


cdef negated_sums(Graph graph, targets, directions):
    """The targets' weighted sums, lowered by all that rounding can cost a tour, and negated."""
    is_negative = np.array([scale.negative for scale in graph.scales])
    largest_sums = np.array([scale.largest for scale in graph.scales]) * (graph.n + 1)
    highest_sums = [scale.highest for scale in graph.scales]
    # A target of -inf is raised to a finite one that every tour reaches.
    targets = np.maximum(targets, np.where(is_negative, -largest_sums, 0.0))
    sizes = np.where(is_negative, abs(targets), highest_sums)
    negated_targets = 2 * rounding(&graph.gains) * sizes - targets
    return (negated_targets[:, None, :] * directions).sum(axis=2) + UNDERFLOW
