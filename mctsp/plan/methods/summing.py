"""Weighted sums, which give both a tour and a cut."""

import weakref
from collections import deque
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.bounds.hull import SAME_DIRECTION
from mctsp.core.arrays import Floats
from mctsp.plan.errand import Errand
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums
from mctsp.plan.traits import Traits


class FirstSums(Errand):
    """Sketches each objective alone and one balanced sum. Every other method builds on those."""

    name = "first sums"
    _batches: deque[Floats] | None = None  # Each has the directions for one turn.

    def jobs(self) -> Iterator[Job]:
        if self._batches is None:
            self._batches = deque(self._batches_of_directions())
        if not self._batches:
            return
        for direction in self._batches.popleft():
            yield self.context.sums.job(direction, near=None, level=0, enough=0, seed=0)

    def take_turn(self, stage_budget: float) -> None:
        super().take_turn(stage_budget)
        self.context.work_per_sketch = self.charged / (self.context.graph.k + 1)

    def _batches_of_directions(self) -> list[Floats]:
        """The batch that proves a ratio soonest comes first, in case time runs out."""
        graph = self.context.graph
        directions = first_directions(graph, likely_spans(graph))
        balanced = directions[: -graph.k]
        axes = directions[-graph.k :]
        if graph.k == 1:
            return [axes]
        if graph.k == 2:
            balanced = balanced.mean(axis=0, keepdims=True)
        if all(scale.sign > 0 for scale in graph.scales):
            return [balanced, axes]
        # When minimising, no ratio is proven until each objective has a sum of its own.
        return [axes, balanced]


class _Summing(Method):
    def allows_background(self) -> bool:
        # Under these rules, a sum's search asks the archive which tours it wants.
        traits = self.context.traits
        return not (traits.has_order or traits.has_optional)

    def least_allowance(self) -> float:
        return self.tuning.sketches_per_sum * self.context.work_per_sketch

    def allowed_gap(self, focus: Focus) -> float:
        """The gap that a sum may leave, in the corners' units."""
        tuning = self.tuning
        present_shortfall = min(focus.shortfalls[0], tuning.largest_early_shortfall)
        allowed_shortfall = max(1 - focus.goal, tuning.early_shortfall_share * present_shortfall)
        return tuning.sum_gap_share * allowed_shortfall

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        # This is no generator, since a sum that ends in this turn must not get its next level yet.
        begun = {job.subject for job in self.queue.suspended}
        return self.new_jobs(focus, effort, begun)

    def new_jobs(self, focus: Focus, effort: int, begun: set[Hashable]) -> Iterator[Job]:
        """Its jobs for the sums whose keys are not among those that were `begun`."""
        raise NotImplementedError

    def polishing_job(self, index: int, enough: float) -> Job:
        """The job for a sum's next level. If another method has begun it, the two share it."""
        solved = self.context.solved_sums[index]
        under_way = self.context.sums.polishing_jobs
        job = under_way.get(index)
        if job is None or job.is_done or job.level <= solved.level:
            job = self.context.polishing_job(index, enough)
            job.subject = _key_of(solved.guide.direction)
            job.level = solved.level + 1
            # A plain reference would form a cycle, and keep the graph until the next collection.
            job.book = partial(_forget_done, weakref.proxy(self.context.sums))
            under_way[index] = job
        return job


class NewSums(_Summing):
    """Solves the sum whose facet of the hull faces a corner, or the sketch nearest to it."""

    name = "new sums"
    takes_optional = True
    most_effort = 3
    reasons = (Reason.FEW_TOURS, Reason.FEW_CUTS, Reason.SKETCH)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def new_jobs(self, focus: Focus, effort: int, begun: set[Hashable]) -> Iterator[Job]:
        context = self.context
        enough = self.allowed_gap(focus)
        for row in self.open_corners(focus):
            facet = context.facet_at(focus.places[row], focus.units[row])
            near = context.solved_sums[facet.nearest_sum]
            is_new = facet.distance > SAME_DIRECTION
            # A sketch will do as long as the corner lacks much more than a sketch does.
            negligible_gap = self.tuning.sketch_gap_share * focus.shortfalls[row]
            sketch_will_do = near.is_sketch and near.gap_in(facet.units) < negligible_gap
            if is_new and (sketch_will_do or not near.is_sketch):
                level = 0 if sketch_will_do else 1
                job = context.sums.job(facet.direction, near, level, enough, context.next_seed())
                job.subject = _key_of(facet.direction)
                job.level = level
            elif near.is_sketch:
                # Left as it is, the sketch would go on misguiding the sums and searches near it.
                job = self.polishing_job(facet.nearest_sum, enough * near.size_in(facet.units))
            else:
                continue
            if job.subject not in begun:
                begun.add(job.subject)
                yield job


class Polishing(_Summing):
    """Solves the nearest sum again, with twice the effort that it has had."""

    name = "polishing"
    reasons = (Reason.SKETCH, Reason.GAP)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return True

    def prior_gain(self) -> float:
        if self.context.has_tour:
            return self.tuning.prior_gain
        return self.tuning.prior_gain_of_first_tour

    def new_jobs(self, focus: Focus, effort: int, begun: set[Hashable]) -> Iterator[Job]:
        context = self.context
        tuning = self.tuning
        enough = self.allowed_gap(focus)
        considered = set(begun)
        for row, shortfall in enumerate(focus.shortfalls):
            index = context.facet_at(focus.places[row], focus.units[row]).nearest_sum
            solved = context.solved_sums[index]
            # While no tour keeps the rules, a sum's value says nothing of what it lacks.
            gap = solved.gap_in(focus.units[row]) if context.has_tour else np.inf
            is_wide = gap > max(enough, tuning.polished_gap_share * shortfall)
            key = _key_of(solved.guide.direction)
            if is_wide and key not in considered:
                considered.add(key)
                if self._may_pay(solved, gap, shortfall, effort):
                    enough_in_sum = solved.gap * enough / gap
                    yield self.polishing_job(index, enough_in_sum)
            elif len(considered) > tuning.most_polished_sums:
                return

    def _may_pay(self, solved: SolvedSum, gap: float, shortfall: float, effort: int) -> bool:
        """Whether a sum is worth another level. `gap` is its gap in the units of the shortfall."""
        tuning = self.tuning
        if solved.level >= tuning.most_levels:
            return False
        if solved.level < tuning.unconditional_levels + effort or gap == np.inf:
            return True
        latest_progress = gap * solved.progress / solved.gap
        return latest_progress > tuning.least_polishing_progress * shortfall


def _key_of(direction: Floats) -> bytes:
    """The same bytes for directions that differ only in their length, or by rounding."""
    shares: Floats = direction / direction.sum()
    return shares.astype(np.float32).tobytes()


def _forget_done(sums: Sums) -> None:
    """Drops the jobs that are done, since their meters keep their searches in memory."""
    jobs = sums.polishing_jobs
    for index in [index for index, job in jobs.items() if job.is_done]:
        del jobs[index]
