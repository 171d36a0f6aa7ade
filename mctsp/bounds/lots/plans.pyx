"""The cheapest plans at given prices: one of the changeovers, and one of batches for each family.

Time has a price at the beginning of each period, which is paid on all that was done before. A
family pays a fee for each batch, and a changeover earns the fee of the batch that it begins. In a
tour the fees cancel, and the time that is used is never more than that which has passed. So the
cheapest plans, less the price of all time, cost no more than any tour.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

cdef enum:
    ORIGIN = 0      # its family
    NONE = -1
    BATCH_WORK = 3  # for each pair of periods of a family
    STATE_WORK = 6  # for each tick and family, besides its changeovers


@cython.final
cdef class CheapestPlans(Arena):
    """`costs` are those of the changeovers, whose plan counts time in `ticks` per period.

    A tick must be shorter than the least gap.

    Attributes:
        extra_batches: [family, period] is how many more the family's plan has than the other.
        extra_time: At each period's beginning, how much more time is used than has passed.
    """

    cdef int32_t families, periods, ticks
    cdef double length
    cdef const double[:, ::1] costs, set_ups, needed
    cdef const double[:, ::1] fees
    cdef double* prices_from        # per period, the sum of its price and all later ones
    cdef double* moments_from       # the same, with each price times its period

    # For a family, per period of its next batch, or `periods` for none:
    cdef double* plan_costs
    cdef int32_t* earlier           # the period of the batch before that
    # For the changeovers:
    cdef const int32_t[:, ::1] jumps    # [head, tail] has the ticks that fit into their gap
    cdef double least_ending            # what all changeovers cost from the last period on
    # Per tick and family, for a machine whose last batch so far is of that family:
    cdef double* path_costs
    cdef int32_t* tails                 # the family before, if that batch has begun in this tick
    cdef double* priced_costs           # as `jumps`, in the period at hand

    cdef double[:, ::1] batches
    cdef double[::1] used
    cdef readonly int64_t work

    def __init__(self, periods, const double[:, ::1] costs, int32_t ticks):
        self.families = len(costs)
        self.periods = periods.needed.shape[1] - 1
        self.ticks = ticks
        self.length = periods.length
        self.costs = costs
        self.set_ups = periods.set_ups
        self.needed = periods.needed
        self.prices_from = self.doubles(self.periods + 2, 0)
        self.moments_from = self.doubles(self.periods + 2, 0)
        self.plan_costs = self.doubles(self.periods + 1, 0)
        self.earlier = self.ints(self.periods + 1, NONE)
        cdef int32_t tick_count = (self.periods - 1) * ticks
        jumps = (periods.gaps.T * (ticks / self.length)).clip(max=tick_count)
        self.jumps = np.ascontiguousarray(jumps, np.int32)
        self.least_ending = periods.undated_jobs * np.min(costs[1:, 1:]) + np.min(costs[1:, ORIGIN])
        self.path_costs = self.doubles(<int64_t>tick_count * self.families, 0)
        self.tails = self.ints(<int64_t>tick_count * self.families, NONE)
        self.priced_costs = self.doubles(self.families * self.families, 0)
        self.batches = np.zeros((self.families, self.periods))
        self.used = np.zeros(self.periods)

    @property
    def extra_batches(self):
        return np.array(self.batches)

    @property
    def extra_time(self):
        return np.array(self.used)

    def cost_at(self, const double[::1] prices, const double[:, ::1] fees):
        """`prices` has one for each period, and `fees` for each family in each.

        None is negative, and the last period has no fees.
        """
        cdef double cost
        cdef int32_t period, family
        self.fees = fees
        self.batches[:, :] = 0
        with nogil:
            for period in range(self.periods - 1, -1, -1):
                self.prices_from[period] = self.prices_from[period + 1] + prices[period]
                self.moments_from[period] = self.moments_from[period + 1] + period * prices[period]
                self.used[period] = -period * self.length
            cost = self.plan_changeovers() - self.length * self.moments_from[0]
            for family in range(1, self.families):
                cost += self.plan_batches(family)
        return cost

    cdef double plan_batches(self, int32_t family) noexcept nogil:
        """The algorithm of Wagner and Whitin. Batches that begin in one period count as one."""
        cdef const double* needed = &self.needed[family, 0]
        cdef int32_t last = self.periods
        cdef int32_t period, later, at
        cdef double paid, cost
        for period in range(last + 1):
            self.plan_costs[period] = 0 if period < last and needed[period] == 0 else INFINITY
            self.earlier[period] = NONE
        for period in range(last):
            paid = self.plan_costs[period] + self.fees[family, period]
            for later in range(period + 1, last + 1):
                cost = paid + self.price_of_work(needed, period, later)
                if cost < self.plan_costs[later]:
                    self.plan_costs[later] = cost
                    self.earlier[later] = period
        self.work += BATCH_WORK * last * last // 2

        later = last
        while self.earlier[later] != NONE:
            period = self.earlier[later]
            self.batches[family, period] += 1
            for at in range(period + 1, min(later + 1, last)):
                self.used[at] += min(needed[period + 1] + (at - period - 1) * self.length,
                                     needed[later])
            later = period
        return self.plan_costs[last]

    cdef inline double price_of_work(self, const double* needed, int32_t period, int32_t later
                                     ) noexcept nogil:
        """What the work costs at the beginnings after a batch's period, up to that of the next.

        The batch begins at the end of its period at the latest, and runs until it has done what
        the next one needs.
        """
        cdef int32_t first = period + 1
        cdef double running = (needed[later] - needed[first]) / self.length
        cdef int32_t done = later + 1   # the first beginning by which it has ended
        if running < later - first:
            done = first + 1 + <int32_t>running
        cdef double prices = self.prices_from[first] - self.prices_from[done]
        cdef double moments = self.moments_from[first] - self.moments_from[done]
        cdef double later_prices = self.prices_from[done] - self.prices_from[later + 1]
        cdef double price = needed[first] * prices + self.length * (moments - first * prices)
        return price + needed[later] * later_prices

    cdef double plan_changeovers(self) noexcept nogil:
        """A shortest path over families and ticks, on which the machine may also stay."""
        cdef int32_t last_tick = (self.periods - 1) * self.ticks - 1
        cdef int32_t period, tick, family
        for period in range(self.periods - 1):
            self.price_changeovers(period)
            for tick in range(period * self.ticks, (period + 1) * self.ticks):
                for family in range(1, self.families):
                    self.fill(tick, family)
        self.work += <int64_t>last_tick * self.families * (STATE_WORK + self.families // 2)

        cdef double least = INFINITY
        cdef int32_t end = ORIGIN
        cdef double cost
        for family in range(1, self.families):
            cost = self.path_costs[<int64_t>last_tick * self.families + family]
            if cost + self.least_ending < least:
                least = cost + self.least_ending
                end = family
        self.trace_changeovers(last_tick, end)
        return least

    cdef inline void price_changeovers(self, int32_t period) noexcept nogil:
        cdef double price = self.prices_from[period + 1]
        cdef double* row
        cdef int32_t tail, head
        for head in range(1, self.families):
            row = self.priced_costs + head * self.families
            for tail in range(self.families):
                row[tail] = self.costs[tail, head] + price * self.set_ups[tail, head]
                row[tail] -= self.fees[head, period]
            row[head] = INFINITY
        self.work += self.families * self.families

    cdef inline void fill(self, int32_t tick, int32_t head) noexcept nogil:
        cdef int64_t state = <int64_t>tick * self.families + head
        cdef const double* row = self.priced_costs + head * self.families
        cdef const int32_t* jumps = &self.jumps[head, 0]
        cdef double least = self.path_costs[state - self.families] if tick > 0 else INFINITY
        cdef int32_t best_tail = NONE
        cdef int32_t tail
        cdef double cost
        for tail in range(self.families):
            if jumps[tail] <= tick:
                cost = self.path_costs[<int64_t>(tick - jumps[tail]) * self.families + tail]
                if cost + row[tail] < least:
                    least = cost + row[tail]
                    best_tail = tail
        self.path_costs[state] = least
        self.tails[state] = best_tail

    cdef void trace_changeovers(self, int32_t tick, int32_t head) noexcept nogil:
        cdef int32_t tail, at
        while head != ORIGIN:
            tail = self.tails[<int64_t>tick * self.families + head]
            if tail == NONE:
                tick -= 1
                continue
            self.batches[head, tick // self.ticks] -= 1
            for at in range(tick // self.ticks + 1, self.periods):
                self.used[at] += self.set_ups[tail, head]
            self.work += self.periods // 4
            tick -= self.jumps[head, tail]
            head = tail
