"""The solver of weighted sums: a relaxation, a tour on its edges, an ascent, and kicks.

It works on candidate edges, from the nearest solved sum, and looks at all edges only for a bound.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.candidates.numbering import Numbering, renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.control import Control
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import measures
from mctsp.graph.symmetric import symmetric_twin
from mctsp.pareto.archive import Archive
from mctsp.plan.tuning import Tuning
from mctsp.proof.log import Potentials
from mctsp.search.construction import relaxations
from mctsp.search.construction.relaxations import Relaxed
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.order.ordered_search import OrderedSearch


class SolvedSum(NamedTuple):
    """Its duals and candidate edges serve all directions near it."""

    guide: Guide
    bound: float  # no tour's weighted sum is higher
    tour: Vertices  # the best that was found
    value: Floats
    level: int  # 0 for a sketch, and one more for each doubling of the effort
    prices: Floats | None  # of its cover
    trees_help: bool  # whether Held-Karp bounds are worth trying nearby
    rows: Floats | None  # as `Relaxed` has them
    twin: "SolvedSum | None" = None  # the same sum, on the symmetric twin

    @property
    def gap(self) -> float:
        return float(self.bound - self.guide.direction @ self.value)

    def gap_in(self, units: Floats) -> float:
        """As a shortfall in these units. An objective without any counts by its value."""
        size = float(self.guide.direction @ np.where(units < np.inf, units, abs(self.value)))
        return self.gap / max(size, LEAST_DIVISOR)


class Outcome(NamedTuple):
    """What a task returns."""

    found: Archive
    work: int
    best: Vertices | None = None  # a tour to keep, however coarse the archive is
    solved: SolvedSum | None = None
    reason: Potentials | None = None  # for its bound
    replaces: int | None = None  # the index of a sum that it has solved better


class Sums:
    """Reads `known` and changes nothing shared, so that several sums can run at once."""

    def __init__(self, graph: Graph, known: Archive, control: Control, tuning: Tuning) -> None:
        self._graph, self._known, self._control, self._tuning = graph, known, control, tuning
        self._centres = Centres(graph)
        # Only on an undirected graph may a move reverse a stretch, and road maps need such moves.
        self.twin = symmetric_twin(graph, control)
        self._twin_sums = self.twin and Sums(self.twin, known, control, tuning)

    def solve(
        self, direction: Floats, near: SolvedSum | None, level: int, enough: float, seed: int
    ) -> Outcome:
        """Level 0 is a sketch, as soon as can be. A gap of `enough` needs no more work."""
        graph, control, tuning = self._graph, self._control, self._tuning
        if not level and self._centres.cover(direction):
            starred = relaxations.star(WeightedSum(graph, direction), self._centres, control)
            return self._outcome(starred, starred.tours[0], None, level, True)
        local = renumbered(graph, direction, control)
        total = WeightedSum(local.graph, direction)
        twin = None
        if self._twin_sums and level:
            outcome = self._twin_sums.solve(direction, near and near.twin, level, enough, seed)
            twin = outcome.solved
            relaxed = self._from_twin(twin, near, outcome.work) if twin else None
        else:
            relaxed = self._start(total, local, near, enough)
        if relaxed is None:
            return Outcome(Archive(graph), 0)
        if graph.rules.order is not None:
            return self._solve_in_order(total, relaxed, near, level, enough, seed)
        rivals = [self._known.best(direction), near.tour if near else None]
        tours = [*relaxed.tours, *(local.new[tour] for tour in rivals if tour is not None)]
        tour, trees_help = max(tours, key=total.of_tour), near is None or near.trees_help
        search, effort = LinKernighan(local.graph, seed, control), 2 ** (level - 1)
        if not level:
            if relaxed.prices is not None:  # beside a cover, a descent costs next to nothing
                search.start(*relaxed.guide, tour)
                tour, relaxed = search.tour, relaxed._replace(work=relaxed.work + search.work)
            return self._outcome(relaxed, tour, local, level, trees_help)

        if twin is not None:
            # Its tour has yet to profit from the arcs, so it must not lose to one that has.
            search.start(*relaxed.guide, max(relaxed.tours, key=total.of_tour))
            tour = max(tour, search.tour, key=total.of_tour)
        search.start(*relaxed.guide, tour)
        tour, kicks = search.tour, int(tuning.kicks * effort * graph.n) + 1
        gap = relaxed.bound - total.of_tour(tour)
        if relaxed.is_cover and gap > enough:
            search.iterate(graph.n // 16, relaxed.bound - enough)
            tour, gap = search.tour, relaxed.bound - search.weighted_sum()
        if gap == np.inf or (gap > 2 * enough and (trees_help or level > 1) and level < 5):
            before, iterations = relaxed, tuning.iterations * min(effort, 4)
            relaxed = relaxations.by_trees(total, before, tour, iterations, enough, control)
            trees_help = before.bound - relaxed.bound > gap / 5 or not before.is_cover
            if not trees_help:
                relaxed = relaxed._replace(guide=before.guide)
            for first in relaxed.tours:
                search.start(*relaxed.guide, first)
                tour = max(tour, search.tour, key=total.of_tour)
            search.start(*relaxed.guide, tour)
        if level > 3:
            search.anneal(kicks, relaxed.bound - enough, heat=0.3)
        else:
            search.iterate(kicks, relaxed.bound - enough)
        relaxed = relaxed._replace(work=relaxed.work + search.work)
        tour = max(tour, search.tour, key=total.of_tour)
        outcome = self._outcome(relaxed, tour, local, level, trees_help)
        return outcome._replace(solved=outcome.solved and outcome.solved._replace(twin=twin))

    def _solve_in_order(
        self,
        total: WeightedSum,
        relaxed: Relaxed,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
    ) -> Outcome:
        """The same bounds, but a tour from the searches that keep the rules of order."""
        search = OrderedSearch(self._graph, relaxed.guide, self._known, seed, self._control)
        for tour in (self._known.best(total.direction), *relaxed.tours):
            search.offer(tour)
        if near is not None:
            search.resume(near.tour)
        search.improve(level)
        helps = near is None or near.trees_help
        gap = relaxed.bound - total.of_tour(search.tour)
        if 0 < level < 5 and gap > 2 * enough and (helps or level > 1):
            before, steps = relaxed, self._tuning.iterations * min(2 ** (level - 1), 4)
            relaxed = relaxations.by_trees(total, before, search.tour, steps, enough, self._control)
            helps = before.bound - relaxed.bound > gap / 5
            relaxed = relaxed._replace(guide=before.guide)
        relaxed = relaxed._replace(work=relaxed.work + search.work)
        return self._outcome(relaxed, search.tour, None, level, helps)._replace(found=search.found)

    def _from_twin(self, twin: SolvedSum, near: SolvedSum | None, work: int) -> Relaxed:
        """The twin's tour both ways round, and its potentials with the skew of a similar sum's."""
        direction, potentials, _ = twin.guide
        rows, bound = np.array([potentials, potentials]), np.inf
        if near is not None and near.rows is not None and near.twin is not None:
            if np.array_equal(direction, near.guide.direction):
                rows, bound = near.rows, near.bound
            elif self._is_similar(near, direction):
                rows += (near.rows - near.twin.guide.potentials) * _size_against(near, direction)
        tours = [twin.tour, twin.tour[::-1].copy()]
        return Relaxed(twin.guide, bound, None, tours, work, rows=rows)

    def _start(
        self, total: WeightedSum, local: Numbering, near: SolvedSum | None, enough: float
    ) -> Relaxed | None:
        """Takes over the candidates of the same sum or a similar one, or else relaxes this one."""
        direction = total.direction
        if near is not None and near.guide.has_choices:
            guide = carried(near, direction).renumbered(local.new, local.old)
            if np.array_equal(direction, near.guide.direction):
                is_cover = not near.trees_help
                return Relaxed(guide, near.bound, None, [], 0, near.prices, is_cover, near.rows)
            has_lists = not relaxations.needs_covers(total)
            if near.level and has_lists and self._is_similar(near, direction):
                return Relaxed(guide, np.inf, None, [], 0)
        prices = near.prices if near else None
        return relaxations.first_relaxation(total, prices, enough, self._control)

    def _is_similar(self, near: SolvedSum, direction: Floats) -> bool:
        """Whether each objective has about the same share in both sums."""
        sizes = measures(near.value, self._graph.scales)
        own, other = direction * sizes, near.guide.direction * sizes
        apart = abs(own * other.sum() - other * own.sum()).sum()
        return bool(apart < self._tuning.similar * own.sum() * other.sum())

    def _outcome(
        self, relaxed: Relaxed, tour: Vertices, local: Numbering | None, level: int, trees: bool
    ) -> Outcome:
        guide, reason = relaxed.guide, relaxed.reason
        if local is not None and local.graph is not self._graph:
            guide, tour = guide.renumbered(local.old, local.new), local.old[tour]
            if reason is not None:
                reason = Potentials(reason.rows[..., local.new], int(local.old[reason.root]))
        outcome = Outcome(Archive(self._graph), relaxed.work + 100 * self._graph.n, best=tour)
        if relaxed.bound == np.inf:
            return outcome
        bound, value = relaxed.bound, self._graph.tour_value(tour)
        solved = SolvedSum(guide, bound, tour, value, level, relaxed.prices, trees, relaxed.rows)
        return outcome._replace(solved=solved, reason=reason)


def carried(near: SolvedSum, direction: Floats) -> Guide:
    """The guide of a solved sum, with its potentials at the size of another."""
    potentials = near.guide.potentials * _size_against(near, direction)
    return Guide(direction, potentials, near.guide.neighbours)


def _size_against(near: SolvedSum, direction: Floats) -> float:
    own, other = (float(each @ abs(near.value)) for each in (direction, near.guide.direction))
    # The potentials of a sum that is lost in the rounding of this one say nothing about it.
    return own / other if other > own * np.finfo(float).eps else 0.0
