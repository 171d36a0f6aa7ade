"""What the remedies of a run share: its proof, its solved sums, its threads and its work.

A batch of tasks depends only on earlier batches, and its results are merged in order. So the front
is the same for any number of threads. A task that the end of the run cuts short is dropped, so a
longer run has everything that a shorter one had.
"""

import itertools
import weakref
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.bounds.heavy.patterns import Patterns, work_of_patterns
from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.workers import LocalRunner, Runner, Workers
from mctsp.exact.relaxation.basis import Basis
from mctsp.graph.alone import objective_alone
from mctsp.pareto.archive import Archive
from mctsp.plan.sums import Outcome, SolvedSum, Sums
from mctsp.plan.tuning import Tuning
from mctsp.proof.prover import Prover
from mctsp.proof.state import ProofState

Task = Callable[[], Outcome]

_MERGED_AT_ONCE = 2048  # tours between two looks at the time that the result will need


class Slope(NamedTuple):
    """The hull of the solved sums, as seen from a corner."""

    direction: Floats  # of the facet that faces it
    units: Floats  # in which that sum counts 1
    depth: float  # of the corner under the facet, in those units
    nearest: int  # the index of the most similar solved sum
    distance: float  # between the two directions


class RunContext:
    """`capacity` bounds the archive, and `on_growth` is told its size as it grows."""

    def __init__(
        self,
        proof: ProofState,
        workers: Workers,
        runner: Runner,
        tuning: Tuning,
        seed: int,
        capacity: int,
        on_growth: Callable[[int], None] = lambda tours: None,
    ) -> None:
        self.proof, self.tuning, self._seed = proof, tuning, seed
        self.graph, self.archive, self.control = proof.graph, proof.archive, proof.control
        self._workers, self._capacity, self._on_growth = workers, capacity, on_growth
        self.sums = Sums(self.graph, self.archive, self.control, tuning)
        self.solved_sums: list[SolvedSum] = []
        self.hull = Hull(self.graph)
        # Bound methods would form a cycle, and keep the run's memory until the next collection.
        owner = weakref.proxy(self)
        self.prover = Prover(
            proof, runner, lambda target: owner.edges_near(target), lambda tours: owner.take(tours)
        )
        self._provers = [self.prover]
        self._patterns: Patterns | None = None
        self._patterns_from = (
            work_of_patterns(self.graph) if heavy_objectives(self.graph) else np.inf
        )
        self.seeds = (
            (seed * 0xD1342543DE82EF95 + count * 0xA24BAED4963EE407) % 2**64
            for count in itertools.count(1)
        )
        self.random = np.random.default_rng(seed)
        self.added = 0  # tours, including those that were replaced later
        self.anchored = 0  # those of them that are the best known in a sum
        self.spent = 0  # work, but for that of the provers and on the corners

    @property
    def work(self) -> int:
        helpers = sum(each.work for each in (*self._provers, self._patterns) if each)
        return self.spent + self.proof.work + helpers

    def patterns(self) -> Patterns | None:
        """Those of the heavy edges, once the run has done as much work as listing them takes."""
        if self._patterns is None and self.work > self._patterns_from:
            self._patterns = Patterns(self.graph, self.control)
        return self._patterns

    def of_objective(self, objective: int) -> "RunContext":
        """A run that shares only the clock and the seed with this one, so that it can be a task."""
        graph, workers = objective_alone(self.graph, objective), Workers(1, self.control)
        proof, runner = ProofState(graph, self.control), LocalRunner(workers, graph, self.control)
        return RunContext(proof, workers, runner, self.tuning, self._seed, self._capacity)

    def new_prover(self) -> Prover:
        self._provers.append(self.prover.sibling())
        return self._provers[-1]

    def run(self, tasks: Sequence[Task]) -> None:
        whole, partial = self._workers.run(tasks)
        if self.graph.k == 1 or not len(self.archive):
            whole, partial = whole + partial, []
        for outcome in whole:
            if outcome.best is not None:
                self.anchored += self.take(outcome.best[None])
            self._merge(outcome.found)
        for outcome in whole + partial:
            self.spent += outcome.work + self.tuning.overhead
            if outcome.solved is not None:
                self._keep(outcome.solved, outcome)

    def solve_again(self, index: int, enough: float, seed: int) -> Outcome:
        """The task of solving a sum with twice the effort that it has had."""
        near = self.solved_sums[index]
        outcome = self.sums.solve(near.guide.direction, near, near.level + 1, enough, seed)
        return outcome._replace(replaces=index)

    def take(self, tours: Vertices) -> int:
        """Adds tours, whatever the archive's resolution. Returns how many were new."""
        self.added += (count := sum(map(self.archive.add, tours)))
        self.make_room()
        return count

    def make_room(self) -> None:
        if len(self.archive) > self._capacity:
            self.proof.coarsen(self._capacity)
        self._on_growth(len(self.archive))

    def share_within_limits(self) -> float:
        """Roughly how much of the whole front is asked for. Any part takes a third of its work."""
        if self.graph.rules.at_least is None or self.graph.k == 1 or len(self.archive) < 2:
            return 1
        whole = np.ptp([each.value for each in self.solved_sums], axis=0).clip(LEAST_DIVISOR)
        shares = np.ptp(self.archive.extent(), axis=0).clip(max=whole) / whole
        return max(float(shares.min()), 1 / 3)

    def slope_at(self, corner: Floats, units: Floats) -> Slope:
        direction, units, depth = self.hull.facet(corner, units)
        self.spent += self.tuning.overhead // 6 + 10 * self.graph.k * self.hull.count
        return Slope(direction, units, depth, *self.hull.nearest(direction))

    def edges_near(self, target: Floats) -> Basis:
        corner = self.proof.within_limits(target)
        units = self.proof.by_ratio.gauge.units(corner).clip(max=self.proof.spans)
        near = self.solved_sums[self.slope_at(corner, units).nearest]
        return Basis.of_edges(near.guide.neighbours, near.tour)

    def _keep(self, solved: SolvedSum, outcome: Outcome) -> None:
        direction, index = solved.guide.direction, outcome.replaces
        if outcome.reason is not None:
            self.proof.add_cut(direction, solved.bound, outcome.reason)
        most = max(self.tuning.stored_vertices // self.graph.n, 2 * self.graph.k + 8)
        if index is not None:
            self.solved_sums[index] = solved
            self.hull.move(index, solved.value)
        elif len(self.solved_sums) < most:
            self.solved_sums.append(solved)
            self.hull.add(direction, solved.value)

    def _merge(self, found: Archive) -> None:
        while len(found):
            room = min(self._capacity, len(self.archive) + _MERGED_AT_ONCE)
            self.added += self.archive.merge(found, room, self.control)
            self._on_growth(len(self.archive))
            if not self.archive.overflowed or self.control.check():
                return
            if len(self.archive) >= self._capacity:
                self.proof.coarsen(self._capacity)
