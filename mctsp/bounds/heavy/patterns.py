"""Bounds for graphs where a few edges carry most of the value, which no linear bound can give.

A pattern is a choice of edges for each heavy end. A cover's value is its value on the light graph,
plus the extra gains of its pattern. So the non-dominated patterns and the light graph's cuts bound
all covers. The ends choose independently of each other, which can only loosen that bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.heavy.ends import heavy_ends
from mctsp.bounds.heavy.light_graph import LightGraph
from mctsp.bounds.heavy.pattern_table import ROUNDING, PatternLister
from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, required_arcs, with_required


def work_of_patterns(graph: Graph) -> float:
    """Roughly, and before they are listed."""
    return 1e7 * max(graph.k - 2, 1) ** 2 + 200 * graph.k * graph.n**2


class Lead(NamedTuple):
    """No cover reaches a target that is raised by more than `distance` units."""

    distance: float
    pattern: int  # that may get so far


class Rest(NamedTuple):
    """What is left to do once a pattern is chosen."""

    graph: Graph  # the light one, with the pattern's edges required
    target: Floats


class Patterns:
    """They mean nothing if the run ends while they are listed."""

    def __init__(self, graph: Graph, control: Control) -> None:
        self._graph, ends = graph, heavy_ends(graph)
        self._light = LightGraph(graph, ends, control)
        lister = PatternLister(graph, self._light, control)
        extras, self._edges = lister.patterns(ends)
        self._extras = np.ascontiguousarray((extras + ROUNDING * abs(extras)).T)
        self._most = np.array([4 * graph.n * scale.largest + 1 for scale in graph.scales])
        self.work = self._light.work + lister.work

    def lead(self, target: Floats, units: Floats) -> Lead:
        """Below 0, it refutes the target. An objective that is -inf there sets no condition."""
        wanted, light = target > -np.inf, self._light
        usable = ~light.directions[:, ~wanted].any(axis=1)
        directions, bounds = light.directions[usable][:, wanted], light.bounds[usable]
        # A target beyond all values is cut down, so that nothing overflows.
        target = np.minimum(target, self._most)[wanted]
        rates = np.maximum(directions @ np.minimum(units, self._most)[wanted], LEAST_DIVISOR)
        needed = (target - ROUNDING * abs(target))[:, None] - self._extras[wanted]

        def leads(patterns: slice | NDArray[np.intp], cuts: slice) -> Floats:
            heights = directions[cuts] @ needed[:, patterns]
            rooms = bounds[cuts, None] + len(wanted) * TINIEST - heights
            with np.errstate(over="ignore"):
                least: Floats = (rooms / rates[cuts, None]).min(axis=0, initial=np.inf)
            return least

        # The axes alone rule out nearly all patterns.
        hopes = leads(slice(None), slice(len(needed)))
        first = np.array([hopes.argmax()])
        rivals = np.append(first, np.flatnonzero(hopes > leads(first, slice(None))))
        found = leads(rivals, slice(None))
        self.work += 50_000 + 3 * needed.size + 3 * len(rivals) * len(bounds)
        return Lead(float(found.max()), int(rivals[found.argmax()]))

    def tighten(self, direction: Floats) -> None:
        self._light.add_cut(direction)

    def refuted_beyond(self, target: Floats, units: Floats, distance: float) -> Floats | None:
        """Moves a target to just past its lead. None if rounding leaves all in doubt."""
        if abs(distance) < 1e9:
            past = distance + abs(distance) * 1e-6 + 1e-9
            moved: Floats = target + past * np.minimum(units, self._most)
            if self.lead(moved, units).distance < 0:
                return moved
        return target if distance < 0 else None

    def rest_of(self, pattern: int, target: Floats) -> Rest:
        """Requires those of a pattern's edges that go together, and keeps the rules on edges."""
        graph, light = self._graph, self._light.graph
        links = with_required(graph.rules.required, self._edges[pattern], graph.n, graph.directed)
        at = slice(None), *required_arcs(links, graph.directed).T
        extras = (graph.matrices[at] - light.matrices[at]).sum(axis=1) / (2 - graph.directed)
        rules = Rules(graph.rules.forbidden, links)
        return Rest(Graph(light.matrices, graph.directed, light.scales, rules), target - extras)
