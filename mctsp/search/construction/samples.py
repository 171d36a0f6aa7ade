"""Long tours of a large undirected graph, from those of samples.

A long edge has many that are nearly as good, so a sample of the vertices has about as long a mean
edge as the whole, and its duals extend to all vertices. Short lists miss both.
"""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.distances import between
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import Scale

_ACCURACY = 3e-4  # of a sample's auction; about what sampling itself loses
_AVERAGED = 6  # samples' duals; the bound is convex, so their mean beats them
_BLOCK = 1 << 17  # gains at a time


class Samples:
    """Samples of all vertices but the last, which may be a hub. Rules are ignored."""

    def __init__(self, total: WeightedSum, size: int, control: Control) -> None:
        self._total, self._control, self._last = total, control, total.graph.n - 1
        count = max(self._last // size, 1)
        # One from each run of vertices: even over k-d leaves, and in step with no pattern.
        runs = np.arange(-(-self._last // count) * count, dtype=np.int32).reshape(-1, count)
        drawn = np.random.default_rng(0).permuted(runs, axis=1).T
        self._samples = [sample[sample < self._last] for sample in drawn]
        self._tours: list[Vertices] = []
        self._duals: list[Floats] = []
        self.work = 0

    def potentials(self) -> Floats | None:
        """The mean of the samples' duals, or None if the run ended first."""
        if not self._solve(_AVERAGED):
            return None
        potentials = np.append(np.mean(self._duals, axis=0), 0.0)
        spokes = np.column_stack([np.arange(self._last), np.full(self._last, self._last)])
        gains = self._total.of_edges(spokes.astype(np.int32))
        potentials[-1] = (gains - potentials[:-1]).max()
        return potentials

    def tour_above(self, rival: float) -> Vertices | None:
        """The samples' tours in a row, if those so far promise a higher weighted sum."""
        if not self._solve(1):
            return None
        first = self._tours[0]
        mean = self._total.of_edges(np.column_stack([first, np.roll(first, 1)])).mean()
        if mean * self._total.graph.n <= rival or not self._solve(len(self._samples)):
            return None
        return np.concatenate([*self._tours, [self._last]]).astype(np.int32)

    def _solve(self, count: int) -> bool:
        for sample in self._samples[len(self._tours) : count]:
            gains = self._gains(sample, sample)
            np.fill_diagonal(gains, gains[0, 1])
            least, spread = float(gains.min()), float(np.ptp(gains))
            gains -= least
            np.fill_diagonal(gains, 0)
            scale = Scale.plain(1, largest=spread, highest=spread * len(sample))
            total = WeightedSum(Graph(gains[None], False, [scale]), np.ones(1))
            prices = (
                np.mean([each[sample] for each in self._duals], axis=0) if self._duals else None
            )
            if (relaxed := relax(total, prices, self._control, _ACCURACY)) is None:
                return False
            order = Fragments(total, relaxed.links).join(relaxed.potentials, self._control)
            self._tours.append(sample[order])
            self.work += (relaxed.scans + 8 * len(sample)) * (len(sample) + 100)
            if len(self._duals) < _AVERAGED:
                self._duals.append(self._extended(sample, relaxed.potentials + least / 2))
        return not self._control.check()

    def _extended(self, sample: Vertices, potentials: Floats) -> Floats:
        """For each vertex, the least potential that leaves no edge to the sample a profit."""
        extended = np.full(self._last, -np.inf)
        width = min(self._last, _BLOCK // 16)
        for left in range(0, self._last, width):
            heads = slice(left, min(left + width, self._last))
            if not self._control.check():
                for top in range(0, len(sample), _BLOCK // width):
                    rows = slice(top, top + _BLOCK // width)
                    profits = self._gains(sample[rows], heads) - potentials[rows, None]
                    np.maximum(extended[heads], profits.max(axis=0), out=extended[heads])
                    self._control.check()
        extended[sample] = potentials
        return extended

    def _gains(self, tails: Vertices, heads: Vertices | slice) -> Floats:
        graph, direction = self._total.graph, self._total.direction
        gains = np.zeros(
            (len(tails), len(range(graph.n)[heads] if isinstance(heads, slice) else heads))
        )
        for i in np.flatnonzero(direction).tolist():
            if graph.points is None:
                rows = tails if isinstance(heads, slice) else tails[:, None]
                gains += direction[i] * graph.matrices[i][rows, heads]
            else:
                part, metric, scale = graph.points.part(i), graph.points.metrics[i], graph.scales[i]
                weights = between(metric, part[tails], np.ascontiguousarray(part[heads]))
                gains += direction[i] * (weights * (scale.sign / scale.unit))
            self.work += gains.size * (
                3 + (graph.points.metrics[i].axes // 8 if graph.points else 0)
            )
        return gains
