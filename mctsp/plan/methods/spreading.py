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

# Finding the tours around some corners counts as this much work, and more for each place that is
# looked up, per square of k.
_SOURCES_WORK = 15_000
_PROBING_WORK = 40
# Finding the best sum for a tour counts as this much work per sum and objective.
_MATCHING_WORK = 2


class _Spreading(Method):
    """Searches from each tour only once at each resolution and effort."""

    reasons = (Reason.FEW_TOURS,)
    stays_near = True
    kernel: ClassVar[type[Neighbourhood]]
    # The archive marks the tours that a method has searched from, in a lane for each method.
    lane: ClassVar[int]

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off

    def is_ready(self) -> bool:
        return self.context.has_tour

    def vertices_per_job(self) -> int:
        """How many vertices the tours of one job have in all, at the least effort."""
        raise NotImplementedError

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        """Runs `search`, which is its `kernel`, from the tours in some slots of the archive."""
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        # This is no generator, since suspended jobs need the resolution even if no new one begins.
        finest = self.tuning.finest_resolution
        resolution = focus.resolution / self.tuning.resolution_refinement**effort
        if self.graph.k > 2 and not focus.everywhere:
            resolution *= self.tuning.many_objectives_coarsening
        archive_resolution = resolution if resolution > finest else 0
        self.context.proof.set_resolution(archive_resolution, focus.quality.gauge)
        halvings = int(-math.log2(max(resolution, finest)))
        return self._jobs_at(focus, effort, thoroughness=1 + effort + halvings)

    def _jobs_at(self, focus: Focus, effort: int, thoroughness: int) -> Iterator[Job]:
        """Jobs for the tours that it has not yet searched from so thoroughly."""
        tours_per_job = 1 + self.vertices_per_job() // (self.graph.n * 2**effort)
        if focus.everywhere:
            portions = self._all_tours(tours_per_job)
        else:
            portions = self._tours_at_corners(focus, tours_per_job)
        for portion in portions:
            slots = self.archive.claim(portion, self.lane, thoroughness, tours_per_job)
            if len(slots) > 0:
                found = self.archive.sibling()
                yield Job(self._spread, slots, effort, self.context.next_seed(), found, found=found)

    def _all_tours(self, tours_per_job: int) -> Iterator[Vertices]:
        """The slots of all tours, shuffled and in portions for one job each."""
        slots = self.context.random.permutation(self.archive.slots())
        yield from np.array_split(slots, len(slots) // tours_per_job + 1)

    def _tours_at_corners(self, focus: Focus, tours_per_job: int) -> Iterator[Vertices]:
        """The slots of the k tours next to each corner, in portions for one job each."""
        k = self.graph.k
        units = np.where(focus.units < np.inf, focus.units, 1.0)
        corners_per_job = tours_per_job // k + 1
        for first in range(0, len(units), corners_per_job):
            rows = slice(first, first + corners_per_job)
            # Each such tour equals the corner in one objective, and exceeds it in all others.
            offsets = (1 - np.eye(k)) * focus.depth * units[rows, None]
            places = (focus.places[rows, None] + offsets).reshape(-1, k)
            self.context.add_work(_SOURCES_WORK + _PROBING_WORK * k**2 * len(places))
            slots, _ = self.archive.nearest(places, units[rows].repeat(k, axis=0))
            yield slots

    def _spread(
        self, slots: Vertices, effort: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        """Searches from each tour, with the guide of the solved sum in which it does best."""
        hull = self.context.hull
        search = meter.watch(self.kernel(self.graph, seed, self.control, self.tuning.pieces_from))
        sum_of_tour = hull.tightest(self.archive.values(slots))
        meter.add(_MATCHING_WORK * self.graph.k * hull.count * len(slots))
        for index in sorted(set(sum_of_tour.tolist())):
            guide = self.context.solved_sums[index].guide
            if guide.has_choices:
                own_slots = slots[sum_of_tour == index]
                yield from self.visit(search, guide, own_slots, effort, found, meter)


class LocalMoves(_Spreading):
    """Pareto local search with 3-opt moves."""

    name = "local moves"
    kernel = ParetoLocalSearch
    lane = 0

    def vertices_per_job(self) -> int:
        return self.tuning.local_move_vertices_per_job

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        moves_per_vertex = self.tuning.local_moves_per_vertex * (1 + effort)
        search.explore(guide, slots, moves_per_vertex, self.archive, found)
        return meter.run(search)


class Recombining(_Spreading):
    """Tries the exchanges that lead to the tours nearby."""

    name = "recombining"
    kernel = Recombination
    lane = 1

    def vertices_per_job(self) -> int:
        return self.tuning.recombined_vertices_per_job

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        partners = self.tuning.exchange_partners * 2**effort
        search.recombine(guide, slots, partners, self.archive, found)
        return meter.run(search)


class LongMoves(_Spreading):
    """Exchanges of five edges and more. Every other effort tries pairs of shorter ones instead."""

    name = "long moves"
    kernel = LongExchanges
    lane = 2
    follows = frozenset([LocalMoves, Recombining])

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def vertices_per_job(self) -> int:
        return self.tuning.long_move_vertices_per_job

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        longest = self.tuning.long_move_edges + effort // 2
        pairs = 0
        if effort % 2 == 1:
            longest -= 1
            pairs = self.tuning.move_pairs_per_vertex
        search.deepen(guide, slots, longest, pairs, self.archive, found)
        return meter.run(search)


class Restarts(_Spreading):
    """Lin-Kernighan on perturbed weights, for the tours that a few exchanges do not reach."""

    name = "restarts"
    kernel = LinKernighan
    lane = 3
    follows = frozenset([Recombining])
    most_effort = 30  # A higher effort costs a tour no more, but lets it be restarted once more.
    patience = 4  # Each of the first efforts tries another noise.

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and not traits.has_order

    def vertices_per_job(self) -> int:
        return self.tuning.restarted_vertices_per_job

    def visit(
        self, search: Any, guide: Guide, slots: Vertices, effort: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        noises = self.tuning.restart_noises
        kicks = int(self.tuning.restart_kicks_per_vertex * self.graph.n)
        for slot, tour in zip(slots, self.archive.solutions_at(slots), strict=True):
            noise = noises[(effort + slot) % len(noises)]
            search.start(*guide, tour, noise)
            yield from meter.run(search)
            search.iterate(kicks, math.inf, self.archive, found)
            yield from meter.run(search)
