"""Proves by routes that keep the windows, and by the extension of the paths that they leave.

Each round finds prices for one more weighted sum, which gives a cut. All sums so far then prune a
beam search for the open targets. If that never has to cut a layer, it has settled them all.
"""

from functools import cached_property

import numpy as np

from mctsp.bounds.routes.ascent import Completions, PricedSum, RouteAscent
from mctsp.bounds.routes.state_space import (
    SPACE_WORK_PER_ARC,
    StateSpace,
    objectives_of,
    state_space_of,
)
from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.exact.dp.extension import PathExtension
from mctsp.exact.dp.pruning import Pruning
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive
from mctsp.plan.context import RunContext
from mctsp.plan.priced_directions import (
    facing_weak_corner,
    similar_direction,
    sizes_of,
    without_worst,
)
from mctsp.proof.quality import ProvenQuality


class RouteProver:
    """Its rounds change what the run shares, so only one may run at a time.

    Attributes:
        idle_rounds: How often in a row it has found no open target.
    """

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._graph = context.graph
        self._tuning = context.tuning
        self._priced: list[PricedSum] = []
        self._completions: dict[bytes, Completions] = {}  # By direction, the newest last.
        self._width = max(context.tuning.first_aimed_paths // context.graph.n, 1)
        self._pass_work = context.tuning.first_pass_work
        self._least_run_work = 0.0  # This is raised once a probe has shown what a pass takes.
        self._is_probed = False
        self.idle_rounds = 0
        self._has_begun = False
        self._needs_prices = True  # A round that has settled its highest goal leaves good ones.
        self._may_try_exact = True  # It tries for the exact front until that has failed once.
        self._has_given_up = False

    def is_ready(self) -> bool:
        """It waits until the run has had the work of some passes, since an ascent takes many."""
        context = self._context
        if self._has_given_up or not context.has_tour or not context.solved_sums:
            return False
        if self._graph.n > self._tuning.most_route_vertices:
            return False
        if context.work < max(self._least_run_work, SPACE_WORK_PER_ARC * self._graph.n**2):
            return False
        return context.work >= self._tuning.run_work_per_route_arc * self._arc_count

    def pricing(self) -> float:
        """A factor up to 1 on the gain that is expected of it.

        Where the first pass is costly, the vertices can remember little, and the bounds stay weak.
        They also do where the other bounds prove next to nothing.
        """
        pass_work = self._least_run_work / self._tuning.run_work_in_passes
        cheapness = self._pass_work / max(pass_work, self._pass_work)
        return cheapness**3 * max(self._context.proof.ratio, self._tuning.least_route_pricing)

    def round(self, quality: ProvenQuality, goals: list[float], meter: Meter) -> Steps[None]:
        """Tries to prove one of these strengths, the highest first."""
        if not self._is_probed:
            yield from self._probe(meter)
            if not self.is_ready():
                return
        if self._needs_prices:
            for direction in self._next_directions(quality, goals[-1]):
                yield from self._price(direction, meter)
        self._has_begun = True
        for goal in goals:
            work_before = meter.work
            is_settled = yield from self._extend(quality, goal, meter)
            if is_settled:
                self._needs_prices = goal != goals[0]
                # The exact front ends the run, and often takes hardly more.
                is_cheap = meter.work - work_before < self._tuning.cheap_extension_work
                if is_cheap and goal == goals[0] < 1 and self._may_try_exact:
                    by_ratio = self._context.proof.by_ratio
                    self._may_try_exact = yield from self._extend(by_ratio, 1, meter)
                return
        self._needs_prices = True
        self._width *= 2
        self._pass_work *= self._tuning.pass_work_growth

    def _probe(self, meter: Meter) -> Steps[None]:
        """Finds out how long the run has to be to afford an ascent."""
        tuning = self._tuning
        most_work = tuning.route_probe_share * self._context.work
        work = 0.0
        for direction in self._axes():
            if direction.any() and work < np.inf:
                ascent = self._ascent_for(direction)
                work = max(work, (yield from ascent.probe(direction, most_work, meter)))
        self._is_probed = work < np.inf
        self._least_run_work = tuning.run_work_in_passes * min(work, most_work)

    @cached_property
    def _space(self) -> StateSpace:
        self._context.add_work(SPACE_WORK_PER_ARC * self._graph.n**2)
        return state_space_of(self._graph)

    @cached_property
    def _arc_count(self) -> int:
        return self._space.arc_count

    @cached_property
    def _forward(self) -> RouteAscent:
        return RouteAscent(self._graph, self._space, self._tuning, self._context.control)

    @cached_property
    def _backward(self) -> RouteAscent:
        space = self._space.backward()
        return RouteAscent(self._graph, space, self._tuning, self._context.control)

    def _next_directions(self, quality: ProvenQuality, goal: float) -> list[Floats]:
        """At first each objective alone. Then the sum that faces a weak corner, or one near it."""
        context = self._context
        if not self._has_begun or self._graph.k == 1:
            return self._axes()
        direction = facing_weak_corner(context, quality, goal)
        if direction is None:
            return []
        index = similar_direction(context, direction, [each.direction for each in self._priced])
        return [direction if index is None else self._priced[index].direction]

    def _axes(self) -> list[Floats]:
        return [without_worst(self._graph, axis) for axis in np.diag(1 / sizes_of(self._context))]

    def _ascent_for(self, direction: Floats) -> RouteAscent:
        """Only a forward route knows when it serves a vertex, and so how late it is."""
        has_lateness = direction[objectives_of(self._graph, Kind.LATENESS)].any()
        return self._forward if has_lateness else self._backward

    def _first_prices(self, direction: Floats) -> Floats | None:
        """Those of the same sum, or else a mixture of those of its objectives."""
        mixture = np.zeros(self._graph.n)
        missing = set(np.flatnonzero(direction).tolist())
        for priced in self._priced:
            if np.array_equal(priced.direction, direction):
                return priced.prices
            objective, *others = np.flatnonzero(priced.direction).tolist()
            if objective in missing and not others:
                missing.remove(objective)
                mixture += direction[objective] / priced.direction[objective] * priced.prices
        return None if missing else mixture

    def _price(self, direction: Floats, meter: Meter) -> Steps[None]:
        """Makes an ascent, and records its cut and its completions."""
        context = self._context
        graph = self._graph
        direction = without_worst(graph, direction)
        if not direction.any():
            return
        ascent = self._ascent_for(direction)
        best_sum = context.best_sum(direction)
        found = Archive(graph)
        priced = yield from ascent.ascend(
            direction, self._first_prices(direction), best_sum, self._pass_work, found, meter
        )
        self._take(found)
        self._has_given_up = ascent.cheapest.is_too_large
        if priced is None:
            return
        context.proof.add_cut(direction, priced.bound, reason=None)
        others = [each for each in self._priced if not np.array_equal(each.direction, direction)]
        self._priced = [*others, priced._replace(completions=None)]
        if priced.completions is not None:
            self._keep(priced.completions)

    def _keep(self, completions: Completions) -> None:
        """Once there are too many, the oldest mixture goes. Only single objectives bound an end."""
        key = completions.direction.tobytes()
        self._completions.pop(key, None)
        self._completions[key] = completions
        directions = [each.direction for each in self._completions.values()]
        mixtures = [direction for direction in directions if np.count_nonzero(direction) > 1]
        if len(mixtures) > self._tuning.most_pruning_mixtures:
            del self._completions[mixtures[0].tobytes()]

    def _extend(self, quality: ProvenQuality, goal: float, meter: Meter) -> Steps[bool]:
        """Returns whether the beam has settled all targets that it was given."""
        context = self._context
        graph = self._graph
        order = graph.rules.order
        assert order is not None
        most_targets = self._tuning.most_aimed_targets
        targets = quality.open_targets(goal, most_targets, context.control)
        if len(targets) == 0:
            self.idle_rounds += 1
            return True
        self.idle_rounds = 0
        newest_first = list(self._completions.values())[::-1]
        pruning = Pruning(graph, targets, newest_first, self._backward.cheapest.remembers)
        found = Archive(graph)
        beam = PathExtension(graph, order.by_deadlines(), 1, graph.n - 1, context.control)
        if beam.bytes_for(self._width) > self._tuning.enumeration_bytes:
            self._has_given_up = True
            return False
        beam.aim(pruning, self._width, found)
        yield from meter.run(meter.watch(beam))
        meter.release(beam)
        self._take(found)
        if beam.was_cut:
            return False

        # `found` matches every tour that reaches a target, and so also one that lies above it.
        later = quality.targets(goal, most_targets, context.control)
        settled = [row for row in later if (row >= targets).all(axis=1).any()]
        refuted = [row for row in (*targets, *settled) if found.slot_reaching(row) < 0]
        context.proof.cuts.refute(np.reshape(refuted, (-1, graph.k)))
        quality.open_targets(goal, most_targets, context.control)
        return True

    def _take(self, found: Archive) -> None:
        self._context.add_tours(found.solutions_at(found.slots()))
