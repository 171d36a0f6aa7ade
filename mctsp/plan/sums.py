"""The solver of weighted sums: a relaxation, a tour on its edges, an ascent, and kicks.

It works on candidate edges, from the nearest solved sum, and looks at all edges only for a bound.
"""

from functools import cached_property

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.candidates.numbering import Numbering, renumbered
from mctsp.core.arrays import Floats, Vertices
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
from mctsp.search.construction.relaxations import Relaxed
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.order.ordered_search import OrderedSearch

_COPYING_WORK = 100  # per vertex of a sum


class Sums:
    """Reads `known` and changes nothing shared, so that several sums can be solved at once."""

    def __init__(self, graph: Graph, known: Archive, control: Control, tuning: Tuning) -> None:
        self.graph = graph
        self.known = known
        self.control = control
        self.tuning = tuning
        self.centres = Centres(graph)

    @cached_property
    def on_symmetrised(self) -> "Sums | None":
        """Only on an undirected graph may a move reverse a stretch, and road maps need that."""
        symmetrised = symmetrised_graph(self.graph, self.control)
        if symmetrised is None:
            return None
        return Sums(symmetrised, self.known, self.control, self.tuning)

    def job(
        self,
        direction: Floats,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
        replaces: int | None = None,
    ) -> Job:
        """Level 0 is a sketch, as soon as can be. A gap of `enough` needs no more work."""
        search = SumSearch(self, direction, near, level, enough, seed)
        return Job(search.solve, replaces, found=search.found, subject=replaces)


class SumSearch:
    """The work on one sum."""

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
        self._on_symmetrised = sums.on_symmetrised if level else None
        self._direction = direction
        self._near = near
        self._level = level
        self._enough = enough
        self._seed = seed
        self._trees_help = near is None or near.trees_help
        # Only the searches under rules of order keep the tours that they meet on the way.
        self.found = None if sums.graph.rules.order is None else sums.known.sibling()

    def solve(self, replaces: int | None, meter: Meter) -> Steps[Outcome]:
        meter.add(_COPYING_WORK * self._graph.n)
        if not self._level and self._centres.cover(self._direction):
            total = WeightedSum(self._graph, self._direction)
            starred = yield from relaxations.star(total, self._centres, self._control, meter)
            return self._outcome(starred, starred.tours[0], None)

        local = renumbered(self._graph, self._direction, self._control)
        total = WeightedSum(local.graph, self._direction)
        symmetrised = None
        if self._on_symmetrised is None:
            relaxed = yield from self._relaxed(total, local, meter)
        else:
            symmetrised = yield from self._solved_on(self._on_symmetrised, meter)
            relaxed = self._from_symmetrised(symmetrised) if symmetrised else None
        if relaxed is None:
            return Outcome()

        if self.found is not None:
            relaxed, tour = yield from self._search_in_order(total, relaxed, self.found, meter)
        else:
            relaxed, tour = yield from self._search(
                total, local, relaxed, symmetrised is not None, meter
            )
        outcome = self._outcome(relaxed, tour, local)
        if outcome.solved is None:
            return outcome
        return outcome._replace(
            solved=outcome.solved._replace(symmetrised=symmetrised), replaces=replaces
        )

    def _search(
        self,
        total: WeightedSum,
        local: Numbering,
        relaxed: Relaxed,
        from_symmetrised: bool,
        meter: Meter,
    ) -> Steps[tuple[Relaxed, Vertices]]:
        """Returns the best bound and the best tour."""
        tuning = self._tuning
        n = self._graph.n
        search = meter.watch(LinKernighan(local.graph, self._seed, self._control))

        def descent(start: Vertices) -> Steps[Vertices]:
            search.start(*relaxed.guide, start)
            yield from meter.run(search)
            return search.tour

        rivals = [self._known.best(self._direction), self._near.tour if self._near else None]
        tours = [*relaxed.tours, *(local.new[tour] for tour in rivals if tour is not None)]
        tour = max(tours, key=total.of_tour)
        if not self._level:
            if relaxed.prices is not None:  # beside a cover, a descent costs next to nothing
                tour = yield from descent(tour)
            return relaxed, tour

        if from_symmetrised:
            # Its tour has yet to profit from the arcs, so it must not lose to one that has.
            own = yield from descent(max(relaxed.tours, key=total.of_tour))
            tour = max(tour, own, key=total.of_tour)
        tour = yield from descent(tour)
        if relaxed.is_cover and relaxed.bound - total.of_tour(tour) > self._enough:
            search.iterate(int(tuning.cover_kicks * n), relaxed.bound - self._enough)
            yield from meter.run(search)
            tour = search.tour

        gap = relaxed.bound - total.of_tour(tour)
        if gap == np.inf or self._is_worth_an_ascent(gap):
            before = relaxed
            relaxed = yield from self._ascent(total, before, tour, meter)
            self._trees_help = not before.is_cover or self._has_helped(before, relaxed, gap)
            if not self._trees_help:
                relaxed = relaxed._replace(guide=before.guide)
            for first in relaxed.tours:
                fresh = yield from descent(first)
                tour = max(tour, fresh, key=total.of_tour)
            yield from descent(tour)

        kicks = int(tuning.kicks * 2 ** (self._level - 1) * n) + 1
        if self._level >= tuning.annealed_from:
            search.anneal(kicks, relaxed.bound - self._enough, tuning.kick_heat)
        else:
            search.iterate(kicks, relaxed.bound - self._enough)
        yield from meter.run(search)
        return relaxed, max(tour, search.tour, key=total.of_tour)

    def _search_in_order(
        self, total: WeightedSum, relaxed: Relaxed, found: Archive, meter: Meter
    ) -> Steps[tuple[Relaxed, Vertices]]:
        """The same bounds, but a tour from the searches that keep the rules of order."""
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
        if not (self._level and self._is_worth_an_ascent(gap)):
            return relaxed, search.tour
        tighter = yield from self._ascent(total, relaxed, search.tour, meter)
        self._trees_help = self._has_helped(relaxed, tighter, gap)
        return tighter._replace(guide=relaxed.guide), search.tour

    def _is_worth_an_ascent(self, gap: float) -> bool:
        if gap <= 2 * self._enough or self._level > self._tuning.ascent_levels:
            return False
        return self._trees_help or self._level > 1

    def _ascent(
        self, total: WeightedSum, relaxed: Relaxed, tour: Vertices, meter: Meter
    ) -> Steps[Relaxed]:
        length = min(2 ** (self._level - 1), self._tuning.longest_ascent)
        iterations = self._tuning.iterations * length
        if relaxed.is_warm:
            iterations = self._tuning.warm_iterations
        return relaxations.by_trees(
            total, relaxed, tour, iterations, self._enough, self._control, meter
        )

    def _has_helped(self, before: Relaxed, after: Relaxed, gap: float) -> bool:
        return before.bound - after.bound > self._tuning.ascent_gain * gap

    def _solved_on(self, symmetrised: Sums, meter: Meter) -> Steps[SolvedSum | None]:
        near = self._near.symmetrised if self._near else None
        search = SumSearch(
            symmetrised, self._direction, near, self._level, self._enough, self._seed
        )
        outcome = yield from search.solve(None, meter)
        return outcome.solved

    def _from_symmetrised(self, symmetrised: SolvedSum) -> Relaxed:
        """Its tour both ways round, and its potentials with the skew of a similar sum."""
        near = self._near
        rows = np.array([symmetrised.guide.potentials] * 2)
        bound = np.inf
        if near is not None and near.rows is not None and near.symmetrised is not None:
            if np.array_equal(self._direction, near.guide.direction):
                rows = near.rows
                bound = near.bound
            elif self._is_similar(near):
                rows += (near.rows - near.symmetrised.guide.potentials) * near.size_of(
                    self._direction
                )
        tours = [symmetrised.tour, symmetrised.tour[::-1].copy()]
        return Relaxed(symmetrised.guide, bound, None, tours, rows=rows)

    def _relaxed(self, total: WeightedSum, local: Numbering, meter: Meter) -> Steps[Relaxed | None]:
        """Takes over the candidates of the same sum or a similar one, or else relaxes this one."""
        near = self._near
        if near is not None and near.guide.has_choices:
            guide = near.guide_for(self._direction).renumbered(local.new, local.old)
            if np.array_equal(self._direction, near.guide.direction):
                is_cover = not near.trees_help
                return Relaxed(guide, near.bound, None, [], near.prices, is_cover, near.rows)
            if near.level and not relaxations.needs_covers(total) and self._is_similar(near):
                return Relaxed(guide, np.inf, None, [], is_warm=True)
        prices = near.prices if near else None
        return (
            yield from relaxations.first_relaxation(
                total, prices, self._enough, self._control, meter
            )
        )

    def _is_similar(self, near: SolvedSum) -> bool:
        """Whether each objective has about the same share in both sums."""
        sizes = measures(near.value, self._graph.scales)
        own = self._direction * sizes
        other = near.guide.direction * sizes
        apart = abs(own * other.sum() - other * own.sum()).sum()
        return bool(apart < self._tuning.similar * own.sum() * other.sum())

    def _outcome(self, relaxed: Relaxed, tour: Vertices, local: Numbering | None) -> Outcome:
        """In the numbers of the whole graph."""
        guide = relaxed.guide
        reason = relaxed.reason
        if local is not None and local.graph is not self._graph:
            guide = guide.renumbered(local.old, local.new)
            tour = local.old[tour]
            if reason is not None:
                reason = Potentials(reason.rows[..., local.new], int(local.old[reason.root]))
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
        )
        return Outcome(best=tour, solved=solved, reason=reason)
