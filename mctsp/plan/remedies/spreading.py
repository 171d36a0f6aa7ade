"""Searches that spread from the tours at the weak corners, and keep all that the front wants."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.relaxations import Guide
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.sums import Outcome
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.long_exchanges import LongExchanges
from mctsp.search.pareto_local_search import ParetoLocalSearch
from mctsp.search.recombination import Recombination

_Visit = Callable[[Guide, Vertices, Archive], int]


class _Spreading(Remedy):
    """Visits each tour once at each resolution and effort."""

    reason = Reason.FEW_TOURS
    lane: ClassVar[int]  # of the archive's marks
    work_per_vertex: ClassVar[int]  # of one visit, roughly

    def cost(self, effort: int) -> float:
        if self.graph.k == 1 or not len(self.context.archive):
            return np.inf
        return 8 * self.work_per_vertex * self.graph.n << effort

    def visitor(self, effort: int, seed: int) -> _Visit:
        """A function that visits some tours, adds what it finds, and returns its work so far."""
        raise NotImplementedError

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, archive = self.context, self.context.archive
        resolution = focus.resolution / 4**effort
        context.proof.set_resolution(resolution if resolution > 1e-5 else 0, focus.quality.gauge)
        level = 1 + effort + int(-math.log2(max(resolution, 1e-5)))
        count = 1 + 1_500_000 // (self.work_per_vertex * self.graph.n << effort)
        for slots in self._sources(focus, count):
            if len(slots := archive.claim(slots, self.lane, level, count)):
                yield partial(self._spread, slots, effort, next(context.seeds))

    def _sources(self, focus: Focus, count: int) -> Iterator[Vertices]:
        archive, k, random = self.context.archive, self.graph.k, self.context.random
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
        context, visit = self.context, self.visitor(effort, seed)
        nearest = context.hull.tightest(context.archive.values(slots))
        order, found, work = np.argsort(nearest, kind="stable"), context.archive.sibling(), 0
        for index, rows in itertools.groupby(order.tolist(), nearest.__getitem__):
            guide = context.solved_sums[index].guide
            if guide.has_choices:
                work = visit(guide, slots[list(rows)], found)
        return Outcome(found, work + 2 * self.graph.k * context.hull.count * len(slots))


class LocalMoves(_Spreading):
    """Pareto local search with 3-opt moves."""

    name, lane, work_per_vertex = "local moves", 0, 1000

    def visitor(self, effort: int, seed: int) -> _Visit:
        search = ParetoLocalSearch(self.graph, seed, self.context.control)

        def visit(guide: Guide, slots: Vertices, found: Archive) -> int:
            quota = self.tuning.quota * (1 + effort)
            search.explore(guide, slots, quota, self.context.archive, found)
            return search.work

        return visit


class Recombining(_Spreading):
    """Tries the exchanges that lead to the tours nearby."""

    name, lane, work_per_vertex = "recombining", 1, 500

    def visitor(self, effort: int, seed: int) -> _Visit:
        search = Recombination(self.graph, seed, self.context.control)

        def visit(guide: Guide, slots: Vertices, found: Archive) -> int:
            partners = self.tuning.partners << effort
            search.recombine(guide, slots, partners, self.context.archive, found)
            return search.work

        return visit


class LongMoves(_Spreading):
    """Exchanges of five edges and more, and in turn pairs of shorter ones."""

    name, lane, work_per_vertex = "long moves", 2, 4000
    follows = (LocalMoves, Recombining)

    def visitor(self, effort: int, seed: int) -> _Visit:
        search = LongExchanges(self.graph, seed, self.context.control)

        def visit(guide: Guide, slots: Vertices, found: Archive) -> int:
            longest, pairs = (4 + effort // 2, 400) if effort % 2 else (5 + effort // 2, 0)
            search.deepen(guide, slots, longest, pairs, self.context.archive, found)
            return search.work

        return visit


class Restarts(_Spreading):
    """Lin-Kernighan on perturbed weights, for the tours that a few exchanges do not reach."""

    name, lane, work_per_vertex = "restarts", 3, 8000
    follows = (Recombining,)
    most_effort = 30

    def cost(self, effort: int) -> float:
        return super().cost(0)

    def visitor(self, effort: int, seed: int) -> _Visit:
        search = LinKernighan(self.graph, seed, self.context.control)

        def visit(guide: Guide, slots: Vertices, found: Archive) -> int:
            for slot, tour in zip(slots, self.context.archive.solutions_at(slots), strict=True):
                search.start(*guide, tour, noise=(0.0, 0.1, 0.25, 0.5)[(seed + int(slot)) % 4])
                search.iterate(self.graph.n // 2, math.inf, self.context.archive, found)
            return search.work

        return visit
