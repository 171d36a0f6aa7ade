"""The solver of weighted sums: a relaxation, a tour on its edges, an ascent, and kicks.

It works on candidate edges, from the nearest solved sum, and looks at all edges only for a bound.
"""

from functools import cached_property

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.candidates.numbering import Numbering, renumbered
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import measures
from mctsp.graph.symmetric import symmetrised_graph
from mctsp.pareto.archive import Archive
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.log import Potentials
from mctsp.search.construction import relaxations
from mctsp.search.construction.rejoining import rejoined
from mctsp.search.construction.relaxations import Relaxed
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.order.ordered_search import OrderedSearch

_COPYING_WORK_PER_VERTEX = 100


class Sums:
    """What the searches on one graph's weighted sums share. `known` has the best tours so far.

    The searches change none of it, so that several sums can be solved at once.
    """

    def __init__(self, graph: Graph, known: Archive, tuning: Tuning, control: Control) -> None:
        self.graph = graph
        self.known = known
        self.tuning = tuning
        self.control = control
        self.centres = Centres(graph, tuning)
        # These are the polishing jobs that are under way, by the index of their sum.
        self.polishing_jobs: dict[int, Job] = {}

    @cached_property
    def on_symmetrised(self) -> "Sums | None":
        """The same for the symmetrised graph, or None unless the graph is nearly symmetric.

        Only on an undirected graph may a move reverse a stretch, and road maps need such moves.
        """
        symmetrised = symmetrised_graph(self.graph, self.tuning, self.control)
        if symmetrised is None:
            return None
        return Sums(symmetrised, self.known, self.tuning, self.control)

    def job(
        self,
        direction: Floats,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
        replaces: int | None = None,
    ) -> Job:
        """The job of a `SumSearch`. `replaces` is the sum's index, if it has been solved before."""
        search = SumSearch(self, direction, near, level, enough, seed)
        return Job(search.solve, replaces, found=search.found)


class SumSearch:
    """The work on one weighted sum. Only under rules of order does it read the archive as it runs.

    Args:
        near: The solved sum to start from, which may be the same one at a lower level.
        level: 0 asks for a sketch as soon as can be, and each further level doubles the effort.
        enough: A gap of this size between the tour and the bound needs no more work.
    """

    def __init__(
        self,
        sums: Sums,
        direction: Floats,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
    ) -> None:
        self._graph = sums.graph
        self._known = sums.known
        self._control = sums.control
        self._tuning = sums.tuning
        self._centres = sums.centres
        self._direction = direction
        self._near = near
        self._level = level
        self._is_sketch = level == 0
        self._enough = enough
        self._seed = seed
        self._best_known = sums.known.best(direction)
        self._on_symmetrised: SumSearch | None = None
        if not self._is_sketch and sums.on_symmetrised is not None:
            near_symmetrised = None if near is None else near.symmetrised
            self._on_symmetrised = SumSearch(
                sums.on_symmetrised, direction, near_symmetrised, level, enough, seed
            )
        self._trees_help = near is None or near.trees_help
        self._has_converged = near is not None and near.has_converged and self._is_same(near)
        # Only the searches under rules of order keep the tours that they meet on the way.
        self.found = None if sums.graph.rules.order is None else sums.known.sibling()

    def solve(self, replaces: int | None, meter: Meter) -> Steps[Outcome]:
        """Finds a tour and a bound. The outcome lacks either if the run ends first."""
        meter.add(_COPYING_WORK_PER_VERTEX * self._graph.n)
        if self._is_sketch and self._centres.cover(self._direction):
            total = WeightedSum(self._graph, self._direction)
            star = yield from relaxations.star(total, self._centres, self._control, meter)
            return self._outcome(star, star.tours[0], numbering=None)

        numbering = renumbered(self._graph, self._direction, self._control)
        total = WeightedSum(numbering.graph, self._direction)
        symmetrised = None
        if self._on_symmetrised is None:
            relaxed = yield from self._relax(total, numbering, meter)
        else:
            outcome = yield from self._on_symmetrised.solve(replaces=None, meter=meter)
            symmetrised = outcome.solved
            relaxed = None if symmetrised is None else self._from_symmetrised(symmetrised)
        if relaxed is None:
            return Outcome()

        if self.found is None:
            relaxed, tour = yield from self._search(total, numbering, relaxed, meter)
        else:
            relaxed, tour = yield from self._search_in_order(total, relaxed, self.found, meter)
        outcome = self._outcome(relaxed, tour, numbering)
        if outcome.solved is None:
            return outcome
        solved = outcome.solved._replace(symmetrised=symmetrised)
        return outcome._replace(solved=solved, replaces=replaces)

    # A first relaxation

    def _relax(
        self, total: WeightedSum, numbering: Numbering, meter: Meter
    ) -> Steps[Relaxed | None]:
        """A relaxation to begin with, or None if the run ended first."""
        inherited = self._inherited_relaxation(total, numbering)
        if inherited is not None:
            return inherited
        near = self._near
        is_cover_wasted = near is not None and not near.is_sketch and near.trees_help
        if is_cover_wasted and not self._is_sketch and not relaxations.needs_covers(total):
            return relaxations.by_sketch(total, self._tuning, self._control, meter)
        prices = None if near is None else near.prices
        relaxed = yield from relaxations.first_relaxation(
            total, prices, self._enough, self._tuning, self._control, meter
        )
        return relaxed

    def _inherited_relaxation(self, total: WeightedSum, numbering: Numbering) -> Relaxed | None:
        """The candidates of the near sum, if that is the same one or similar enough."""
        near = self._near
        if near is None or not near.guide.has_choices:
            return None
        guide = near.guide_for(self._direction).renumbered(numbering.new, numbering.old)
        if self._is_same(near):
            is_sketched_cover = near.is_sketch and not near.is_rough
            return Relaxed(
                guide,
                near.bound,
                reason=None,
                tours=[],
                prices=near.prices,
                is_cover=is_sketched_cover or not near.trees_help,
                rows=near.rows,
            )
        if near.is_sketch or relaxations.needs_covers(total) or not self._is_similar(near):
            return None
        return Relaxed(guide, bound=np.inf, reason=None, tours=[], is_warm=True)

    def _from_symmetrised(self, symmetrised: SolvedSum) -> Relaxed:
        """A start on the directed graph: the undirected tour both ways round, and potentials."""
        near = self._near
        potentials = symmetrised.guide.potentials
        rows = np.array([potentials, potentials])
        bound = np.inf
        if near is not None and near.rows is not None and near.symmetrised is not None:
            if self._is_same(near):
                rows = near.rows
                bound = near.bound
            elif self._is_similar(near):
                # The potentials of tails and heads differ from the undirected ones much as there.
                skew = near.rows - near.symmetrised.guide.potentials
                rows += skew * near.relative_size_of(self._direction)
        tours = [symmetrised.tour, symmetrised.tour[::-1].copy()]
        return Relaxed(symmetrised.guide, bound, reason=None, tours=tours, rows=rows)

    def _is_same(self, near: SolvedSum) -> bool:
        return np.array_equal(self._direction, near.guide.direction)

    def _is_similar(self, near: SolvedSum) -> bool:
        """Whether each objective has about the same share in both sums."""
        sizes = measures(near.value, self._graph.scales)
        own_terms = self._direction * sizes
        near_terms = near.guide.direction * sizes
        own_sum = own_terms.sum()
        near_sum = near_terms.sum()
        # Both sides are multiplied by the two sums, either of which may be 0.
        distance = abs(own_terms * near_sum - near_terms * own_sum).sum()
        return bool(distance < self._tuning.similar_sum_distance * own_sum * near_sum)

    # Tours

    def _search(
        self, total: WeightedSum, numbering: Numbering, relaxed: Relaxed, meter: Meter
    ) -> Steps[tuple[Relaxed, Vertices]]:
        """Returns the tightest relaxation and the best tour that this level finds."""
        search = LinKernighan(numbering.graph, self._seed, self._control, self._tuning.pieces_from)
        meter.watch(search)
        tour = self._best_start(total, numbering, relaxed)
        if self._is_sketch:
            if relaxed.prices is not None:  # Beside a cycle cover, a descent costs next to nothing.
                tour = yield from _descend(search, relaxed.guide, tour, meter)
            return relaxed, tour

        has_descended = self._descends_first(total, relaxed)
        if has_descended:
            tour = yield from self._first_descent(search, total, relaxed, tour, meter)
        gap = relaxed.bound - total.of_tour(tour)
        if gap == np.inf or self._is_worth_an_ascent(gap):
            relaxed = yield from self._tighten(total, relaxed, tour, gap, meter)
            if has_descended:
                tour = yield from _descend_from_each(search, total, relaxed, tour, meter)
            else:
                tour = max([tour, *relaxed.tours], key=total.of_tour)
        if not has_descended:
            tour = yield from _descend(search, relaxed.guide, tour, meter)
        if not self._graph.directed and relaxed.bound - total.of_tour(tour) > self._enough:
            better = yield from rejoined(
                total, tour, self._seed, self._tuning, self._control, meter
            )
            if better is not tour:
                tour = yield from _descend(search, relaxed.guide, better, meter)

        yield from self._kick(search, relaxed.bound - self._enough, meter)
        return relaxed, max(tour, search.tour, key=total.of_tour)

    def _descends_first(self, total: WeightedSum, relaxed: Relaxed) -> bool:
        """Whether to improve the tour before an ascent too, which it may make needless.

        That is unlikely for one of many sums without a cover, and any tour will do as the goal of
        a sparse ascent.
        """
        return relaxed.is_cover or self._graph.k == 1 or relaxations.needs_covers(total)

    def _first_descent(
        self,
        search: LinKernighan,
        total: WeightedSum,
        relaxed: Relaxed,
        tour: Vertices,
        meter: Meter,
    ) -> Steps[Vertices]:
        """The tour after a descent and, if a cover's bound may be within reach, some kicks."""
        if self._on_symmetrised is not None:
            # The undirected tour has yet to profit from the arcs, or it would lose to one that has.
            undirected = max(relaxed.tours, key=total.of_tour)
            adapted = yield from _descend(search, relaxed.guide, undirected, meter)
            tour = max(tour, adapted, key=total.of_tour)
        tour = yield from _descend(search, self._first_guide(relaxed), tour, meter)
        if not relaxed.is_cover or relaxed.bound - total.of_tour(tour) <= self._enough:
            return tour
        kicks = int(self._tuning.cover_kicks_per_vertex * self._graph.n)
        search.iterate(kicks, relaxed.bound - self._enough)
        yield from meter.run(search)
        return search.tour

    def _first_guide(self, relaxed: Relaxed) -> Guide:
        """The guide for the first descent. Of a sketch's lists, it has only the best edges."""
        guide = relaxed.guide
        has_lists = relaxed.prices is None and not (relaxed.is_cover or relaxed.is_warm)
        if not has_lists or self._level > 1 or self._on_symmetrised is not None:
            return guide
        best_listed = guide.neighbours[:, : self._tuning.sketch_candidates]
        return guide._replace(neighbours=best_listed.copy())

    def _best_start(self, total: WeightedSum, numbering: Numbering, relaxed: Relaxed) -> Vertices:
        """The best of the relaxation's tours, the archive's and that of the near sum."""
        tours = list(relaxed.tours)
        if self._best_known is not None:
            tours.append(numbering.new[self._best_known])
        if self._near is not None:
            tours.append(numbering.new[self._near.tour])
        return max(tours, key=total.of_tour)

    def _kick(self, search: LinKernighan, wanted_sum: float, meter: Meter) -> Steps[None]:
        """Iterated Lin-Kernighan, for this level's kicks or until a tour has the wanted sum."""
        tuning = self._tuning
        kicks = int(tuning.kicks_per_vertex * 2 ** (self._level - 1) * self._graph.n) + 1
        if self._level >= tuning.annealed_from_level:
            search.anneal(kicks, wanted_sum, tuning.kick_heat)
        else:
            search.iterate(kicks, wanted_sum)
        yield from meter.run(search)

    def _search_in_order(
        self, total: WeightedSum, relaxed: Relaxed, found: Archive, meter: Meter
    ) -> Steps[tuple[Relaxed, Vertices]]:
        """Like `_search`, but its tour comes from the searches that keep the rules of order."""
        search = OrderedSearch(
            self._graph,
            relaxed.guide,
            known=self._known,
            found=found,
            seed=self._seed,
            tuning=self._tuning,
            control=self._control,
            meter=meter,
        )
        for tour in (self._known.best(self._direction), *relaxed.tours):
            search.offer(tour)
        if self._near is not None:
            search.resume(self._near.tour)
        yield from search.improve(self._level)
        gap = relaxed.bound - total.of_tour(search.tour)
        if self._is_sketch or not self._is_worth_an_ascent(gap):
            return relaxed, search.tour
        tighter = yield from self._ascend(total, relaxed, search.tour, meter)
        self._trees_help = self._has_helped(relaxed, tighter, gap)
        return tighter._replace(guide=relaxed.guide), search.tour

    # Held-Karp ascents

    def _is_worth_an_ascent(self, gap: float) -> bool:
        tuning = self._tuning
        # A bound is rounded up, so even an optimal tour leaves a gap above 0.
        if gap <= max(tuning.ascent_from_gaps * self._enough, LEAST_DIVISOR):
            return False
        if self._has_converged or self._level > tuning.last_ascent_level:
            return False
        return self._trees_help or self._level > 1

    def _tighten(
        self, total: WeightedSum, relaxed: Relaxed, tour: Vertices, gap: float, meter: Meter
    ) -> Steps[Relaxed]:
        """The relaxation after an ascent. It keeps a cover's candidates if that gains little."""
        tighter = yield from self._ascend(total, relaxed, tour, meter)
        least_fall = self._tuning.converged_ascent_gain * gap
        is_repeated = self._level > 1 and relaxed.bound < np.inf
        self._has_converged = is_repeated and relaxed.bound - tighter.bound < least_fall
        self._trees_help = not relaxed.is_cover or self._has_helped(relaxed, tighter, gap)
        if self._trees_help:
            return tighter
        return tighter._replace(guide=relaxed.guide)

    def _ascend(
        self, total: WeightedSum, relaxed: Relaxed, tour: Vertices, meter: Meter
    ) -> Steps[Relaxed]:
        tuning = self._tuning
        if relaxed.is_warm:
            iterations = tuning.warm_ascent_iterations
        else:
            factor = min(2 ** (self._level - 1), tuning.most_ascent_factor)
            iterations = tuning.ascent_iterations * factor
        return relaxations.by_trees(
            total, relaxed, tour, iterations, self._enough, tuning, self._control, meter
        )

    def _has_helped(self, before: Relaxed, after: Relaxed, gap: float) -> bool:
        return before.bound - after.bound > self._tuning.least_ascent_gain * gap

    # The result

    def _outcome(self, relaxed: Relaxed, tour: Vertices, numbering: Numbering | None) -> Outcome:
        """The result, with the vertices numbered as in the run's own graph again."""
        guide = relaxed.guide
        reason = relaxed.reason
        if numbering is not None and numbering.graph is not self._graph:
            guide = guide.renumbered(numbering.old, numbering.new)
            tour = numbering.old[tour]
            if reason is not None:
                rows = reason.rows[..., numbering.new]
                reason = Potentials(rows, root=int(numbering.old[reason.root]))
        if relaxed.bound == np.inf:
            return Outcome(best=tour)
        solved = SolvedSum(
            guide=guide,
            bound=relaxed.bound,
            tour=tour,
            value=self._graph.tour_value(tour),
            level=self._level,
            prices=relaxed.prices,
            trees_help=self._trees_help,
            rows=relaxed.rows,
            has_converged=self._has_converged,
        )
        return Outcome(best=tour, solved=solved, reason=reason)


def _descend(search: LinKernighan, guide: Guide, start: Vertices, meter: Meter) -> Steps[Vertices]:
    """The local optimum that a search reaches from a tour."""
    yield from meter.pause()  # A search takes most of its memory when it starts.
    search.start(*guide, start)
    yield from meter.run(search)
    return search.tour


def _descend_from_each(
    search: LinKernighan, total: WeightedSum, relaxed: Relaxed, tour: Vertices, meter: Meter
) -> Steps[Vertices]:
    """The best local optimum from a relaxation's tours or from `tour`. The search then holds it."""
    rival = None
    for start in relaxed.tours:
        rival = yield from _descend(search, relaxed.guide, start, meter)
        tour = max(tour, rival, key=total.of_tour)
    if tour is rival:
        return tour
    return (yield from _descend(search, relaxed.guide, tour, meter))
