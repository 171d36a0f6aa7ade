"""Weighted sums, which give both a tour and a cut."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.bounds.hull import SAME_DIRECTION
from mctsp.core.arrays import Floats
from mctsp.core.tuning import Tuning
from mctsp.plan.errand import Errand
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.traits import Traits


class FirstSums(Errand):
    """Sketches a few sums, which every other method builds on."""

    name = "first sums"
    _batches: deque[Floats] | None = None

    def jobs(self) -> Iterator[Job]:
        if self._batches is None:
            self._batches = deque(filter(len, self._directions()))
        for direction in self._batches.popleft() if self._batches else ():
            yield self.context.sums.job(direction, near=None, level=0, enough=0, seed=0)

    def take_turn(self, budget: float) -> None:
        super().take_turn(budget)
        self.context.work_per_sketch = self.charged / (self.context.graph.k + 1)

    def _directions(self) -> tuple[Floats, Floats]:
        """When minimising, no ratio is proven until each objective has its own sum."""
        graph = self.context.graph
        directions = first_directions(graph, likely_spans(graph))
        middle = directions[: -graph.k]
        axes = directions[-graph.k :]
        if graph.k == 2:
            middle = middle.mean(axis=0, keepdims=True)
        if all(scale.sign > 0 for scale in graph.scales):
            return middle, axes
        return axes, middle


class _Summing(Method):
    def least_allowance(self) -> float:
        return self.tuning.sketches_per_sum * self.context.work_per_sketch


class NewSums(_Summing):
    """Solves the sum whose facet of the hull faces a corner."""

    name = "new sums"
    most_effort = 3
    reasons = (Reason.FEW_TOURS, Reason.FEW_CUTS)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        enough = _enough(focus, self.tuning)
        asked = set()
        for row in self.open_corners(focus, None):
            slope = context.slope_at(focus.places[row], focus.units[row])
            key = (slope.direction / slope.direction.sum()).astype(np.float32).tobytes()
            near = context.solved_sums[slope.nearest]
            is_new = slope.distance > SAME_DIRECTION
            if key in asked or (near.level and not is_new):
                continue
            asked.add(key)
            level = 1
            # A sketch will do as long as the corner lacks much more than a sketch does.
            sketch_gap = self.tuning.sketch_gap * focus.shortfalls[row]
            if is_new and not near.level and near.gap_in(slope.units) < sketch_gap:
                level = 0
            yield context.sums.job(slope.direction, near, level, enough, next(context.seeds))


class Polishing(_Summing):
    """Solves the nearest sum again, with twice the effort that it has had."""

    name = "polishing"
    reasons = (Reason.GAP,)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return True

    def trust(self) -> float:
        return self.tuning.trust if len(self.archive) else self.tuning.first_tour_trust

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        tuning = self.tuning
        enough = _enough(focus, tuning)
        asked = {job.subject for job in self.queue.suspended}
        for row, shortfall in enumerate(focus.shortfalls):
            index = context.slope_at(focus.places[row], focus.units[row]).nearest
            near = context.solved_sums[index]
            # While no tour obeys the rules, a sum's value says nothing of what it lacks.
            gap = near.gap_in(focus.units[row]) if len(self.archive) else np.inf
            if index not in asked and gap > max(enough, tuning.polished_gap * shortfall):
                asked.add(index)
                if self._may_pay(near, gap, shortfall, effort):
                    yield context.solving_again(index, near.gap * enough / gap)
            elif len(asked) > tuning.polished_sums:
                return

    def _may_pay(self, solved: SolvedSum, gap: float, shortfall: float, effort: int) -> bool:
        """A level seldom narrows the gap by more than the last did. More effort tries it anyway."""
        if solved.level >= self.tuning.most_levels:
            return False
        if solved.level < self.tuning.sure_levels + effort or gap == np.inf:
            return True
        progress = gap * solved.progress / solved.gap
        return progress > self.tuning.polishing_progress * shortfall


def _enough(focus: Focus, tuning: Tuning) -> float:
    """The gap that a sum may leave, in the corners' units."""
    present = tuning.early_shortfall * min(focus.shortfalls[0], tuning.largest_shortfall)
    return tuning.accuracy * max(1 - focus.goal, present)
