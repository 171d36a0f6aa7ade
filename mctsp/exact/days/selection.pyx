"""Extends paths from the origin a vertex at a time, and closes each one that may go straight back.

A path is dropped if another dominates it, or if its bounds show that it can reach no target. The
paths with equally many vertices are a layer. A layer that would take too much memory is made in
parts, and each part is followed to its end before the next one is made.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.days.dominance cimport Dominance
from mctsp.exact.days.labels cimport Label, Labels, barred_of, values_of
from mctsp.exact.dp.path_values cimport MOST_COLUMNS, extend_values, set_first_values
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Gains, Graph, gain, is_forbidden, within_limits
from mctsp.graph.kind cimport DURATION, FINISH, LATENESS, is_sum
from mctsp.graph.order cimport MOST_WORDS, Order, add_to_set, arrival, is_in_set
from mctsp.graph.schedule cimport gain_of_time
from mctsp.pareto.archive cimport Archive

cdef enum:
    POLL_INTERVAL = 64      # paths between two looks at `Control`
    MOST_IN_PART = 1 << 19  # Sorting a part cannot pause, so it has no more paths than this.
    ROOM_PER_PART = 8       # A part may take the room that is left, divided by this.

cdef enum:
    # The work that is counted for these steps.
    PATH_WORK = 60
    ARC_WORK = 3
    BOUNDING_WORK = 8
    APPENDING_WORK = 20

# The paths of a layer from `next` to before `end` have yet to be extended.
ctypedef struct Layer:
    int32_t next, end


@cython.final
cdef class Selection(Arena):
    """Once it `is_complete`, `known` or `found` reaches every tour that reaches a target.

    Args:
        pruning: The bounds and the targets.
        dominance: It decides which paths of a layer stay.
        memory: About the most bytes for paths.
    """

    cdef Graph graph
    cdef const Gains* g
    cdef Order order
    cdef Archive known, found
    cdef Control control
    cdef Dominance dominance

    cdef const double[:, ::1] directions, prices, hurdles, targets
    cdef const double[:, :, ::1] rests
    cdef double first_time, periods_per_time
    cdef int32_t sum_count
    cdef int32_t last_barrier       # the sum that last kept a path from a target

    cdef Labels stack               # all layers, one after another
    cdef Labels fresh               # the part that is being made
    cdef Layer* layers
    cdef int32_t depth              # of the last layer, or -1 at the end
    cdef int64_t most_paths
    cdef double loops[MAX_OBJECTIVES]   # the gains of a skipped vertex

    # For the path that is being extended:
    cdef int32_t* open_vertices
    cdef int32_t open_count
    cdef double* open_prices        # for each sum, those of the open vertices together
    cdef double* bounds             # for each sum, on the tours of an extension
    cdef int32_t* tour

    cdef int32_t* meetings          # for each target, whether some tour may have reached it
    cdef int64_t own_work
    cdef readonly int64_t path_count
    cdef readonly bint is_too_large
    # A tour was refused though its gains meet the limits. It may have displaced one that obeys.
    cdef readonly bint met_near_miss

    def __init__(self, Graph graph, pruning, Dominance dominance, Archive known, Archive found,
                 int64_t memory, Control control):
        cdef int32_t n = graph.gains.n
        cdef int32_t i
        self.graph = graph
        self.g = &graph.gains
        self.order = graph.order
        self.known = known
        self.found = found
        self.control = control
        self.dominance = dominance

        self.directions = pruning.directions
        self.prices = pruning.prices
        self.rests = pruning.rests
        self.hurdles = pruning.hurdles
        self.targets = pruning.targets
        self.first_time = pruning.first_time
        self.periods_per_time = pruning.periods_per_time
        self.sum_count = len(pruning.directions)

        self.stack = Labels(dominance.columns.count, self.order.words)
        self.fresh = Labels(dominance.columns.count, self.order.words)
        self.layers = <Layer*>self.take(n + 1, sizeof(Layer))
        self.most_paths = memory // self.stack.bytes_per_path
        cdef int32_t skipped = (self.order.origin + 1) % n
        for i in range(self.g.k):
            self.loops[i] = gain(self.g, i, skipped, skipped)
        self.open_vertices = self.ints(n, 0)
        self.open_prices = self.doubles(self.sum_count, 0)
        self.bounds = self.doubles(self.sum_count, 0)
        self.tour = self.ints(n, n)
        self.meetings = self.ints(len(pruning.targets), 0)
        self.begin()

    @property
    def work(self):
        return self.own_work + self.dominance.work

    @property
    def is_complete(self):
        return self.depth < 0 and not self.met_near_miss and self.dominance.width == 0

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether it is over."""
        cdef int32_t steps = 0
        cdef bint is_stopped = False
        with nogil:
            while self.depth >= 0 and self.own_work + self.dominance.work < until:
                is_stopped = steps % POLL_INTERVAL == 0 and self.control.over()
                if is_stopped or self.is_too_large:
                    break
                self.step()
                steps += 1
        return self.depth < 0 or is_stopped or self.is_too_large

    def open_paths(self):
        """For each target, how many of the paths that are left may reach it."""
        changes = np.zeros(self.targets.shape[0] + 1, dtype=np.int64)
        cdef int64_t[::1] view = changes
        cdef int32_t depth, index
        for depth in range(self.depth + 1):
            for index in range(self.layers[depth].next, self.layers[depth].end):
                count_range(&view[0], self.stack.labels + index)
        for index in range(self.fresh.count):
            count_range(&view[0], self.fresh.labels + index)
        return np.cumsum(changes)[:self.targets.shape[0]]

    def refuted(self):
        """The mask of the targets that no tour reaches, as far as the search has shown."""
        is_met = np.array(<int32_t[:self.targets.shape[0]]>self.meetings, dtype=bool)
        return ~is_met & (self.open_paths() == 0) & (self.dominance.width == 0)

    cdef int32_t begin(self) except -1:
        """Makes the first layer, whose one path has only the origin."""
        cdef double[MOST_COLUMNS] values
        cdef uint64_t[MOST_WORDS] barred
        cdef int32_t origin = self.order.origin
        cdef Label label = Label(origin, -1, 0, self.targets.shape[0] - 1, 0, 0)
        cdef int32_t word
        if self.order.timed:
            label.time = self.order.earliest[origin]
        set_first_values(self.graph, values)
        for word in range(self.order.words):
            barred[word] = 0
        add_to_set(barred, origin)
        self.stack.append(&label, values, barred)
        self.layers[0] = Layer(0, 1)
        return 0

    cdef int32_t step(self) except -1 nogil:
        """Extends one path, or makes a layer of the extensions, or leaves a finished layer."""
        cdef Layer* layer = self.layers + self.depth
        cdef int64_t room = self.most_paths - self.stack.count
        cdef int64_t most_fresh = min(room // ROOM_PER_PART, MOST_IN_PART)
        cdef int32_t first = self.stack.count
        if room <= 0:
            self.is_too_large = True
        elif layer.next < layer.end and self.fresh.count <= most_fresh:
            self.extend(layer.next)
            layer.next += 1
        elif self.fresh.count > 0:
            self.dominance.filter(self.fresh, self.stack)
            self.path_count += self.stack.count - first
            self.depth += 1
            self.layers[self.depth] = Layer(first, self.stack.count)
        else:
            self.depth -= 1
            self.stack.count = self.layers[max(self.depth, 0)].end
        return 0

    cdef int32_t extend(self, int32_t index) except -1 nogil:
        cdef int32_t u = self.stack.labels[index].vertex
        cdef bint has_all_needed = self.find_open_vertices(barred_of(self.stack, index))
        cdef int32_t at, v
        if has_all_needed and self.may_follow(index, u, self.order.origin):
            self.close(index)
        for at in range(self.open_count):
            v = self.open_vertices[at]
            if self.may_follow(index, u, v):
                self.extend_to(index, v)
        return 0

    cdef bint find_open_vertices(self, const uint64_t* barred) noexcept nogil:
        """Lists those that are not barred, and adds up their prices. True if none is needed."""
        cdef bint has_all_needed = True
        cdef int32_t v, j
        self.open_count = 0
        for j in range(self.sum_count):
            self.open_prices[j] = 0
        for v in range(self.g.n):
            if not is_in_set(barred, v):
                self.open_vertices[self.open_count] = v
                self.open_count += 1
                has_all_needed &= self.g.optional[v]
                for j in range(self.sum_count):
                    self.open_prices[j] += self.prices[v, j]
        self.own_work += PATH_WORK + self.g.n + self.open_count * (ARC_WORK + self.sum_count // 2)
        return has_all_needed

    cdef inline bint may_follow(self, int32_t index, int32_t u, int32_t v) noexcept nogil:
        """Whether the arc is allowed, and leaves the required edges at u and v possible."""
        cdef int32_t origin = self.order.origin
        cdef int32_t parent = self.stack.labels[index].parent
        cdef int32_t side, partner
        if is_forbidden(self.g, u, v):
            return False
        if self.order.beside == NULL:
            return True
        for side in range(2):
            partner = self.order.beside[2 * u + side]
            if u != origin and partner not in (-1, v, self.stack.labels[parent].vertex):
                return False
            partner = self.order.beside[2 * v + side]
            if v != origin and partner not in (-1, u, origin):
                if is_in_set(barred_of(self.stack, index), partner):
                    return False
        return True

    cdef inline int32_t extend_to(self, int32_t index, int32_t v) except -1 nogil:
        cdef double[MOST_COLUMNS] values
        cdef uint64_t[MOST_WORDS] barred
        cdef Label label = self.stack.labels[index]
        cdef int32_t u = label.vertex
        cdef int32_t j
        label.vertex = v
        label.parent = index
        if self.order.timed:
            label.time = max(arrival(self.order, label.time, u, v), self.order.earliest[v])
            if label.time > min(self.order.latest[v], self.order.closes[v]):
                return 0
        extend_values(self.graph, values_of(self.stack, index), u, v, label.time, values)
        self.find_bounds(&label, values)
        if not self.narrow_from_below(&label):
            return 0
        if not self.bar_vertices(&label, barred):
            return 0
        if not self.narrow_from_below(&label):
            return 0
        while not self.may_reach(label.last_target):
            label.last_target -= 1
        label.promise = INFINITY
        for j in range(self.sum_count):
            label.promise = min(label.promise, self.bounds[j] - self.hurdles[label.first_target, j])
        self.own_work += APPENDING_WORK
        return self.fresh.append(&label, values, barred)

    cdef inline void find_bounds(self, const Label* label, const double* values) noexcept nogil:
        """Sets `bounds` for an extension of the path whose open vertices are listed."""
        cdef double[MAX_OBJECTIVES] gains
        cdef double periods = (label.time - self.first_time) * self.periods_per_time
        cdef int32_t period = <int32_t>min(periods, self.rests.shape[1] - 1)
        cdef int32_t v = label.vertex
        cdef int32_t i, j
        cdef double bound
        self.gains_so_far(label.time, values, self.depth + 1, gains)
        for j in range(self.sum_count):
            bound = self.rests[v, period, j] + (self.open_prices[j] - self.prices[v, j])
            for i in range(self.g.k):
                bound += self.directions[j, i] * gains[i]
            self.bounds[j] = bound
        self.own_work += BOUNDING_WORK + self.sum_count * (1 + self.g.k) // 2

    cdef inline void gains_so_far(self, double time, const double* values, int32_t depth,
                                  double* gains) noexcept nogil:
        """A path's gains if it skips all other vertices. No later arc adds more than its gains."""
        cdef int32_t i
        cdef double amount, start
        for i in range(self.g.k):
            if is_sum(self.g.kind[i]):
                gains[i] = values[i] + self.loops[i] * (self.g.n - 1 - depth)
                continue
            start = self.order.earliest[self.order.origin]
            amount = -values[i]
            if self.g.kind[i] == FINISH:
                amount = time - start
            elif self.g.kind[i] == DURATION:
                amount = max(amount, time - values[self.g.k])
            if self.g.kind[i] != LATENESS and not self.g.whole[i]:
                amount -= self.g.rounding * (fabs(time) + fabs(start))
            gains[i] = gain_of_time(self.graph.schedule, i, amount)

    cdef inline bint narrow_from_below(self, Label* label) noexcept nogil:
        """Moves the first target up to one that `bounds` allow. False if there is none."""
        while label.first_target <= label.last_target:
            if self.may_reach(label.first_target):
                return True
            label.first_target += 1
        return False

    cdef inline bint may_reach(self, int32_t target) noexcept nogil:
        cdef const double* hurdles = &self.hurdles[target, 0]
        cdef int32_t j
        self.own_work += 1
        if self.bounds[self.last_barrier] < hurdles[self.last_barrier]:
            return False
        self.own_work += self.sum_count // 2
        for j in range(self.sum_count):
            if self.bounds[j] < hurdles[j]:
                self.last_barrier = j
                return False
        return True

    cdef inline bint bar_vertices(self, const Label* label, uint64_t* barred) noexcept nogil:
        """Bars what an extension can no longer visit, and takes those prices off its `bounds`.

        Returns False if that is a needed vertex.
        """
        cdef int32_t v = label.vertex
        cdef const uint64_t* earlier = self.order.earlier + <int64_t>v * self.order.words
        cdef const double* quickest = self.order.quickest + <int64_t>v * self.g.n
        cdef int32_t word, at, other, j
        cdef bint is_late
        for word in range(self.order.words):
            barred[word] = barred_of(self.stack, label.parent)[word]
        add_to_set(barred, v)
        self.own_work += self.open_count
        for at in range(self.open_count):
            other = self.open_vertices[at]
            is_late = self.order.timed and label.time + quickest[other] > self.order.closes[other]
            if other != v and (is_late or is_in_set(earlier, other)):
                if not self.g.optional[other]:
                    return False
                add_to_set(barred, other)
                self.own_work += 2 + self.sum_count // 2
                for j in range(self.sum_count):
                    self.bounds[j] -= self.prices[other, j]
        return True

    cdef int32_t close(self, int32_t index) except -1 nogil:
        """Offers the tour that goes straight back from a path."""
        cdef double[MAX_OBJECTIVES] value
        cdef const Label* label = self.stack.labels + index
        cdef int32_t origin = self.order.origin
        cdef int32_t i
        cdef double last_gain
        if self.order.timed:
            if arrival(self.order, label.time, label.vertex, origin) > self.order.latest[origin]:
                return 0
        self.gains_so_far(label.time, values_of(self.stack, index), self.depth, value)
        for i in range(self.g.k):
            last_gain = gain(self.g, i, label.vertex, origin)
            value[i] += last_gain
            if not self.g.whole[i]:
                value[i] += self.g.rounding * (fabs(value[i]) + fabs(last_gain))
        if self.meet_targets(label, value):
            if not (self.known.reaches(value) or self.found.reaches(value)):
                self.offer(index)
        return 0

    cdef bint meet_targets(self, const Label* label, const double* value) noexcept nogil:
        """Notes the targets that a bound on a tour's value reaches. Returns whether it has any."""
        cdef bint meets_any = False
        cdef int32_t target, i
        self.own_work += label.last_target - label.first_target
        for target in range(label.first_target, label.last_target + 1):
            for i in range(self.g.k):
                if value[i] < self.targets[target, i]:
                    break
            else:
                self.meetings[target] = True
                meets_any = True
        return meets_any

    cdef int32_t offer(self, int32_t index) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t at
        for at in range(self.depth, -1, -1):
            self.tour[at] = self.stack.labels[index].vertex
            index = self.stack.labels[index].parent
        for at in range(self.depth + 1, self.g.n):
            self.tour[at] = self.g.n
        self.graph.evaluate_tour(self.tour, value)
        self.own_work += PATH_WORK + (4 + 2 * self.g.k) * self.g.n
        if self.found.store(value, self.tour) or not self.dominance.compares:
            return 0
        if self.g.limited and within_limits(self.g, value):
            self.met_near_miss |= not obeys(self.graph, value, self.tour)
        return 0


cdef inline void count_range(int64_t* changes, const Label* label) noexcept nogil:
    changes[label.first_target] += 1
    changes[label.last_target + 1] -= 1
