"""Moves the penalties of the moats and the direction of their sum, so as to refute a target.

Each penalty and each weight has a step of its own, which grows while its slope keeps its sign, and
shrinks when that turns (Rprop). Only the candidate edges are looked at until the bound is checked.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.bounds.optional.bound cimport MoatBound
from mctsp.bounds.optional.costs cimport Costs
from mctsp.bounds.optional.growth cimport NO_ARC, Cluster, Moats
from mctsp.bounds.optional.slopes cimport Slopes
from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph
from mctsp.graph.kind cimport PRIZES

cdef enum:
    KEPT_ROUNDS = 16    # whose visits are kept
    VERTEX_WORK = 15    # of a round, besides the moats

cdef extern from *:
    const double LEAST_SLOPE "1e-6"     # a smaller one is rounding

ctypedef struct Step:
    double size
    double sign     # of the last slope that had one

ctypedef struct StepRule:
    double growth       # while the slope keeps its sign
    double shrinkage    # when it turns
    double shortest
    double longest


@cython.final
cdef class MoatAscent(Arena):
    """For the tours that visit only `vertices`, which begin with the origin, and enter some sets.

    `entered` has a bit per set for each of the vertices, and the loops of all others have no gain.
    A weight of 0 stays so. The weights are scaled so that the usual edge, of `sizes`, costs 1.
    """

    cdef Graph graph
    cdef Control control
    cdef Costs costs
    cdef Moats moats
    cdef Slopes slopes
    cdef MoatBound bound
    cdef int32_t n, k
    cdef const double[::1] target
    cdef const double[::1] sizes
    cdef object edges

    cdef double[::1] direction
    cdef double[::1] penalties
    cdef Step* penalty_steps
    cdef Step[MAX_OBJECTIVES] weight_steps
    cdef StepRule penalty_rule, weight_rule
    cdef double step_decay, least_weight_share
    cdef int32_t waiting_rounds     # The penalties wait so long, or until the direction swings.

    cdef int32_t rounds, last_round
    cdef float[:, ::1] kept_visits
    cdef double[:, ::1] kept_leads
    # By what share the best moats miss the target, on the candidate edges. Under 0 they refute it.
    cdef readonly double gap
    cdef double[::1] best_direction
    cdef double[::1] best_penalties

    def __init__(self, Graph graph, vertices, is_needed, entered, edges, target, sizes, direction,
                 penalties, double weight_step, tuning, Control control):
        cdef int32_t at
        self.graph = graph
        self.control = control
        self.n = len(vertices)
        self.k = graph.gains.k
        self.target = target
        self.sizes = sizes
        self.direction = np.array(direction, dtype=float)
        self.penalties = np.array(penalties, dtype=float)
        self.scale_direction(tuning.least_first_weight_share)
        self.best_direction = self.direction.copy()
        self.best_penalties = self.penalties.copy()
        self.costs = Costs(graph, vertices, self.direction)
        self.moats = Moats(is_needed, entered)
        self.slopes = Slopes(self.moats)
        self.bound = MoatBound(self.moats, self.costs, control)
        self.kept_visits = np.zeros((KEPT_ROUNDS, self.n), dtype=np.float32)
        self.kept_leads = np.zeros((KEPT_ROUNDS, self.k))

        self.penalty_rule = rule_of(tuning.penalty_steps)
        self.weight_rule = rule_of(tuning.weight_steps)
        self.waiting_rounds = tuning.waiting_rounds
        self.step_decay = tuning.moat_step_decay
        self.least_weight_share = tuning.least_weight_share
        self.penalty_steps = <Step*>self.take(self.n, sizeof(Step))
        for at in range(self.n):
            self.penalty_steps[at].size = tuning.first_penalty_step
        for at in range(self.k):
            self.weight_steps[at].size = weight_step
        self.set_edges(edges)

    @property
    def work(self):
        return self.moats.work + self.costs.work

    def allow(self, int32_t rounds):
        """Sets so many more rounds as the task of `advance`."""
        self.last_round = self.rounds + rounds

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether it is done."""
        with nogil:
            while self.rounds < self.last_round and self.moats.work + self.costs.work < until:
                if self.control.over():
                    self.last_round = self.rounds
                else:
                    self.take_round()
        return self.rounds == self.last_round

    def check(self):
        """The cut of the best moats. If they overfill edges, those become candidates."""
        cdef double bound
        with nogil:
            self.costs.weigh(&self.best_direction[0])
            self.moats.grow(&self.best_penalties[0], self.costs.prizes)
            bound = self.bound.on_all_edges()
        excesses = np.asarray(<double[:self.n]>self.bound.excesses)
        ends = np.flatnonzero(excesses > LEAST_SLOPE)
        if len(ends) > 0:
            partners = np.asarray(<int32_t[:self.n]>self.bound.partners)
            self.set_edges(np.vstack([self.edges, np.column_stack([ends, partners[ends]])]))
            with nogil:
                self.costs.weigh(&self.best_direction[0])
                self.moats.grow(&self.best_penalties[0], self.costs.prizes)
                self.gap = self.gap_of(&self.best_direction[0])
        return np.array(self.best_direction), bound

    def best(self):
        """The direction and the penalties of the best moats."""
        return np.array(self.best_direction), np.array(self.best_penalties)

    def tight_edges(self):
        """The edges along which the last moats have merged, as rows."""
        cdef int32_t[:, ::1] edges = np.empty((self.n, 2), dtype=np.int32)
        cdef const Cluster* cluster
        cdef int32_t count = 0
        cdef int32_t at
        for at in range(self.n, self.moats.count):
            cluster = self.moats.clusters + at
            if cluster.arc != NO_ARC:
                edges[count, 0] = cluster.tail
                edges[count, 1] = self.moats.heads[cluster.arc]
                count += 1
        return np.asarray(edges)[:count]

    def relaxed_tours(self):
        """Two arrays with a row for each of the last rounds.

        They have the share to which its relaxed tour visits each vertex, and the share by which it
        leads over the target in each objective.
        """
        visits = np.asarray(self.kept_visits)[:self.rounds].clip(0, 1)
        return visits, np.array(self.kept_leads)[:self.rounds]

    cdef set_edges(self, edges):
        self.edges = edges
        self.costs.set_arcs(edges)
        self.moats.starts = &self.costs.starts[0]
        self.moats.heads = &self.costs.heads[0]
        self.moats.costs = self.costs.of_arcs
        self.gap = INFINITY

    cdef int32_t take_round(self) except -1 nogil:
        cdef int32_t v
        self.costs.weigh(&self.direction[0])
        self.moats.grow(&self.penalties[0], self.costs.prizes)
        cdef double gap = self.gap_of(&self.direction[0])
        if gap < self.gap:
            self.gap = gap
            memcpy(&self.best_direction[0], &self.direction[0], self.k * sizeof(double))
            memcpy(&self.best_penalties[0], &self.penalties[0], self.n * sizeof(double))

        self.slopes.compute()
        for v in range(self.n):
            self.kept_visits[self.rounds % KEPT_ROUNDS, v] = <float>self.slopes.visits[v]
        self.turn_direction(gap)
        if self.rounds >= self.waiting_rounds:
            self.move_penalties()
        self.rounds += 1
        self.moats.work += VERTEX_WORK * self.n
        return 0

    cdef double gap_of(self, const double* direction) noexcept nogil:
        """By what share of each objective the target would have to rise, to meet the last moats."""
        cdef double surplus = self.bound.on_candidates()
        cdef double size = 0
        cdef int32_t i
        for i in range(self.k):
            if direction[i] > 0:
                surplus -= direction[i] * self.target[i]
                size += direction[i] * self.unit_of(i)
        return surplus / size

    cdef inline double unit_of(self, int32_t i) noexcept nogil:
        return fabs(self.target[i]) if self.target[i] != 0 else self.sizes[i]

    cdef void move_penalties(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.n):
            self.penalties[v] += move(
                self.penalty_steps + v, self.slopes.lacks[v], &self.penalty_rule)
        self.penalty_rule.longest *= self.step_decay

    cdef void turn_direction(self, double gap) noexcept nogil:
        """Gives more weight to the objectives in which the relaxed tour is furthest behind."""
        cdef double lead
        cdef int32_t i
        for i in range(self.k):
            if self.direction[i] > 0:
                lead = (self.relaxed_value(i) - self.target[i]) / self.unit_of(i)
                self.kept_leads[self.rounds % KEPT_ROUNDS, i] = lead - gap
                if (gap - lead) * self.weight_steps[i].sign < 0:
                    self.waiting_rounds = 0
                self.direction[i] *= exp(move(self.weight_steps + i, gap - lead, &self.weight_rule))
        self.scale_direction(self.least_weight_share)

    cdef double relaxed_value(self, int32_t i) noexcept nogil:
        cdef double value = 0
        cdef int64_t arc
        cdef int32_t at
        for at in range(self.n):
            value += self.slopes.visits[at] * self.costs.visit_gains[at * self.k + i]
        for at in range(self.n, self.moats.count):
            arc = self.moats.clusters[at].arc
            if arc != NO_ARC:
                value += self.slopes.uses[at] * self.costs.arc_gains[arc * self.k + i]
        return value

    cdef void scale_direction(self, double least_share) noexcept nogil:
        """Also raises each term of the target's sum to a share of the largest one."""
        cdef double usual_cost = 0
        cdef double largest_term = 0
        cdef int32_t i
        for i in range(self.k):
            if self.direction[i] > 0:
                largest_term = max(largest_term, self.direction[i] * self.unit_of(i))
        for i in range(self.k):
            if self.direction[i] > 0:
                self.direction[i] = max(
                    self.direction[i], least_share * largest_term / self.unit_of(i))
            if self.graph.gains.kind[i] != PRIZES:
                usual_cost += self.direction[i] * self.sizes[i]
        for i in range(self.k):
            self.direction[i] /= usual_cost


cdef StepRule rule_of(numbers) except *:
    growth, shrinkage, shortest, longest = numbers
    return StepRule(growth, shrinkage, shortest, longest)


cdef inline double move(Step* step, double slope, const StepRule* rule) noexcept nogil:
    """Adapts a step to a slope, and returns how far to go."""
    if not fabs(slope) > LEAST_SLOPE:
        return 0
    if slope * step.sign > 0:
        step.size *= rule.growth
    elif slope * step.sign < 0:
        step.size *= rule.shrinkage
    step.size = min(max(step.size, rule.shortest), rule.longest)
    step.sign = 1 if slope > 0 else -1
    return step.sign * step.size
