"""Searches for one tour above each weak corner, where no weighted sum reaches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.candidates.numbering import renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.plan.context import HullFacet, RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.search.aimed_search import AimedSearch
from mctsp.search.guide import Guide
from mctsp.search.guide_table import GuideTable
from mctsp.search.path_relinking import Notches, PathRelinking
from mctsp.search.steered_search import SteeredSearch

# The Python code around a search counts as this much work.
_AIMING_WORK_PER_VERTEX = 100
_STEERING_WORK_PER_VERTEX = 300
_LISTING_WORK = 300  # Looking up whether a corner has been tried counts as this much work.


class _Heading(NamedTuple):
    """A corner to get past, and what leads a search there."""

    guide: Guide
    corner: Floats
    units: Floats
    hoped_lead: float  # By how many units a tour may be expected to exceed the corner.


class _AimedMethod(Method):
    reasons = (Reason.FEW_TOURS,)
    most_effort = 4
    needs_proof = True  # One tour at a time is too slow for an aim that wants them all.

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """Drops the suspended jobs whose corners were passed. They would be judged as failures."""
        # This is no generator, since they would otherwise take the place of the new ones.
        for job in [job for job in self.queue.suspended if self._is_overtaken(job)]:
            self.queue.abandon(job)
        return self.new_jobs(focus, effort)

    def new_jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """Its jobs. The subject of each is its heading."""
        raise NotImplementedError

    def _is_overtaken(self, job: Job) -> bool:
        heading = job.subject
        slots, _ = self.archive.nearest(heading.corner[None], heading.units[None], least=0)
        return bool(slots[0] >= 0)

    def headings(self, focus: Focus, effort: int) -> Iterator[_Heading]:
        """A heading for each untried corner, unless that first needs a new sum to show the way."""
        least_depth = self.tuning.outgrown_depth_share * focus.depth
        for row in self.untried_corners(focus, effort):
            facet = self.context.facet_at(focus.places[row], focus.units[row])
            near = self.context.solved_sums[facet.nearest_sum]
            if near.guide.has_choices and facet.depth >= least_depth:
                hoped_lead = min(max(facet.depth, focus.depth), focus.shortfalls[row])
                guide = near.guide_for(facet.direction)
                yield _Heading(guide, focus.places[row], self._halving_units(facet), hoped_lead)

    def _halving_units(self, facet: HullFacet) -> Floats:
        """Units in which equal leads lead to the middle of the gap between a corner and its facet.

        A tour there leaves new corners of equal depth. One on the corner's own ray would leave one
        nearly as deep as before, if the objectives' shares in the facet's sum are unequal.
        """
        if not np.isfinite(facet.units).all():
            return facet.units
        relative_shares = self.graph.k * facet.direction * facet.units
        stretched = facet.units / relative_shares.clip(1 / self.tuning.most_lead_stretch)
        units: Floats = stretched / (facet.direction @ stretched)
        return units

    def nearest_tour(self, heading: _Heading) -> Vertices:
        slots, _ = self.archive.nearest(heading.corner[None], heading.units[None])
        tour: Vertices = self.archive.solutions_at(slots)[0]
        return tour


class Aiming(_AimedMethod):
    """Local search on the least lead over a corner. It also finds tours within limits."""

    name = "aiming"
    stays_near = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return (traits.has_trade_off or traits.has_limits) and not traits.has_order

    def new_jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        tries = 1 + effort
        # Where the hull is flat, the edges that lead towards one of its ends come from the sum
        # there. So every other effort takes the candidates of the sum that leads the corner most.
        uses_leader = effort % 2 == 1
        for heading in self.headings(focus, effort):
            leader = context.solved_sums[context.hull.leader(heading.corner, heading.units)]
            if uses_leader and leader.guide.has_choices:
                guide = heading.guide._replace(neighbours=leader.guide.neighbours)
                heading = heading._replace(guide=guide)
            start = self.nearest_tour(heading) if context.has_tour else leader.tour
            found = Archive(self.graph)
            seed = context.next_seed()
            yield Job(self._aim, heading, start, tries, seed, found, found=found, subject=heading)

    def _aim(
        self,
        heading: _Heading,
        start: Vertices,
        tries: int,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        meter.add(_AIMING_WORK_PER_VERTEX * self.graph.n)
        numbering = renumbered(self.graph, heading.guide.direction, self.control)
        search = AimedSearch(numbering.graph, seed, self.control, self.tuning.pieces_from)
        meter.watch(search)
        guide = heading.guide.renumbered(numbering.new, numbering.old)
        enough = self.tuning.aimed_lead_share * heading.hoped_lead
        softness = self.tuning.aimed_softness_share * heading.hoped_lead
        start = numbering.new[start]
        search.aim(guide, start, heading.corner, heading.units, enough, softness, tries)
        yield from meter.run(search)
        if search.tour is not None:
            found.add(numbering.old[search.tour])


class Steering(_AimedMethod):
    """Descends from the nearest tour on sums that are tilted towards a corner."""

    name = "steering"

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def is_ready(self) -> bool:
        return self.context.has_tour

    def new_jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        on_symmetrised = self.context.sums.on_symmetrised
        symmetrised = None if on_symmetrised is None else on_symmetrised.graph
        descents = self.tuning.steering_descents + self.tuning.steering_descents_per_effort * effort
        for heading in self.headings(focus, effort):
            found = Archive(self.graph)
            seed = self.context.next_seed()
            yield Job(
                self._steer,
                heading,
                symmetrised,
                descents,
                seed,
                found,
                found=found,
                subject=heading,
            )

    def _steer(
        self,
        heading: _Heading,
        symmetrised: Graph | None,
        descents: int,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        meter.add(_STEERING_WORK_PER_VERTEX * self.graph.n + self.tuning.job_overhead)
        numbering = renumbered(self.graph, heading.guide.direction, self.control)
        search = SteeredSearch(numbering.graph, symmetrised, seed, self.tuning, self.control, meter)
        guide = heading.guide.renumbered(numbering.new, numbering.old)
        start = numbering.new[self.nearest_tour(heading)]
        tours = yield from search.descents(guide, start, heading.corner, heading.units, descents)
        for tour in tours:
            found.add(numbering.old[tour])


class Relinking(Method):
    """Takes over those edges of the tours around a corner that lead towards it.

    That takes so little work that a job serves many corners, without the interpreter.
    """

    name = "relinking"
    reasons = (Reason.FEW_TOURS,)
    most_effort = 4
    needs_proof = True  # One tour at a time is too slow for an aim that wants them all.
    stays_near = True

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._guides = GuideTable(self.graph.k)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def is_ready(self) -> bool:
        return len(self.archive) > 1

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        tuning = self.tuning
        self._guides.update(self.context.solved_sums)
        partners = tuning.relinking_partners * 2**effort
        for rows in self._portions(focus, effort):
            notches = Notches(
                corners=focus.places[rows],
                units=focus.units[rows],
                most_leads=focus.shortfalls[rows],
                usual_lead=focus.depth,
                passing_lead=tuning.passed_lead_share * focus.depth,
            )
            found = Archive(self.graph)
            yield Job(self._relink, notches, partners, self.context.next_seed(), found, found=found)

    def _portions(self, focus: Focus, effort: int) -> Iterator[list[int]]:
        """The rows of the untried corners for each job, roughly the weakest first.

        Jobs that run side by side do not see each other's tours. So the corners of a batch are
        divided by where they lie.
        """
        corners_per_tour = (self.graph.k - 1) ** 2  # About so many are passed by one new tour.
        vertices_per_job = self.tuning.relinked_vertices_per_job // 2**effort
        per_job = 1 + corners_per_tour * vertices_per_job // self.graph.n
        per_batch = per_job * self.tuning.jobs_per_batch
        all_rows = np.arange(len(focus.places))
        for first in range(0, len(all_rows), per_batch):
            cells = _cells_of(focus.places, all_rows[first : first + per_batch], per_job)
            for cell in sorted(map(sorted, cells)):
                rows = self._claim_untried(focus, cell, effort)
                if rows:
                    yield rows

    def _claim_untried(self, focus: Focus, rows: list[int], effort: int) -> list[int]:
        self.context.add_work(_LISTING_WORK * len(rows))
        untried = []
        for row in rows:
            key = focus.places[row].tobytes()
            if self._effort_at_corner.get(key, -1) < effort:
                self._effort_at_corner[key] = effort
                untried.append(row)
        return untried

    def _relink(
        self, notches: Notches, partners: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        search = meter.watch(PathRelinking(self.graph, seed, self.control))
        search.relink(self._guides, notches, partners, self.archive, found)
        yield from meter.run(search)


def _cells_of(places: Floats, rows: NDArray[np.intp], most: int, axis: int = 0) -> list[list[int]]:
    """Halves some rows along one objective after another, until each part has at most so many."""
    if len(rows) <= most:
        return [rows.tolist()]
    ordered = rows[np.argsort(places[rows, axis], kind="stable")]
    half = len(rows) // 2
    next_axis = (axis + 1) % places.shape[1]
    lower = _cells_of(places, ordered[:half], most, next_axis)
    return lower + _cells_of(places, ordered[half:], most, next_axis)
