"""Searches that spread from the tours at the weak corners, and keep all that the front wants."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.long_exchanges import LongExchanges
from mctsp.search.neighbourhood import Neighbourhood
from mctsp.search.pareto_local_search import ParetoLocalSearch
from mctsp.search.recombination import Recombination

# What finding the tours around some corners counts as work: once, and per pair of objectives.
_SOURCES_WORK = 15_000
_PROBING_WORK = 40


class _Spreading(Method):
    """Visits each tour once at each resolution and effort."""

    reasons = (Reason.FEW_TOURS,)
    stays_near = True
    kernel: ClassVar[type[Neighbourhood]]
    lane: ClassVar[int]  # of the archive's marks

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def is_ready(self) -> bool:
        return len(self.archive) > 0

    def vertices_per_job(self) -> int:
        raise NotImplementedError

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        """Runs its `kernel` from some tours."""
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """Sets the resolution at once, since suspended jobs are merged at it too."""
        finest = self.tuning.finest_resolution
        resolution = focus.resolution / 4**effort
        kept = resolution if resolution > finest else 0
        self.context.proof.set_resolution(kept, focus.quality.gauge)
        level = 1 + effort + int(-math.log2(max(resolution, finest)))
        return self._jobs_at(level, focus, effort)

    def _jobs_at(self, level: int, focus: Focus, effort: int) -> Iterator[Job]:
        count = 1 + self.vertices_per_job() // (self.graph.n * 2**effort)
        for sources in self._sources(focus, count):
            slots = self.archive.claim(sources, self.lane, level, count)
            if len(slots):
                found = self.archive.sibling()
                yield Job(self._spread, slots, effort, next(self.context.seeds), found, found=found)

    def _sources(self, focus: Focus, count: int) -> Iterator[Vertices]:
        k = self.graph.k
        if focus.everywhere:
            slots = self.context.random.permutation(self.archive.slots())
            yield from np.array_split(slots, len(slots) // count + 1)
            return
        units = np.where(focus.units < np.inf, focus.units, 1.0)
        corners = count // k + 1
        for first in range(0, len(units), corners):
            rows = slice(first, first + corners)
            beyond = (1 - np.eye(k)) * focus.depth * units[rows, None]
            places = (focus.places[rows, None] + beyond).reshape(-1, k)
            self.context.spent += _SOURCES_WORK + _PROBING_WORK * k * k * len(places)
            yield self.archive.nearest(places, units[rows].repeat(k, 0))[0]

    def _spread(
        self, slots: Vertices, effort: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        hull = self.context.hull
        search = meter.watch(self.kernel(self.graph, seed, self.control))
        nearest = hull.tightest(self.archive.values(slots))
        meter.add(2 * self.graph.k * hull.count * len(slots))
        for index in sorted(set(nearest.tolist())):
            guide = self.context.solved_sums[index].guide
            if guide.has_choices:
                yield from self.visit(search, guide, slots[nearest == index], effort, found, meter)


class LocalMoves(_Spreading):
    """Pareto local search with 3-opt moves."""

    name = "local moves"
    kernel = ParetoLocalSearch
    lane = 0

    def vertices_per_job(self) -> int:
        return self.tuning.local_vertices

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        search.explore(guide, slots, self.tuning.quota * (1 + effort), self.archive, found)
        return meter.run(search)


class Recombining(_Spreading):
    """Tries the exchanges that lead to the tours nearby."""

    name = "recombining"
    kernel = Recombination
    lane = 1

    def vertices_per_job(self) -> int:
        return self.tuning.recombined_vertices

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        search.recombine(guide, slots, self.tuning.partners * 2**effort, self.archive, found)
        return meter.run(search)


class LongMoves(_Spreading):
    """Exchanges of five edges and more, and in turn pairs of shorter ones."""

    name = "long moves"
    kernel = LongExchanges
    lane = 2
    follows = frozenset([LocalMoves, Recombining])

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def vertices_per_job(self) -> int:
        return self.tuning.long_move_vertices

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        longest = self.tuning.long_move + effort // 2
        if effort % 2:
            search.deepen(guide, slots, longest - 1, self.tuning.move_pairs, self.archive, found)
        else:
            search.deepen(guide, slots, longest, 0, self.archive, found)
        return meter.run(search)


class Restarts(_Spreading):
    """Lin-Kernighan on perturbed weights, for the tours that a few exchanges do not reach."""

    name = "restarts"
    kernel = LinKernighan
    lane = 3
    follows = frozenset([Recombining])
    most_effort = 30

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def vertices_per_job(self) -> int:
        return self.tuning.restarted_vertices

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        noises = self.tuning.noises
        kicks = int(self.tuning.restart_kicks * self.graph.n)
        for slot, tour in zip(slots, self.archive.solutions_at(slots), strict=True):
            search.start(*guide, tour, noise=noises[(effort + slot) % len(noises)])
            yield from meter.run(search)
            search.iterate(kicks, math.inf, self.archive, found)
            yield from meter.run(search)
