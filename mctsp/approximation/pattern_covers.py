"""Decides most targets of a graph with heavy edges, by a few weighted sums for each."""

from collections.abc import Iterator

from mctsp.bounds.heavy.patterns import Patterns, Rest
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import as_cover
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import UNDECIDED, Answer, TargetSearch
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge
from mctsp.search.construction.pattern_search import PatternSearch

_ROUNDS = 3  # each adds a cut; after so many, it is the pattern whose bound is loose
_SUMS = 6  # per round; a target that so many miss lies off the light graph's hull
_WORK = 250_000  # per vertex, for branching on the light graph


class PatternCovers:
    def __init__(self, graph: Graph, gauge: Gauge, control: Control) -> None:
        self._graph, self._gauge, self._control = graph, gauge, control
        self._patterns = Patterns(graph, control)

    def find(self, target: Floats, wanted: Floats, least: Floats) -> Answer:
        """Refutes `target`, or heads for `wanted` and returns a cover that reaches `least`."""
        units = self._gauge.units(target)
        for _ in range(_ROUNDS):
            distance, pattern = self._patterns.lead(target, units)
            if distance < 0:
                return Answer(None, is_decided=True)
            rest = self._patterns.rest_of(pattern, wanted)
            search = PatternSearch(rest, 0, self._control)
            for cover in self._covers(search, rest, units):
                if (self._graph.cover_value(cover) >= least).all():
                    return Answer(cover, is_decided=True)
            if search.guide is None or not search.is_refuted:
                break
            self._patterns.tighten(search.guide.direction)
        return UNDECIDED

    def _covers(self, search: PatternSearch, rest: Rest, units: Floats) -> Iterator[Vertices]:
        """The search's tours, its last and best first, and then what branching finds."""
        yield from map(as_cover, [*search.tours(units, _SUMS)][::-1])
        if search.guide is not None and not search.is_refuted:
            gauge = Gauge(rest.graph.scales, rest.graph.rounding)
            branching = TargetSearch(rest.graph, gauge, True, self._control)
            edges, budget = Basis.of_edges(search.guide.neighbours), _WORK * self._graph.n
            if (cover := branching.find(rest.target, edges, budget).solution) is not None:
                yield cover
