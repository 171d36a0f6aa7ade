"""Extends paths from the origin a vertex at a time, under rules of order.

Of the paths through one set of vertices to one end, a path is dropped if another is no later and
no worse. Tight rules leave so few that this gives the exact front. Otherwise each layer is cut to
a width, which makes it a beam search (Libralesso, Bouhassoun, Cambazard and Jost, 2020).

A search reorders one stretch of a tour. Labels and sets name a vertex by its place, which is its
index in the stretch as it was given. The vertex before the stretch has the place -1.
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
from mctsp.graph.order cimport Order, add_to_set, arrival, is_in_set
from mctsp.graph.vector cimport lowest_bit
from mctsp.pareto.archive cimport Archive

cdef enum:
    # A path has to be able to reach so many of the vertices that may come next. Those later in
    # the given tour are seldom out of reach.
    LOOK_AHEAD = 24
    # An exact search gives up once its budget would not do even if each remaining layer took only
    # the work of the current one, divided by this.
    OPTIMISM = 8
    POLL_INTERVAL = 256     # sets or tours between two looks at `Control`
    INDEX_BYTES = 12        # per label, in a layer's hash table and its lists of labels

cdef enum:
    # The work that is counted for these steps.
    SET_UP_WORK = 4000
    LAYER_WORK = 300
    # Per label:
    TRIAL_WORK = 3
    INSERTION_WORK = 6
    SELECTION_WORK = 12
    GROUPING_WORK = 25

# What is kept of a label once its layer is gone, to trace its path back.
ctypedef struct Step:
    int32_t parent      # the label that it extends, in the layer before
    int32_t place


@cython.final
cdef class PathExtension(Arena):
    """One search for the best orders of the `length` vertices of `tour` from position `first` on.

    `tour` begins at the origin and keeps the precedences. With `first` 1 and `length` n - 1, this
    searches the whole problem. Call either `complete`, or `beam` and then `advance`.
    """

    cdef Graph graph
    cdef const Gains* g
    cdef Order order
    cdef Control control

    cdef int32_t* tour          # with the origin at 0 and at n
    cdef int32_t first, length
    cdef int32_t* stretch       # points into `tour`, and so gives the vertex of each place
    cdef int32_t end            # the vertex after the stretch
    cdef int32_t* place         # per vertex; negative before the stretch, `length` or more after it
    cdef int32_t words          # in a set of places
    cdef uint64_t* earlier      # per place, the set of those that must come before it
    cdef double* closes         # per place, the last time that suits the rest of the tour too

    cdef int32_t depth          # how many places the current paths have visited
    cdef Layer even, odd        # the paths of even and of odd depth
    cdef int32_t width          # the most labels in a layer
    cdef int32_t* ready         # the places that may follow the set at hand
    cdef int32_t ready_count
    cdef Step* steps            # of all layers so far
    cdef int64_t* first_steps   # per layer
    cdef readonly int64_t labels    # how many steps there are
    cdef readonly int64_t work
    cdef double budget

    # Only for a beam:
    cdef ReducedCosts costs     # None in an exact search
    cdef Archive found
    cdef double time_price
    cdef double threshold       # a path needs a lower score to stay in the next layer

    # Only for an exact search:
    cdef int64_t most_labels
    cdef readonly bint is_too_large     # it ran out of memory, so more work would not help
    # A tour missed a limit by rounding. Its path may have displaced that of one that meets it.
    cdef readonly bint met_near_miss

    def __init__(self, Graph graph, const int32_t[::1] tour, int32_t first, int32_t length,
                 Control control):
        cdef int32_t n = graph.gains.n
        cdef int32_t at
        self.graph = graph
        self.g = &graph.gains
        self.order = graph.order
        self.control = control

        self.tour = self.ints(n + 1, self.order.origin)
        memcpy(self.tour, &tour[0], n * sizeof(int32_t))
        self.first = first
        self.length = length
        self.stretch = self.tour + first
        self.end = self.tour[first + length]
        self.place = self.ints(n, 0)
        for at in range(n):
            self.place[tour[at]] = at - first
        self.words = (length + 63) // 64
        self.earlier = <uint64_t*>self.take(<int64_t>length * self.words, sizeof(uint64_t))
        self.find_earlier_places()
        self.closes = self.doubles(length, 0)

        self.even = Layer(self.g.k, self.words)
        self.odd = Layer(self.g.k, self.words)
        self.ready = self.ints(length, 0)
        self.first_steps = <int64_t*>self.take(length + 1, sizeof(int64_t))
        self.work = SET_UP_WORK + 6 * n + length * length

    cdef void find_earlier_places(self) noexcept nogil:
        cdef const uint64_t* earlier_vertices
        cdef int32_t place, other
        for place in range(self.length):
            earlier_vertices = self.order.earlier + <int64_t>self.stretch[place] * self.order.words
            for other in range(place):
                if is_in_set(earlier_vertices, self.stretch[other]):
                    add_to_set(self.earlier + place * self.words, other)

    def beam(self, ReducedCosts costs, int32_t width, double time_price, Archive found):
        """Sets up a beam search, which gives its tours to `found`.

        Each layer keeps the `width` paths with the least score: cost + time_price * time.
        """
        self.costs = costs
        self.width = width
        self.time_price = time_price
        self.found = found
        self.budget = INFINITY
        self.begin()

    def advance(self, int64_t until):
        """Adds whole layers to a beam until `work` reaches `until`. Returns whether it is over."""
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
        """Searches exactly, within `budget` work and about `memory` bytes.

        Returns whether `found` now reaches the value of every tour.
        """
        cdef int64_t label_bytes = (
            sizeof(Label) + self.g.k * sizeof(double) + self.words * sizeof(uint64_t) + INDEX_BYTES)
        cdef bint is_complete
        # Half of the memory is for the steps. Each layer has a quarter, of which half may be room
        # to grow.
        self.most_labels = memory // 2 // sizeof(Step)
        self.width = memory // 8 // label_bytes
        self.budget = budget
        with nogil:
            is_complete = self.search(found)
        return is_complete

    cdef int32_t search(self, Archive found) except -1 nogil:
        self.begin()
        while self.depth < self.length:
            if not self.grow_next():
                return False
        return self.finish_last(found)

    cdef int32_t begin(self) except -1 nogil:
        """Makes the first layer, whose one path ends at the vertex before the stretch."""
        cdef double[MAX_OBJECTIVES] no_gains
        cdef Label label = Label(-1, -1, 0, -1, 0, 0, 0)
        cdef int32_t i
        if self.order.timed:
            label.time = self.time_before_stretch()
            self.find_closes()
        for i in range(self.g.k):
            no_gains[i] = 0
        self.even.append(&label, no_gains)
        return self.even.group(None)

    cdef double time_before_stretch(self) noexcept nogil:
        """When the given tour serves the vertex before the stretch."""
        cdef double time = self.order.earliest[self.tour[0]]
        cdef int32_t at, u, v
        for at in range(1, self.first):
            u = self.tour[at - 1]
            v = self.tour[at]
            time = max(arrival(self.order, time, u, v), self.order.earliest[v])
        return time

    cdef void find_closes(self) noexcept nogil:
        """Closes each window early enough for the part of the tour after the stretch."""
        cdef int32_t n = self.g.n
        cdef int32_t at, place, u, v
        cdef double due = self.order.closes[self.tour[0]]
        cdef double time_to_end
        for at in range(n - 1, self.first + self.length - 1, -1):
            u = self.tour[at]
            v = self.tour[at + 1]
            due = min(due - arrival(self.order, 0, u, v), self.order.closes[u])
        for place in range(self.length):
            v = self.stretch[place]
            time_to_end = self.order.quickest[<int64_t>v * n + self.end]
            self.closes[place] = min(self.order.closes[v], due - time_to_end)

    # Without the GIL, the two layers cannot be swapped or put into a variable.
    cdef int32_t grow_next(self) except -1 nogil:
        if self.depth % 2 == 1:
            return self.grow(self.odd, self.even)
        return self.grow(self.even, self.odd)

    cdef int32_t finish_last(self, Archive found) except -1 nogil:
        if self.length % 2 == 1:
            return self.finish(self.odd, found)
        return self.finish(self.even, found)

    cdef int32_t grow(self, Layer current, Layer longer) except -1 nogil:
        """Fills `longer` with the extensions of `current`. False if the search has to end."""
        cdef int32_t index
        cdef int64_t work_before = self.work
        cdef int64_t layers_left = self.length - self.depth
        cdef int64_t work_to_come
        longer.count = 0
        self.threshold = INFINITY
        for index in range(current.set_count):
            self.extend(current, index, longer)
            if self.costs is None:
                if longer.count > self.width or self.labels + longer.count > self.most_labels:
                    self.is_too_large = True
                    return False
            elif longer.count > 2 * self.width:
                self.cut_to_width(longer)
            if index % POLL_INTERVAL == 0 and self.control.over():
                return False
            work_to_come = (self.work - work_before) * layers_left // OPTIMISM
            if self.work + work_to_come > self.budget:
                return False
        if longer.count > self.width:
            self.cut_to_width(longer)
        self.close_layer(current, longer)
        return True

    cdef int32_t extend(self, Layer current, int32_t set_index, Layer longer) except -1 nogil:
        """Tries each path through one set with each vertex that may come next."""
        cdef const uint64_t* visited = current.sets + <int64_t>set_index * self.words
        cdef const Label* path
        cdef Label label
        cdef int32_t at, first_rival, u, v
        cdef double due
        self.find_ready(visited)
        label.set = set_index
        label.time = 0
        label.cost = 0
        label.score = 0
        for at in range(self.ready_count):
            label.vertex = self.ready[at]
            v = self.stretch[label.vertex]
            first_rival = longer.count  # the labels from here on have the same set and end
            due = INFINITY              # it is computed once a path needs it
            label.parent = current.first_labels[set_index]
            while label.parent >= 0:
                path = current.labels + label.parent
                u = self.stretch[path.vertex]
                self.work += TRIAL_WORK
                if self.order.timed:
                    label.time = max(arrival(self.order, path.time, u, v), self.order.earliest[v])
                if self.costs is not None:
                    label.cost = path.cost + cost_of(self.costs, u, v)
                    label.score = label.cost + self.time_price * label.time
                if label.score < self.threshold and self.may_follow(visited, u, v):
                    if self.order.timed and due == INFINITY:
                        due = self.due_at(label.vertex)
                    if label.time <= due:
                        self.insert(current, &label, longer, first_rival)
                label.parent = path.next
        return 0

    cdef inline void find_ready(self, const uint64_t* visited) noexcept nogil:
        """Lists in `ready` the places that are not visited, but all of whose predecessors are."""
        cdef int32_t word, place
        cdef uint64_t unvisited
        self.ready_count = 0
        for word in range(self.words):
            unvisited = ~visited[word]
            while unvisited:
                place = 64 * word + lowest_bit(unvisited)
                unvisited &= unvisited - 1
                if place >= self.length:
                    break
                self.work += 1
                if self.has_all_earlier(visited, place, word):
                    self.ready[self.ready_count] = place
                    self.ready_count += 1

    cdef inline bint has_all_earlier(self, const uint64_t* visited, int32_t place,
                                     int32_t own_word) noexcept nogil:
        """Predecessors have lower places, so the words above a place's own need no look."""
        cdef int32_t word
        for word in range(own_word, -1, -1):
            if self.earlier[place * self.words + word] & ~visited[word]:
                return False
        return True

    cdef inline bint may_follow(self, const uint64_t* visited, int32_t u, int32_t v) noexcept nogil:
        """Whether the arc is allowed, and leaves the required edges at u and v possible."""
        cdef int32_t side, partner
        if is_forbidden(self.g, u, v):
            return False
        if self.order.beside == NULL:
            return True
        for side in range(2):
            # A partner of v has to be u, or else be able to come right after v.
            partner = self.order.beside[2 * v + side]
            if partner >= 0 and partner != u and not self.is_pending(visited, partner):
                if not (partner == self.end and self.depth == self.length - 1):
                    return False
            # A partner of u that is still to come has to be v. Only the origin is met again.
            partner = self.order.beside[2 * u + side]
            if partner >= 0 and partner != v and u != self.end:
                if self.is_pending(visited, partner):
                    return False
        return True

    cdef inline bint is_pending(self, const uint64_t* visited, int32_t v) noexcept nogil:
        """Whether a vertex is in the stretch, and has not been visited."""
        cdef int32_t place = self.place[v]
        return 0 <= place < self.length and not is_in_set(visited, place)

    cdef inline double due_at(self, int32_t place) noexcept nogil:
        """The last time at a place from which the other ready ones can still be reached."""
        cdef int32_t v = self.stretch[place]
        cdef const double* quickest = self.order.quickest + <int64_t>v * self.g.n
        cdef double due = min(self.closes[place], self.order.latest[v])
        cdef int32_t count = min(self.ready_count, LOOK_AHEAD)
        cdef int32_t at, other
        for at in range(count):
            other = self.ready[at]
            if other != place:
                due = min(due, self.closes[other] - quickest[self.stretch[other]])
        self.work += count
        return due

    cdef inline int32_t insert(self, Layer current, const Label* label, Layer longer,
                               int32_t first_rival) except -1 nogil:
        """Adds a path unless a rival dominates it, and drops the rivals that it dominates."""
        cdef double[MAX_OBJECTIVES] value
        cdef const double* rival_value
        cdef int32_t i
        cdef int32_t k = self.g.k
        cdef int32_t rival = first_rival
        cdef int32_t u = self.stretch[current.labels[label.parent].vertex]
        cdef int32_t v = self.stretch[label.vertex]
        for i in range(k):
            value[i] = current.values[<int64_t>label.parent * k + i] + gain(self.g, i, u, v)
        self.work += INSERTION_WORK + (k + 1) * (1 + longer.count - first_rival)
        while rival < longer.count:
            rival_value = longer.values + <int64_t>rival * k
            if longer.labels[rival].time <= label.time and is_no_worse(self.g, rival_value, value):
                return 0
            if label.time <= longer.labels[rival].time and is_no_worse(self.g, value, rival_value):
                longer.count -= 1
                longer.copy(longer.count, rival)
            else:
                rival += 1
        return longer.append(label, value)

    cdef int32_t cut_to_width(self, Layer layer) except -1 nogil:
        self.work += SELECTION_WORK * layer.count
        self.threshold = layer.keep_best(self.width)
        return 0

    cdef int32_t close_layer(self, Layer current, Layer longer) except -1 nogil:
        """Notes where each path of `longer` came from, and groups them by their sets."""
        cdef int64_t first_step = self.labels
        cdef int32_t at
        self.first_steps[self.depth] = first_step
        self.labels += longer.count
        self.steps = <Step*>self.resize(self.steps, self.labels, sizeof(Step))
        for at in range(longer.count):
            self.steps[first_step + at] = Step(longer.labels[at].parent, longer.labels[at].vertex)
        longer.group(current)
        self.work += LAYER_WORK + (GROUPING_WORK + 3 * self.words) * longer.count
        self.depth += 1
        return 0

    cdef int32_t finish(self, Layer last, Archive found) except -1 nogil:
        """Offers the tour of each whole path to `found`. False if a tour may have been missed."""
        cdef int32_t* tour = self.ints(self.g.n, 0)
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t label
        memcpy(tour, self.tour, self.g.n * sizeof(int32_t))
        for label in range(last.count):
            if (label + 1) % POLL_INTERVAL == 0 and self.control.over():
                return False
            self.trace_back(label, tour + self.first)
            self.graph.evaluate_tour(tour, value)
            self.work += (4 + 2 * self.g.k) * self.g.n
            if not found.store(value, tour) and self.is_near_miss(value, tour):
                self.met_near_miss = True
        return not self.met_near_miss

    cdef void trace_back(self, int32_t label, int32_t* path) noexcept nogil:
        """Writes the vertices of a label of the last layer to `path`."""
        cdef Step step
        cdef int32_t depth
        for depth in range(self.length - 1, -1, -1):
            step = self.steps[self.first_steps[depth] + label]
            path[depth] = self.stretch[step.place]
            label = step.parent

    cdef int32_t is_near_miss(self, const double* value, const int32_t* tour) except -1 nogil:
        """Whether a tour keeps all rules by its gains, but misses a limit in the user's numbers."""
        if not self.g.limited or not within_limits(self.g, value):
            return False
        return self.graph.keeps_all_but_limits(tour) and not obeys(self.graph, value, tour)


cdef inline bint is_no_worse(const Gains* g, const double* one, const double* other) noexcept nogil:
    """Whether a path with the value `one` can take the place of one with the value `other`.

    Where a gain has an upper limit, more of it may break that, so only the same amount will do.
    """
    cdef int32_t i
    for i in range(g.k):
        if one[i] < other[i] or (one[i] > other[i] and g.at_most[i] < INFINITY):
            return False
    return True
