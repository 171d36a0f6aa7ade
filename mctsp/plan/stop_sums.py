"""The solver of weighted sums for tours that may skip vertices."""

from functools import cached_property

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.core.meter import Meter, Steps
from mctsp.core.padding import padded, visited
from mctsp.graph.graph import WeightedSum
from mctsp.graph.kind import Kind
from mctsp.graph.rules import any_tour
from mctsp.pareto.archive import Archive
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums
from mctsp.search.guide import Guide
from mctsp.search.optional.cooling import CoolingSchedule
from mctsp.search.optional.neighbours import best_neighbours
from mctsp.search.optional.steps import UsualSteps, usual_steps
from mctsp.search.optional.stop_search import StopSearch

_ROWS_AT_ONCE = 64  # of the lists of neighbours, between two pauses


class StopSums(Sums):
    """Its bounds are only those of each vertex's best edge. Better ones take a linear program."""

    @cached_property
    def steps(self) -> UsualSteps:
        return usual_steps(self.graph)

    def heats(self, first: float, last: float) -> tuple[float, float]:
        """Two heats in steps, scaled to what reordering can gain."""
        return first * self.steps.reordering, last * self.steps.reordering

    def job(
        self,
        direction: Floats,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
        replaces: int | None = None,
    ) -> Job:
        weights = self._weights_for(direction)
        found = self.known.sibling()
        arguments = direction, weights, near, level, seed, replaces, found
        return Job(self._solve, *arguments, found=found, subject=replaces)

    def _weights_for(self, direction: Floats) -> Floats:
        """A sum in steps, with a little of each objective to break its ties."""
        size = max(float(direction @ self.steps.sizes), LEAST_DIVISOR)
        return direction / size + self.tuning.least_rate_share * self.steps.rates

    def _solve(
        self,
        direction: Floats,
        weights: Floats,
        near: SolvedSum | None,
        level: int,
        seed: int,
        replaces: int | None,
        found: Archive,
        meter: Meter,
    ) -> Steps[Outcome]:
        graph = self.graph
        neighbours = yield from self._neighbours(weights, near, meter)
        if neighbours is None:
            return Outcome()
        search = meter.watch(StopSearch(graph, neighbours, self.known, found, seed, self.control))
        known = self.known.best(direction)
        kicks = self.tuning.sketch_kicks_per_vertex * graph.n * 2**level
        on_edges = float((weights * self.steps.sizes) @ self._are_of_kind(Kind.SUM))
        heat = self.tuning.sweep_heat * max(on_edges, self.tuning.least_rate_share)
        schedule = CoolingSchedule(kicks, self.heats(heat, heat), weights)
        if near is None or known is None:
            # Stops are dropped one by one far more easily than a distant cluster is added.
            search.anneal(self._needed_stops(), schedule, with_all=True)
        else:
            search.anneal(known, schedule)
        yield from meter.run(search)

        tours = [search.tour] if known is None else [search.tour, known]
        tour = max(tours, key=lambda tour: float(direction @ graph.tour_value(tour)))
        solved = SolvedSum(
            guide=Guide(direction, np.zeros(graph.n), neighbours),
            bound=float(direction @ [scale.highest for scale in graph.scales]),
            tour=tour,
            value=graph.tour_value(tour),
            level=level,
            prices=None,
            trees_help=False,
            rows=None,
        )
        return Outcome(best=tour, solved=solved, replaces=replaces)

    def _needed_stops(self) -> Vertices:
        """A tour with the required edges, through the vertices that cannot be skipped."""
        rules = self.graph.rules
        assert rules.optional is not None
        stops = visited(any_tour(rules.required, self.graph.n, self.graph.directed))
        return padded(stops[~rules.optional[stops]], self.graph.n)

    def _are_of_kind(self, kind: Kind) -> Floats:
        return np.array([float(scale.kind == kind) for scale in self.graph.scales])

    def _neighbours(
        self, weights: Floats, near: SolvedSum | None, meter: Meter
    ) -> Steps[Vertices | None]:
        """Each vertex's best edges, whatever the prizes of their ends. None if the run ends."""
        graph = self.graph
        is_on_edges = 1 - self._are_of_kind(Kind.PRIZES)
        if near is not None and is_on_edges.sum() <= 1:
            return near.guide.neighbours
        total = WeightedSum(graph, weights * is_on_edges)
        width = min(self.tuning.stop_neighbours, graph.n - 1)
        neighbours = np.empty((graph.n, width), dtype=np.int32)
        work_per_row = graph.n * (graph.k * (4 if graph.directed else 1))
        for first in range(0, graph.n, _ROWS_AT_ONCE):
            if self.control.check():
                return None
            rows = neighbours[first : first + _ROWS_AT_ONCE]
            best_neighbours(total, first, rows)
            meter.add(len(rows) * work_per_row)
            yield from meter.pause()
        return neighbours
