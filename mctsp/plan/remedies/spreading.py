"""Searches that spread from the tours at the weak corners, and keep all that the front wants."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.remedies.remedy import ANY_RULES, Remedy
from mctsp.plan.sums import Outcome
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.long_exchanges import LongExchanges
from mctsp.search.neighbourhood import Neighbourhood
from mctsp.search.pareto_local_search import ParetoLocalSearch
from mctsp.search.recombination import Recombination


class _Spreading(Remedy):
    """Visits each tour once at each resolution and effort."""

    reasons, stays_near = (Reason.FEW_TOURS,), True
    kernel: ClassVar[type[Neighbourhood]]
    lane: ClassVar[int]  # of the archive's marks
    work_per_vertex: ClassVar[int]  # of one visit, roughly

    def cost(self, effort: int) -> float:
        if self.graph.k == 1 or not len(self.archive):
            return np.inf
        return 8 * self.work_per_vertex * self.graph.n << effort

    def visit(self, search: Any, guide: Guide, slots: Vertices, effort: int, new: Archive) -> None:
        """Runs its `kernel` from some tours, and adds what that finds to `new`."""
        raise NotImplementedError

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, archive = self.context, self.archive
        resolution = focus.resolution / 4**effort
        context.proof.set_resolution(resolution if resolution > 1e-5 else 0, focus.quality.gauge)
        level = 1 + effort + int(-math.log2(max(resolution, 1e-5)))
        count = 1 + 1_500_000 // (self.work_per_vertex * self.graph.n << effort)
        for slots in self._sources(focus, count):
            if len(slots := archive.claim(slots, self.lane, level, count)):
                yield partial(self._spread, slots, effort, next(context.seeds))

    def _sources(self, focus: Focus, count: int) -> Iterator[Vertices]:
        archive, k, random = self.archive, self.graph.k, self.context.random
        if focus.everywhere:
            slots = random.permutation(archive.slots())
            yield from np.array_split(slots, len(slots) // count + 1)
            return
        units = np.where(focus.units < np.inf, focus.units, 1.0)
        for first in range(0, len(units), step := count // k + 1):
            rows = slice(first, first + step)
            beyond = (1 - np.eye(k)) * focus.depth * units[rows, None]
            places = (focus.places[rows, None] + beyond).reshape(-1, k)
            self.context.spent += self.tuning.overhead // 4 + 40 * k * k * len(places)
            yield archive.nearest(places, units[rows].repeat(k, 0))[0]

    def _spread(self, slots: Vertices, effort: int, seed: int) -> Outcome:
        context, search = self.context, self.kernel(self.graph, seed, self.control)
        nearest, found = context.hull.tightest(self.archive.values(slots)), self.archive.sibling()
        for index in sorted(set(nearest.tolist())):
            if (guide := context.solved_sums[index].guide).has_choices:
                self.visit(search, guide, slots[nearest == index], effort, found)
        return Outcome(found, search.work + 2 * self.graph.k * context.hull.count * len(slots))


class LocalMoves(_Spreading):
    """Pareto local search with 3-opt moves."""

    name, kernel, lane, work_per_vertex = "local moves", ParetoLocalSearch, 0, 1000
    rules = ANY_RULES

    def visit(self, search: Any, guide: Guide, slots: Vertices, effort: int, new: Archive) -> None:
        search.explore(guide, slots, self.tuning.quota * (1 + effort), self.archive, new)


class Recombining(_Spreading):
    """Tries the exchanges that lead to the tours nearby."""

    name, kernel, lane, work_per_vertex = "recombining", Recombination, 1, 500
    rules = ANY_RULES

    def visit(self, search: Any, guide: Guide, slots: Vertices, effort: int, new: Archive) -> None:
        search.recombine(guide, slots, self.tuning.partners << effort, self.archive, new)


class LongMoves(_Spreading):
    """Exchanges of five edges and more, and in turn pairs of shorter ones."""

    name, kernel, lane, work_per_vertex = "long moves", LongExchanges, 2, 4000
    follows = frozenset([LocalMoves, Recombining])

    def visit(self, search: Any, guide: Guide, slots: Vertices, effort: int, new: Archive) -> None:
        longest, pairs = (4 + effort // 2, 400) if effort % 2 else (5 + effort // 2, 0)
        search.deepen(guide, slots, longest, pairs, self.archive, new)


class Restarts(_Spreading):
    """Lin-Kernighan on perturbed weights, for the tours that a few exchanges do not reach."""

    name, kernel, lane, work_per_vertex = "restarts", LinKernighan, 3, 8000
    follows, most_effort = frozenset([Recombining]), 30

    def cost(self, effort: int) -> float:
        return super().cost(0)

    def visit(self, search: Any, guide: Guide, slots: Vertices, effort: int, new: Archive) -> None:
        for slot, tour in zip(slots, self.archive.solutions_at(slots), strict=True):
            search.start(*guide, tour, noise=(0.0, 0.1, 0.25, 0.5)[(effort + slot) % 4])
            search.iterate(self.graph.n // 2, math.inf, self.archive, new)
