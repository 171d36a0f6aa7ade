"""Searches that keep the rules of order, on the sums at the weak corners."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive
from mctsp.pareto.steps import spans_of
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job, Outcome
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.search.guide import Guide
from mctsp.search.order.ordered_search import OrderedSearch

# The low bits of successive seeds follow a pattern, so a random choice drops this many of them.
_PATTERNED_BITS = 40
_WORK_PER_TAKEN_VERTEX = 10


def random_guide(context: RunContext) -> Guide:
    """That of a random sum, in which the objectives count by the spans of the front."""
    graph = context.graph
    tuning = context.tuning
    shares = context.random.dirichlet(np.full(graph.k, tuning.random_sum_concentration))
    spans = spans_of(*context.archive.extent(), graph.scales)
    direction = shares.clip(tuning.least_random_share) / spans
    nearest_sum, _ = context.hull.nearest(direction)
    return context.solved_sums[nearest_sum].guide_for(direction)


def archive_to_take(context: RunContext) -> Archive:
    """An empty one for `take_tours`. Beyond two objectives it needs a resolution, to stay small."""
    return context.archive.sibling() if context.graph.k > 2 else Archive(context.graph)


def take_tours(context: RunContext, found: Archive) -> None:
    """Adds them all, whatever the resolution of the run's archive."""
    context.add_work(_WORK_PER_TAKEN_VERTEX * context.graph.n * len(found))
    context.add_tours(found.solutions_at(found.slots()))


class _OrderedMethod(Method):
    reasons = (Reason.GAP, Reason.FEW_TOURS)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_order

    def improve(self, search: OrderedSearch, effort: int, random_number: int) -> Steps[None]:
        """Runs its kind of search. The random number is for choices among settings."""
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """Goes round the corners again and again, since each job has another seed."""
        while not self.control.check():
            for row in self.all_corners(focus):
                yield self._job_at(focus.places[row], focus.units[row], effort)
                if self._has_loose_bounds():
                    yield self._job_anywhere(effort)

    def _has_loose_bounds(self) -> bool:
        has_front = self.graph.k > 1 and self.context.has_tour
        return has_front and self.context.proof.ratio < self.tuning.loose_ratio

    def _job_at(self, place: Floats, units: Floats, effort: int) -> Job:
        context = self.context
        facet = context.facet_at(place, units)
        near = context.solved_sums[facet.nearest_sum]
        guide = near.guide_for(facet.direction)
        slots, _ = self.archive.nearest(place[None], units[None])
        start = self.archive.solutions_at(slots)[0] if slots[0] >= 0 else near.tour
        found = self.archive.sibling()
        return Job(self._search, guide, start, effort, context.next_seed(), found, found=found)

    def _job_anywhere(self, effort: int) -> Job:
        """A job on a random sum. Under loose bounds, the weakest corners are not the worst ones."""
        context = self.context
        guide = random_guide(context)
        start = self.archive.best(guide.direction)
        if self.graph.k > 2:
            found = self.archive.sibling()
            return Job(self._search, guide, start, effort, context.next_seed(), found, found=found)
        # Loose bounds make the resolution coarse, though a front of two objectives is small.
        found = Archive(self.graph)
        book = partial(take_tours, context, found)
        return Job(self._search, guide, start, effort, context.next_seed(), found, book=book)

    def _search(
        self, guide: Guide, start: Vertices, effort: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[Outcome]:
        search = OrderedSearch(
            self.graph, guide, self.archive, found, seed, self.tuning, self.control, meter
        )
        search.resume(start)
        yield from self.improve(search, effort, random_number=seed >> _PATTERNED_BITS)
        return Outcome(best=search.tour)


class Annealing(_OrderedMethod):
    """Simulated annealing from the nearest tour, at a random one of several temperatures."""

    name = "annealing"
    most_effort = 8
    patience = 8  # Its gains come rarely and all at once.

    def improve(self, search: OrderedSearch, effort: int, random_number: int) -> Steps[None]:
        moves = self.tuning.annealing_moves_per_vertex * self.graph.n * 2**effort
        heats = self.tuning.annealing_heats
        return search.anneal(moves, heat=heats[random_number % len(heats)])


class Kicking(_OrderedMethod):
    """Iterated local search from the nearest tour, at a random one of several temperatures."""

    name = "kicking"
    most_effort = 4
    patience = 4  # Its gains come rarely and all at once.

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_windows

    def is_ready(self) -> bool:
        return self.context.has_tour

    def prior_gain(self) -> float:
        if objectives_of(self.graph, Kind.LATENESS):
            return self.tuning.prior_gain_of_kicking
        return super().prior_gain()

    def improve(self, search: OrderedSearch, effort: int, random_number: int) -> Steps[None]:
        tuning = self.tuning
        n = self.graph.n
        heat = tuning.kicking_heats[random_number % len(tuning.kicking_heats)]
        if self.graph.k == 1:
            yield from search.kick(tuning.kicks_in_order_per_vertex * n * 2**effort, heat)
            return
        # A front needs many sums more than long runs, and also the tours beside their best ones.
        yield from search.kick(tuning.kicks_in_order_per_vertex * n * 2 ** (effort // 4), heat)
        yield from search.anneal(tuning.filling_moves_per_vertex * n, tuning.filling_heat)


class Extending(_OrderedMethod):
    """A beam search from the origin, whose width doubles with the effort."""

    name = "extending"
    most_effort = 11

    def improve(self, search: OrderedSearch, effort: int, random_number: int) -> Steps[None]:
        return search.extend(self.tuning.beam_width * 2**effort)


class Reordering(_OrderedMethod):
    """Beam searches on stretches of the nearest tour, which get longer with the effort."""

    name = "reordering"
    most_effort = 7

    def is_ready(self) -> bool:
        return self.context.has_tour

    def improve(self, search: OrderedSearch, effort: int, random_number: int) -> Steps[None]:
        tuning = self.tuning
        least_length = tuning.least_stretch_vertices + tuning.stretch_vertices_per_effort * effort
        random_extra = random_number % (tuning.least_stretch_vertices // 2)
        return search.reorder(least_length + random_extra, tuning.stretch_beam_width * 2**effort)
