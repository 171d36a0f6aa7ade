"""The cheapest route of n arcs that keeps the windows, and may miss or repeat vertices.

Each vertex remembers a few others. A route may not come back to a vertex for as long as all since
then remember it, which makes it an ng-route (Baldacci, Mingozzi and Roberti, 2012). Every tour is
such a route.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena

cdef enum:
    LEAST_ROOM = 1024
    # The work that is counted for these steps.
    STATE_WORK = 6
    ARC_WORK = 2
    EXTENSION_WORK = 5
    INSERTION_WORK = 12

ctypedef struct RouteLabel:
    double time
    double cost
    uint64_t memory     # the vertices that it may not visit, each as the bit of its number mod 64
    int32_t parent
    int32_t vertex

# The same layout, as `labels` gives it.
LABEL = np.dtype([("time", float), ("cost", float), ("memory", np.uint64), ("parent", np.int32),
                  ("vertex", np.int32)])


cdef inline uint64_t bit_of(int32_t v) noexcept nogil:
    return <uint64_t>1 << (v & 63)


@cython.final
cdef class CheapestRoute(Arena):
    """`charge` says what routes cost. Each `start` begins a pass, which `advance` carries out.

    Attributes:
        cost: That of the last pass, which is infinite if there is no route.
        is_too_large: Whether the last pass was given up, since it had over `most_labels`.
        remembers: [u, v] says that u remembers v. No two of those have the same bit.
    """

    cdef Control control
    cdef int32_t n, origin
    cdef const double[:, ::1] steps_into, opens, closes
    cdef const int32_t[:, ::1] tails    # of the arcs into each vertex, the quickest first
    cdef const uint8_t[:, ::1] before
    cdef readonly object remembers
    cdef uint64_t* kept         # [v, u]: the part of a memory at u that is left at v
    cdef uint64_t* barring      # [v, u]: the part of it that rules v out

    cdef const double[:, ::1] costs_into, due, weights
    cdef const double[::1] least_rates, most_rates
    cdef const double[::1] prices
    cdef double blur

    cdef RouteLabel* stored     # by depth, then by vertex, then by time
    cdef int32_t count, room, most_labels
    cdef int32_t* firsts        # per depth and vertex, where its labels begin
    cdef int32_t state          # the next one to fill, as depth * n + vertex
    cdef int32_t best_label
    cdef readonly double cost
    cdef readonly bint is_too_large
    cdef readonly int64_t work

    def __init__(self, space, int32_t most_labels, Control control):
        cdef int32_t n = len(space.steps)
        cdef int32_t v
        self.control = control
        self.n = n
        self.origin = space.origin
        self.most_labels = most_labels
        self.steps_into = np.ascontiguousarray(space.steps.T)
        self.opens = np.ascontiguousarray(space.opens)
        self.closes = np.ascontiguousarray(space.closes)
        self.tails = np.argsort(self.steps_into, axis=1, kind="stable").astype(np.int32)
        self.before = np.ascontiguousarray(space.before, np.uint8)
        self.remembers = np.zeros((n, n), bool)
        self.kept = <uint64_t*>self.take(n * n, sizeof(uint64_t))
        self.barring = <uint64_t*>self.take(n * n, sizeof(uint64_t))
        self.firsts = self.ints((n + 1) * n + 1, 0)
        for v in range(n):
            self.remember(v, v)

    def remember(self, int32_t u, int32_t v):
        """Lets u remember v from now on, unless that bit is taken. Returns whether it is new."""
        cdef uint8_t[:, ::1] remembers = self.remembers.view(np.uint8)
        cdef int32_t n = self.n
        cdef int32_t other
        if v == self.origin:
            return False
        for other in range(v & 63, n, 64):
            if remembers[u, other]:
                return False
        remembers[u, v] = True
        for other in range(n):
            if remembers[other, v]:
                self.kept[other * n + u] |= bit_of(v)
                self.kept[u * n + other] |= bit_of(v)
            if other == v or self.before[other, v]:
                self.barring[other * n + u] |= bit_of(v)
        return True

    def charge(self, charges):
        self.costs_into = np.ascontiguousarray(charges.arcs.T)
        self.due = charges.due
        self.weights = charges.weights
        self.least_rates = charges.least_rates
        self.most_rates = charges.most_rates

    def start(self, const double[::1] prices, double blur=0):
        """Each visit to a vertex lowers a route's cost by its price.

        With `blur`, a label also gives way to a cheaper one that is so much later. Such a pass is
        far quicker, but may miss the cheapest route.
        """
        cdef int32_t v
        self.prices = prices
        self.blur = blur
        self.count = 0
        self.make_room()
        self.stored[0] = RouteLabel(self.opens[0, self.origin], 0, 0, -1, self.origin)
        self.count = 1
        for v in range(self.n + 1):
            self.firsts[v] = v > self.origin
        self.state = self.n
        self.cost = -INFINITY
        self.is_too_large = False

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether the pass is over.

        A pass that was cut short has the cost -inf.
        """
        cdef int32_t states = (self.n + 1) * self.n
        with nogil:
            while self.state < states and self.work < until:
                self.fill(self.state // self.n, self.state % self.n)
                self.state += 1
                self.firsts[self.state] = self.count
                self.is_too_large = self.count > self.most_labels
                if self.is_too_large or (self.state % self.n == 0 and self.control.over()):
                    with gil:
                        return True
        if self.state < states:
            return False
        self.choose_best()
        return True

    def route(self):
        """The vertices of the cheapest route, from the origin on and without the return."""
        route = np.empty(self.n, np.int32)
        cdef int32_t[::1] vertices = route
        cdef int32_t label = self.best_label
        cdef int32_t depth
        for depth in range(self.n - 1, -1, -1):
            label = self.stored[label].parent
            vertices[depth] = self.stored[label].vertex
        return route

    def labels(self):
        """A copy of all labels of the last pass, and where those of each depth and vertex begin."""
        labels = np.empty(self.count, LABEL)
        cdef uint8_t[::1] target = labels.view(np.uint8)
        memcpy(&target[0], self.stored, self.count * sizeof(RouteLabel))
        return labels, np.array(<int32_t[:(self.n + 1) * self.n + 1]>self.firsts)

    cdef int32_t make_room(self) except -1 nogil:
        if self.count == self.room:
            self.room = 2 * self.room + LEAST_ROOM
            self.stored = <RouteLabel*>self.resize(self.stored, self.room, sizeof(RouteLabel))
        return 0

    cdef int32_t fill(self, int32_t depth, int32_t v) except -1 nogil:
        """Appends the labels of the routes that reach v with so many arcs."""
        cdef int32_t n = self.n
        cdef const int32_t* firsts = self.firsts + (depth - 1) * n
        cdef double opens = self.opens[depth, v]
        cdef double closes = self.closes[depth, v]
        cdef int32_t first_rival = self.count
        cdef int32_t place = first_rival
        cdef int32_t rank, u, parent, term
        cdef double step, cost, lateness
        cdef const RouteLabel* route
        cdef RouteLabel label
        self.work += 1
        if opens > closes:
            return 0
        self.work += STATE_WORK
        label.vertex = v
        for rank in range(n):
            u = self.tails[v, rank]
            step = self.steps_into[v, u]
            if step == INFINITY:
                break
            self.work += ARC_WORK
            cost = self.costs_into[v, u] - self.prices[v]
            for parent in range(firsts[u], firsts[u + 1]):
                route = self.stored + parent
                label.time = max(route.time + step, opens)
                if label.time > closes:
                    break
                self.work += EXTENSION_WORK
                if route.memory & self.barring[v * n + u]:
                    continue
                lateness = 0
                for term in range(self.due.shape[0]):
                    lateness += self.weights[term, v] * max(label.time - self.due[term, v], 0)
                label.cost = route.cost + (cost + lateness)
                label.memory = (route.memory & self.kept[v * n + u]) | bit_of(v)
                label.parent = parent
                while place > first_rival and self.stored[place - 1].time > label.time:
                    place -= 1
                while place < self.count and self.stored[place].time <= label.time:
                    place += 1
                if not self.is_dominated(&label, depth, first_rival, place):
                    place = self.insert(&label, depth, first_rival, place)
        return 0

    cdef inline bint is_dominated(self, const RouteLabel* label, int32_t depth, int32_t first_rival,
                                  int32_t place) noexcept nogil:
        """The rivals before `place` are no later than the label. The nearest are the likeliest."""
        cdef int32_t rival
        cdef double rate
        for rival in range(place - 1, first_rival - 1, -1):
            if dominates(self.stored + rival, label, self.least_rates[depth]):
                self.work += place - rival
                return True
        self.work += place - first_rival
        for rival in range(place, self.count):
            self.work += 1
            rate = self.most_rates[depth]
            if self.stored[rival].time <= label.time + self.blur:
                rate = self.least_rates[depth]
            elif rate == INFINITY:
                return False
            if dominates(self.stored + rival, label, rate):
                return True
        return False

    cdef inline int32_t insert(self, const RouteLabel* label, int32_t depth, int32_t first_rival,
                               int32_t place) except -1 nogil:
        """Puts a label at its place, and drops the rivals that it dominates. Returns its index."""
        cdef double most_rate = self.most_rates[depth]
        cdef int32_t kept = first_rival
        cdef int32_t new_place = first_rival
        cdef int32_t at
        cdef const RouteLabel* rival
        cdef double rate
        for at in range(first_rival, self.count):
            rival = self.stored + at
            rate = self.least_rates[depth] if rival.time >= label.time - self.blur else most_rate
            if rate == INFINITY or not dominates(label, rival, rate):
                self.stored[kept] = rival[0]
                kept += 1
                if at < place:
                    new_place = kept
        self.work += INSERTION_WORK + 2 * (self.count - first_rival)
        self.count = kept
        self.make_room()
        memmove(self.stored + new_place + 1, self.stored + new_place,
                (kept - new_place) * sizeof(RouteLabel))
        self.stored[new_place] = label[0]
        self.count += 1
        return new_place

    cdef void choose_best(self) noexcept nogil:
        cdef int32_t at
        self.cost = INFINITY
        for at in range(self.firsts[self.n * self.n], self.count):
            if self.stored[at].cost < self.cost:
                self.cost = self.stored[at].cost
                self.best_label = at


cdef inline bint dominates(const RouteLabel* one, const RouteLabel* other, double rate
                           ) noexcept nogil:
    """Whether a label can take another's place, if a delay adds `rate` per time to what follows."""
    if one.memory & ~other.memory:
        return False
    return one.cost <= other.cost + rate * (other.time - one.time)
