"""Searches for one tour above each weak corner, where no weighted sum reaches."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from mctsp.candidates.numbering import renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.search.aimed_search import AimedSearch
from mctsp.search.guide import Guide
from mctsp.search.path_relinking import PathRelinking
from mctsp.search.steered_search import SteeredSearch

# What the Python around a search counts as work, per vertex.
_AIMING_WORK = 100
_STEERING_WORK = 300


class _Mark(NamedTuple):
    guide: Guide
    corner: Floats  # to get past
    units: Floats
    reach: float  # the lead over it that is hoped for


class _AimedMethod(Method):
    reasons = (Reason.FEW_TOURS,)
    most_effort = 4
    needs_proof = True  # one tour at a time is too slow for an aim that wants them all

    def marks(self, focus: Focus, effort: int) -> Iterator[_Mark]:
        least_depth = self.tuning.outgrown_depth * focus.depth
        for row in self.open_corners(focus, effort):
            slope = self.context.slope_at(focus.places[row], focus.units[row])
            near = self.context.solved_sums[slope.nearest]
            # Where the tours have outgrown the hull, a new sum has to show the way first.
            if near.guide.has_choices and slope.depth >= least_depth:
                reach = min(max(slope.depth, focus.depth), focus.shortfalls[row])
                guide = near.guide_for(slope.direction)
                yield _Mark(guide, focus.places[row], slope.units, reach)

    def nearest_tour(self, mark: _Mark) -> Vertices:
        slots, _ = self.archive.nearest(mark.corner[None], mark.units[None])
        tour: Vertices = self.archive.solutions_at(slots)[0]
        return tour


class Relinking(_AimedMethod):
    """Takes over those edges of the tours around a corner that lead towards it."""

    name = "relinking"
    stays_near = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def is_ready(self) -> bool:
        return len(self.archive) > 1

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        marks = self.marks(focus, effort)
        count = 1 + self.tuning.relinked_vertices // self.graph.n
        while some := list(itertools.islice(marks, count)):
            found = Archive(self.graph)
            yield Job(self._relink, some, effort, next(self.context.seeds), found, found=found)

    def _relink(
        self, marks: list[_Mark], effort: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        search = meter.watch(PathRelinking(self.graph, seed, self.control))
        for mark in marks:
            search.relink(*mark, self.tuning.partners * 2**effort, self.archive, found)
            yield from meter.run(search)


class Aiming(_AimedMethod):
    """Local search on the least lead over a corner. It also keeps to limits."""

    name = "aiming"
    stays_near = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return (traits.has_trade_off or traits.has_limits) and not traits.has_order

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        for mark in self.marks(focus, effort):
            leader = context.solved_sums[context.hull.leader(mark.corner, mark.units)]
            if effort % 2 and leader.guide.has_choices:
                # Where the hull is flat, the edges that lead towards one end come from a sum there.
                mark = mark._replace(guide=mark.guide._replace(neighbours=leader.guide.neighbours))
            start = self.nearest_tour(mark) if len(self.archive) else leader.tour
            found = Archive(self.graph)
            yield Job(self._aim, mark, start, 1 + effort, next(context.seeds), found, found=found)

    def _aim(
        self, mark: _Mark, start: Vertices, tries: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        meter.add(_AIMING_WORK * self.graph.n)
        local = renumbered(self.graph, mark.guide.direction, self.control)
        search = meter.watch(AimedSearch(local.graph, seed, self.control))
        guide = mark.guide.renumbered(local.new, local.old)
        enough = self.tuning.aimed_lead * mark.reach
        search.aim(guide, local.new[start], mark.corner, mark.units, enough, tries)
        yield from meter.run(search)
        if search.tour is not None:
            found.add(local.old[search.tour])


class Steering(_AimedMethod):
    """Descends from the nearest tour on sums that are tilted towards a corner."""

    name = "steering"

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def is_ready(self) -> bool:
        return len(self.archive) > 0

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        on_symmetrised = self.context.sums.on_symmetrised
        symmetrised = on_symmetrised.graph if on_symmetrised else None
        descents = self.tuning.descents + 2 * effort
        for mark in self.marks(focus, effort):
            found = Archive(self.graph)
            seed = next(self.context.seeds)
            yield Job(self._steer, mark, symmetrised, descents, seed, found, found=found)

    def _steer(
        self,
        mark: _Mark,
        symmetrised: Graph | None,
        most: int,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        meter.add(_STEERING_WORK * self.graph.n + self.tuning.job_overhead)
        local = renumbered(self.graph, mark.guide.direction, self.control)
        search = SteeredSearch(local.graph, symmetrised, seed, self.control, meter)
        guide = mark.guide.renumbered(local.new, local.old)
        start = local.new[self.nearest_tour(mark)]
        tours = yield from search.descents(guide, start, mark.corner, mark.units, most)
        for tour in tours:
            found.add(local.old[tour])
