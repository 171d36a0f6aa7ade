"""Simulated annealing on local optima, for tours that may skip vertices.

Every local optimum on the way is offered to the front, and so are the neighbours of a tour that
have one stop more or less.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.graph.graph cimport Graph
from mctsp.pareto.archive cimport Archive
from mctsp.search.optional.cycle cimport (
    Cycle, Totals, count_visit, is_visited, predecessor, successor)
from mctsp.search.optional.descent cimport Descent, Insertion
from mctsp.search.optional.kicks cimport Kicker
from mctsp.search.optional.score cimport Score

cdef enum:
    KICKS_PER_STAGE = 16    # The place, the width and the heat change after so many.
    LARGEST_KICK = 24       # stops
    # With several sums, moves may undo each other. So a descent ends after so many steps for each
    # vertex that a kick can have moved.
    STEPS_PER_VERTEX = 40
    STEPS_PER_SLICE = 256   # of a first descent, between looks at the work

    # Counted work.
    LOOKUP_WORK = 40        # in the archives, per objective

cdef enum Phase:
    DESCENDING, ANNEALING, EXPLORING, DONE

cdef extern from *:
    const double ROUNDING_SHARE "1e-12"     # of the largest weighted gain; a smaller gain is none
    const double PENALTY_FACTOR "16.0"      # times that gain, for a fault
    const double STEERING "0.03"            # of the distance to a limit, at each stage


@cython.final
cdef class StopSearch(Arena):
    """`found` gets the tours that neither it nor `known` has already."""

    cdef Graph graph
    cdef Control control
    cdef Archive known
    cdef Archive found
    cdef Cycle cycle
    cdef Descent descent
    cdef Kicker kicker
    cdef const int32_t[:, ::1] neighbours
    cdef int32_t* written   # room for one padded tour
    cdef Phase phase

    # The schedule, and how far it has come.
    cdef int64_t kicks, kicks_made, steps_left
    cdef double[2] heats
    cdef double[2] widths
    cdef double[2][MAX_OBJECTIVES] places
    # Where the place lies on a limit, it is moved until the tours lie there too.
    cdef bint[MAX_OBJECTIVES] is_on_limit
    cdef double heat
    cdef double reordering_share
    cdef double score   # of the cycle as it was last kept
    cdef int32_t next_vertex    # to be added or dropped, while exploring
    # The best tour of the schedule. While the score changes, this one is judged anew at each stage.
    cdef int32_t* best_tour
    cdef Totals best_totals
    cdef double best_score
    cdef readonly int64_t taken     # how many tours `found` has taken

    def __init__(self, Graph graph, neighbours, Archive known, Archive found, uint64_t seed,
                 Control control):
        self.graph = graph
        self.control = control
        self.known = known
        self.found = found
        self.neighbours = neighbours
        self.cycle = Cycle(graph)
        self.descent = Descent(self.cycle)
        self.descent.neighbours = &self.neighbours[0, 0]
        self.descent.width = self.neighbours.shape[1]
        self.kicker = Kicker(self.descent, seed)
        self.written = self.ints(graph.gains.n, 0)
        self.best_tour = self.ints(graph.gains.n, 0)
        self.phase = DONE

    @property
    def work(self):
        return self.cycle.work

    @property
    def tour(self):
        """The best of the last schedule."""
        return np.array(<int32_t[:self.cycle.n]>self.best_tour)

    def anneal(self, const int32_t[::1] tour, schedule, bint with_all=False, int32_t moved=0):
        """Begins to anneal from a tour. It first adds all vertices, or moves so many elsewhere."""
        cdef int32_t at
        self.begin(tour, schedule)
        self.kicker.complete(with_all)
        if moved > 0:
            self.kicker.move_region(moved)
        self.descent.reweigh()
        for at in range(self.cycle.count):
            self.descent.wake(self.cycle.stops[at])
        self.steps_left = <int64_t>STEPS_PER_VERTEX * self.cycle.n
        self.phase = DESCENDING
        self.note_as_best()

    def reorder(self, const int32_t[::1] tour, schedule):
        """Begins to anneal, without adding or dropping any stop."""
        self.anneal(tour, schedule)
        self.descent.keeps_stops = True

    def explore(self, const int32_t[::1] tour, schedule):
        """Begins to offer each tour with one stop more or less, by the weights of a schedule."""
        self.begin(tour, schedule)
        self.descent.keeps_stops = True
        self.cycle.keep()
        self.next_vertex = 0
        self.phase = EXPLORING if self.cycle.count >= self.cycle.least_count else DONE

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether it is done."""
        with nogil:
            while self.phase != DONE and self.cycle.work < until:
                if self.control.over():
                    self.phase = DONE
                elif self.phase == DESCENDING:
                    self.descend_a_while()
                elif self.phase == ANNEALING:
                    self.anneal_one_stage()
                else:
                    self.explore_a_while()
        return self.phase == DONE

    # Setting up.

    cdef begin(self, const int32_t[::1] tour, schedule):
        cdef Score* score = &self.descent.score
        cdef double largest_gain = 0
        cdef int32_t i
        score.k = self.graph.gains.k
        score.term_count = 0
        for i in range(score.k):
            self.take_objective(i, schedule)
            largest_gain += score.least_weight[i] * self.graph.gains.largest[i]
        for i in range(score.term_count):
            largest_gain += fabs(score.rate[i]) * self.graph.gains.largest[score.objective[i]]
        self.cycle.penalty = PENALTY_FACTOR * largest_gain if largest_gain > 0 else 1
        self.descent.least_gain = ROUNDING_SHARE * self.cycle.penalty
        self.descent.keeps_stops = False
        self.descent.clear()
        self.kicks = schedule.kicks
        self.kicks_made = 0
        self.heats = schedule.heats
        self.widths = schedule.widths
        self.reordering_share = schedule.reordering_share
        self.cycle.load(&tour[0])
        self.set_stage()
        self.descent.reweigh()

    cdef take_objective(self, int32_t i, schedule):
        """Gives an objective its terms in the score."""
        cdef Score* score = &self.descent.score
        score.least_weight[i] = schedule.least_weights[i]
        if schedule.places is not None:
            self.places[0][i] = schedule.places[0][i]
            self.places[1][i] = schedule.places[1][i]
            self.is_on_limit[i] = (self.places[0][i] == self.places[1][i]
                                   and self.places[1][i] <= self.graph.gains.at_least[i])
            add_term(score, i, schedule.rates[i], self.places[0][i])
            if self.graph.gains.at_most[i] < INFINITY:
                add_term(score, i, -schedule.rates[i], self.graph.gains.at_most[i])

    cdef void set_stage(self) noexcept nogil:
        """Moves the place, the width and the heat to where the schedule has come."""
        cdef Score* score = &self.descent.score
        cdef double share = self.kicks_made / <double>max(self.kicks, 1)
        cdef int32_t t, i
        self.heat = self.heats[0] * pow(self.heats[1] / self.heats[0], share)
        score.width = self.widths[0] * pow(self.widths[1] / self.widths[0], share)
        for t in range(score.term_count):
            i = score.objective[t]
            if score.rate[t] < 0:
                continue
            if self.is_on_limit[i]:
                score.place[t] += STEERING * (self.places[1][i] - self.cycle.totals.value[i])
            else:
                score.place[t] = self.places[0][i] + share * (self.places[1][i] - self.places[0][i])

    # Annealing.

    cdef int32_t descend_a_while(self) except -1 nogil:
        self.steps_left -= STEPS_PER_SLICE
        if self.descent.descend(STEPS_PER_SLICE) or self.steps_left <= 0:
            self.descent.clear()
            self.offer()
            self.cycle.keep()
            self.note_as_best()
            self.phase = ANNEALING
        return 0

    cdef int32_t anneal_one_stage(self) except -1 nogil:
        cdef Totals totals = self.cycle.totals
        self.set_stage()
        self.cycle.totals = self.best_totals
        self.best_score = self.descent.reweigh()
        self.cycle.totals = totals
        self.score = self.descent.reweigh()
        for _ in range(min(KICKS_PER_STAGE, self.kicks - self.kicks_made)):
            self.kick_and_judge()
            self.kicks_made += 1
        if self.kicks_made == self.kicks:
            self.phase = DONE
        return 0

    cdef int32_t kick_and_judge(self) except -1 nogil:
        # Each doubling of a kick's size is less likely than the last.
        cdef double chance = unit_interval(random_bits(&self.kicker.random))
        cdef int32_t size = <int32_t>pow(LARGEST_KICK, chance * chance)
        cdef bint keeps_stops = self.descent.keeps_stops
        self.kicker.kick(size)
        if unit_interval(random_bits(&self.kicker.random)) < self.reordering_share:
            self.descent.keeps_stops = True
        self.descent.descend(STEPS_PER_VERTEX * LARGEST_KICK)
        self.descent.keeps_stops = keeps_stops
        self.descent.clear()
        self.offer()
        cdef double score = self.descent.reweigh()
        chance = 1 - unit_interval(random_bits(&self.kicker.random))
        if score >= self.score + self.heat * log(chance):
            self.score = score
            self.cycle.keep()
            if score > self.best_score + self.descent.least_gain:
                self.note_as_best()
        else:
            self.cycle.undo()
            self.descent.reweigh()
        return 0

    cdef void note_as_best(self) noexcept nogil:
        self.best_score = self.descent.reweigh()
        self.best_totals = self.cycle.totals
        self.cycle.write(self.best_tour)

    # Offering tours.

    cdef int32_t explore_a_while(self) except -1 nogil:
        cdef int32_t end = min(self.next_vertex + STEPS_PER_SLICE, self.cycle.n)
        cdef int32_t v
        for v in range(self.next_vertex, end):
            if self.toggle_if_wanted(v):
                self.descent.descend(STEPS_PER_VERTEX)
                self.descent.clear()
                self.offer()
                self.cycle.undo()
        self.next_vertex = end
        if end == self.cycle.n:
            self.phase = DONE
        return 0

    cdef bint toggle_if_wanted(self, int32_t v) noexcept nogil:
        """Adds or drops a vertex, if the front wants the value that this gives."""
        cdef Totals totals = self.cycle.totals
        cdef Insertion best
        if not is_visited(self.cycle, v):
            best = self.descent.best_insertion(v, False)
            if best.after < 0:
                return False
            count_visit(self.cycle, &totals, best.after, v, successor(self.cycle, best.after), 1)
            if not self.may_want(&totals):
                return False
            self.descent.insert(v, best.after)
            return True
        if not self.graph.gains.optional[v] or self.cycle.count <= self.cycle.least_count:
            return False
        count_visit(
            self.cycle, &totals, predecessor(self.cycle, v), v, successor(self.cycle, v), -1)
        if not self.may_want(&totals):
            return False
        self.descent.remove(v)
        return True

    cdef bint may_want(self, const Totals* totals) noexcept nogil:
        self.cycle.work += LOOKUP_WORK * self.graph.gains.k
        return totals.faults == 0 and self.wants(totals.value)

    cdef inline bint wants(self, const double* value) noexcept nogil:
        return self.known.wants(value) and self.found.wants(value)

    cdef int32_t offer(self) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        if not self.may_want(&self.cycle.totals):
            return 0
        self.cycle.write(self.written)
        self.graph.evaluate_tour(self.written, value)
        self.cycle.work += self.cycle.n // 2 + self.cycle.count * self.graph.gains.edge_work
        if self.wants(value):
            self.taken += self.found.store(value, self.written)
        return 0


cdef inline void add_term(Score* score, int32_t objective, double rate, double place) noexcept:
    score.objective[score.term_count] = objective
    score.rate[score.term_count] = rate
    score.place[score.term_count] = place
    score.term_count += 1
