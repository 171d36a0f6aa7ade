"""Lists the non-dominated patterns of a graph's heavy ends, one end after another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.heavy.ends import HeavyEnds
from mctsp.bounds.heavy.light_graph import LightGraph
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.rules import edge_masks
from mctsp.graph.scale import EPSILON
from mctsp.pareto.tree import PointTree

ROUNDING = 128 * EPSILON  # of the terms' sizes; no sum here has half as many terms
_FEW = 16  # patterns, which stay as they are
_FINEST = 1e-4  # share of a value that one rounding may add, if few enough patterns are left
_MOST_CHOICES = 128  # at one end
_MOST_SUMS = (
    100_000  # of patterns and choices in one step, so that listing stays a small part of a run
)
_MOST_PATTERNS = 8192  # every question looks at each


class PatternTable(NamedTuple):
    extras: Floats  # (patterns, k); no lower than those of any pattern that a row stands for
    edges: Vertices  # (patterns, edges, 2)

    def rows(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "PatternTable":
        return PatternTable(self.extras[chosen], self.edges[chosen])


class PatternLister:
    def __init__(self, graph: Graph, light: LightGraph, control: Control) -> None:
        self._graph, self._light, self._control, self.work = graph, light.graph, control, 0
        self._sizes = light.sizes * graph.n

    def patterns(self, ends: HeavyEnds) -> PatternTable:
        table = PatternTable(np.zeros((1, self._graph.k)), np.empty((1, 0, 2), np.int32))
        # With more objectives, fewer sums are dominated, and each takes longer to test.
        most = _MOST_SUMS * 9 // max(self._graph.k, 3) ** 2
        for choices in self._choices(ends):
            if self._control.check():
                break
            table = self._extended(self._thinned(table, most // len(choices.extras)), choices)
        return self._thinned(table, _MOST_PATTERNS)

    def _choices(self, ends: HeavyEnds) -> Iterator[PatternTable]:
        """For each heavy end, its required edges one by one, and then its best for the rest."""
        graph, owners = self._graph, ends.per_edge()
        is_allowed, is_required = edge_masks(graph.rules, graph.n, graph.directed)
        others = np.arange(graph.n)
        fans = [np.broadcast_arrays(u, others) for u in np.flatnonzero(ends.tails)]
        if graph.directed:
            fans += [np.broadcast_arrays(others, v) for v in np.flatnonzero(ends.heads)]
        for tails, heads in fans:
            extras = (graph.matrices[:, tails, heads] - self._light.matrices[:, tails, heads]).T
            # An edge between two heavy ends is chosen by both.
            extras = (extras + ROUNDING * abs(extras)) / owners[tails, heads, None] + TINIEST
            edges = np.column_stack([tails, heads]).astype(np.int32)
            fan = PatternTable(np.ascontiguousarray(extras), edges[:, None])
            fixed = np.flatnonzero(is_required[tails, heads])
            yield from map(fan.rows, fixed[:, None])
            free = fan.rows(is_allowed[tails, heads] & ~is_required[tails, heads])
            missing = 2 - graph.directed - len(fixed)
            if 0 < missing <= len(free.extras):
                yield self._thinned(free if missing == 1 else self._pairs(free), _MOST_CHOICES)

    def _pairs(self, fan: PatternTable) -> PatternTable:
        """An edge with two better ones is in no best pair."""
        best = self._undominated(fan.extras)
        best[~best] = self._undominated(fan.extras[~best])
        pairs = np.argwhere(np.triu(np.outer(best, best), 1))
        return PatternTable(fan.extras[pairs].sum(axis=1), fan.edges[pairs, 0])

    def _extended(self, table: PatternTable, choices: PatternTable) -> PatternTable:
        sums = (table.extras[:, None] + choices.extras).reshape(-1, self._graph.k)
        rows, picks = np.divmod(np.arange(len(sums)), len(choices.extras))
        return PatternTable(sums, np.hstack([table.edges[rows], choices.edges[picks]]))

    def _thinned(self, table: PatternTable, most: int) -> PatternTable:
        """Rounds the extras up to a grid, on which tiny differences keep no pattern alive."""
        if len(table.extras) <= _FEW:
            return table.rows(self._undominated(table.extras))
        origin, width = table.extras.min(axis=0) - self._sizes, _FINEST
        logs = np.log((table.extras - origin).clip(self._sizes) / self._sizes)
        cells, kept = np.floor(logs / width) + 1, np.arange(len(logs))
        # Cells that are twice as wide hold the narrow ones, so only those kept have to be compared.
        while len(kept := kept[self._undominated(cells[kept])]) > most:
            cells, width = np.ceil(cells / 2), 2 * width
        raised = origin + self._sizes * np.exp(cells[kept] * width) * (1 + 1e-10)
        extras = np.minimum(raised + ROUNDING * abs(origin), table.extras.max(axis=0))
        return PatternTable(extras, table.edges[kept])

    def _undominated(self, points: Floats) -> NDArray[np.bool_]:
        self.work += 10 * points.size * self._graph.k**2
        return PointTree(self._graph.k).add_points(points, self._control)
