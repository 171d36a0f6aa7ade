"""Searches that keep the rules of order, on the sums at the weak corners."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job, Outcome
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.search.guide import Guide
from mctsp.search.order.ordered_search import OrderedSearch


class _Ordering(Method):
    reasons = (Reason.GAP, Reason.FEW_TOURS)

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_order

    def search(self, search: OrderedSearch, effort: int, chance: int) -> Steps[None]:
        """`chance` is a random number, for choices among settings."""
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        rows = np.arange(len(focus.places))
        while not self.control.check():
            for row in context.random.permutation(rows) if focus.everywhere else rows:
                slope = context.slope_at(focus.places[row], focus.units[row])
                near = context.solved_sums[slope.nearest]
                guide = near.guide_for(slope.direction)
                slots, _ = self.archive.nearest(focus.places[row, None], focus.units[row, None])
                tour = self.archive.solutions_at(slots)[0] if slots[0] >= 0 else near.tour
                found = self.archive.sibling()
                yield Job(self._run, guide, tour, effort, next(context.seeds), found, found=found)

    def _run(
        self, guide: Guide, tour: Vertices, effort: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[Outcome]:
        search = OrderedSearch(
            self.graph, guide, self.archive, found, seed, self.tuning, self.control, meter
        )
        search.resume(tour)
        # The low bits of successive seeds follow a pattern.
        yield from self.search(search, effort, chance=seed >> 40)
        return Outcome(best=search.tour)


class Annealing(_Ordering):
    """From the nearest tour, at a heat that keeps much of it, or little."""

    name = "annealing"
    most_effort = 8
    patience = 8

    def search(self, search: OrderedSearch, effort: int, chance: int) -> Steps[None]:
        moves = self.tuning.annealing_moves * self.graph.n * 2**effort
        return search.anneal(moves, heat=self.tuning.heats[chance % len(self.tuning.heats)])


class Extending(_Ordering):
    """A beam search from the origin, whose width doubles with the effort."""

    name = "extending"
    most_effort = 11

    def search(self, search: OrderedSearch, effort: int, chance: int) -> Steps[None]:
        return search.extend(self.tuning.beam * 2**effort)


class Reordering(_Ordering):
    """The same on stretches of the nearest tour, which grow with the effort."""

    name = "reordering"
    most_effort = 7

    def is_ready(self) -> bool:
        return len(self.archive) > 0

    def search(self, search: OrderedSearch, effort: int, chance: int) -> Steps[None]:
        tuning = self.tuning
        length = tuning.stretch + tuning.stretch_growth * effort + chance % (tuning.stretch // 2)
        return search.reorder(length, tuning.stretch_beam * 2**effort)
