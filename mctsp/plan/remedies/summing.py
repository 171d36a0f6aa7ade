"""Weighted sums, which give both a tour and a cut."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mctsp.bounds.hull import SAME_DIRECTION
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.remedies.remedy import ANY_RULES, Remedy

_MOST_LEVELS = 8  # then a task takes seconds, and another gains under 0.01%


def _enough(remedy: Remedy, focus: Focus) -> float:
    """The gap that a sum may leave, in the corners' units."""
    return remedy.tuning.accuracy * max(1 - focus.goal, min(focus.shortfalls[0], 0.1) / 8)


class NewSums(Remedy):
    """Solves the sum whose facet of the hull faces a corner."""

    name, rules = "new sums", ANY_RULES
    reasons = (Reason.FEW_TOURS, Reason.FEW_CUTS)

    def cost(self, effort: int) -> float:
        return 2000 * self.graph.n if self.graph.k > 1 else np.inf

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, asked, enough = self.context, set(), _enough(self, focus)
        for row in self.open_corners(focus, None):
            slope = context.slope_at(focus.places[row], focus.units[row])
            key = (slope.direction / slope.direction.sum()).astype(np.float32).tobytes()
            near, seed = context.solved_sums[slope.nearest], next(context.seeds)
            if key in asked or (near.level and slope.distance <= SAME_DIRECTION):
                continue
            asked.add(key)
            # A sketch will do as long as the corner lacks much more than a sketch does.
            will_do = not near.level and near.gap_in(slope.units) < focus.shortfalls[row] / 3
            level = 0 if will_do and slope.distance > SAME_DIRECTION else 1
            yield partial(context.sums.solve, slope.direction, near, level, enough, seed)


class Polishing(Remedy):
    """Solves the nearest sum again, with twice the effort that it has had."""

    name, rules = "polishing", ANY_RULES
    reasons = (Reason.GAP,)

    def cost(self, effort: int) -> float:
        return 1000 * self.graph.n

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, asked, enough = self.context, set(), _enough(self, focus)
        for row, shortfall in enumerate(focus.shortfalls):
            index = context.slope_at(focus.places[row], focus.units[row]).nearest
            near = context.solved_sums[index]
            # While no tour obeys the rules, a sum's value says nothing of what it lacks.
            gap = near.gap_in(focus.units[row]) if len(self.archive) else np.inf
            if index not in asked and gap > max(enough, shortfall / 16):
                asked.add(index)
                if near.level < _MOST_LEVELS:
                    accuracy = near.gap * enough / gap
                    yield partial(context.solve_again, index, accuracy, next(context.seeds))
            elif len(asked) > 32:
                return
