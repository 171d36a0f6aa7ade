"""Extends paths from the origin a vertex at a time, under rules of order.

Of the paths through one set of vertices to one end, a path is dropped if another is no later and
no worse. Tight rules leave so few that this gives the exact front. Otherwise each layer is cut to
a width, which makes it a beam search (Libralesso, Bouhassoun, Cambazard and Jost, 2020).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.candidates.reduced_costs cimport ReducedCosts, cost_of
from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.layer cimport Label, Layer
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Gains, Graph, gain, is_forbidden, within_limits
from mctsp.graph.order cimport Order, arrival
from mctsp.graph.vector cimport lowest_bit
from mctsp.pareto.archive cimport Archive

cdef enum:
    LOOK_AHEAD = 24     # vertices that are next in turn; the later ones are seldom out of reach
    PROJECTION = 8      # a search ends once layers of this share of the last one would be too dear

ctypedef struct Step:
    int32_t parent, vertex


@cython.final
cdef class PathExtension(Arena):
    """One search for the best orders of the `length` vertices of `tour` from position `first` on.

    `tour` begins at the origin and keeps the precedences. All after it are the whole problem.
    """

    cdef Graph graph
    cdef const Gains* g
    cdef Order order
    cdef Control control
    cdef Archive found          # of a beam
    cdef ReducedCosts costs     # None if no path may be dropped
    cdef int32_t first, length, words, end, width, depth
    cdef int32_t* tour
    cdef int32_t* stretch       # within `tour`. Labels and sets name a vertex by its place here
    cdef int32_t* place         # per vertex; negative before the stretch, `length` or more after it
    cdef uint64_t* earlier
    cdef double* closes         # per place, in time for the rest of the tour
    cdef int32_t* ready         # the places that a set may be followed by
    cdef int32_t ready_count
    cdef Layer even, odd        # the paths with such a number of vertices
    cdef Step* steps
    cdef int64_t* first_steps   # of each layer
    cdef double time_price, threshold, budget
    cdef int64_t most_labels
    cdef readonly int64_t work, labels
    cdef readonly bint is_too_large     # whatever work it is given
    # A tour that misses a limit by rounding may have displaced one that meets it.
    cdef readonly bint met_near_miss

    def __init__(self, Graph graph, const int32_t[::1] tour, int32_t first, int32_t length,
                 Control control):
        cdef int32_t at, other, v, n = graph.gains.n
        cdef const uint64_t* earlier
        self.graph, self.g, self.order, self.control = graph, &graph.gains, graph.order, control
        self.first, self.length, self.words = first, length, (length + 63) // 64
        self.tour, self.place = self.ints(n + 1, self.order.origin), self.ints(n, 0)
        memcpy(self.tour, &tour[0], 4 * n)
        self.stretch, self.end = self.tour + first, self.tour[first + length]
        self.earlier = <uint64_t*>self.take(<int64_t>length * self.words, 8)
        self.closes, self.ready = self.doubles(length, 0), self.ints(length, 0)
        self.first_steps = <int64_t*>self.take(length + 1, 8)
        self.even, self.odd = Layer(self.g.k, self.words), Layer(self.g.k, self.words)
        self.work = 4000 + 6 * n + length * length
        for at in range(n):
            self.place[tour[at]] = at - first
        for at in range(length):
            earlier = self.order.earlier + <int64_t>self.stretch[at] * self.order.words
            for other in range(at):
                v = self.stretch[other]
                self.earlier[at * self.words + (other >> 6)] |= (
                    (earlier[v >> 6] >> (v & 63) & 1) << (other & 63))

    def beam(self, ReducedCosts costs, int32_t width, double time_price, Archive found):
        """Lets `advance` keep the paths whose cost, with so much per unit of time, is least."""
        self.costs = costs
        self.width = width
        self.time_price = time_price
        self.found = found
        self.budget = INFINITY
        self.begin(self.even)

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.depth < self.length:
                    is_done = not self.grow_next()
                else:
                    self.finish_last(self.found)
                    is_done = True
        return is_done

    def complete(self, Archive found, double budget, int64_t memory):
        """Whether `found` now covers all tours, for so much work and about so many bytes."""
        cdef bint done
        # A quarter each for the two layers, which have room to grow, and half for the steps.
        self.width = memory // 8 // (sizeof(Label) + 8 * self.g.k + 8 * self.words + 12)
        self.budget, self.most_labels = budget, memory // 2 // sizeof(Step)
        with nogil:
            done = self.search(found)
        return done

    cdef int32_t search(self, Archive found) except -1 nogil:
        self.begin(self.even)
        while self.depth < self.length:
            if not self.grow_next():
                return False
        return self.finish_last(found)

    cdef int32_t grow_next(self) except -1 nogil:
        if self.depth % 2:
            return self.grow(self.odd, self.even)
        return self.grow(self.even, self.odd)

    cdef int32_t finish_last(self, Archive found) except -1 nogil:
        if self.length % 2:
            return self.finish(self.odd, found)
        return self.finish(self.even, found)

    cdef int32_t grow(self, Layer now, Layer ahead) except -1 nogil:
        """Makes the next layer. False if the search has to end."""
        cdef int32_t at
        cdef int64_t before = self.work, left = self.length - self.depth
        ahead.count, self.threshold = 0, INFINITY
        for at in range(now.set_count):
            self.extend(now, at, ahead)
            if self.costs is None:
                self.is_too_large = (
                    ahead.count > self.width or self.labels + ahead.count > self.most_labels)
            elif ahead.count > 2 * self.width:
                self.cut(ahead)
            if self.is_too_large or (at % 256 == 0 and self.control.over()):
                return False
            if self.work + (self.work - before) * left // PROJECTION > self.budget:
                return False
        if ahead.count > self.width:
            self.cut(ahead)
        self.settle(now, ahead)
        return True

    cdef int32_t begin(self, Layer now) except -1 nogil:
        """Times the tour up to the stretch, and back to it."""
        cdef double[MAX_OBJECTIVES] nothing
        cdef double due, time = 0
        cdef int32_t at, u, v, n = self.g.n
        if self.order.timed:
            time, due = self.order.earliest[self.tour[0]], self.order.closes[self.tour[0]]
            for at in range(1, self.first):
                u, v = self.tour[at - 1], self.tour[at]
                time = max(arrival(self.order, time, u, v), self.order.earliest[v])
            for at in range(n - 1, self.first + self.length - 1, -1):
                u, v = self.tour[at], self.tour[at + 1]
                due = min(due - arrival(self.order, 0, u, v), self.order.closes[u])
            for at in range(self.length):
                v = self.stretch[at]
                self.closes[at] = min(
                    self.order.closes[v], due - self.order.quickest[<int64_t>v * n + self.end])
        for at in range(self.g.k):
            nothing[at] = 0
        cdef Label label = Label(-1, -1, 0, -1, time, 0, 0)
        now.append(&label, nothing)
        return now.group(None)

    cdef int32_t extend(self, Layer now, int32_t index, Layer ahead) except -1 nogil:
        """Tries each path of one set with each vertex that may come next."""
        cdef const uint64_t* visited = now.sets + <int64_t>index * self.words
        cdef const Label* path
        cdef Label label
        cdef int32_t at, rivals, u, v
        cdef double due = 0
        self.find_ready(visited)
        label.set, label.time, label.cost, label.score = index, 0, 0, 0
        for at in range(self.ready_count):
            label.vertex, label.parent = self.ready[at], now.first_labels[index]
            v, rivals, due = self.stretch[label.vertex], ahead.count, INFINITY
            while label.parent >= 0:
                path = now.labels + label.parent
                u = self.stretch[path.vertex]
                self.work += 3
                if self.order.timed:
                    label.time = max(arrival(self.order, path.time, u, v), self.order.earliest[v])
                if self.costs is not None:
                    label.cost = path.cost + cost_of(self.costs, u, v)
                    label.score = label.cost + self.time_price * label.time
                if label.score < self.threshold and self.may_follow(visited, u, v):
                    if self.order.timed and due == INFINITY:
                        due = self.due_at(label.vertex)
                    if label.time <= due:
                        self.admit(now, &label, ahead, rivals)
                label.parent = path.next
        return 0

    cdef inline void find_ready(self, const uint64_t* visited) noexcept nogil:
        cdef int32_t word, lower, at
        cdef uint64_t rest
        self.ready_count = 0
        for word in range(self.words):
            rest = ~visited[word]
            while rest:
                at, rest = 64 * word + lowest_bit(rest), rest & (rest - 1)
                if at >= self.length:
                    break
                self.work += 1
                for lower in range(word, -1, -1):
                    if self.earlier[at * self.words + lower] & ~visited[lower]:
                        break
                else:
                    self.ready[self.ready_count] = at
                    self.ready_count += 1

    cdef inline bint may_follow(self, const uint64_t* visited, int32_t u, int32_t v) noexcept nogil:
        """Whether the arc is allowed, and leaves no required edge at its ends behind."""
        cdef int32_t side, partner
        if is_forbidden(self.g, u, v):
            return False
        if self.order.beside == NULL:
            return True
        for side in range(2):
            partner = self.order.beside[2 * v + side]
            if partner >= 0 and partner != u and not self.is_ahead(visited, partner):
                if not (partner == self.end and self.depth == self.length - 1):
                    return False
            partner = self.order.beside[2 * u + side]
            if partner >= 0 and partner != v and u != self.end and self.is_ahead(visited, partner):
                return False
        return True

    cdef inline bint is_ahead(self, const uint64_t* visited, int32_t v) noexcept nogil:
        cdef int32_t at = self.place[v]
        return 0 <= at < self.length and not visited[at >> 6] >> (at & 63) & 1

    cdef inline double due_at(self, int32_t place) noexcept nogil:
        """The last time at a vertex from which the others can still be reached."""
        cdef const double* quickest = self.order.quickest + <int64_t>self.stretch[place] * self.g.n
        cdef double due = min(self.closes[place], self.order.latest[self.stretch[place]])
        cdef int32_t at, other, count = min(self.ready_count, LOOK_AHEAD)
        for at in range(count):
            other = self.ready[at]
            if other != place:
                due = min(due, self.closes[other] - quickest[self.stretch[other]])
        self.work += count
        return due

    cdef inline int32_t admit(self, Layer now, const Label* label, Layer ahead, int32_t rivals
                              ) except -1 nogil:
        """Adds a path, unless one of those from `rivals` on dominates it."""
        cdef double[MAX_OBJECTIVES] value
        cdef const double* other
        cdef int32_t i, at = rivals, k = self.g.k
        cdef int32_t u = self.stretch[now.labels[label.parent].vertex]
        cdef int32_t v = self.stretch[label.vertex]
        for i in range(k):
            value[i] = now.values[<int64_t>label.parent * k + i] + gain(self.g, i, u, v)
        self.work += 6 + (k + 1) * (1 + ahead.count - rivals)
        while at < ahead.count:
            other = ahead.values + <int64_t>at * k
            if ahead.labels[at].time <= label.time and is_no_worse(self.g, other, value):
                return 0
            if label.time <= ahead.labels[at].time and is_no_worse(self.g, value, other):
                ahead.count -= 1
                ahead.copy(ahead.count, at)
            else:
                at += 1
        return ahead.append(label, value)

    cdef int32_t cut(self, Layer ahead) except -1 nogil:
        self.work += 12 * ahead.count
        self.threshold = ahead.keep_best(self.width)
        return 0

    cdef int32_t settle(self, Layer now, Layer ahead) except -1 nogil:
        """Notes where each new path came from, and gives it its set."""
        cdef int32_t at
        self.first_steps[self.depth] = self.labels
        self.labels += ahead.count
        self.steps = <Step*>self.resize(self.steps, self.labels, sizeof(Step))
        for at in range(ahead.count):
            self.steps[self.first_steps[self.depth] + at] = Step(
                ahead.labels[at].parent, ahead.labels[at].vertex)
        ahead.group(now)
        self.work += 300 + (25 + 3 * self.words) * ahead.count
        self.depth += 1
        return 0

    cdef int32_t finish(self, Layer now, Archive found) except -1 nogil:
        cdef int32_t* tour = self.ints(self.g.n, 0)
        cdef double[MAX_OBJECTIVES] value
        cdef Step step
        cdef int32_t at, depth
        memcpy(tour, self.tour, 4 * self.g.n)
        for at in range(now.count):
            if at % 256 == 255 and self.control.over():
                return False
            step.parent = at
            for depth in range(self.length - 1, -1, -1):
                step = self.steps[self.first_steps[depth] + step.parent]
                tour[self.first + depth] = self.stretch[step.vertex]
            self.graph.evaluate_tour(tour, value)
            self.work += (4 + 2 * self.g.k) * self.g.n
            if not found.store(value, tour) and self.g.limited and within_limits(self.g, value):
                if self.graph.keeps_all_but_limits(tour) and not obeys(self.graph, value, tour):
                    self.met_near_miss = True
        return not self.met_near_miss


cdef inline bint is_no_worse(const Gains* g, const double* one, const double* other) noexcept nogil:
    """Under a ceiling a better path may be a worse start, so only an equal one will do."""
    cdef int32_t i
    for i in range(g.k):
        if one[i] < other[i] or (one[i] > other[i] and g.at_most[i] < INFINITY):
            return False
    return True
