"""Lists the non-dominated patterns of a graph's heavy ends, one end after another.

A pattern is a choice of edges at the heavy ends. Its extras are the gains that these edges have
beyond their gains in the light graph.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.heavy.ends import HeavyEnds
from mctsp.bounds.heavy.light_graph import LightGraph
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import edge_masks
from mctsp.graph.scale import EPSILON
from mctsp.pareto.tree import PointTree

# A sum loses less than this share of its terms' sizes, since none here has even 64 terms.
ROUNDING = 128 * EPSILON
# This share is more than the logarithm and the exponential of the grid can lose.
_GRID_ERROR = 1e-10
# With more than so many objectives, fewer sums of a pattern and a choice are dominated, and each
# takes longer to test. So the number of sums in a step falls with the square of k.
_FEW_OBJECTIVES = 3
_DOMINANCE_WORK = 10  # Per number in a table, and per square of k.


class PatternTable(NamedTuple):
    """Each row stands for one or more patterns, and has the edges of one of them."""

    extras: Floats  # Shape (rows, k). They are no lower than those of any of the row's patterns.
    edges: Vertices  # Shape (rows, edges, 2).

    def rows(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "PatternTable":
        return PatternTable(self.extras[chosen], self.edges[chosen])


class PatternLister:
    def __init__(self, graph: Graph, light: LightGraph, tuning: Tuning, control: Control) -> None:
        self._graph = graph
        self._light = light.graph
        self._tuning = tuning
        self._control = control
        self._light_tour_sizes = light.sizes * graph.n
        self.work = 0

    def patterns(self, ends: HeavyEnds) -> PatternTable:
        """A table that stands for all patterns, unless the run ends first."""
        k = self._graph.k
        usual_sums = self._tuning.most_pattern_sums
        most_sums = usual_sums * _FEW_OBJECTIVES**2 // max(k, _FEW_OBJECTIVES) ** 2
        table = PatternTable(np.zeros((1, k)), np.empty((1, 0, 2), np.int32))
        for choices in self._choices(ends):
            if self._control.check():
                break
            table = self._thinned(table, most_sums // len(choices.extras))
            table = self._extended(table, choices)
        return self._thinned(table, self._tuning.most_patterns)

    def _choices(self, ends: HeavyEnds) -> Iterator[PatternTable]:
        """Yields tables, of each of which a pattern takes one row.

        A heavy end has a table for each of its required edges, and one for the edges it may choose.
        """
        graph = self._graph
        degree = 1 if graph.directed else 2
        heavy_end_counts = ends.per_edge()
        is_allowed, is_required = edge_masks(graph.rules, graph.n, graph.directed)
        for tails, heads in self._stars(ends):
            star = self._single_edges(tails, heads, heavy_end_counts[tails, heads])
            required_rows = np.flatnonzero(is_required[tails, heads])
            for row in required_rows:
                yield star.rows(np.array([row]))
            free = star.rows(is_allowed[tails, heads] & ~is_required[tails, heads])
            missing = degree - len(required_rows)
            if 0 < missing <= len(free.extras):
                choices = free if missing == 1 else self._pairs(free)
                yield self._thinned(choices, self._tuning.most_choices_per_heavy_end)

    def _stars(self, ends: HeavyEnds) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yields, for each heavy end, the tails and the heads of all edges at it."""
        n = self._graph.n
        for tail in np.flatnonzero(ends.tails):
            yield np.full(n, tail), np.arange(n)
        if self._graph.directed:
            for head in np.flatnonzero(ends.heads):
                yield np.arange(n), np.full(n, head)

    def _single_edges(
        self, tails: NDArray[np.intp], heads: NDArray[np.intp], heavy_end_counts: NDArray[np.int8]
    ) -> PatternTable:
        """A table with a row for each of these edges."""
        extras = (self._graph.matrices[:, tails, heads] - self._light.matrices[:, tails, heads]).T
        extras = extras + ROUNDING * abs(extras)
        # An edge between two heavy ends is chosen by both, so each gets half of its extras.
        extras = extras / heavy_end_counts[:, None] + TINIEST
        edges = np.column_stack([tails, heads]).astype(np.int32)
        return PatternTable(np.ascontiguousarray(extras), edges[:, None])

    def _pairs(self, singles: PatternTable) -> PatternTable:
        """The pairs of edges that may be best. An edge that has two better ones is in none."""
        is_good = self._undominated(singles.extras)
        is_good[~is_good] = self._undominated(singles.extras[~is_good])
        pairs = np.argwhere(np.triu(np.outer(is_good, is_good), 1))
        return PatternTable(singles.extras[pairs].sum(axis=1), singles.edges[pairs, 0])

    def _extended(self, table: PatternTable, choices: PatternTable) -> PatternTable:
        """Every row of the table, combined with every choice."""
        sums = (table.extras[:, None] + choices.extras).reshape(-1, self._graph.k)
        rows, picks = np.divmod(np.arange(len(sums)), len(choices.extras))
        return PatternTable(sums, np.hstack([table.edges[rows], choices.edges[picks]]))

    def _thinned(self, table: PatternTable, most: int) -> PatternTable:
        """Drops dominated rows. Extras are rounded up to a logarithmic grid until `most` remain."""
        if len(table.extras) <= self._tuning.most_unrounded_patterns:
            return table.rows(self._undominated(table.extras))
        sizes = self._light_tour_sizes
        origin = table.extras.min(axis=0) - sizes
        logs = np.log((table.extras - origin).clip(sizes) / sizes)
        width = self._tuning.finest_pattern_cell
        cells = np.floor(logs / width) + 1
        kept = np.flatnonzero(self._undominated(cells))
        while len(kept) > most:
            # A cell that is twice as wide holds two narrow ones, so a dropped row stays dominated.
            width *= 2
            cells = np.ceil(cells / 2)
            kept = kept[self._undominated(cells[kept])]
        raised = origin + sizes * np.exp(cells[kept] * width) * (1 + _GRID_ERROR)
        extras = np.minimum(raised + ROUNDING * abs(origin), table.extras.max(axis=0))
        return PatternTable(extras, table.edges[kept])

    def _undominated(self, points: Floats) -> NDArray[np.bool_]:
        self.work += _DOMINANCE_WORK * points.size * self._graph.k**2
        return PointTree(self._graph.k).add_points(points, self._control)
