"""Searches for one tour above each weak corner, where no weighted sum reaches."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.candidates.numbering import renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.remedies.remedy import ANY_RULES, Remedy
from mctsp.plan.sums import Outcome, carried
from mctsp.search.aimed_search import AimedSearch
from mctsp.search.guide import Guide
from mctsp.search.path_relinking import PathRelinking
from mctsp.search.steered_search import SteeredSearch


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
            # Where the tours have outgrown the hull, a new sum has to show the way first.
            if near.guide.has_choices and slope.depth >= focus.depth / 2:
                reach = min(max(slope.depth, focus.depth), focus.shortfalls[row])
                yield _Mark(carried(near, slope.direction), focus.places[row], slope.units, reach)

    def nearest_tour(self, mark: _Mark) -> Vertices:
        slots, _ = self.archive.nearest(mark.corner[None], mark.units[None])
        tour: Vertices = self.archive.solutions_at(slots)[0]
        return tour


class Relinking(_AimedRemedy):
    """Takes over those edges of the tours around a corner that lead towards it."""

    name, stays_near, rules = "relinking", True, ANY_RULES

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

    name, stays_near = "aiming", True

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
        local = renumbered(self.graph, mark.guide.direction, self.control)
        search = SteeredSearch(local.graph, self.context.sums.twin, seed, self.control)
        guide, start = mark.guide.renumbered(local.new, local.old), self.nearest_tour(mark)
        tours = search.descents(guide, local.new[start], mark.corner, mark.units)
        found = Archive(self.graph)
        for tour in itertools.islice(tours, descents):
            found.add(local.old[tour])
        return Outcome(found, search.work + 300 * self.graph.n + self.tuning.overhead)
