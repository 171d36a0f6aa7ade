"""Bounds by moats in a tree of regions, for tours that may skip vertices."""

import weakref
from collections.abc import Callable, Iterator
from functools import partial

from mctsp.core.padding import padded
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.place_search import PlaceSearch
from mctsp.plan.stop_sums import StopSums
from mctsp.plan.traits import Traits
from mctsp.proof.quality import ProvenQuality
from mctsp.proof.regions.attempt import Attempt
from mctsp.proof.regions.region import Region
from mctsp.proof.regions.tree import RegionTree, has_regions


class _Jobs(Iterator[Job]):
    """Unlike a generator, it can have jobs again after it has had none, once a leaf is split."""

    def __init__(self, next_job: Callable[[], Job | None]) -> None:
        self._next_job = next_job

    def __next__(self) -> Job:
        job = self._next_job()
        if job is None:
            raise StopIteration
        return job


class MoatsInRegions(Method):
    """Works towards a milestone, with a job for each leaf in which some target is still open."""

    name = "moats in regions"
    reasons = (Reason.GAP, Reason.FEW_CUTS, Reason.SKETCH)
    takes_optional = True
    needs_proof = True
    branches = True
    patience = 3

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        assert isinstance(context.sums, StopSums)
        self._tree: RegionTree | None = None
        if context.proof.proof_log is None and has_regions(self.graph):
            self._tree = RegionTree(context.proof, context.sums.steps.sizes)
        self._jobs: dict[Region, Job] = {}
        self._quality: ProvenQuality | None = None
        self._milestone = 0.0
        self._work = 0
        self._work_until_renewal = 0.0

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_optional and traits.has_trade_off and not traits.has_order

    def is_ready(self) -> bool:
        context = self.context
        if self._tree is None or not context.has_tour or context.proof.is_capped:
            return False
        return context.work >= self.tuning.work_before_regions * self.graph.n

    def least_allowance(self) -> float:
        """A target is refuted only with its last leaf, and the leaves grow in number."""
        tuning = self.tuning
        return max(tuning.region_turn_share * self._work, tuning.region_turn_work * self.graph.n)

    def suitability(self, focus: Focus) -> float:
        # The short end of the front lies under its hull however many tours are known.
        return 1.0

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        if focus.quality is not self._quality:
            self._quality = focus.quality
            self._milestone = 0
            self._work_until_renewal = 0
        return _Jobs(partial(self._next_job, focus))

    def _next_job(self, focus: Focus) -> Job | None:
        tree = self._tree
        assert tree is not None
        if tree.suspects:
            stops, target = tree.suspects.pop()
            return PlaceSearch(self.context, target).reordering_job(padded(stops, self.graph.n))
        work_before = tree.work
        self._jobs = {leaf: job for leaf, job in self._jobs.items() if not job.is_done}
        self._renew_targets(tree, focus)
        neighbours = self.context.solved_sums[0].guide.neighbours
        attempt = tree.next_attempt(list(self._jobs), neighbours)
        self.context.add_work(tree.work - work_before)
        if attempt is None:
            return None
        # A plain reference would form a cycle, and keep the run until the next collection.
        book = partial(MoatsInRegions._book, weakref.proxy(self), tree, attempt)
        job = Job(attempt.steps, book=book)
        self._jobs[attempt.region] = job
        return job

    def _renew_targets(self, tree: RegionTree, focus: Focus) -> None:
        """New tours raise the targets, and a milestone that is proven gives way to the next."""
        if tree.has_work and self._work_until_renewal > 0:
            return
        work_before = self.context.work + tree.work
        tree.undo_needless_splits()
        most = self.tuning.most_planned_targets
        while not self.control.check():
            self._milestone = min(self._milestone, focus.goal)
            if focus.quality.strength >= self._milestone:
                self._milestone = self._next_milestone(focus)
            targets = focus.quality.open_targets(self._milestone, most, self.control)
            tree.aim_at(targets)
            is_proven = not self.context.proof.cuts.undecided(targets).any()
            has_moved = len(targets) > 0 or focus.goal > focus.quality.strength >= self._milestone
            if not (is_proven and has_moved):
                break
        work = self.context.work + tree.work - work_before
        self._work_until_renewal = self.tuning.work_per_renewal * work

    def _next_milestone(self, focus: Focus) -> float:
        shortfall = self.tuning.region_shortfall_share * (1 - focus.quality.strength)
        if shortfall < 1 - focus.goal + self.tuning.negligible_gain:
            return focus.goal
        return 1 - shortfall

    def _book(self, tree: RegionTree, attempt: Attempt) -> None:
        work_before = tree.work
        tree.book(attempt)
        self.context.add_work(tree.work - work_before)
        self._work_until_renewal -= attempt.work
        self._work += attempt.work
