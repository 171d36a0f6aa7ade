"""Decides most targets of a graph with heavy edges, by a few weighted sums for each.

A pattern is a choice of edges at the vertices that have heavy edges. What it leaves is a graph of
light edges, whose covers lie close to their convex hull.
"""

from collections.abc import Iterator

from mctsp.bounds.heavy.patterns import Patterns, Subproblem
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.covers.cover import as_cover
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import UNDECIDED, Answer, TargetSearch
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge
from mctsp.search.construction.pattern_search import PatternSearch

_ROUNDS = 3  # Each tightens the bound on the light edges. After so many, that is not what is loose.
_SUMS = 6  # per round; a target that so many miss lies off the hull of the light edges
_BRANCHING_WORK = 250_000  # per vertex, on the light edges
_SEED = 0  # A fixed seed gives the same covers for the same input.


class PatternCovers:
    def __init__(self, graph: Graph, gauge: Gauge, tuning: Tuning, control: Control) -> None:
        self._graph = graph
        self._gauge = gauge
        self._tuning = tuning
        self._control = control
        self._patterns = Patterns(graph, tuning, control)

    def find(self, target: Floats, wanted: Floats, least: Floats) -> Answer:
        """Refutes `target`, or heads for `wanted` and returns a cover that reaches `least`."""
        units = self._gauge.units(target)
        for _ in range(_ROUNDS):
            lead = self._patterns.lead(target, units)
            if lead.distance < 0:
                return Answer(None, is_decided=True)
            subproblem = self._patterns.subproblem(lead.pattern, wanted)
            search = PatternSearch(subproblem, _SEED, self._tuning, self._control)
            for cover in self._covers(search, subproblem, units):
                if (self._graph.cover_value(cover) >= least).all():
                    return Answer(cover, is_decided=True)
            if search.guide is None or not search.is_refuted:
                break
            self._patterns.tighten(search.guide.direction)
        return UNDECIDED

    def _covers(
        self, search: PatternSearch, subproblem: Subproblem, units: Floats
    ) -> Iterator[Vertices]:
        """Covers that complete a pattern: the search's tours, and then one from branching."""
        tours = list(search.tours(units, _SUMS))
        for tour in reversed(tours):  # The later tours come closer to the target.
            yield as_cover(tour)
        if search.guide is None or search.is_refuted:
            return
        graph, target = subproblem
        gauge = Gauge(graph.scales, graph.rounding)
        branching = TargetSearch(graph, gauge, of_covers=True, control=self._control)
        edges = Basis.of_edges(search.guide.neighbours)
        cover = branching.find(target, edges, _BRANCHING_WORK * self._graph.n).solution
        if cover is not None:
            yield cover
