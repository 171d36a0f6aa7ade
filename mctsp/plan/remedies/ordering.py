"""Searches that keep the rules of order, on the sums at the weak corners."""

from collections.abc import Iterator
from functools import partial

from mctsp.core.arrays import Vertices
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.sums import Outcome, carried
from mctsp.search.guide import Guide
from mctsp.search.order.ordered_search import OrderedSearch

_HEATS = (0.5, 2.0, 3.0, 5.0, 8.0)  # usual costs; precedences make deep valleys


class _Ordering(Remedy):
    reasons, rules = (Reason.GAP, Reason.FEW_TOURS), frozenset(["order"])

    def search(self, search: OrderedSearch, effort: int, seed: int) -> None:
        raise NotImplementedError

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, rows = self.context, range(len(focus.places))
        while not self.control.check():
            for row in context.random.permutation(rows) if focus.everywhere else rows:
                slope = context.slope_at(focus.places[row], focus.units[row])
                near = context.solved_sums[slope.nearest]
                guide = carried(near, slope.direction) if slope.direction.any() else near.guide
                slots, _ = self.archive.nearest(focus.places[row, None], focus.units[row, None])
                tour = self.archive.solutions_at(slots)[0] if slots[0] >= 0 else near.tour
                yield partial(self._run, guide, tour, effort, next(context.seeds))

    def _run(self, guide: Guide, tour: Vertices, effort: int, seed: int) -> Outcome:
        search = OrderedSearch(self.graph, guide, self.archive, seed, self.control)
        search.resume(tour)
        self.search(search, effort, seed)
        return Outcome(search.found, search.work, search.tour)


class Annealing(_Ordering):
    """From the nearest tour, at a heat that keeps much of it, or little."""

    name, most_effort, patience = "annealing", 8, 8

    def cost(self, effort: int) -> float:
        return 50_000 * self.graph.n << effort

    def search(self, search: OrderedSearch, effort: int, seed: int) -> None:
        search.anneal(2000 * self.graph.n << effort, heat=_HEATS[(seed >> 40) % len(_HEATS)])


class Extending(_Ordering):
    """A beam search from the origin, whose width doubles with the effort."""

    name, most_effort = "extending", 11

    def cost(self, effort: int) -> float:
        return 16 * self.graph.n * (self.graph.n + 200) << effort

    def search(self, search: OrderedSearch, effort: int, seed: int) -> None:
        search.extend(16 << effort)


class Reordering(_Ordering):
    """The same on stretches of the nearest tour, which grow with the effort."""

    name, most_effort = "reordering", 7

    def cost(self, effort: int) -> float:
        return 20_000 * self.graph.n << effort if len(self.archive) else float("inf")

    def search(self, search: OrderedSearch, effort: int, seed: int) -> None:
        search.reorder(16 + 4 * effort + (seed >> 40) % 8, 32 << effort)
