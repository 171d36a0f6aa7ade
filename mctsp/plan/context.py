"""What the methods of a run share: its proof, its solved sums, its threads and its work.

A batch of jobs depends only on earlier batches, and its results are merged in order. So the front
is the same for any number of threads. A job that the end of the run cuts short is dropped, so a
longer run has everything that a shorter one had.
"""

import itertools
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.bounds.heavy.patterns import Patterns, work_of_patterns
from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.ledger import MERGING, Ledger
from mctsp.core.tuning import Tuning
from mctsp.core.workers import LocalRunner, Runner, Workers
from mctsp.exact.relaxation.basis import Basis
from mctsp.pareto.archive import Archive
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums
from mctsp.plan.traits import Traits
from mctsp.proof.prover import Prover
from mctsp.proof.state import ProofState

# What bookkeeping counts as work. The last two are for each objective, and for each pair of them.
_SLOPE_WORK = 10_000
_WORK_PER_SUM = 10
_MERGING_WORK = 250
# Odd constants, which spread a run's seed over its jobs.
_SEED_FACTOR = 0xD1342543DE82EF95
_SEED_STEP = 0xA24BAED4963EE407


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
        ledger: Ledger,
        seed: int,
        capacity: int,
        on_growth: Callable[[int], None],
    ) -> None:
        self.proof = proof
        self.graph = proof.graph
        self.archive = proof.archive
        self.control = proof.control
        self.traits = Traits.of(self.graph)
        self.tuning = tuning
        self.ledger = ledger
        self._workers = workers
        self._capacity = capacity
        self._on_growth = on_growth
        self.sums = Sums(self.graph, self.archive, self.control, tuning)
        self.solved_sums: list[SolvedSum] = []
        self.hull = Hull(self.graph)
        # Bound methods would form a cycle, and keep the run's memory until the next collection.
        owner = weakref.proxy(self)
        self.prover = Prover(
            proof,
            runner,
            edges_near=lambda target: owner.edges_near(target),
            take=lambda tours: owner.take(tours),
            tuning=tuning,
        )
        self._patterns: Patterns | None = None
        self.seeds = (
            (seed * _SEED_FACTOR + count * _SEED_STEP) % 2**64 for count in itertools.count(1)
        )
        self.random = np.random.default_rng(seed)
        self.added = 0  # tours, including those that were replaced later
        self.best_of_sums = 0  # those of them that are the best known in a sum
        self.work_per_sketch = 0.0  # of the first sums
        self.work_elsewhere = 0  # that the ledger has booked for another graph
        self.spent = 0  # work, but for that on the corners and the patterns

    @property
    def work(self) -> int:
        return self.spent + self.proof.work + (self._patterns.work if self._patterns else 0)

    def sibling(self, proof: ProofState) -> "RunContext":
        """The context of another graph, with the same threads and the same ledger."""
        return RunContext(
            proof,
            workers=self._workers,
            runner=LocalRunner(self._workers, proof.graph, self.control),
            tuning=self.tuning,
            ledger=self.ledger,
            seed=next(self.seeds),
            capacity=self._capacity,
            on_growth=self._on_growth,
        )

    def turn_to(self, activity: str) -> None:
        self.ledger.turn_to(activity, self.work + self.work_elsewhere)

    def may_list_patterns(self) -> bool:
        """Listing cannot pause, so it waits until the run has done as much work as it takes."""
        return self.work > work_of_patterns(self.graph)

    def patterns(self) -> Patterns:
        if self._patterns is None:
            self._patterns = Patterns(self.graph, self.control)
        return self._patterns

    def advance(self, jobs: Sequence[Job], work: int, activity: str) -> None:
        """Gives each job a slice of so much work, side by side, and merges what they have found."""
        before = [(job.meter.work, job.meter.unsplit) for job in jobs]
        whole, cut_short = self._workers.run([partial(job.advance, work) for job in jobs])
        entry = self.ledger.entries[activity]
        for job, (earlier_work, earlier_unsplit) in zip(jobs, before, strict=True):
            used = job.meter.work - earlier_work
            self.spent += used + self.tuning.job_overhead
            unsplit = job.meter.unsplit - earlier_unsplit
            entry.most_used = max(entry.most_used, (used - unsplit) / work)

        self.turn_to(MERGING)
        # With one objective, or without any tour, even an unfinished search is worth keeping.
        keeps_all = self.graph.k == 1 or not len(self.archive)
        for outcome in whole + cut_short if keeps_all else whole:
            if outcome.best is not None:
                self.best_of_sums += self.take(outcome.best[None])
        for job in jobs if keeps_all else jobs[: len(whole)]:
            if job.found is not None:
                self._merge(job.found)
            if job.book is not None:
                job.book()
        for outcome in whole + cut_short:
            if outcome.solved is not None:
                self._keep(outcome.solved, outcome)
        self.turn_to(activity)

    def solving_again(self, index: int, enough: float) -> Job:
        """The job of solving a sum with twice the effort that it has had."""
        near = self.solved_sums[index]
        direction = near.guide.direction
        return self.sums.job(direction, near, near.level + 1, enough, next(self.seeds), index)

    def take(self, tours: Vertices) -> int:
        """Adds tours, whatever the archive's resolution. Returns how many were new."""
        count = sum(map(self.archive.add, tours))
        self.added += count
        self.make_room()
        return count

    def make_room(self) -> None:
        if len(self.archive) > self._capacity:
            self.proof.coarsen(self._capacity)
        self._on_growth(len(self.archive))

    def share_within_limits(self) -> float:
        """Roughly how much of the whole front is asked for."""
        if not (self.traits.has_limits and self.traits.has_trade_off):
            return 1
        if len(self.archive) < 2 or not self.solved_sums:
            return 1
        whole = np.ptp([each.value for each in self.solved_sums], axis=0).clip(LEAST_DIVISOR)
        shares = np.ptp(self.archive.extent(), axis=0).clip(max=whole) / whole
        return max(float(shares.min()), self.tuning.least_share_within_limits)

    def slope_at(self, corner: Floats, units: Floats) -> Slope:
        direction, units, depth = self.hull.facet(corner, units)
        self.spent += _SLOPE_WORK + _WORK_PER_SUM * self.graph.k * self.hull.count
        return Slope(direction, units, depth, *self.hull.nearest(direction))

    def edges_near(self, target: Floats) -> Basis:
        """The edges that a linear program begins with. It prices in the others."""
        if not self.solved_sums:  # a small graph was enumerated at once
            vertices = np.arange(self.graph.n, dtype=np.int32)
            return Basis.of_edges(np.roll(vertices, -1)[:, None])
        corner = self.proof.within_limits(target)
        units = self.proof.by_ratio.gauge.units(corner).clip(max=self.proof.spans)
        near = self.solved_sums[self.slope_at(corner, units).nearest]
        return Basis.of_edges(near.guide.neighbours, near.tour)

    def _keep(self, solved: SolvedSum, outcome: Outcome) -> None:
        direction = solved.guide.direction
        if outcome.reason is not None:
            self.proof.add_cut(direction, solved.bound, outcome.reason)
        index = outcome.replaces
        if index is None:
            most = max(self.tuning.stored_vertices // self.graph.n, 2 * self.graph.k + 8)
            if len(self.solved_sums) < most:
                self.solved_sums.append(solved)
                self.hull.add(direction, solved.value)
        elif solved.level > self.solved_sums[index].level:  # another job may have come first
            progress = self.solved_sums[index].gap - solved.gap
            self.solved_sums[index] = solved._replace(progress=progress)
            self.hull.move(index, solved.value)

    def _merge(self, found: Archive) -> None:
        self.spent += _MERGING_WORK * self.graph.k**2 * len(found)
        while len(found):
            room = min(self._capacity, len(self.archive) + self.tuning.merged_at_once)
            self.added += self.archive.merge(found, room, self.control)
            self._on_growth(len(self.archive))
            if not self.archive.overflowed or self.control.check():
                return
            if len(self.archive) >= self._capacity:
                self.proof.coarsen(self._capacity)
