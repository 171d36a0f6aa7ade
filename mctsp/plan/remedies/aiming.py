"""Searches for one tour above each weak corner, where no weighted sum reaches."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.candidates.numbering import renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import WeightedSum
from mctsp.graph.scale import measures
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.relaxations import Guide
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.sums import Outcome, carried
from mctsp.search.aimed_search import AimedSearch
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.path_relinking import PathRelinking


class _Mark(NamedTuple):
    guide: Guide
    corner: Floats  # to get past
    units: Floats
    reach: float  # the lead over it that is hoped for


class _AimedRemedy(Remedy):
    reasons, most_effort = (Reason.FEW_TOURS,), 4
    needs_proof = True  # one tour at a time is too slow for an aim that wants them all

    def marks(self, focus: Focus, effort: int) -> Iterator[_Mark]:
        for row in self.open_corners(focus, effort):
            slope = self.context.slope_at(focus.places[row], focus.units[row])
            near = self.context.solved_sums[slope.nearest]
            if near.guide.has_choices:
                reach = min(max(slope.depth, focus.depth), focus.shortfalls[row])
                yield _Mark(carried(near, slope.direction), focus.places[row], slope.units, reach)

    def nearest_tour(self, mark: _Mark) -> Vertices:
        slots, _ = self.archive.nearest(mark.corner[None], mark.units[None])
        tour: Vertices = self.archive.solutions_at(slots)[0]
        return tour


class Relinking(_AimedRemedy):
    """Takes over those edges of the tours around a corner that lead towards it."""

    name = "relinking"

    def cost(self, effort: int) -> float:
        return 2000 * self.graph.n * 2**effort if len(self.archive) > 1 else np.inf

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        marks, count = self.marks(focus, effort), 1 + 400 // self.graph.n
        while some := list(itertools.islice(marks, count)):
            yield partial(self._relink, some, effort, next(self.context.seeds))

    def _relink(self, marks: list[_Mark], effort: int, seed: int) -> Outcome:
        search, found = PathRelinking(self.graph, seed, self.control), Archive(self.graph)
        for mark in marks:
            search.relink(*mark, self.tuning.partners << effort, self.archive, found)
        return Outcome(found, search.work)


class Aiming(_AimedRemedy):
    """Local search on the least lead over a corner. It also keeps to limits."""

    name = "aiming"

    def cost(self, effort: int) -> float:
        applies = self.graph.k > 1 or self.graph.rules.at_least is not None
        return 8000 * self.graph.n * (1 + effort) if applies else np.inf

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context = self.context
        for mark in self.marks(focus, effort):
            leader = context.solved_sums[context.hull.leader(mark.corner, mark.units)]
            if effort % 2 and leader.guide.has_choices:
                # Where the hull is flat, the edges that lead towards one end come from a sum there.
                mark = mark._replace(guide=mark.guide._replace(neighbours=leader.guide.neighbours))
            yield partial(self._aim, mark, leader.tour, 1 + effort, next(context.seeds))

    def _aim(self, mark: _Mark, spare: Vertices, tries: int, seed: int) -> Outcome:
        (guide, corner, units, reach), control = mark, self.control
        local, found = renumbered(self.graph, guide.direction, control), Archive(self.graph)
        start = local.new[self.nearest_tour(mark) if len(self.archive) else spare]
        search = AimedSearch(local.graph, seed, control)
        guide = guide.renumbered(local.new, local.old)
        if (tour := search.aim(guide, start, corner, units, 0.8 * reach, tries)) is not None:
            found.add(local.old[tour])
        return Outcome(found, search.work + 100 * self.graph.n)


class Steering(_AimedRemedy):
    """Descends from the nearest tour on sums that are tilted towards a corner."""

    name = "steering"

    def cost(self, effort: int) -> float:
        applies = self.graph.k > 1 and len(self.archive)
        return 4000 * self.graph.n * (1 + effort) if applies else np.inf

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        for mark in self.marks(focus, effort):
            yield partial(self._steer, mark, 3 + 2 * effort, next(self.context.seeds))

    def _steer(self, mark: _Mark, descents: int, seed: int) -> Outcome:
        (guide, corner, units, _), control = mark, self.control
        local = renumbered(self.graph, guide.direction, control)
        search = LinKernighan(local.graph, seed, control)
        tour = local.new[self.nearest_tour(mark)]
        direction, potentials, neighbours = guide.renumbered(local.new, local.old)
        twin = self.context.sums.twin
        on_twin = LinKernighan(twin, seed, control) if twin else None
        bounded, found = units < np.inf, Archive(self.graph)
        shares = direction[bounded] * units[bounded]
        for _ in range(descents):
            if on_twin is not None:
                on_twin.start(direction, potentials, neighbours, tour)
                ways = on_twin.tour, on_twin.tour[::-1].copy()
                tour = max(ways, key=WeightedSum(self.graph, direction).of_tour)
            search.start(direction, potentials, neighbours, tour)
            value = local.graph.tour_value(tour := search.tour)
            found.add(local.old[tour])
            leads = (value[bounded] - corner[bounded]) / units[bounded]
            mean = float(shares @ leads / shares.sum())
            if leads.min() >= 0.7 * mean or control.check():
                break
            # A descent moves about half the way that its sum points to.
            sizes = np.maximum(measures(value, self.graph.scales)[bounded], 1e-3 * units[bounded])
            direction = direction.copy()
            direction[bounded] *= np.clip(1 + 2 * (mean - leads) * units[bounded] / sizes, 0.5, 2)
        work = search.work + (on_twin.work if on_twin else 0) + 300 * self.graph.n
        return Outcome(found, work + self.tuning.overhead)
