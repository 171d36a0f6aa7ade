"""A tour that keeps its windows and precedences, and says in constant time what a stop would add.

It may lack needed vertices and break rules on edges, so that a search can pass through such tours.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from mctsp.graph.graph cimport gain
from mctsp.graph.kind cimport FINISH, LATENESS, is_sum
from mctsp.graph.order cimport MOST_WORDS, add_to_set, is_in_set
from mctsp.graph.schedule cimport gain_of_time, lateness_at

# An insertion that is late by this share of the windows' times is tried, since `due` is rounded.
_ROOM_FOR_ROUNDING = 2.0**-44

cdef enum:
    # The work that is counted for these steps.
    STOP_WORK = 5
    TRIAL_WORK = 3
    SPAN_WORK = 8


@cython.final
cdef class Day(Arena):
    def __init__(self, Graph graph):
        cdef int32_t n = graph.gains.n
        cdef int32_t skipped = (graph.order.origin + 1) % n
        cdef int32_t i, v, word
        cdef int64_t at
        self.graph = graph
        self.g = &graph.gains
        self.order = graph.order
        self.fetching_work = (self.g.edge_work // self.g.k) ** 2 // 2
        for i in range(self.g.k):
            self.loops[i] = gain(self.g, i, skipped, skipped)
        self.is_ordered = <uint8_t*>self.take(n, sizeof(uint8_t))
        for v in range(n):
            self.needed_count += not self.g.optional[v]
            if self.order.beside != NULL:
                self.partner_count += self.order.beside[2 * v] >= 0
                self.partner_count += self.order.beside[2 * v + 1] >= 0
            for word in range(self.order.words):
                at = <int64_t>v * self.order.words + word
                self.is_ordered[v] |= (self.order.earlier[at] | self.order.later[at]) != 0
        if self.order.timed:
            times = np.concatenate([self.order.timing.earliest, self.order.timing.latest])
            self.room = _ROOM_FOR_ROUNDING * abs(times).max(where=times < np.inf, initial=0)
        self.stops = self.ints(n + 1, self.order.origin)
        self.position = self.ints(n, -1)
        self.times = <Times*>self.take(n + 1, sizeof(Times))

    cdef void load(self, const int32_t* stops, int32_t count) noexcept nogil:
        """Becomes the tour of these vertices, which begin with the origin."""
        cdef int32_t at
        for at in range(self.count):
            self.position[self.stops[at]] = -1
        memcpy(self.stops, stops, count * sizeof(int32_t))
        self.count = count
        for at in range(count):
            self.position[stops[at]] = at
        self.refresh()

    cdef void refresh(self) noexcept nogil:
        """Follows a change of `stops`, and drops any that have no position or break a rule."""
        keep_obeying_stops(self)
        if self.order.timed:
            find_deadlines(self)
        evaluate(self)
        self.work += (STOP_WORK + self.g.edge_work // 2) * self.count

    cdef void insert(self, int32_t v, int32_t at) noexcept nogil:
        """Puts v after the stop at this position."""
        memmove(self.stops + at + 2, self.stops + at + 1, (self.count - at) * sizeof(int32_t))
        self.stops[at + 1] = v
        self.position[v] = at + 1
        self.count += 1
        self.refresh()

    cdef void find_span(self, int32_t v, int32_t* first, int32_t* last) noexcept nogil:
        """The first and the last position after which v's window and precedences may allow it."""
        cdef int64_t row = <int64_t>v * self.order.words
        cdef int32_t at
        first[0] = 0
        last[0] = self.count - 1
        self.work += SPAN_WORK
        if self.order.timed:
            first[0] = first_due_from(self, self.order.earliest[v] - self.room) - 1
            last[0] = first_begun_after(self, self.order.latest[v]) - 1
        if not self.is_ordered[v]:
            return
        self.work += self.count
        for at in range(1, self.count):
            if is_in_set(self.order.earlier + row, self.stops[at]):
                first[0] = max(first[0], at)
            if is_in_set(self.order.later + row, self.stops[at]):
                last[0] = min(last[0], at - 1)

    cdef bint try_insertion(self, int32_t v, int32_t at, Change* change) noexcept nogil:
        """Whether v keeps the windows after the stop at this position. If so, it fills `change`."""
        cdef int32_t u = self.stops[at]
        cdef int32_t w = self.stops[at + 1]
        cdef int32_t i
        cdef double begin = 0
        cdef double next_arrival = 0
        self.work += TRIAL_WORK
        change.delay = 0
        if self.order.timed:
            # Most trials fail even without any travel, whose times are slow to fetch.
            begin = max(self.times[at].begin + self.order.service[u], self.order.earliest[v])
            if begin + self.order.service[v] > self.times[at + 1].due + self.room:
                return False
            self.work += self.fetching_work
            begin = max(arrival(self.order, self.times[at].begin, u, v), self.order.earliest[v])
            next_arrival = arrival(self.order, begin, v, w)
            if begin > self.order.latest[v] or next_arrival > self.times[at + 1].due + self.room:
                return False
            change.delay = next_arrival - arrival(self.order, self.times[at].begin, u, w)
        change.busy = step_of(self, u, v) + step_of(self, v, w) - step_of(self, u, w)
        change.faults = faults_of(self, u, v) + faults_of(self, v, w) - faults_of(self, u, w)
        self.work += 3 * TRIAL_WORK + 2 * self.fetching_work * self.g.k
        for i in range(self.g.k):
            if is_sum(self.g.kind[i]):
                change.gains[i] = (gain(self.g, i, u, v) - self.loops[i]
                                   + (gain(self.g, i, v, w) - gain(self.g, i, u, w)))
            else:
                change.gains[i] = gain_of_time(
                    self.graph.schedule, i, added_time(self, i, v, at, begin, change.busy))
        return True

    cdef bint is_on_time_with(self, const int32_t* stretch, int32_t first, int32_t end
                              ) noexcept nogil:
        """Whether it keeps the windows with other stops from position `first` to before `end`."""
        cdef double time = self.times[first - 1].begin
        cdef int32_t u = self.stops[first - 1]
        cdef int32_t at, v
        if not self.order.timed:
            return True
        for at in range(end - first):
            v = stretch[at]
            time = max(arrival(self.order, time, u, v), self.order.earliest[v])
            if time > self.order.latest[v]:
                return False
            u = v
        return arrival(self.order, time, u, self.stops[end]) <= self.times[end].due + self.room


cdef inline void keep_obeying_stops(Day day) noexcept nogil:
    """Also sets the positions, and the times that follow from the stops before."""
    cdef uint64_t[MOST_WORDS] visited
    cdef int32_t origin = day.order.origin
    cdef int32_t kept = 1
    cdef int32_t at, v
    memset(visited, 0, day.order.words * sizeof(uint64_t))
    if day.order.timed:
        day.times[0].begin = day.order.earliest[origin]
        day.times[0].departure = INFINITY
        if day.graph.schedule is not None:
            day.times[0].departure = day.graph.schedule.start_latest
    for at in range(1, day.count):
        v = day.stops[at]
        if day.position[v] >= 0 and keeps_precedences(day, v, visited) and go_on(day, kept, v):
            day.position[v] = kept
            add_to_set(visited, v)
            kept += 1
        else:
            day.position[v] = -1
    while not go_on(day, kept, origin) and kept > 1:
        kept -= 1
        day.position[day.stops[kept]] = -1
    day.count = kept


cdef inline bint keeps_precedences(Day day, int32_t v, const uint64_t* visited) noexcept nogil:
    cdef int32_t word
    if day.is_ordered[v]:
        for word in range(day.order.words):
            if day.order.later[<int64_t>v * day.order.words + word] & visited[word]:
                return False
    return True


cdef inline bint go_on(Day day, int32_t at, int32_t v) noexcept nogil:
    """Makes v the stop at this position, and returns whether it is on time there."""
    cdef Times* times = day.times + at
    cdef const Times* before = times - 1
    cdef int32_t u = day.stops[at - 1]
    day.stops[at] = v
    if not day.order.timed:
        return True
    times.begin = max(arrival(day.order, before.begin, u, v), day.order.earliest[v])
    times.busy = arrival(day.order, before.busy, u, v)
    times.departure = min(before.departure, day.order.latest[v] - times.busy)
    return times.begin <= day.order.latest[v]


cdef inline void find_deadlines(Day day) noexcept nogil:
    """Sets the times that follow from the stops after each position."""
    cdef Times* last = day.times + day.count
    cdef Times* times
    cdef int32_t at, v
    last.due = day.order.latest[day.order.origin]
    last.end = -INFINITY
    if day.graph.schedule is not None:
        last.end = day.graph.schedule.end_earliest
    for at in range(day.count - 1, 0, -1):
        v = day.stops[at]
        times = day.times + at
        times.due = min(day.order.latest[v], times[1].due - (times[1].busy - times.busy))
        times.end = max(times[1].end, day.order.earliest[v] + (last.busy - times.busy))


cdef inline void evaluate(Day day) noexcept nogil:
    cdef int32_t i, at
    cdef double total
    day.missing = day.needed_count
    day.faults = day.partner_count // 2
    for at in range(day.count):
        day.missing -= not day.g.optional[day.stops[at]]
        day.faults += faults_of(day, day.stops[at], day.stops[at + 1])
    day.faults = max(day.faults, 0)  # The way there and back takes a required edge twice.
    for i in range(day.g.k):
        if is_sum(day.g.kind[i]):
            total = day.loops[i] * (day.g.n - day.count)
            for at in range(day.count):
                total += gain(day.g, i, day.stops[at], day.stops[at + 1])
            day.value[i] = total
    if day.graph.schedule is not None:
        day.graph.schedule.evaluate(day.stops, day.count, day.value)
        day.work += STOP_WORK * day.count


cdef inline int32_t first_due_from(Day day, double time) noexcept nogil:
    """The first position after the origin's whose service may begin that late, or `count` + 1."""
    cdef int32_t low = 1
    cdef int32_t high = day.count + 1
    cdef int32_t middle
    while low < high:
        middle = (low + high) // 2
        if day.times[middle].due >= time:
            high = middle
        else:
            low = middle + 1
    return low


cdef inline int32_t first_begun_after(Day day, double time) noexcept nogil:
    """The first position whose service begins later, or `count`."""
    cdef int32_t low = 0
    cdef int32_t high = day.count
    cdef int32_t middle
    while low < high:
        middle = (low + high) // 2
        if day.times[middle].begin > time:
            high = middle
        else:
            low = middle + 1
    return low


cdef inline double added_time(Day day, int32_t i, int32_t v, int32_t at, double begin,
                              double added_busy) noexcept nogil:
    """What v adds to the finish, the duration or the lateness, if its service begins then."""
    cdef const Times* before = day.times + at
    cdef const Times* after = before + 1
    cdef const Times* last = day.times + day.count
    cdef double next_arrival = arrival(day.order, begin, v, day.stops[at + 1])
    if day.g.kind[i] == LATENESS:
        return added_lateness(day, i, v, at, begin)

    cdef double old_end = max(last.begin, last.end)
    cdef double end = max(next_arrival + (last.busy - after.busy), after.end)
    if day.g.kind[i] == FINISH:
        return end - old_end

    cdef double busy = arrival(day.order, before.busy, day.stops[at], v)
    cdef double departure = min(
        before.departure, day.order.latest[v] - busy, after.due - (after.busy + added_busy))
    cdef double old_duration = max(last.busy, old_end - last.departure)
    return max(last.busy + added_busy, end - departure) - old_duration


cdef inline double added_lateness(Day day, int32_t i, int32_t v, int32_t at, double begin
                                  ) noexcept nogil:
    """Follows the delay until a wait has taken it up."""
    cdef double added = lateness_at(day.graph.schedule, i, v, begin)
    cdef int32_t later, w
    for later in range(at + 1, day.count + 1):
        w = day.stops[later]
        begin = max(arrival(day.order, begin, v, w), day.order.earliest[w])
        if begin == day.times[later].begin:
            break
        added += lateness_at(day.graph.schedule, i, w, begin)
        added -= lateness_at(day.graph.schedule, i, w, day.times[later].begin)
        day.work += 2
        v = w
    return added
