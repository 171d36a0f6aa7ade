"""Branch and cut: which of some targets can a solution reach?

One depth-first tree serves all the targets, and carries one basis along. A branch ends when each
target in it has been refuted by a dual bound, or answered by a solution that was found.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.control cimport Control
from mctsp.exact.relaxation.formulation cimport Edge
from mctsp.exact.simplex.dual_simplex cimport OPTIMAL
from mctsp.exact.simplex.program cimport is_free, is_row
from mctsp.exact.tree.chooser cimport Chooser, Split
from mctsp.exact.tree.late_paths cimport LatePaths
from mctsp.exact.tree.node cimport ANSWER, CLOSED, HALTED, OPEN, Mode, NodeSolver
from mctsp.exact.tree.targets cimport Targets, target_at
from mctsp.exact.tree.trail cimport Trail
from mctsp.graph.graph cimport Graph
from mctsp.pareto.gauge cimport Gauge

from mctsp.exact.evidence import CountSplit, EdgeSplit
from mctsp.exact.relaxation.basis import Basis, Subtree

cdef enum:
    MORE_ROOT_TARGETS = 8       # that the root may solve and leave open, besides the first

    SHALLOW_DEPTH = 4           # nodes with fewer splits above them get more care
    SHALLOW_PROBES = 4          # edges that are tried out for a split
    DEEP_PROBES = 2

    FIRST_FORK_CAPACITY = 32

cdef extern from *:
    # The root turns to another target if its surplus may exceed the solved one's by these.
    const double HARDER_FACTOR "1.1"
    const double HARDER_MARGIN "1e-3"
    const double ROUND_INWARDS "(1 - 1e-12)"    # makes up for the rounding of an edge's profit
    const double LEAST_SLIVER "1e-12"       # a smaller value of an edge is taken for 0
    const double SLIVER_BONUS "2.0"         # ranks an edge below one half before all others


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
cdef class Brancher(NodeSolver):
    """Searches the tours of a graph, or its covers."""

    cdef LatePaths late_paths   # None without windows
    cdef Chooser chooser
    cdef bint root_only         # in the current call of `search`
    cdef Split split            # of the current node

    cdef Fork* forks
    cdef int32_t fork_count
    cdef int32_t fork_capacity

    cdef readonly int64_t nodes
    cdef readonly bint halted       # whether the search ended before its last node was solved

    def __init__(self, Graph graph, subtrees, basis, Gauge gauge, double goal, Control control,
                 Mode mode=ANSWER, bint of_covers=False, bint logging=False):
        """`subtrees` are one root, or some neighbours in a list that `search` returned."""
        NodeSolver.__init__(self, graph, subtrees, basis, control, mode, of_covers, logging)
        self.chooser = Chooser(self.formulation, self.simplex, basis.pseudocosts)
        if self.passages is not None and graph.order.timed:
            self.late_paths = LatePaths(self.formulation)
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
        return Basis(
            edges=edges,
            values=np.array(<double[:end]>self.program.value)[first:],
            basic_edges=np.array(<int32_t[:end]>self.program.is_basic)[first:] > 0,
            losses=-np.array(<double[:end]>self.simplex.reduced_cost)[first:],
            pseudocosts=self.chooser.pseudocost_array(),
            inequalities=self.formulation.inequalities.arrays(),
            basic_rows=self.formulation.basic_rows(),
        )

    cdef current_subtree(self):
        return Subtree(self.trail.as_array(), self.targets.as_array())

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
