"""Branch and cut: which of some targets can a solution reach?

One depth-first tree serves all the targets, and carries one basis along. A branch ends when each
target in it has been refuted by a dual bound, or answered by a solution that was found.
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
from mctsp.exact.relaxation.formulation cimport Edge, Formulation
from mctsp.exact.relaxation.passages cimport Passages
from mctsp.exact.relaxation.rounder cimport Rounder
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.relaxation.visits cimport Visits
from mctsp.exact.simplex.dual_simplex cimport CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED, Simplex
from mctsp.exact.simplex.program cimport Program, is_free, is_row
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
from mctsp.exact.relaxation.basis import Basis, Subtree, decided_vertices
from mctsp.exact.relaxation.reach import out_of_reach

cdef enum:
    # A round solves the program and adds inequalities. It is idle if the surplus hardly falls.
    MOST_ROUNDS_PER_VERTEX = 20
    ROOT_IDLE_ROUNDS = 6        # in a row, after which the root seeks no more combs
    BRIEF_IDLE_ROUNDS = 2       # the same in a brief search
    TREE_ROUNDS = 3             # for a fractional solution below the root
    TREE_IDLE_ROUNDS = 2
    LOOP_ROUNDS_FACTOR = 3      # for both, since a split on a loop calls for many new subtours
    ROUNDS_PER_PRICING = 8      # at the root, so that inequalities are not sought on too few edges
    ROW_PATIENCE = 2            # rounds for which a slack inequality stays
    ROOT_SHRINKINGS = 6         # shrunk graphs in which combs are sought
    TREE_SHRINKINGS = 1
    MORE_ROOT_TARGETS = 8       # that the root may solve and leave open, besides the first

    PIVOTS_PER_ROW = 4          # in one run of the simplex method
    # A run that does not finish is a failure. After too many, the node is split as it is.
    MOST_FAILURES = 50
    INFEASIBLE_FAILURES = 25    # what it counts as if a claim of infeasibility refutes nothing

    SHALLOW_DEPTH = 4           # nodes with fewer splits above them get more care
    SHALLOW_PROBES = 4          # edges that are tried out for a split
    DEEP_PROBES = 2

    FIRST_FORK_CAPACITY = 32
    TARGET_WORK = 10            # of holding one target against a dual bound

cdef extern from *:
    # A round is idle if the surplus falls by less than this share of itself.
    const double IDLE_SHARE "0.03"
    const double BRIEF_IDLE_SHARE "0.15"
    const double TREE_CUTOFF "(-0.01)"      # a surplus at which a refutation is tried at once
    const double ZERO_SURPLUS "1e-7"        # an optimum below this may refute the target
    const double WHOLE_TOLERANCE "1e-7"     # a value this near to 0 or 1 is not fractional
    # The root turns to another target if its surplus may exceed the solved one's by these.
    const double HARDER_FACTOR "1.1"
    const double HARDER_MARGIN "1e-3"
    const double ROUND_INWARDS "(1 - 1e-12)"    # makes up for the rounding of an edge's profit
    const double LEAST_SLIVER "1e-12"       # a smaller value of an edge is taken for 0
    const double SLIVER_BONUS "2.0"         # ranks an edge below one half before all others


cpdef enum Mode:
    ANSWER      # A solution that is found answers targets, and the search goes on with the rest.
    FIRST       # The search stops at the first solution that reaches a target.
    ALL         # Every solution that reaches a target is collected.


cdef enum:
    # What comes of a node, or of one target at a node.
    CLOSED      # Nothing is left to search.
    OPEN        # It takes a split.
    HALTED      # The search ends here, before it is decided.

ctypedef struct Fork:       # a split whose second side is still to be searched
    int32_t decision        # the position of its first side in the trail
    # The bounds of its variable on the second side.
    double lower
    double upper
    # The second side's list of targets, and how many of the answers that list allows for.
    int64_t targets_start
    int64_t targets_end
    int32_t answer_count


@cython.final
cdef class Brancher(Arena):
    """Searches the tours of a graph, or its covers."""

    cdef Graph graph
    cdef Control control
    cdef Mode mode
    cdef bint of_covers
    cdef bint logging

    cdef Formulation formulation
    cdef Program program
    cdef Simplex simplex
    cdef Separator separator
    cdef Visits visits          # None without optional stops
    cdef Passages passages      # None without rules of order
    cdef LatePaths late_paths   # None without windows
    cdef DualBound dual_bound
    cdef Chooser chooser
    cdef Rounder rounder

    # The current call of `search`.
    cdef int64_t budget
    cdef bint root_only
    cdef bint is_brief          # whether to give up on combs soon

    # The current node.
    cdef Trail trail
    cdef Targets targets
    cdef double[MAX_OBJECTIVES] target  # the one that the program is solved for
    cdef Split split
    cdef bint is_bound_logged   # whether `log` has the latest dual bound

    cdef Fork* forks
    cdef int32_t fork_count
    cdef int32_t fork_capacity
    cdef double* answers        # (answer_count, k): the values that have answered targets
    cdef int32_t answer_count

    cdef readonly Archive found     # the best solutions that were met
    cdef readonly list reaching     # those that reach a target, unless the mode is ANSWER
    cdef readonly list cuts         # the root's dual bounds, which hold for all solutions
    cdef readonly list log
    cdef readonly int64_t nodes
    cdef readonly bint halted       # whether the search ended before its last node was solved

    def __init__(self, Graph graph, subtrees, basis, Gauge gauge, double goal, Control control,
                 Mode mode=ANSWER, bint of_covers=False, bint logging=False):
        """`subtrees` are one root, or some neighbours in a list that `search` returned."""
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
            if graph.order.timed:
                self.late_paths = LatePaths(self.formulation)
        self.dual_bound = DualBound(self.formulation, control)
        self.chooser = Chooser(self.formulation, self.simplex, basis.pseudocosts)
        self.rounder = Rounder(self.formulation, of_covers)
        self.found = Archive(graph, of_covers)
        self.reaching = []
        self.cuts = []
        self.log = []
        self.resume(subtrees, gauge, goal)

    cdef resume(self, subtrees, Gauge gauge, double goal):
        """Goes to the first subtree, which is the deepest, and leaves a fork for each other one.

        Each of those differs from the first only in its last decision.
        """
        cdef int32_t at, position
        cdef int32_t last = len(subtrees) - 1
        self.trail = Trail(self.formulation)
        self.trail.replay(subtrees[0].decisions)
        self.targets = Targets(subtrees[last].targets, gauge, goal)
        for at in range(last, 0, -1):
            position = len(subtrees[at].decisions) - 1
            _, lower, upper, _ = subtrees[at].decisions[position]
            self.postpone(position, lower, upper)
            self.targets.push_list(subtrees[at - 1].targets)

    @property
    def work(self):
        return self.spent()

    @property
    def pricing_work(self):
        """The part of `work` that went into passes over all edges, which cannot be cut short."""
        return self.dual_bound.work

    def search(self, int64_t budget, bint root_only=False):
        """The subtrees that are left once `work` exceeds the budget, deepest first.

        With `root_only` it does not branch, and soon gives up on combs, which are wasted while a
        tour is missing.
        """
        cdef int32_t outcome
        self.budget = budget
        self.root_only = root_only
        self.is_brief = root_only or (self.targets.goal < 1 and self.targets.k > 1)
        with nogil:
            outcome = self.examine_node() if root_only else self.search_tree()
        self.halted = outcome == HALTED
        if outcome == CLOSED:
            return []
        left = [self.current_subtree()]
        while self.backtrack():
            left.append(self.current_subtree())
        return [subtree for subtree in left if len(subtree.targets)]

    def basis(self):
        """The current program and its solution, from which another `Brancher` can start."""
        cdef int32_t first = self.formulation.first_edge
        cdef int32_t end = self.program.column_end
        cdef int32_t edge_count = self.formulation.edge_count
        self.simplex.refactor()
        edges = np.empty((edge_count, 2), dtype=np.int32)
        if edge_count:
            edges[:] = <int32_t[:edge_count, :2]><int32_t*>self.formulation.edges
        set_counts, tallies, sets = self.formulation.inequalities.arrays()
        return Basis(
            edges=edges,
            values=np.array(<double[:end]>self.program.value)[first:],
            basic_edges=np.array(<int32_t[:end]>self.program.is_basic)[first:] > 0,
            losses=-np.array(<double[:end]>self.simplex.reduced_cost)[first:],
            pseudocosts=self.chooser.pseudocost_array(),
            set_counts=set_counts,
            tallies=tallies,
            sets=sets,
            basic_rows=self.formulation.basic_rows(),
        )

    cdef current_subtree(self):
        return Subtree(self.trail.as_array(), self.targets.as_array())

    cdef int64_t spent(self) noexcept nogil:
        return (self.simplex.work() + self.formulation.work + self.dual_bound.work
                + self.separator.support.work)

    cdef inline double surplus(self) noexcept nogil:
        return self.program.value[self.formulation.surplus]

    # Moving through the tree.

    cdef int32_t search_tree(self) except -1 nogil:
        """Searches depth first, and returns CLOSED or HALTED."""
        cdef int32_t outcome
        while True:
            outcome = self.examine_node()
            if outcome == HALTED:
                return HALTED
            if outcome == OPEN:
                self.descend()
            elif not self.backtrack():
                return CLOSED

    cdef int32_t descend(self) except -1 nogil:
        """Moves to the first side of `split`, and postpones the other."""
        if self.logging:
            with gil:
                self.log_split()
        if self.split.is_up_first:
            self.postpone(self.trail.size, -INFINITY, self.split.below)
            self.trail.narrow(self.split.variable, self.split.above, INFINITY, is_split=True)
        else:
            self.postpone(self.trail.size, self.split.above, INFINITY)
            self.trail.narrow(self.split.variable, -INFINITY, self.split.below, is_split=True)
        self.targets.push_copy()
        return 0

    cdef int32_t postpone(self, int32_t decision, double lower, double upper) except -1 nogil:
        """Notes the second side of a decision in the trail, with the current list of targets."""
        cdef int32_t capacity
        if self.fork_count == self.fork_capacity:
            capacity = 2 * self.fork_capacity + FIRST_FORK_CAPACITY
            self.forks = <Fork*>self.resize(self.forks, capacity, sizeof(Fork))
            self.fork_capacity = capacity
        self.forks[self.fork_count] = Fork(
            decision, lower, upper, self.targets.start, self.targets.end, self.answer_count)
        self.fork_count += 1
        return 0

    cdef int32_t backtrack(self) except -1 nogil:
        """Moves to the side that was postponed last. Returns False if there is none."""
        cdef int32_t at
        if self.fork_count == 0:
            return False
        self.fork_count -= 1
        cdef const Fork* fork = self.forks + self.fork_count
        # The variable comes from the trail, which renumbers the rows when they move.
        cdef int32_t variable = self.trail.decisions[fork.decision].variable
        self.trail.undo(fork.decision)
        self.trail.narrow(variable, fork.lower, fork.upper, is_split=True)
        self.targets.start = fork.targets_start
        self.targets.end = fork.targets_end
        for at in range(fork.answer_count, self.answer_count):
            self.targets.answer(self.answers + at * self.targets.k)
        return True

    # Solving a node.

    cdef int32_t examine_node(self) except -1 nogil:
        """Solves a node for its hardest targets, until one stays open or none is left.

        Returns CLOSED, HALTED or OPEN. With OPEN, `split` is set, unless the search is `root_only`.
        """
        cdef bint at_root = self.trail.size == 0
        cdef int32_t outcome
        cdef int32_t open_count = 0
        self.nodes += 1
        if self.late_paths is not None and self.late_paths.has_fixed_late_path():
            return CLOSED
        while self.targets.end > self.targets.start:
            self.select_target(self.targets.hardest())
            # Answers can raise a target beyond the clips. The next `Brancher` chooses new ones.
            if (self.mode == ANSWER and self.answer_count
                    and not self.formulation.can_express(self.target)):
                return HALTED
            outcome = self.solve_for_target(at_root)
            if outcome == HALTED:
                return HALTED
            if outcome == CLOSED:
                continue
            open_count += 1
            if not at_root or open_count > MORE_ROOT_TARGETS or self.has_solved_hardest():
                return OPEN if self.root_only else self.choose_split()
        return CLOSED

    cdef inline void select_target(self, int64_t row) noexcept nogil:
        memcpy(self.target, target_at(self.targets, row), self.targets.k * sizeof(double))

    cdef bint has_solved_hardest(self) noexcept nogil:
        """Whether no target can have a much greater surplus than the one that was just solved."""
        cdef double greatest = self.targets.surpluses[self.targets.hardest()]
        return greatest <= HARDER_FACTOR * fabs(self.surplus()) + HARDER_MARGIN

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
            if not at_root:
                self.separator.find_combs(TREE_SHRINKINGS, thorough=False)
            elif idle_rounds < (BRIEF_IDLE_ROUNDS if self.is_brief else ROOT_IDLE_ROUNDS):
                self.separator.find_combs(ROOT_SHRINKINGS, thorough=True)
        return self.add_found_inequalities()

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

    # Splitting a node.

    cdef int32_t choose_split(self) except -1 nogil:
        """Sets `split` and returns OPEN, unless the node turns out to be CLOSED or HALTED."""
        cdef bint is_shallow = self.trail.split_count < SHALLOW_DEPTH
        cdef int32_t probes = SHALLOW_PROBES if is_shallow else DEEP_PROBES
        cdef bint with_sets = not self.of_covers and (is_shallow or self.formulation.g.directed)
        if self.visits is not None:  # A tour that skips vertices need not enter a set at all.
            with_sets = False
        self.fix_edges()
        cdef int32_t outcome = self.simplex.run(
            self.program.row_count, self.formulation.surplus, -INFINITY)
        if outcome == OPTIMAL and self.chooser.choose(&self.split, self.target, probes, with_sets):
            return OPEN
        return self.split_on_any_edge()

    cdef int32_t fix_edges(self) except -1 nogil:
        """Fixes each edge at whose other value the dual bound would refute all targets."""
        cdef int32_t priced_count = self.formulation.edge_count - self.dual_bound.added_edges
        cdef double slack = 0
        cdef double profit, value
        cdef int64_t row
        cdef int32_t edge, variable
        self.log_dual_bound()
        for row in range(self.targets.start, self.targets.end):
            slack = max(slack, self.dual_bound.slack_at(target_at(self.targets, row)))
        for edge in range(priced_count):
            profit = self.dual_bound.edge_profits[edge]
            variable = self.formulation.first_edge + edge
            if fabs(profit) * ROUND_INWARDS > slack and is_free(self.program, variable):
                value = 1 if profit > 0 else 0
                self.trail.narrow(variable, value, value, is_split=False)
        return 0

    cdef int32_t split_on_any_edge(self) except -1 nogil:
        """Does what `choose_split` does, without a fractional optimum to go by.

        It relies on no arithmetic: at worst, it fixes edges until only one solution is left.
        """
        cdef int32_t variable = -1
        if self.late_paths is not None:
            variable = self.late_paths.branching_variable()
        if self.count_taken_edges() >= self.formulation.n:
            return self.take_only_solution()
        if variable < 0:
            variable = self.best_free_edge()
        if variable < 0:
            variable = self.add_any_edge()
        if variable < 0:
            return CLOSED
        self.split = Split(variable, below=0, above=1, is_up_first=True)
        return OPEN

    cdef int32_t count_taken_edges(self) noexcept nogil:
        """The number of edges that are fixed at 1."""
        cdef int32_t variable
        cdef int32_t count = 0
        for variable in range(self.formulation.first_edge, self.program.column_end):
            if self.program.lower[variable] > 0:
                count += 1
        return count

    cdef int32_t take_only_solution(self) except -1 nogil:
        """Decides a node whose fixed edges leave at most one solution. Returns CLOSED or HALTED."""
        cdef int64_t row
        if self.mode == ANSWER:
            self.take_solution(self.program.lower)
            return CLOSED
        for row in range(self.targets.start, self.targets.end):
            self.select_target(row)
            if self.take_solution(self.program.lower):
                return HALTED
        return CLOSED

    cdef int32_t best_free_edge(self) noexcept nogil:
        """The variable of the free edge with the greatest value, or -1.

        Values between 0 and one half come first, since a sliver of a very heavy edge can be all
        that keeps a target open.
        """
        cdef int32_t variable
        cdef int32_t best = -1
        cdef double score
        cdef double best_score = 0
        for variable in range(self.formulation.first_edge, self.program.column_end):
            score = self.program.value[variable]
            if LEAST_SLIVER < score < 0.5:
                score += SLIVER_BONUS
            if is_free(self.program, variable) and (best < 0 or score > best_score):
                best = variable
                best_score = score
        return best

    cdef int32_t add_any_edge(self) except -2 nogil:
        """Adds the first allowed edge that the program lacks, and returns its variable or -1."""
        cdef int32_t u, v
        for u in range(self.formulation.n):
            for v in range(self.formulation.n):
                if self.formulation.add_edge(u, v):
                    return self.program.column_end - 1
        return -1

    # The log for a certificate.

    cdef log_split(self):
        cdef int32_t variable = self.split.variable
        cdef int32_t item
        cdef Edge edge
        if is_row(self.program, variable):
            item = variable - self.formulation.first_inequality
            most = int(self.split.below + self.formulation.row_offset(item))
            step = CountSplit(self.formulation.inequalities.name_of(item), most)
        else:
            edge = self.formulation.edges[variable - self.formulation.first_edge]
            step = EdgeSplit(edge.tail, edge.head)
        self.log.append((self.trail.node_name(), step))

    cdef int32_t log_dual_bound(self) except -1 nogil:
        if self.logging and not self.is_bound_logged and self.dual_bound.bound < INFINITY:
            self.is_bound_logged = True
            with gil:
                self.log.append((self.trail.node_name(), self.dual_bound.as_dual()))
        return 0
