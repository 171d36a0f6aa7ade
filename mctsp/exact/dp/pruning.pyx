"""Tells whether a path from the origin can still become a tour that reaches one of some targets.

The rest of a tour is a backward route, so the cheapest one that fits bounds each weighted sum.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.kind cimport DURATION, FINISH, LATENESS, WORST
from mctsp.graph.order cimport is_in_set
from mctsp.graph.schedule cimport gain_of_time, lateness_at

from mctsp.graph.rules import edge_masks

cdef enum:
    SCORE_WORK = 12
    LOOK_UP_WORK = 14   # per table, besides that per label

cdef extern from *:
    # This share of a time or a lateness is more than its rounding.
    const double ROOM "1e-11"


@cython.final
cdef class Pruning(Arena):
    """`completions` come from passes in which the vertices remembered no more than `remembers`."""

    def __init__(self, Graph graph, targets, completions, remembers):
        cdef int32_t n = graph.gains.n
        cdef int32_t index
        self.graph = graph
        self.owners = list(completions)
        self.table_count = len(completions)
        self.tables = <Table*>self.take(self.table_count, sizeof(Table))
        self.bounds = self.doubles(self.table_count, 0)
        for index in range(self.table_count):
            set_table(self.tables + index, completions[index])
        self.targets = np.ascontiguousarray(targets)
        self.target_sums = _least_sums(graph, targets, [each.direction for each in completions])
        remembered = np.full((n, remembers.sum(axis=1).max() + 1), -1, np.int32)
        for row, flags in zip(remembered, remembers):
            row[:flags.sum()] = np.flatnonzero(flags)
        self.remembered = remembered
        set_steps(self)
        self.unvisited = self.ints(n, 0)
        self.is_unvisited = <bint*>self.take(n, sizeof(bint))

    cdef void set_visited(self, const uint64_t* visited, const int32_t* vertices) noexcept nogil:
        """Prepares for the extensions of the paths through a set. `vertices` has one per bit."""
        cdef int32_t place, index, at, v
        cdef double total
        self.unvisited_count = 0
        for place in range(self.graph.gains.n - 1):
            v = vertices[place]
            self.is_unvisited[v] = not is_in_set(visited, place)
            self.unvisited[self.unvisited_count] = v
            self.unvisited_count += self.is_unvisited[v]
        for index in range(self.table_count):
            total = 0
            for at in range(self.unvisited_count):
                total += self.tables[index].prices[self.unvisited[at]]
            self.tables[index].unvisited_prices = total
        if self.graph.schedule is not None:
            self.least_finish = least_finish(self)
        self.work += 2 * self.graph.gains.n + self.table_count * self.unvisited_count // 2

    cdef double score(self, int32_t v, double time, const double* values) noexcept nogil:
        """For such an extension to v: inf if it reaches no target, and else lower if it is better.

        `values` are as in path_values.pxd.
        """
        cdef double[MAX_OBJECTIVES] highest
        cdef double[MAX_OBJECTIVES] so_far
        cdef uint64_t barred = 0
        cdef int32_t known_count = 0    # of the bounds
        cdef int32_t at = 0
        cdef int32_t target, index
        cdef double lateness = set_limits(self, v, time, values, so_far, highest)
        while self.remembered[v, at] >= 0:
            if not self.is_unvisited[self.remembered[v, at]]:
                barred |= <uint64_t>1 << (self.remembered[v, at] & 63)
            at += 1
        self.work += SCORE_WORK + at
        for target in range(self.targets.shape[0]):
            self.work += 2
            if not is_within(&self.targets[target, 0], highest, self.graph.gains.k):
                continue
            for index in range(self.table_count):
                if index == known_count:
                    self.bounds[index] = bound_by(
                        self, self.tables + index, v, time, so_far, barred)
                    known_count += 1
                    if self.bounds[index] == -INFINITY:
                        return INFINITY
                if self.target_sums[target, index] > self.bounds[index]:
                    break
            else:
                return -self.bounds[0] if self.table_count > 0 else lateness
        return INFINITY


cdef int32_t set_table(Table* table, completions) except -1:
    cdef const double[::1] direction = completions.direction
    cdef const double[::1] prices = completions.prices
    cdef const uint8_t[::1] labels = completions.labels.view(np.uint8)
    cdef const int32_t[::1] firsts = completions.firsts
    table.direction = &direction[0]
    table.error = completions.error
    table.prices = &prices[0]
    table.labels = <const Completion*>&labels[0]
    table.firsts = &firsts[0]
    return 0


cdef int32_t set_steps(Pruning pruning) except -1:
    graph = pruning.graph
    origin = graph.rules.order.origin
    earliest, _, service, travel = graph.rules.order.timing
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    steps = np.where(allowed, service[:, None] + travel, np.inf)
    least_steps = steps.min(axis=1)
    by_openings = np.argsort(-earliest, kind="stable").astype(np.int32)
    pruning.by_openings = by_openings[by_openings != origin]
    pruning.least_steps = least_steps
    pruning.least_extra = (steps[:, origin] - least_steps).min()
    return 0


def _least_sums(graph, targets, directions):
    """The weighted sums of the targets, rounded down. A coordinate of -inf sets no condition."""
    directions = np.reshape(directions, (-1, graph.k))
    least_gains = [-np.inf if scale.negative else 0 for scale in graph.scales]
    factors = np.where(directions > 0, np.maximum(targets, least_gains)[:, None], 0)
    with np.errstate(over="ignore"):
        terms = factors * directions
        return terms.sum(axis=2) - graph.rounding * abs(terms).sum(axis=2)


cdef inline bint is_within(const double* target, const double* highest, int32_t k) noexcept nogil:
    cdef int32_t i
    for i in range(k):
        if target[i] > highest[i]:
            return False
    return True


cdef inline double least_finish(Pruning pruning) noexcept nogil:
    """When a window opens, all unvisited vertices that open no sooner have yet to be served."""
    cdef double steps = pruning.least_extra
    cdef double end = pruning.graph.schedule.end_earliest
    cdef double opening
    cdef int32_t at, v
    for at in range(pruning.by_openings.shape[0]):
        v = pruning.by_openings[at]
        if pruning.is_unvisited[v]:
            steps += pruning.least_steps[v]
            opening = pruning.graph.order.earliest[v]
            end = max(end, opening + steps - ROOM * (abs(opening) + steps))
    return end + pruning.graph.schedule.end_service


cdef inline double least_lateness(Pruning pruning, int32_t i, int32_t v, double time
                                  ) noexcept nogil:
    """That of the unvisited vertices after v, if each came next."""
    cdef const double* quickest = pruning.graph.order.quickest + <int64_t>v * pruning.graph.gains.n
    cdef double lateness = 0
    cdef double soonest
    cdef int32_t at, other
    for at in range(pruning.unvisited_count):
        other = pruning.unvisited[at]
        if other != v:
            soonest = time + quickest[other] - ROOM * (abs(time) + quickest[other])
            soonest = max(soonest, pruning.graph.order.earliest[other])
            lateness += lateness_at(pruning.graph.schedule, i, other, soonest)
    pruning.work += 2 * pruning.unvisited_count
    return lateness


cdef inline double set_limits(Pruning pruning, int32_t v, double time, const double* values,
                              double* so_far, double* highest) noexcept nogil:
    """Writes the path's own values, and bounds those of its tours without the help of any table.

    Returns their least lateness, summed over the objectives.
    """
    cdef int32_t k = pruning.graph.gains.k
    cdef double total = 0
    cdef double departure, amount
    cdef int32_t i
    for i in range(k):
        so_far[i] = values[i]
        highest[i] = INFINITY
        if pruning.graph.gains.kind[i] == WORST:
            highest[i] = values[i]
        elif pruning.graph.gains.kind[i] == LATENESS:
            amount = least_lateness(pruning, i, v, time) - values[i]
            highest[i] = gain_of_time(pruning.graph.schedule, i, amount * (1 - ROOM))
            total -= highest[i]
        elif pruning.graph.gains.kind[i] == FINISH or pruning.graph.gains.kind[i] == DURATION:
            departure = pruning.graph.order.earliest[pruning.graph.order.origin]
            if pruning.graph.gains.kind[i] == DURATION:
                departure = values[k]
            amount = max(time - departure, -values[i])
            so_far[i] = gain_of_time(pruning.graph.schedule, i, amount)
            highest[i] = gain_of_time(pruning.graph.schedule, i, pruning.least_finish - departure)
    return total


cdef inline double bound_by(Pruning pruning, const Table* table, int32_t v, double time,
                            const double* so_far, uint64_t barred) noexcept nogil:
    """The highest weighted sum of a tour that begins with the path."""
    cdef int32_t state = pruning.unvisited_count * pruning.graph.gains.n + v
    cdef const Completion* rest
    cdef double total
    cdef int32_t at, i
    pruning.work += LOOK_UP_WORK
    for at in range(table.firsts[state], table.firsts[state + 1]):
        rest = table.labels + at
        pruning.work += 1
        if rest.time <= -time and not rest.memory & barred:
            total = table.error - (rest.cost + table.unvisited_prices)
            for i in range(pruning.graph.gains.k):
                if table.direction[i] > 0:
                    total += table.direction[i] * so_far[i]
            return total
    return -INFINITY
