"""Extends paths from the origin a vertex at a time, under rules of order.

Of the paths through one set of vertices to one end, a path is dropped if another is no later and
no worse. Tight rules leave so few that this gives the exact front. Otherwise each layer is cut to
a width, which makes it a beam search (Libralesso, Bouhassoun, Cambazard and Jost, 2020).
A `Pruning` drops the paths that lead to no target, so that far fewer are left.

A search reorders one stretch of a tour. Labels and sets name a vertex by its place, which is its
index in the stretch as it was given. The vertex before the stretch has the place -1.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.candidates.reduced_costs cimport ReducedCosts, cost_of, cost_of_lateness
from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.layer cimport Label, Layer
from mctsp.exact.dp.pruning cimport Pruning
from mctsp.exact.dp.path_values cimport (
    MOST_COLUMNS, Columns, extend_values, is_no_worse, set_columns, set_first_values)
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Gains, Graph, is_forbidden, within_limits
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
    # A beam for targets narrows by this factor once it is cut, since it can prove nothing then.
    NARROWING = 16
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
    searches the whole problem. Call either `complete`, or `beam` or `aim` and then `advance`.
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
    cdef double departure, deadline     # at the origin
    cdef double end_due         # the last arrival after the stretch that suits them
    cdef double* least_steps    # per place, the least time that entering it takes; or NULL

    cdef Columns columns
    cdef int32_t depth          # how many places the current paths have visited
    cdef Layer even, odd        # the paths of even and of odd depth
    cdef int32_t next_set       # the first one of the current layer that is still to be extended
    cdef int32_t width          # the most labels in a layer
    cdef int32_t* ready         # the places that may follow the set at hand
    cdef int32_t ready_count
    cdef Step* steps            # of all layers so far
    cdef int64_t* first_steps   # per layer
    cdef readonly int64_t labels    # how many steps there are
    cdef int64_t own_work
    cdef Pruning pruning        # or None

    # Only for a beam:
    cdef ReducedCosts costs     # None unless they score the paths
    cdef Archive found
    cdef double time_price
    cdef double threshold       # a path needs a lower score to stay in the next layer
    cdef readonly bint was_cut  # if not, a beam that has run to its end was an exact search
    # The lateness of the places that are ready, as a linear function of time.
    cdef double pending_lateness, pending_rate

    # Only for an exact search:
    cdef bint is_exact
    cdef double budget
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
        if self.order.timed:
            self.departure = self.order.earliest[self.order.origin]
            self.deadline = self.order.closes[self.order.origin]

        set_columns(&self.columns, graph)
        self.even = Layer(self.columns.count, self.words)
        self.odd = Layer(self.columns.count, self.words)
        self.ready = self.ints(length, 0)
        self.first_steps = <int64_t*>self.take(length + 1, sizeof(int64_t))
        self.own_work = SET_UP_WORK + 6 * n + length * length

    cdef void find_earlier_places(self) noexcept nogil:
        cdef const uint64_t* earlier_vertices
        cdef int32_t place, other
        for place in range(self.length):
            earlier_vertices = self.order.earlier + <int64_t>self.stretch[place] * self.order.words
            for other in range(place):
                if is_in_set(earlier_vertices, self.stretch[other]):
                    add_to_set(self.earlier + place * self.words, other)

    @property
    def work(self):
        return self.all_work()

    cdef inline int64_t all_work(self) noexcept nogil:
        return self.own_work if self.pruning is None else self.own_work + self.pruning.work

    def confine(self, double departure, double deadline):
        """Leaves only the tours that can set out so late, and be back by the deadline."""
        self.departure = max(self.departure, departure)
        self.deadline = min(self.deadline, deadline)

    def count_steps(self):
        """Also drops a path if the vertices that are due next cannot all be entered in time."""
        cdef int32_t place, other, u, v
        if not self.order.timed:
            return
        self.least_steps = self.doubles(self.length, INFINITY)
        for other in range(self.length):
            u = self.stretch[other]
            for place in range(self.length):
                v = self.stretch[place]
                if u != v and not is_forbidden(self.g, u, v):
                    self.least_steps[place] = min(self.least_steps[place],
                                                  arrival(self.order, 0, u, v))
        self.own_work += self.length * self.length

    def beam(self, ReducedCosts costs, int32_t width, double time_price, Archive found):
        """Sets up a beam search, which gives its tours to `found`.

        Each layer keeps the `width` paths with the least score: cost + time_price * time.
        """
        self.costs = costs
        self.time_price = time_price
        self.begin_beam(width, found)

    def aim(self, Pruning pruning, int32_t width, Archive found):
        """Sets up a beam search through the whole problem, whose paths the pruning scores."""
        self.pruning = pruning
        self.begin_beam(width, found)

    cdef begin_beam(self, int32_t width, Archive found):
        self.width = width
        self.found = found
        self.budget = INFINITY
        self.count_steps()
        self.begin()

    def advance(self, int64_t until):
        """Goes on with a beam until `work` reaches `until`. Returns whether it is over."""
        cdef bint is_done = False
        with nogil:
            while self.all_work() < until and not is_done:
                if self.depth < self.length:
                    is_done = not self.grow_next(until)
                    self.was_cut |= is_done
                else:
                    self.was_cut |= not self.finish_last(self.found)
                    is_done = True
        return is_done

    def bytes_for(self, int64_t width):
        """About the most memory that a beam of this width takes."""
        return width * (self.length * sizeof(Step) + 8 * self.label_bytes())

    cdef int64_t label_bytes(self) noexcept:
        cdef int64_t value_bytes = self.columns.count * sizeof(double)
        return sizeof(Label) + value_bytes + self.words * sizeof(uint64_t) + INDEX_BYTES

    def complete(self, Archive found, double budget, int64_t memory):
        """Searches exactly, within `budget` work and about `memory` bytes.

        Returns whether `found` now reaches the value of every tour.
        """
        cdef bint is_complete
        # Half of the memory is for the steps. Each layer has a quarter, of which half may be room
        # to grow.
        self.most_labels = memory // 2 // sizeof(Step)
        self.width = memory // 8 // self.label_bytes()
        self.budget = budget
        self.is_exact = True
        with nogil:
            is_complete = self.search(found)
        return is_complete

    cdef int32_t search(self, Archive found) except -1 nogil:
        self.begin()
        while self.depth < self.length:
            if not self.grow_next(INT64_MAX):
                return False
        return self.finish_last(found)

    cdef int32_t begin(self) except -1 nogil:
        """Makes the first layer, whose one path is the given tour up to the stretch."""
        cdef double[MOST_COLUMNS] values
        cdef double[MOST_COLUMNS] extended
        cdef Label label = Label(-1, -1, 0, -1, self.departure, 0, 0)
        cdef int32_t at, u, v
        set_first_values(self.graph, values)
        for at in range(1, self.first):
            u = self.tour[at - 1]
            v = self.tour[at]
            if self.order.timed:
                label.time = max(arrival(self.order, label.time, u, v), self.order.earliest[v])
            extend_values(self.graph, values, u, v, label.time, extended)
            memcpy(values, extended, self.columns.count * sizeof(double))
        if self.order.timed:
            self.find_closes()
        self.even.append(&label, values)
        return self.even.group(None)

    cdef void find_closes(self) noexcept nogil:
        """Closes each window early enough for the part of the tour after the stretch."""
        cdef int32_t n = self.g.n
        cdef int32_t at, place, u, v
        cdef double due = self.deadline
        cdef double time_to_end
        for at in range(n - 1, self.first + self.length - 1, -1):
            u = self.tour[at]
            v = self.tour[at + 1]
            due = min(due - arrival(self.order, 0, u, v), self.order.closes[u])
        self.end_due = due
        for place in range(self.length):
            v = self.stretch[place]
            time_to_end = self.order.quickest[<int64_t>v * n + self.end]
            self.closes[place] = min(self.order.closes[v], due - time_to_end)

    # Without the GIL, the two layers cannot be swapped or put into a variable.
    cdef int32_t grow_next(self, int64_t until) except -1 nogil:
        if self.depth % 2 == 1:
            return self.grow(self.odd, self.even, until)
        return self.grow(self.even, self.odd, until)

    cdef int32_t finish_last(self, Archive found) except -1 nogil:
        if self.length % 2 == 1:
            return self.finish(self.odd, found)
        return self.finish(self.even, found)

    cdef int32_t grow(self, Layer current, Layer longer, int64_t until) except -1 nogil:
        """Fills `longer` with the extensions of `current`, but pauses once `work` reaches `until`.

        Returns False if the search has to end.
        """
        cdef int64_t work_before = self.own_work
        cdef int64_t layers_left = self.length - self.depth
        cdef int64_t work_to_come
        if self.next_set == 0:
            longer.count = 0
            self.threshold = INFINITY
        while self.next_set < current.set_count:
            if self.all_work() >= until:
                return True
            self.extend(current, self.next_set, longer)
            if self.is_exact:
                if longer.count > self.width or self.labels + longer.count > self.most_labels:
                    self.is_too_large = True
                    return False
            elif longer.count > 2 * self.width:
                self.cut_to_width(longer)
            if self.next_set % POLL_INTERVAL == 0 and self.control.over():
                return False
            self.next_set += 1
            work_to_come = (self.own_work - work_before) * layers_left // OPTIMISM
            if self.own_work + work_to_come > self.budget:
                return False
        if longer.count > self.width:
            self.cut_to_width(longer)
        self.close_layer(current, longer)
        self.next_set = 0
        return True

    cdef int32_t extend(self, Layer current, int32_t set_index, Layer longer) except -1 nogil:
        """Tries each path through one set with each vertex that may come next."""
        cdef const uint64_t* visited = current.sets + <int64_t>set_index * self.words
        cdef const Label* path
        cdef Label label
        cdef int32_t at, first_rival, u, v
        cdef double due
        cdef bint charges_time = self.costs is not None and self.costs.charges_time
        self.find_ready(visited)
        if self.pruning is not None:
            self.pruning.set_visited(visited, self.stretch)
        if charges_time and self.costs.lateness_count > 0:
            self.set_pending_lateness(current.labels[current.first_labels[set_index]].time)
        label.set = set_index
        label.time = 0
        label.cost = 0
        label.score = -INFINITY
        for at in range(self.ready_count):
            label.vertex = self.ready[at]
            v = self.stretch[label.vertex]
            first_rival = longer.count  # the labels from here on have the same set and end
            due = INFINITY              # it is computed once a path needs it
            label.parent = current.first_labels[set_index]
            while label.parent >= 0:
                path = current.labels + label.parent
                u = self.stretch[path.vertex]
                self.own_work += TRIAL_WORK
                if self.order.timed:
                    label.time = max(arrival(self.order, path.time, u, v), self.order.earliest[v])
                if self.costs is not None:
                    label.cost = path.cost + cost_of(self.costs, u, v)
                    label.score = label.cost + self.time_price * label.time
                if charges_time:
                    self.charge_time(current, &label, u, v)
                if label.score < self.threshold and self.may_follow(visited, u, v):
                    if self.order.timed and due == INFINITY:
                        due = self.due_at(label.vertex)
                    if label.time <= due:
                        self.insert(current, &label, longer, first_rival)
                label.parent = path.next
            if self.pruning is not None:
                self.drop_hopeless(longer, first_rival, v)
        return 0

    cdef inline void set_pending_lateness(self, double time) noexcept nogil:
        """A path that puts off the late vertices would look cheap, if these were not counted."""
        cdef double now = 0
        cdef double soon = 0
        cdef int32_t at, v
        for at in range(self.ready_count):
            v = self.stretch[self.ready[at]]
            now += cost_of_lateness(self.costs, v, time)
            soon += cost_of_lateness(self.costs, v, time + self.costs.usual_time)
        self.pending_rate = (soon - now) / self.costs.usual_time
        self.pending_lateness = now - self.pending_rate * time
        self.own_work += TRIAL_WORK * self.ready_count

    cdef inline void charge_time(self, Layer current, Label* label, int32_t u, int32_t v
                                 ) noexcept nogil:
        """Adds waiting and lateness to the cost and the score of a path that goes on to v."""
        cdef const double* values = current.values + <int64_t>label.parent * self.columns.count
        cdef double arrived = arrival(self.order, current.labels[label.parent].time, u, v)
        cdef double waiting_cost = self.costs.finish_rate * (label.time - arrived)
        cdef double unhurried   # the arrival after the latest departure
        if self.costs.duration_rate > 0:
            unhurried = arrival(self.order, values[self.g.k] - values[self.columns.busy], u, v)
            waiting_cost += self.costs.duration_rate * max(label.time - max(arrived, unhurried), 0)
        label.cost += waiting_cost + cost_of_lateness(self.costs, v, label.time)
        label.score += waiting_cost + self.pending_lateness + self.pending_rate * label.time
        self.own_work += TRIAL_WORK

    cdef inline void drop_hopeless(self, Layer longer, int32_t at, int32_t v) noexcept nogil:
        """Scores the labels from `at` on, and drops those that the beam has no use for."""
        cdef Label* label
        while at < longer.count:
            label = longer.labels + at
            label.score = self.pruning.score(
                v, label.time, longer.values + <int64_t>at * self.columns.count)
            if label.score < self.threshold:
                at += 1
            else:
                longer.count -= 1
                longer.copy(longer.count, at)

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
                self.own_work += 1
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
        cdef double last_closes = -INFINITY     # of the places so far
        cdef double steps = 0
        cdef int32_t at, other
        for at in range(count):
            other = self.ready[at]
            if other != place:
                due = min(due, self.closes[other] - quickest[self.stretch[other]])
                if self.least_steps != NULL:
                    last_closes = max(last_closes, self.closes[other])
                    steps += self.least_steps[other]
                    due = min(due, last_closes - steps)
        self.own_work += count
        return due

    cdef inline int32_t insert(self, Layer current, const Label* label, Layer longer,
                               int32_t first_rival) except -1 nogil:
        """Adds a path unless a rival dominates it, and drops the rivals that it dominates."""
        cdef double[MOST_COLUMNS] values
        cdef const double* rival_values
        cdef double rival_time
        cdef int32_t columns = self.columns.count
        cdef int32_t rival = first_rival
        cdef int32_t u = self.stretch[current.labels[label.parent].vertex]
        cdef int32_t v = self.stretch[label.vertex]
        extend_values(
            self.graph, current.values + <int64_t>label.parent * columns, u, v, label.time, values)
        self.own_work += INSERTION_WORK + (columns + 1) * (1 + longer.count - first_rival)
        while rival < longer.count:
            rival_time = longer.labels[rival].time
            rival_values = longer.values + <int64_t>rival * columns
            if is_no_worse(&self.columns, rival_time, rival_values, label.time, values):
                return 0
            if is_no_worse(&self.columns, label.time, values, rival_time, rival_values):
                longer.count -= 1
                longer.copy(longer.count, rival)
            else:
                rival += 1
        return longer.append(label, values)

    cdef int32_t cut_to_width(self, Layer layer) except -1 nogil:
        if self.pruning is not None and not self.was_cut:
            self.width = self.width // NARROWING + 1
        self.own_work += SELECTION_WORK * layer.count
        self.threshold = layer.keep_best(self.width)
        self.was_cut = True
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
        self.own_work += LAYER_WORK + (GROUPING_WORK + 3 * self.words) * longer.count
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
            if self.misses_deadline(last.labels + label):
                continue
            self.trace_back(label, tour + self.first)
            self.graph.evaluate_tour(tour, value)
            self.own_work += (4 + 2 * self.g.k) * self.g.n
            if not found.store(value, tour) and self.is_near_miss(value, tour):
                self.met_near_miss = True
        return not self.met_near_miss

    cdef inline bint misses_deadline(self, const Label* whole) noexcept nogil:
        cdef int32_t last = self.stretch[whole.vertex]
        return self.order.timed and arrival(self.order, whole.time, last, self.end) > self.end_due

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
