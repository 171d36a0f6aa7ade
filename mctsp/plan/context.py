"""What the methods of a run share: its proof, its solved sums, its threads and its work.

A batch of jobs depends only on earlier batches, and its results are merged in order. So the front
is the same for any number of threads. A job that the end of the run cuts short is dropped, so a
longer run has everything that a shorter one had.
"""

import weakref
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mctsp.bounds.heavy.patterns import Patterns, work_of_patterns
from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.ledger import MERGING, Ledger
from mctsp.core.padding import visited
from mctsp.core.workers import Batch, LocalRunner, Runner, Workers
from mctsp.exact.relaxation.basis import Basis
from mctsp.graph.graph import Graph
from mctsp.graph.short_tours import short_tours
from mctsp.model.order.without_order import Unordered
from mctsp.pareto.archive import Archive
from mctsp.plan.job import Job, Outcome
from mctsp.plan.slices import Slices
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.stop_sums import StopSums
from mctsp.plan.sums import Sums
from mctsp.plan.traits import Traits
from mctsp.proof.prover import Prover
from mctsp.proof.state import ProofState

# Finding a facet of the hull counts as this much work, and more for each sum and objective.
_FACET_WORK = 10_000
_FACET_WORK_PER_COEFFICIENT = 10
_MERGING_WORK = 250  # Merging one tour counts as this much work per square of k.
# These odd numbers spread a run's seed over its jobs.
_SEED_FACTOR = 0xD1342543DE82EF95
_SEED_STEP = 0xA24BAED4963EE407


class HullFacet(NamedTuple):
    """The facet above a corner, on the convex hull of the solved sums' tours."""

    direction: Floats  # The facet's normal, which is the weighted sum to solve for that corner.
    units: Floats  # The units of the objectives, scaled so that their weighted sum is 1.
    depth: float  # How far the corner lies under the facet, in those units.
    nearest_sum: int  # The index of the solved sum with the most similar direction.
    distance: float  # How far the two directions are apart.


class RunContext:
    """`capacity` is the most tours in the archive, and `on_growth` is told its size as it grows.

    Attributes:
        added_tours: How many tours have entered the archive, even if better ones replaced them.
        added_best_of_sums: How many of those were the result of a search on a weighted sum.
        work_per_sketch: The work that each of the first weighted sums has taken.
        is_over: Whether no later stage is about this graph, so that its jobs can be dropped.
        plain_graph: It makes the graph that the call would have without its rules of order.
    """

    def __init__(
        self,
        proof: ProofState,
        workers: Workers,
        runner: Runner,
        ledger: Ledger,
        seed: int,
        capacity: int,
        on_growth: Callable[[int], None],
    ) -> None:
        self.proof = proof
        self.graph = proof.graph
        self.archive = proof.archive
        self.control = proof.control
        self.tuning = proof.tuning
        self.traits = Traits.of(self.graph, self.tuning)
        for tour in short_tours(self.graph):  # No proof about the other tours speaks for these.
            self.archive.add(tour)
        self.ledger = ledger
        self.random = np.random.default_rng(seed)
        solver = StopSums if self.traits.has_optional else Sums
        self.sums = solver(self.graph, self.archive, self.tuning, self.control)
        self.solved_sums: list[SolvedSum] = []
        self.hull = Hull(self.graph)  # It has a point for each solved sum, in the same order.
        # Bound methods would form a cycle, and keep the run's memory until the next collection.
        owner = weakref.proxy(self)
        self.prover = Prover(
            proof,
            runner,
            edges_near=lambda target: owner.edges_near(target),
            take=lambda tours: owner.add_tours(tours),
        )
        self.added_tours = 0
        self.added_best_of_sums = 0
        self.work_per_sketch = 0.0
        self.is_over = False
        self.plain_graph: Callable[[], Unordered] | None = None
        self._workers = workers
        self._runner = runner
        self._capacity = capacity
        self._on_growth = on_growth
        self._patterns: Patterns | None = None
        self.seed = seed
        self._seeds_given = 0
        self._work_elsewhere = 0  # The ledger has booked this for the run on another graph.
        self._work_passed = 0  # That run has been given this much of the work here.
        self._added_work = 0  # The proof and the patterns count their own work.

    @property
    def work(self) -> int:
        """All the work that has been done on this graph."""
        work = self._added_work + self.proof.work
        if self._patterns is not None:
            work += self._patterns.work
        return work

    @property
    def least_turn_work(self) -> int:
        """With less, a turn would be mostly overhead."""
        tuning = self.tuning
        return max(tuning.least_turn_work, tuning.least_turn_work_per_vertex * self.graph.n)

    @property
    def has_tour(self) -> bool:
        """Whether a tour that keeps the rules is known."""
        return len(self.archive) > 0

    def best_sum(self, direction: Floats) -> float:
        """The highest weighted sum of a known tour. There has to be one."""
        values = self.archive.values(self.archive.slots())
        return float((values * direction).sum(axis=1).max())

    def add_work(self, work: int) -> None:
        self._added_work += work

    def next_seed(self) -> int:
        """A new seed of 64 bits, for one job."""
        self._seeds_given += 1
        return (self.seed * _SEED_FACTOR + self._seeds_given * _SEED_STEP) % 2**64

    def sibling(
        self,
        proof: ProofState,
        derive: Callable[[Graph], Graph] | None = None,
        seed: int | None = None,
    ) -> "RunContext":
        """The context of another graph, with the same threads and the same ledger.

        It also uses the executor, if `derive` says how that graph follows from this one.
        """
        runner: Runner = LocalRunner(self._workers, proof.graph, self.control)
        if derive is not None:
            runner = self._runner.on(proof.graph, derive)
        return RunContext(
            proof,
            workers=self._workers,
            runner=runner,
            ledger=self.ledger,
            seed=self.next_seed() if seed is None else seed,
            capacity=self._capacity,
            on_growth=self._on_growth,
        )

    def go_on_from(self, whole: "RunContext") -> None:
        """Lets the ledger go on from the work of the run that this one is a part of."""
        self._work_elsewhere = whole.work + whole._work_elsewhere - self._work_passed

    def pass_work_to(self, whole: "RunContext") -> None:
        """Adds to that run the work that it does not have yet. Merging the results comes next."""
        self.switch_to(MERGING)
        whole.add_work(self.work - self._work_passed)
        self._work_passed = self.work

    def switch_to(self, activity: str) -> None:
        """Lets the ledger book the time and the work from now on to this activity."""
        self.ledger.switch_to(activity, self.work + self._work_elsewhere)

    def may_list_patterns(self) -> bool:
        """Whether the run is long enough to afford listing the patterns, which cannot pause."""
        return self.work > self.tuning.pattern_wait_factor * work_of_patterns(self.graph)

    def patterns(self) -> Patterns:
        """The patterns of the graph's heavy edges. The first call lists them."""
        if self._patterns is None:
            self._patterns = Patterns(self.graph, self.tuning, self.control)
        return self._patterns

    def advance(self, jobs: Sequence[Job], work: int, activity: str) -> None:
        """Gives each job a slice of so much work, side by side, and merges what they have found."""
        slices = Slices(jobs, work)
        self._book_slices(slices, self._workers.run(slices.tasks()), activity)

    def begin(self, jobs: Sequence[Job], work: int) -> Slices:
        """Like `advance`, but the run goes on meanwhile, so the jobs must read nothing of it."""
        slices = Slices(jobs, work)
        for job in jobs:
            job.is_in_background = True
        slices.tickets = [self._workers.submit(task) for task in slices.tasks()]
        return slices

    def collect(self, slices: Slices, activity: str) -> None:
        """Waits for the slices that `begin` has given out, and merges what they have found."""
        outcomes = self._workers.gather(slices.tickets)
        for job in slices.jobs:
            job.is_in_background = False
        self._book_slices(slices, outcomes, activity)

    def polishing_job(self, index: int, enough: float) -> Job:
        """The job of solving a sum again, one level higher. A gap of `enough` needs no more."""
        solved = self.solved_sums[index]
        direction = solved.guide.direction
        seed = self.next_seed()
        return self.sums.job(direction, solved, solved.level + 1, enough, seed, replaces=index)

    def add_tours(self, tours: Vertices) -> int:
        """Adds tours, whatever the archive's resolution. Returns how many were new."""
        new_count = sum(map(self.archive.add, tours))
        self.added_tours += new_count
        self.thin_if_overfull()
        return new_count

    def thin_if_overfull(self) -> None:
        """Brings the archive back within its capacity, and reports its size."""
        if len(self.archive) > self._capacity:
            self.proof.coarsen(self._capacity)
        self._on_growth(len(self.archive))

    def share_within_limits(self) -> float:
        """Roughly the share of the whole front that the limits on the values leave."""
        if not (self.traits.has_limits and self.traits.has_trade_off):
            return 1
        if self.traits.has_order:  # Windows imply limits that leave the whole front.
            return 1
        if len(self.archive) < 2 or not self.solved_sums:
            return 1
        # The sums ignore the limits, so their tours span the whole front.
        values = [solved.value for solved in self.solved_sums]
        whole_spans = np.ptp(values, axis=0).clip(LEAST_DIVISOR)
        spans = np.ptp(self.archive.extent(), axis=0).clip(max=whole_spans)
        least_share = float((spans / whole_spans).min())
        return max(least_share, self.tuning.least_share_within_limits)

    def facet_at(self, corner: Floats, units: Floats) -> HullFacet:
        """The facet of the hull that the ray from a corner along its units meets."""
        facet = self.hull.facet(corner, units)
        nearest_sum, distance = self.hull.nearest(facet.normal)
        self.add_work(_FACET_WORK + _FACET_WORK_PER_COEFFICIENT * self.graph.k * self.hull.count)
        return HullFacet(facet.normal, facet.units, facet.depth, nearest_sum, distance)

    def edges_near(self, target: Floats) -> Basis:
        """The edges that a linear program for a target begins with. It prices in the others."""
        if not self.solved_sums:  # A small graph was enumerated at once, so any tour has to do.
            vertices = np.arange(self.graph.n, dtype=np.int32)
            return Basis.of_edges(np.roll(vertices, -1)[:, None])
        corner = self.proof.within_limits(target)
        units = self.proof.by_ratio.gauge.units(corner).clip(max=self.proof.spans)
        near = self.solved_sums[self.facet_at(corner, units).nearest_sum]
        if self.graph.rules.optional is not None:
            return Basis.with_loops(
                near.guide.neighbours, visited(near.tour), self.graph.rules.optional
            )
        return Basis.of_edges(near.guide.neighbours, near.tour)

    def _book_slices(self, slices: Slices, outcomes: Batch, activity: str) -> None:
        jobs = slices.jobs
        complete, cut_short = outcomes
        self.add_work(slices.work_done() + self.tuning.job_overhead * len(jobs))
        entry = self.ledger.entries[activity]
        entry.most_used = max(entry.most_used, slices.greatest_share_used())
        self.switch_to(MERGING)
        # With one objective, or without any tour, even a slice that was cut short is worth keeping.
        if self.graph.k == 1 or not self.has_tour:
            self._merge_results(jobs, complete + cut_short)
        else:
            self._merge_results(jobs[: len(complete)], complete)
        for outcome in complete + cut_short:
            self._keep_solved_sum(outcome)
        self.switch_to(activity)

    def _merge_results(self, jobs: Sequence[Job], outcomes: list[Outcome]) -> None:
        for outcome in outcomes:
            if outcome.best is not None:
                self.added_best_of_sums += self.add_tours(outcome.best[None])
            if outcome.record is not None:
                outcome.record()
        for job in jobs:
            if job.found is not None:
                self._merge_tours(job.found)
            if job.book is not None:
                job.book()

    def _merge_tours(self, found: Archive) -> None:
        """Moves tours into the archive in portions, and thins it whenever it is full."""
        self.add_work(_MERGING_WORK * self.graph.k**2 * len(found))
        while len(found) > 0:
            most_tours = min(self._capacity, len(self.archive) + self.tuning.merged_at_once)
            self.added_tours += self.archive.merge(found, most_tours, self.control)
            self._on_growth(len(self.archive))
            if not self.archive.overflowed or self.control.check():
                return
            if len(self.archive) >= self._capacity:
                self.proof.coarsen(self._capacity)

    def _keep_solved_sum(self, outcome: Outcome) -> None:
        """If a job has solved a sum, records its cut, and stores it for the sums nearby."""
        solved = outcome.solved
        if solved is None:
            return
        direction = solved.guide.direction
        if outcome.reason is not None:
            self.proof.add_cut(direction, solved.bound, outcome.reason)
        if outcome.replaces is not None:
            self._replace_sum(outcome.replaces, solved)
        elif len(self.solved_sums) < self._most_stored_sums():
            self.solved_sums.append(solved)
            self.hull.add(direction, solved.value)

    def _replace_sum(self, index: int, solved: SolvedSum) -> None:
        earlier = self.solved_sums[index]
        if solved.level <= earlier.level:  # Another job on the same sum has come first.
            return
        self.solved_sums[index] = solved._replace(progress=earlier.gap - solved.gap)
        self.hull.move(index, solved.value)

    def _most_stored_sums(self) -> int:
        fitting = self.tuning.most_stored_vertices // self.graph.n
        return max(fitting, 2 * self.graph.k + self.tuning.spare_stored_sums)
