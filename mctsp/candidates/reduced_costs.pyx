"""The reduced costs of a directed graph's arcs in a weighted sum, and each vertex's cheapest arcs.

An arc's cost is how far its gain, less the potential of its head, falls short of the best one out
of its tail. The potentials take out what every tour pays to enter a vertex, so that the cost of a
path says how good a start it is. A whole tour costs a constant less its weighted sum.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.graph.graph cimport WeightedSum, is_forbidden, sum_edge
from mctsp.graph.kind cimport DURATION, FINISH, LATENESS
from mctsp.graph.order cimport arrival
from mctsp.graph.shortlist cimport rank

cdef enum:
    WIDTH = 24
    LISTS_PER_VERTEX = 4    # arcs out and arcs in, each without and with their travel times
    USUAL_RANK = 4          # the place in a vertex's list whose cost is taken as the usual one
    TIME_WEIGHT = 4         # where times count, a median one counts as so many median costs
    PENALTY_FACTOR = 3      # the penalty is so many times the highest cost of an allowed arc
    COSTS_PER_PENALTY = 8   # if no arc has a cost, so many usual ones are taken to make a penalty
    SAMPLED_ROWS = 16

cdef enum:
    ARC_WORK = 8        # besides one unit for each objective
    LISTING_WORK = 60   # for each vertex and place in a list

cdef extern from *:
    # Costs under this share of the median count as 0, since potentials are no more exact than that.
    const double TIE "0.02"
    # A cost per time is capped at this, so that its product with a time stays finite.
    const double MOST_PER_TIME "1e200"


cdef inline double per_time(double cost, double time) noexcept:
    return min(cost / time, MOST_PER_TIME)


@cython.final
cdef class ReducedCosts(Arena):
    """The table that the searches under precedences and windows work on."""

    def __init__(self, WeightedSum total, const double[::1] potentials):
        cdef int32_t n = total.graph.gains.n
        cdef double highest_cost, median_time
        cdef int32_t v
        self.graph = total.graph
        self.set_rates(total.sum.direction)
        self.n = n
        self.width = WIDTH
        self.costs = self.doubles(<int64_t>n * n, 0)
        self.cheapest = self.ints(LISTS_PER_VERTEX * n * WIDTH, 0)
        self.counts = self.ints(LISTS_PER_VERTEX * n, 0)
        self.listed = self.ints(n, 0)
        self.listed_count = n
        for v in range(n):
            self.listed[v] = v
        self.work = <int64_t>n * (n * (ARC_WORK + total.graph.gains.k) + LISTING_WORK * WIDTH)
        with nogil:
            highest_cost = self.fill_costs(total, &potentials[0])
            self.penalty = PENALTY_FACTOR * highest_cost if highest_cost > 0 else 1
            self.reward_required()
        self.median_cost, median_time = self.median_cost_and_time()
        self.is_flat = highest_cost == 0
        if self.is_flat:
            self.listing_price = 1
        elif median_time > 0:
            self.listing_price = TIME_WEIGHT * per_time(self.median_cost, median_time)
        with nogil:
            self.cap_costs()
            self.fill_lists()
        self.set_scales()

    def confine(self, const int32_t[::1] vertices):
        """Takes the lists of these vertices, and the usual cost, from the arcs among them alone."""
        cdef int32_t count = len(vertices)
        memcpy(self.listed, &vertices[0], count * sizeof(int32_t))
        self.listed_count = count
        self.work += <int64_t>count * (count * ARC_WORK + LISTING_WORK * min(count, WIDTH))
        with nogil:
            self.fill_lists()
        self.set_scales()

    cdef void set_rates(self, const double* direction) noexcept nogil:
        cdef int32_t i
        cdef double rate
        if self.graph.schedule is None:
            return
        for i in range(self.graph.gains.k):
            rate = direction[i] / self.graph.schedule.unit[i]
            if self.graph.gains.kind[i] == FINISH:
                self.finish_rate += rate
            elif self.graph.gains.kind[i] == DURATION:
                self.duration_rate += rate
            elif self.graph.gains.kind[i] == LATENESS and rate > 0:
                self.lateness_objectives[self.lateness_count] = i
                self.lateness_rates[self.lateness_count] = rate
                self.lateness_count += 1
        self.charges_time = self.finish_rate + self.duration_rate > 0 or self.lateness_count > 0

    cdef double fill_costs(self, WeightedSum total, const double* potentials) noexcept nogil:
        """Sets all costs, to infinity for loops and forbidden arcs. Returns the highest other."""
        cdef int32_t n = self.n
        cdef double highest_cost = 0
        cdef double best_profit
        cdef double* row
        cdef int32_t u, v
        for u in range(n):
            # The row holds profits at first, until the best of them is known.
            row = self.costs + <int64_t>u * n
            best_profit = -INFINITY
            for v in range(n):
                row[v] = -INFINITY
                if v != u and not is_forbidden(total.sum.gains, u, v):
                    row[v] = sum_edge(&total.sum, u, v) - potentials[v]
                    best_profit = max(best_profit, row[v])
            for v in range(n):
                row[v] = best_profit - row[v] if row[v] > -INFINITY else INFINITY
                if row[v] < INFINITY:
                    highest_cost = max(highest_cost, row[v])
        return highest_cost

    cdef void reward_required(self) noexcept nogil:
        """Takes the penalty off both arcs between vertices that must be next to each other."""
        cdef const int32_t* beside = self.graph.order.beside
        cdef int32_t u, v, side
        if beside == NULL:
            return
        for u in range(self.n):
            for side in range(2):
                v = beside[2 * u + side]
                if v >= 0:
                    self.costs[<int64_t>u * self.n + v] -= self.penalty

    cdef void cap_costs(self) noexcept nogil:
        """Replaces infinite costs by the penalty."""
        cdef double penalty = self.penalty
        cdef int64_t at
        for at in range(<int64_t>self.n * self.n):
            self.costs[at] = min(self.costs[at], penalty)

    cdef void fill_lists(self) noexcept nogil:
        cdef int32_t kind, index
        for kind in range(LISTS_PER_VERTEX if self.graph.order.timed else 2):
            for index in range(self.listed_count):
                self.list_cheapest(kind, index)

    cdef void list_cheapest(self, int32_t kind, int32_t index) noexcept nogil:
        """Fills one of the lists of the vertex at this index of `listed`."""
        cdef int32_t vertex = self.listed[index]
        cdef int32_t row = kind * self.n + vertex
        cdef bint is_incoming = kind % 2 == 1
        cdef double cost_per_time = self.listing_price if kind >= 2 else 0
        cdef double[WIDTH] negated_costs
        cdef int32_t inserted = 0
        cdef double cost
        cdef int32_t at, other, tail, head
        for at in range(WIDTH):
            negated_costs[at] = -INFINITY
        for at in range(1, self.listed_count):
            # Starting beside the vertex lets the lists choose differently among equal arcs.
            other = self.listed[(index + at) % self.listed_count]
            tail = other if is_incoming else vertex
            head = vertex if is_incoming else other
            cost = cost_of(self, tail, head)
            if cost == self.penalty:
                continue
            if cost_per_time != 0:
                cost += cost_per_time * self.graph.order.travel[<int64_t>tail * self.n + head]
            if -cost > negated_costs[WIDTH - 1]:
                rank(other, -cost, WIDTH, self.cheapest + row * WIDTH, negated_costs)
                inserted += 1
        self.counts[row] = min(inserted, WIDTH)

    cdef median_cost_and_time(self):
        """The medians over the allowed arcs that have a cost, in a sample of the rows."""
        rows = slice(None, None, self.n // SAMPLED_ROWS + 1)
        costs = np.asarray(<double[:self.n, :self.n]>self.costs)[rows]
        has_cost = (costs > 0) & (costs < INFINITY)
        if not has_cost.any():
            return self.penalty / COSTS_PER_PENALTY, 0
        timing = self.graph.rules.order.timing
        time = 0 if timing is None else np.median(timing.travel[rows][has_cost])
        return np.median(costs[has_cost]), time

    cdef set_scales(self):
        """Sets `usual` and `time_price` from one arc out of each vertex.

        That is the first arc from USUAL_RANK on that is not tied with the best. The median of their
        costs is swayed neither by ties nor by a few very costly arcs.
        """
        costs = []
        times = []
        cdef int32_t u, v, at, first
        cdef double least, cost
        for u in self.listed[:self.listed_count]:
            least = max(cost_of(self, u, self.cheapest[u * WIDTH]), 0)
            first = max(min(USUAL_RANK, self.counts[u] - 1), 0)
            for at in range(first, self.counts[u]):
                v = self.cheapest[u * WIDTH + at]
                cost = cost_of(self, u, v) - least
                if cost > TIE * self.median_cost:
                    costs.append(cost)
                    if self.graph.order.timed:
                        times.append(arrival(self.graph.order, 0, u, v))
                    break
        self.usual = np.median(costs) if costs else self.median_cost
        if self.graph.order.timed:
            if self.is_flat:
                times = self.quickest_steps()
            self.usual_time = np.mean(times) if any(times) else 1
            self.time_price = per_time(self.usual, self.usual_time)

    cdef list quickest_steps(self):
        """The time of the first arc in each vertex's list of quick ones."""
        cdef int32_t u, row
        times = []
        for u in self.listed[:self.listed_count]:
            row = 2 * self.n + u
            if self.counts[row] > 0:
                times.append(arrival(self.graph.order, 0, u, self.cheapest[row * WIDTH]))
        return times
