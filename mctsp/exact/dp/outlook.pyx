"""Tells whether a path from the origin can still become a tour that reaches one of some targets.

The rest of a tour is a backward route, so the cheapest one that fits bounds each weighted sum.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.kind cimport DURATION, LATENESS, WORST, is_sum
from mctsp.graph.order cimport is_in_set
from mctsp.graph.schedule cimport gain_of_time, lateness_at

cdef enum:
    SCORE_WORK = 12
    LOOK_UP_WORK = 14   # per table, besides that per label

cdef extern from *:
    # This share of a time or a lateness is more than its rounding.
    const double ROOM "1e-11"


@cython.final
cdef class Outlook(Arena):
    """`completions` come from passes in which the vertices remembered no more than `remembers`."""

    def __init__(self, Graph graph, targets, completions, remembers):
        cdef int32_t n = graph.gains.n
        cdef int32_t i, index
        self.graph = graph
        self.owners = list(completions)
        self.table_count = len(completions)
        self.tables = <Table*>self.take(self.table_count, sizeof(Table))
        self.bounds = self.doubles(self.table_count, 0)
        for index in range(self.table_count):
            set_table(self.tables + index, graph, completions[index])
        self.targets = np.ascontiguousarray(targets)
        self.target_sums = _least_sums(graph, targets, [each.direction for each in completions])
        remembered = np.full((n, remembers.sum(axis=1).max() + 1), -1, np.int32)
        for row, flags in zip(remembered, remembers):
            row[:flags.sum()] = np.flatnonzero(flags)
        self.remembered = remembered
        self.busy_column = -1
        for i in range(graph.gains.k):
            if graph.gains.kind[i] == DURATION:
                self.busy_column = i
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
        self.work += self.graph.gains.n + self.table_count * self.unvisited_count // 2

    cdef double score(self, int32_t v, double time, const double* values) noexcept nogil:
        """For such an extension to v: inf if it reaches no target, and else lower if it is better.

        `values` are as in path_values.pxd.
        """
        cdef double[MAX_OBJECTIVES] highest
        cdef uint64_t barred = 0
        cdef int32_t known_count = 0    # of the bounds
        cdef int32_t at = 0
        cdef int32_t target, index
        cdef double lateness = set_highest(self, v, time, values, highest)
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
                        self, self.tables + index, v, time, values, barred)
                    known_count += 1
                    if self.bounds[index] == -INFINITY:
                        return INFINITY
                if self.target_sums[target, index] > self.bounds[index]:
                    break
            else:
                return -self.bounds[0] if self.table_count > 0 else lateness
        return INFINITY


cdef int32_t set_table(Table* table, Graph graph, completions) except -1:
    cdef const double[::1] prices = completions.prices
    cdef const uint8_t[::1] labels = completions.labels.view(np.uint8)
    cdef const int32_t[::1] firsts = completions.firsts
    cdef int32_t i
    for i in range(graph.gains.k):
        if is_sum(graph.gains.kind[i]):
            table.coefficients[i] = completions.direction[i]
    table.finish_rate = completions.finish_rate
    table.duration_rate = completions.duration_rate
    table.constant = completions.constant
    table.prices = &prices[0]
    table.labels = <const Completion*>&labels[0]
    table.firsts = &firsts[0]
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


cdef inline double set_highest(Outlook outlook, int32_t v, double time, const double* values,
                               double* highest) noexcept nogil:
    """Bounds the objectives that no table knows. Returns the least lateness of them all."""
    cdef int32_t n = outlook.graph.gains.n
    cdef double total = 0
    cdef const double* quickest
    cdef double lateness, soonest
    cdef int32_t i, at, other
    for i in range(outlook.graph.gains.k):
        highest[i] = INFINITY
        if outlook.graph.gains.kind[i] == WORST:
            highest[i] = values[i]
        elif outlook.graph.gains.kind[i] == LATENESS:
            quickest = outlook.graph.order.quickest + <int64_t>v * n
            lateness = -values[i]
            for at in range(outlook.unvisited_count):
                other = outlook.unvisited[at]
                if other != v:
                    soonest = time + quickest[other] - ROOM * (abs(time) + quickest[other])
                    soonest = max(soonest, outlook.graph.order.earliest[other])
                    lateness += lateness_at(outlook.graph.schedule, i, other, soonest)
            outlook.work += 2 * outlook.unvisited_count
            highest[i] = gain_of_time(outlook.graph.schedule, i, lateness * (1 - ROOM))
            total -= highest[i]
    return total


cdef inline double bound_by(Outlook outlook, const Table* table, int32_t v, double time,
                            const double* values, uint64_t barred) noexcept nogil:
    """The highest weighted sum of a tour that begins with the path."""
    cdef int32_t k = outlook.graph.gains.k
    cdef int32_t state = outlook.unvisited_count * outlook.graph.gains.n + v
    cdef double end_rate = table.finish_rate + table.duration_rate
    cdef double first_departure = outlook.graph.order.earliest[outlook.graph.order.origin]
    cdef double last_departure = 0
    cdef double busy = 0
    cdef double least = INFINITY
    cdef double cost, total
    cdef const Completion* rest
    cdef int32_t at, i
    if table.duration_rate > 0:
        busy = -values[outlook.busy_column]
        last_departure = values[k]
    outlook.work += LOOK_UP_WORK
    for at in range(table.firsts[state], table.firsts[state + 1]):
        rest = table.labels + at
        outlook.work += 1
        if rest.flat - table.duration_rate * last_departure >= least:
            break
        if rest.memory & barred or rest.time > -time:
            continue
        cost = max(rest.sloped + end_rate * time, rest.flat)
        if table.duration_rate > 0:
            # The tour may set out as late as the path and the rest allow, but it is busy anyway.
            cost -= table.duration_rate * min(last_departure, -rest.time - busy)
            cost = max(cost, rest.sloped + end_rate * busy + table.finish_rate * first_departure)
        least = min(least, cost)
    total = -(least + table.unvisited_prices + table.constant)
    for i in range(k):
        if table.coefficients[i] > 0:
            total += table.coefficients[i] * values[i]
    return total
