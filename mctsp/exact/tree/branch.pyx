"""Branch and cut: which of some targets can a solution reach?

One depth-first tree serves all the targets, and carries one basis along. A branch ends when
dual bounds have refuted each target in it, or the solutions found stand for them.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.dual_bound cimport DualBound
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.passages cimport Passages
from mctsp.exact.relaxation.rounder cimport Rounder
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.simplex.dual_simplex cimport BELOW, INFEASIBLE, OPTIMAL, UNFINISHED, Simplex
from mctsp.exact.tree.chooser cimport Chooser, Split
from mctsp.exact.tree.late_paths cimport LatePaths
from mctsp.exact.tree.targets cimport Targets, target_at
from mctsp.exact.tree.trail cimport Trail
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Graph
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.gauge cimport Gauge
from mctsp.pareto.tree cimport at_least

from mctsp.exact.evidence import CountSplit, EdgeSplit
from mctsp.exact.relaxation.basis import Basis, Subtree

cdef enum:
    # Rounds of inequalities. One that hardly moves the surplus is idle.
    ROOT_IDLE_ROUNDS = 6
    BRIEF_IDLE_ROUNDS = 2
    TREE_ROUNDS = 3
    TREE_IDLE_ROUNDS = 2
    ROW_PATIENCE = 2        # rounds for which a slack inequality stays
    ROOT_SHRINKINGS = 6     # graphs in which combs are sought
    TREE_SHRINKINGS = 1
    PROBES = 2              # splits that are tried out; twice as many near the root
    SHALLOW = 4

cdef extern from *:
    const double IDLE_GAIN "0.03"
    const double BRIEF_IDLE_GAIN "0.15"


cpdef enum Mode:
    ANSWER      # a solution that is found answers the targets that it stands for
    FIRST       # the search stops at the first solution that reaches a target
    ALL         # every such solution is collected


cdef enum:
    # What a node comes to.
    EMPTY, SPLIT, HALTED

ctypedef struct Fork:
    int32_t trail       # where its first side's decision stands
    double lower, upper     # of that variable, in the second side
    int32_t answers     # how many solutions the targets had been answered by
    int64_t targets, targets_end    # the list of the second side


@cython.final
cdef class Brancher(Arena):
    """Searches the tours of a graph, or its covers. `found` holds the best that it meets."""

    cdef Graph graph
    cdef Control control
    cdef Formulation form
    cdef Simplex simplex
    cdef Separator separator
    cdef Passages passages      # None without rules of order
    cdef LatePaths late_paths   # None without windows
    cdef DualBound dual_bound
    cdef Chooser chooser
    cdef Rounder rounder
    cdef Trail trail
    cdef Targets targets
    cdef Mode mode
    cdef bint of_covers, root_only
    cdef bint brief     # whether to give up on combs soon
    cdef Fork* forks
    cdef int32_t depth, fork_room
    cdef double* answers
    cdef int32_t answer_count
    cdef int64_t budget
    cdef double[MAX_OBJECTIVES] target
    cdef Split split
    cdef readonly Archive found
    cdef bint logging, logged   # the second: whether `log` has the latest dual bound
    cdef readonly list reaching, cuts, log
    cdef readonly int64_t nodes
    cdef readonly bint halted   # whether the search ended before its last node was solved

    def __init__(self, Graph graph, subtrees, basis, Gauge gauge, double goal, Control control,
                 Mode mode=ANSWER, bint of_covers=False, bint logging=False):
        """`subtrees` are one root, or some neighbours in a list that `search` returned."""
        cdef const double[:, ::1] targets
        cdef int32_t row
        self.graph, self.control, self.mode, self.of_covers = graph, control, mode, of_covers
        self.form = Formulation(graph, np.vstack([tree.targets for tree in subtrees]), basis)
        self.simplex = Simplex(self.form.program, control)
        self.separator = Separator(graph.gains.n, control)
        if graph.order is not None:
            self.passages = Passages(graph, self.separator)
            self.late_paths = LatePaths(self.form) if graph.order.timed else None
        self.dual_bound = DualBound(self.form, control)
        self.chooser = Chooser(self.form, self.simplex, basis.history)
        self.rounder, self.trail = Rounder(self.form, of_covers), Trail(self.form)
        self.targets = Targets(subtrees[len(subtrees) - 1].targets, gauge, goal)
        self.found, self.reaching, self.cuts = Archive(graph, of_covers), [], []
        self.logging, self.log = logging, []
        self.trail.replay(subtrees[0].decisions)
        for later in range(len(subtrees) - 1, 0, -1):
            decisions, targets = subtrees[later].decisions, subtrees[later - 1].targets
            row = len(decisions) - 1
            self.postpone(row, decisions[row, 1], decisions[row, 2])
            self.targets.start = self.targets.end
            for row in range(targets.shape[0]):
                self.targets.append(&targets[row, 0], INFINITY)

    @property
    def work(self):
        return self.spent()

    @property
    def pricing_work(self):
        """The part of `work` that was spent on looks at all edges, which cannot be cut short."""
        return self.dual_bound.work

    def search(self, int64_t budget, bint root_only=False):
        """The subtrees that are left once so much work is spent; none if all is decided.

        `root_only` does not branch, and soon gives up on combs, which are wasted
        while a tour is missing.
        """
        cdef int32_t outcome
        self.budget, self.root_only = budget, root_only
        self.brief = root_only or (self.targets.goal < 1 and self.targets.k > 1)
        with nogil:
            outcome = self.examine() if root_only else self.descend()
        self.halted = outcome == HALTED
        if outcome == EMPTY:
            return []
        left = [Subtree(self.trail.decisions(self.trail.size),
                        self.targets.array_of(self.targets.start, self.targets.end))]
        while self.backtrack():
            left.append(Subtree(self.trail.decisions(self.trail.size),
                                self.targets.array_of(self.targets.start, self.targets.end)))
        return [subtree for subtree in left if len(subtree.targets)]

    def basis(self):
        cdef int32_t first = self.form.first_edge, end = self.form.program.end
        cdef int32_t count = self.form.edge_count
        self.simplex.refresh()
        self.chooser.make_room()
        edges = np.empty((count, 2), dtype=np.int32)
        if count:
            edges[:] = <int32_t[:count, :2]><int32_t*>self.form.edges
        return Basis(
            edges,
            np.array(<double[:end]>self.form.program.value)[first:],
            np.array(<int32_t[:end]>self.form.program.basic)[first:] > 0,
            -np.array(<double[:end]>self.simplex.reduced)[first:],
            np.array(<double[:count + 1, :4]>self.chooser.history)[:count],
            *self.form.inequalities.arrays(),
            self.form.basic_rows(),
        )

    cdef int64_t spent(self) noexcept nogil:
        return (self.simplex.work() + self.form.work + self.dual_bound.work
                + self.separator.support.work)

    cdef int32_t descend(self) except -1 nogil:
        cdef int32_t outcome
        while True:
            outcome = self.examine()
            if outcome == HALTED:
                return HALTED
            if outcome == SPLIT:
                self.fork()
            elif not self.backtrack():
                return EMPTY

    cdef int32_t postpone(self, int32_t trail, double lower, double upper) except -1 nogil:
        if self.depth == self.fork_room:
            self.forks = <Fork*>self.resize(self.forks, 2 * self.depth + 32, sizeof(Fork))
            self.fork_room = 2 * self.depth + 32
        self.forks[self.depth] = Fork(
            trail, lower, upper, self.answer_count, self.targets.start, self.targets.end)
        self.depth += 1
        return 0

    cdef int32_t fork(self) except -1 nogil:
        if self.logging:
            with gil:
                self.log_split()
        if self.split.above_first:
            self.postpone(self.trail.size, -INFINITY, self.split.below)
            self.trail.narrow(self.split.variable, self.split.above, INFINITY, True)
        else:
            self.postpone(self.trail.size, self.split.above, INFINITY)
            self.trail.narrow(self.split.variable, -INFINITY, self.split.below, True)
        self.targets.push()
        return 0

    cdef log_split(self):
        cdef int32_t edge = self.split.variable - self.form.first_edge
        cdef int32_t item = self.split.variable - self.form.first_inequality
        if edge >= 0:
            step = EdgeSplit(self.form.edges[edge].tail, self.form.edges[edge].head)
        else:
            most = int(self.split.below + self.form.unwritten(item))
            step = CountSplit(self.form.inequalities.name_of(item), most)
        self.log.append((self.trail.node(), step))

    cdef int32_t log_dual_bound(self) except -1 nogil:
        if self.logging and not self.logged and self.dual_bound.bound < INFINITY:
            self.logged = True
            with gil:
                self.log.append((self.trail.node(), self.dual_bound.as_dual()))
        return 0

    cdef int32_t backtrack(self) except -1 nogil:
        """Moves to the next side that has not been searched. False if there is none."""
        cdef int32_t at
        if self.depth == 0:
            return False
        self.depth -= 1
        cdef const Fork* fork = self.forks + self.depth
        self.trail.undo(fork.trail)
        # The trail knows where a row has moved to.
        self.trail.narrow(self.trail.changes[fork.trail].variable, fork.lower, fork.upper, True)
        self.targets.start, self.targets.end = fork.targets, fork.targets_end
        for at in range(fork.answers, self.answer_count):
            self.targets.answer(self.answers + at * self.targets.k)
        return True

    cdef int32_t examine(self) except -1 nogil:
        """Solves a node for its hardest target, adding edges and inequalities as it needs them."""
        cdef bint at_root = self.trail.size == 0
        cdef int32_t outcome, others = 8
        cdef int64_t row
        self.nodes += 1
        if self.late_paths is not None and self.late_paths.is_fixed():
            return EMPTY
        while self.targets.end > self.targets.start:
            row = self.targets.hardest()
            memcpy(self.target, target_at(self.targets, row), self.targets.k * sizeof(double))
            if self.mode == ANSWER and self.answer_count and not self.form.expresses(self.target):
                return HALTED
            outcome = self.solve_node(at_root)
            if outcome == HALTED:
                return HALTED
            if outcome == EMPTY:
                continue
            others -= 1
            row = self.targets.hardest()
            if others < 0 or not at_root or target_at(self.targets, row)[self.targets.k] <= (
                    1.1 * fabs(self.form.program.value[self.form.surplus]) + 1e-3):
                return SPLIT if self.root_only else self.choose_split()
        return EMPTY

    cdef int32_t solve_node(self, bint at_root) except -1 nogil:
        """EMPTY once `target` has left the list, and otherwise SPLIT with a dual bound."""
        cdef double surplus, earlier = INFINITY, cutoff = -INFINITY if at_root else -0.01
        cdef double least_gain = BRIEF_IDLE_GAIN if self.brief else IDLE_GAIN
        cdef int32_t outcome, rounds = 0, idle = 0, failures = 0
        self.form.set_target(self.target)
        while True:
            if self.spent() > self.budget or self.control.over():
                if at_root and rounds:
                    self.check_bound(OPTIMAL, at_root)
                return HALTED
            outcome = self.pivot_within_budget(cutoff)
            surplus = self.form.program.value[self.form.surplus]
            if outcome == UNFINISHED:
                failures += 1
                if failures > 50:
                    return EMPTY if self.check_bound(OPTIMAL, at_root) else SPLIT
                continue
            if outcome == OPTIMAL and self.take_solution(self.form.program.value):
                return HALTED if self.mode == FIRST else EMPTY
            if outcome != OPTIMAL or surplus < 1e-7 or (at_root and rounds % 8 == 7):
                if self.check_bound(outcome, at_root):
                    return EMPTY
                if self.dual_bound.added:
                    continue
                if outcome == BELOW:
                    cutoff = -INFINITY
                    continue
                if outcome == INFEASIBLE:
                    failures += 25
                    if failures >= 50:
                        return SPLIT
                    self.simplex.refresh()
                    continue
            rounds += 1
            idle = idle + 1 if earlier - surplus < least_gain * fabs(surplus) else 0
            earlier = surplus
            if self.form.drop_idle(ROW_PATIENCE):
                self.trail.follow_rows()
            if self.separate(at_root, rounds, idle):
                continue
            if self.form.program.changed:
                self.simplex.run(0, self.form.surplus, -INFINITY)
            if self.check_bound(OPTIMAL, at_root):
                return EMPTY
            if not (at_root and self.dual_bound.added):
                return SPLIT

    cdef int32_t pivot_within_budget(self, double cutoff) except -1 nogil:
        cdef int32_t outcome
        self.simplex.most_work = self.simplex.work() + (self.budget - self.spent())
        outcome = self.simplex.run(4 * self.form.program.rows, self.form.surplus, cutoff)
        self.simplex.most_work = INT64_MAX
        return outcome

    cdef int32_t separate(self, bint at_root, int32_t rounds, int32_t idle) except -1 nogil:
        """Whether inequalities were added. `idle` rounds in a row have hardly moved the surplus."""
        cdef const double* values = self.form.program.value + self.form.first_edge
        cdef int32_t edge, item, added = 0
        cdef bint whole = True
        if self.of_covers or rounds > 20 * self.form.n:
            return False
        self.separator.clear()
        for edge in range(self.form.edge_count):
            if values[edge] > 1e-7:
                whole &= values[edge] > 1 - 1e-7
                self.separator.support.add(
                    self.form.edges[edge].tail, self.form.edges[edge].head, values[edge])
        if not (whole or at_root) and (rounds > TREE_ROUNDS or idle >= TREE_IDLE_ROUNDS):
            return False
        cdef bint is_moving = not at_root or idle < (
            BRIEF_IDLE_ROUNDS if self.brief else ROOT_IDLE_ROUNDS)
        self.separator.subtours()
        if self.passages is not None and (whole or idle < ROOT_IDLE_ROUNDS):
            self.passages.separate()
        if not self.separator.found.count and not whole and is_moving:
            self.separator.combs(ROOT_SHRINKINGS if at_root else TREE_SHRINKINGS, at_root)
        if self.form.program.rows + self.separator.found.count > self.form.program.first:
            if self.form.drop_idle(0):
                self.trail.follow_rows()
        for item in range(self.separator.found.count):
            added += self.form.add_inequality(self.separator.found, item)
        return added > 0

    cdef int32_t check_bound(self, int32_t outcome, bint at_root) except -1 nogil:
        """Drops the targets that the multipliers refute. Returns whether `target` is one."""
        cdef int64_t row, before = self.targets.end
        cdef double* target
        cdef double room
        if outcome != INFEASIBLE:
            if self.form.program.changed:
                self.simplex.run(0, self.form.surplus, -INFINITY)
            self.simplex.explain(self.form.surplus)
        self.dual_bound.check(self.simplex.multipliers)
        for row in range(before - 1, self.targets.start - 1, -1):
            target = target_at(self.targets, row)
            room = self.dual_bound.room_at(target)
            target[self.targets.k] = min(target[self.targets.k], self.dual_bound.surplus_of(room))
            if room < 0:
                self.targets.remove(row)
        self.form.work += 10 * (before - self.targets.start)
        self.logged = False
        if self.targets.end < before:
            self.log_dual_bound()
        if at_root and (self.targets.end < before or not self.dual_bound.added
                        or self.spent() > self.budget):
            with gil:
                cut = self.dual_bound.as_cut()
                if cut is not None:
                    self.cuts.append((*cut, self.dual_bound.as_dual() if self.logging else None))
        return self.dual_bound.room_at(self.target) < 0

    cdef int32_t take_solution(self, const double* values) except -1 nogil:
        """Books what the values round to. Returns whether that deals with `target`."""
        cdef const int32_t* solution = self.rounder.solution(values + self.form.first_edge)
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t i, k = self.targets.k
        if solution == NULL:
            return False
        if self.of_covers:
            self.graph.evaluate(NULL, solution, value)
        else:
            self.graph.evaluate_tour(solution, value)
        if not (self.of_covers or obeys(self.graph, value, solution)):
            return False
        self.found.store(value, solution)
        if self.mode != ANSWER:
            if not at_least(value, self.target, k):
                return False
            with gil:
                self.reaching.append(np.array(<int32_t[:self.form.n]><int32_t*>solution))
            return self.mode == FIRST
        if not self.targets.answer(value):
            return False
        self.answers = <double*>self.resize(self.answers, (self.answer_count + 1) * k, 8)
        memcpy(self.answers + self.answer_count * k, value, k * sizeof(double))
        self.answer_count += 1
        for i in range(k):
            if self.target[i] >= self.targets.gauge.lift(i, value[i], self.targets.goal):
                return False
        return True

    cdef int32_t choose_split(self) except -1 nogil:
        cdef bint shallow = self.trail.choices < SHALLOW
        self.fix_edges()
        if self.simplex.run(self.form.program.rows, self.form.surplus, -INFINITY) == OPTIMAL and (
                self.chooser.choose(&self.split, self.target, PROBES * (2 if shallow else 1),
                                    not self.of_covers and (shallow or self.form.g.directed))):
            return SPLIT
        return self.split_anyhow()

    cdef int32_t fix_edges(self) except -1 nogil:
        """Fixes the edges whose other value would cost the last dual bound more than its room."""
        cdef double profit, room = 0
        cdef int64_t row
        cdef int32_t edge, variable
        self.log_dual_bound()
        for row in range(self.targets.start, self.targets.end):
            room = max(room, self.dual_bound.room_at(target_at(self.targets, row)))
        for edge in range(self.form.edge_count - self.dual_bound.added):
            profit, variable = self.dual_bound.reduced[edge], self.form.first_edge + edge
            if fabs(profit) * (1 - 1e-12) > room and (
                    self.form.program.lower[variable] < self.form.program.upper[variable]):
                self.trail.narrow(variable, profit > 0, profit > 0, False)
        return 0

    cdef int32_t split_anyhow(self) except -1 nogil:
        """Takes the heaviest free edge, or decides a node with n edges fixed, by no arithmetic."""
        cdef const double* values = self.form.program.value
        cdef int32_t variable, u, v, best = -1, fixed = 0
        cdef double merit, highest = 0
        cdef int64_t row
        for variable in range(self.form.first_edge, self.form.program.end):
            fixed += self.form.program.lower[variable] > 0
            # A sliver of a very heavy edge can be all that keeps a target alive.
            merit = values[variable] + 2 * (1e-12 < values[variable] < 0.5)
            if self.form.program.lower[variable] < self.form.program.upper[variable] and (
                    best < 0 or merit > highest):
                best, highest = variable, merit
        if self.late_paths is not None:
            variable = self.late_paths.free_edge()
            best = variable if variable >= 0 else best
        if fixed >= self.form.n:
            if self.mode != ANSWER:
                for row in range(self.targets.start, self.targets.end):
                    memcpy(self.target, target_at(self.targets, row),
                           self.targets.k * sizeof(double))
                    if self.take_solution(self.form.program.lower):
                        return HALTED
            if self.mode == ANSWER:
                self.take_solution(self.form.program.lower)
            return EMPTY
        if best < 0:
            for u in range(self.form.n):
                for v in range(self.form.n):
                    if best < 0 and self.form.add_edge(u, v):
                        best = self.form.program.end - 1
        self.split = Split(best, 0, 1, True)
        return SPLIT if best >= 0 else EMPTY
