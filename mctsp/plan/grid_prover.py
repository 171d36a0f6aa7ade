"""Proves cuts for the sums in which lateness has a share, by routes on a grid of time."""

import numpy as np

from mctsp.bounds.routes.grid_ascent import GridAscent, work_of_level
from mctsp.bounds.routes.state_space import SPACE_WORK_PER_ARC, objectives_of
from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.graph.kind import Kind
from mctsp.plan.context import RunContext
from mctsp.plan.priced_directions import (
    facing_weak_corner,
    similar_direction,
    sizes_of,
    without_worst,
)
from mctsp.proof.quality import ProvenQuality


class GridProver:
    """Each round takes one sum a level higher. Only one round may run at a time."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._graph = context.graph
        self._tuning = context.tuning
        self._lateness = objectives_of(context.graph, Kind.LATENESS)
        self._ascents: list[GridAscent] = []
        self._work = 0.0  # That of all rounds so far, as it was foreseen.
        self._is_possible = bool(self._lateness)

    def is_ready(self) -> bool:
        context = self._context
        if not self._is_possible or not context.has_tour or not context.solved_sums:
            return False
        has_one_sum = self._graph.k == 1 and self._ascents
        return self._can_afford(self._ascents[0].level if has_one_sum else 0)

    def round(self, quality: ProvenQuality, goal: float, meter: Meter) -> Steps[None]:
        ascent = self._next_ascent(quality, goal)
        if ascent is None or not self._is_possible or not self._can_afford(ascent.level):
            return
        self._work += work_of_level(self._graph.n, ascent.level, self._tuning)
        bound = yield from ascent.climb(meter)
        if bound < np.inf:
            self._context.proof.add_cut(ascent.direction, bound, reason=None)

    def _can_afford(self, level: int) -> bool:
        """Whether the other methods have done enough work to justify all rounds and one more."""
        tuning = self._tuning
        if level >= tuning.grid_levels:
            return False
        work = self._work + work_of_level(self._graph.n, level, tuning)
        return self._context.work - self._work >= tuning.run_work_in_levels * work

    def _next_ascent(self, quality: ProvenQuality, goal: float) -> GridAscent | None:
        """At first each lateness alone. Then the sum that faces a weak corner, or one near it."""
        context = self._context
        if len(self._ascents) < len(self._lateness):
            axes = np.diag(1 / sizes_of(context))
            return self._new_ascent(axes[self._lateness[len(self._ascents)]])
        if self._graph.k == 1:
            return self._ascents[0]
        direction = facing_weak_corner(context, quality, goal)
        if direction is None or not direction[self._lateness].any():
            return None
        direction = without_worst(self._graph, direction)
        index = similar_direction(context, direction, [each.direction for each in self._ascents])
        return self._new_ascent(direction) if index is None else self._ascents[index]

    def _new_ascent(self, direction: Floats) -> GridAscent:
        context = self._context
        tour = context.archive.best(direction)
        assert tour is not None
        context.add_work(SPACE_WORK_PER_ARC * self._graph.n**2)
        ascent = GridAscent(self._graph, direction, tour, self._tuning, context.control)
        self._ascents.append(ascent)
        self._is_possible = ascent.is_possible
        return ascent
