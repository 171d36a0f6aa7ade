"""Solves one node of a search tree for a target, by pivots, inequalities and priced edges."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from mctsp.exact.relaxation.formulation cimport Edge
from mctsp.exact.simplex.dual_simplex cimport CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED
from mctsp.exact.tree.targets cimport target_at
from mctsp.graph.feasibility cimport obeys
from mctsp.pareto.tree cimport at_least

from mctsp.exact.relaxation.basis import decided_vertices
from mctsp.exact.relaxation.reach import out_of_reach

cdef enum:
    # A round solves the program and adds inequalities. It is idle if the surplus hardly falls.
    MOST_ROUNDS_PER_VERTEX = 20
    ROOT_IDLE_ROUNDS = 6        # in a row, after which the root seeks no more combs
    BRIEF_IDLE_ROUNDS = 2       # the same in a brief search
    # It also stops after this much work. The first combs gain most, and other targets are waiting.
    BRIEF_WORK = 200_000_000
    TREE_ROUNDS = 3             # for a fractional solution below the root
    TREE_IDLE_ROUNDS = 2
    LOOP_ROUNDS_FACTOR = 3      # for both, since a split on a loop calls for many new subtours
    ROUNDS_PER_PRICING = 8      # at the root, so that inequalities are not sought on too few edges
    ROW_PATIENCE = 2            # rounds for which a slack inequality stays
    ROOT_SHRINKINGS = 6         # shrunk graphs in which combs are sought
    TREE_SHRINKINGS = 1

    PIVOTS_PER_ROW = 4          # in one run of the simplex method
    # A run that does not finish is a failure. After too many, the node is split as it is.
    MOST_FAILURES = 50
    INFEASIBLE_FAILURES = 25    # what it counts as if a claim of infeasibility refutes nothing

    TARGET_WORK = 10            # of holding one target against a dual bound

cdef extern from *:
    # A round is idle if the surplus falls by less than this share of itself.
    const double IDLE_SHARE "0.03"
    const double BRIEF_IDLE_SHARE "0.15"
    const double TREE_CUTOFF "(-0.01)"      # a surplus at which a refutation is tried at once
    const double ZERO_SURPLUS "1e-7"        # an optimum below this may refute the target
    # The surplus's cost among near ties. With more, rounding would decide the reduced costs' signs.
    const double SHARP_COST "1e5"
    const double WHOLE_TOLERANCE "1e-7"     # a value this near to 0 or 1 is not fractional


cdef class NodeSolver(Arena):
    """The base of `Brancher`, which sets its `trail` and `targets`."""

    def __init__(self, Graph graph, subtrees, basis, Control control, Mode mode, bint of_covers,
                 bint logging):
        self.graph = graph
        self.control = control
        self.mode = mode
        self.of_covers = of_covers
        self.logging = logging
        all_targets = np.vstack([subtree.targets for subtree in subtrees])
        cdef bint has_optional = graph.gains.optional != NULL
        left_out = None
        reach_work = 0
        if has_optional:
            left_out, reach_work = out_of_reach(graph, all_targets.min(axis=0))
            left_out[decided_vertices(basis, subtrees)] = False
        self.formulation = Formulation(graph, all_targets, basis, left_out)
        self.formulation.work += reach_work
        self.program = self.formulation.program
        self.simplex = Simplex(self.program, control)
        self.separator = Separator(graph.gains.n, control, has_optional)
        if has_optional:
            self.visits = Visits(self.separator, graph.rules.origin)
        elif graph.order is not None:
            self.passages = Passages(graph, self.separator)
        self.dual_bound = DualBound(self.formulation, control)
        self.rounder = Rounder(self.formulation, of_covers)
        self.found = Archive(graph, of_covers)
        self.reaching = []
        self.cuts = []
        self.log = []

    cdef int64_t spent(self) noexcept nogil:
        return (self.simplex.work() + self.formulation.work + self.dual_bound.work
                + self.separator.support.work)

    cdef double surplus(self) noexcept nogil:
        return self.program.value[self.formulation.surplus]

    cdef int32_t solve_for_target(self, bint at_root) except -1 nogil:
        """Solves the program for `target`, and adds edges and inequalities as it needs them.

        Returns CLOSED if the target is refuted or answered, HALTED, or else OPEN. With OPEN,
        `dual_bound` is up to date.
        """
        cdef double cutoff = -INFINITY if at_root else TREE_CUTOFF
        cdef double idle_share = BRIEF_IDLE_SHARE if self.is_brief else IDLE_SHARE
        cdef double last_surplus = INFINITY
        cdef double surplus
        cdef int32_t rounds = 0
        cdef int32_t idle_rounds = 0
        cdef int32_t failures = 0
        cdef int32_t outcome
        cdef bint is_pricing_due
        self.formulation.set_target(self.target)
        while True:
            if self.spent() > self.budget or self.control.over():
                if at_root and rounds:
                    self.try_to_refute(at_root)     # for the cut that this gives
                return HALTED

            outcome = self.pivot_within_budget(cutoff)
            surplus = self.surplus()
            if outcome == UNFINISHED:
                failures += 1
                if failures > MOST_FAILURES:
                    return CLOSED if self.try_to_refute(at_root) else OPEN
                continue
            if outcome == OPTIMAL and self.take_solution(self.program.value):
                return HALTED if self.mode == FIRST else CLOSED

            # The program has only some of the edges, so its verdict has to be checked on all.
            is_pricing_due = at_root and (rounds + 1) % ROUNDS_PER_PRICING == 0
            if outcome != OPTIMAL or surplus < ZERO_SURPLUS or is_pricing_due:
                if outcome != INFEASIBLE:
                    self.find_multipliers()
                if self.apply_multipliers(at_root):
                    return CLOSED
                if self.dual_bound.added_edges:
                    continue
                if outcome == CUT_OFF:
                    cutoff = -INFINITY
                    continue
                if outcome == INFEASIBLE:
                    failures += INFEASIBLE_FAILURES
                    if failures >= MOST_FAILURES:
                        return OPEN
                    self.simplex.refactor()
                    continue
                if surplus < ZERO_SURPLUS and self.sharpen_objective():
                    continue

            rounds += 1
            if last_surplus - surplus < idle_share * fabs(surplus):
                idle_rounds += 1
            else:
                idle_rounds = 0
            last_surplus = surplus
            self.drop_idle_rows(ROW_PATIENCE)
            if self.separate(at_root, rounds, idle_rounds):
                continue

            if self.try_to_refute(at_root):
                return CLOSED
            if not (at_root and self.dual_bound.added_edges):
                return OPEN

    cdef int32_t pivot_within_budget(self, double cutoff) except -1 nogil:
        """Runs the simplex method, and returns its `Outcome`."""
        cdef int32_t most_pivots = PIVOTS_PER_ROW * self.program.row_count
        self.simplex.most_work = self.simplex.work() + (self.budget - self.spent())
        cdef int32_t outcome = self.simplex.run(most_pivots, self.formulation.surplus, cutoff)
        self.simplex.most_work = INT64_MAX
        return outcome

    cdef int32_t sharpen_objective(self) except -1 nogil:
        """Lets the surplus outweigh the edges' tiny costs by far more. False if it does already.

        Those costs hide gains that differ only in their last digits, as on rounded road distances.
        A known tour then seems optimal, but it takes a split on each of its edges to prove that.
        """
        if self.program.cost[self.formulation.surplus] == SHARP_COST:
            return False
        self.program.cost[self.formulation.surplus] = SHARP_COST
        self.simplex.refactor()
        return True

    # Inequalities.

    cdef void drop_idle_rows(self, int32_t patience) noexcept nogil:
        if self.formulation.drop_idle_rows(patience):
            self.trail.follow_rows()

    cdef int32_t separate(self, bint at_root, int32_t rounds, int32_t idle_rounds) except -1 nogil:
        """Adds violated inequalities while that pays, and returns whether it has added any."""
        if self.of_covers or rounds > MOST_ROUNDS_PER_VERTEX * self.formulation.n:
            return False
        cdef bint is_whole = self.load_support()
        cdef int32_t factor = 1 if self.visits is None else LOOP_ROUNDS_FACTOR
        # A fractional solution can be split instead, but a whole one needs its inequalities.
        if not is_whole and not at_root:
            if rounds > factor * TREE_ROUNDS or idle_rounds >= factor * TREE_IDLE_ROUNDS:
                return False
        if self.visits is None:
            self.separator.find_subtours()
        else:
            self.visits.find_subtours()
        if self.passages is not None and (is_whole or idle_rounds < ROOT_IDLE_ROUNDS):
            self.passages.separate()
        if self.separator.found.count == 0 and not is_whole:
            self.seek_combs(at_root, idle_rounds)
        return self.add_found_inequalities()

    cdef int32_t seek_combs(self, bint at_root, int32_t idle_rounds) except -1 nogil:
        """Adds violated combs to what the separator has found, unless they have ceased to pay."""
        if not at_root:
            self.separator.find_combs(TREE_SHRINKINGS, thorough=False)
        elif self.wants_more_combs(idle_rounds):
            self.has_sought_combs = True
            self.separator.find_combs(ROOT_SHRINKINGS, thorough=True)
        return 0

    cdef bint wants_more_combs(self, int32_t idle_rounds) noexcept nogil:
        if not self.has_sought_combs:  # Without any, the root is no better than a 1-tree.
            return True
        if self.is_brief:
            return idle_rounds < BRIEF_IDLE_ROUNDS and self.spent() < BRIEF_WORK
        return idle_rounds < ROOT_IDLE_ROUNDS

    cdef int32_t load_support(self) except -1 nogil:
        """Hands the solution to the separator, and returns whether all its edges are whole."""
        cdef const double* values = self.program.value + self.formulation.first_edge
        cdef const Edge* edges = self.formulation.edges
        cdef int32_t at
        cdef bint is_whole = True
        self.separator.clear()
        for at in range(self.formulation.edge_count):
            if values[at] > WHOLE_TOLERANCE:
                self.separator.support.add(edges[at].tail, edges[at].head, values[at])
                if values[at] <= 1 - WHOLE_TOLERANCE:
                    is_whole = False
        return is_whole

    cdef int32_t add_found_inequalities(self) except -1 nogil:
        """Adds as many of the separator's inequalities as fit, and returns whether any did."""
        cdef int32_t free_rows = self.program.first_column - self.program.row_count
        cdef int32_t item
        cdef bint has_added = False
        if self.separator.found.count > free_rows:
            self.drop_idle_rows(0)
        for item in range(self.separator.found.count):
            if self.formulation.add_inequality(self.separator.found, item):
                has_added = True
            # Even a stopped run adds one inequality. Otherwise the caller would conclude that the
            # solution violates none.
            if has_added and self.control.over():
                break
        return has_added

    # Dual bounds.

    cdef int32_t try_to_refute(self, bint at_root) except -1 nogil:
        """Drops the targets that the current basis refutes, and returns whether `target` is one."""
        self.find_multipliers()
        return self.apply_multipliers(at_root)

    cdef int32_t find_multipliers(self) except -1 nogil:
        """Has the simplex method find the multipliers by which its basis bounds the surplus."""
        if self.program.is_changed:
            # A run without pivots brings the factors and the values up to date.
            self.simplex.run(0, self.formulation.surplus, -INFINITY)
        self.simplex.find_multipliers_for(self.formulation.surplus)
        return 0

    cdef int32_t apply_multipliers(self, bint at_root) except -1 nogil:
        """Drops the targets that the multipliers refute, and returns whether `target` is one."""
        self.dual_bound.compute(self.simplex.multipliers)
        self.is_bound_logged = False
        cdef bint has_refuted = self.drop_refuted_targets()
        if has_refuted:
            self.log_dual_bound()
        # A bound that has just added edges is about to be improved, unless the work is spent.
        if at_root and (has_refuted
                        or not self.dual_bound.added_edges
                        or self.spent() > self.budget):
            with gil:
                self.keep_cut()
        return self.dual_bound.slack_at(self.target) < 0

    cdef bint drop_refuted_targets(self) noexcept nogil:
        """Holds all targets against the dual bound, and returns whether it has refuted any."""
        cdef double* surpluses = self.targets.surpluses
        cdef int64_t old_end = self.targets.end
        cdef int64_t row
        cdef double slack
        for row in range(old_end - 1, self.targets.start - 1, -1):
            slack = self.dual_bound.slack_at(target_at(self.targets, row))
            surpluses[row] = min(surpluses[row], self.dual_bound.surplus_of(slack))
            if slack < 0:
                self.targets.remove(row)
        self.formulation.work += TARGET_WORK * (old_end - self.targets.start)
        return self.targets.end < old_end

    cdef keep_cut(self):
        cut = self.dual_bound.as_cut()
        if cut is not None:
            direction, bound = cut
            dual = self.dual_bound.as_dual() if self.logging else None
            self.cuts.append((direction, bound, dual))

    # Solutions.

    cdef int32_t take_solution(self, const double* values) except -1 nogil:
        """Keeps the solution that the variables' values round to, if they do and it is allowed.

        Returns whether that settles `target`, which it never does in the mode ALL.
        """
        cdef const int32_t* solution = self.rounder.solution(values + self.formulation.first_edge)
        cdef double[MAX_OBJECTIVES] value
        if solution == NULL:
            return False
        if self.of_covers:
            self.graph.evaluate(NULL, solution, value)
        else:
            self.graph.evaluate_tour(solution, value)
            if not obeys(self.graph, value, solution):
                return False
        self.found.store(value, solution)
        if self.mode == ANSWER:
            return self.answer_targets(value)
        if not at_least(value, self.target, self.targets.k):
            return False
        with gil:
            self.reaching.append(np.array(<int32_t[:self.formulation.n]><int32_t*>solution))
        return self.mode == FIRST

    cdef int32_t answer_targets(self, const double* value) except -1 nogil:
        """Answers targets by a solution's value, and returns whether `target` is one of them."""
        cdef int32_t k = self.targets.k
        if not self.targets.answer(value):
            return False
        # The postponed sides get the answer when the search returns to them.
        self.answers = <double*>self.resize(
            self.answers, (self.answer_count + 1) * k, sizeof(double))
        memcpy(self.answers + self.answer_count * k, value, k * sizeof(double))
        self.answer_count += 1
        return self.targets.is_answered_by(self.target, value)

    cdef int32_t log_dual_bound(self) except -1 nogil:
        if self.logging and not self.is_bound_logged and self.dual_bound.bound < INFINITY:
            self.is_bound_logged = True
            with gil:
                self.log.append((self.trail.node_name(), self.dual_bound.as_dual()))
        return 0
