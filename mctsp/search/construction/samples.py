"""Long tours and potentials of a large undirected graph, from the cycle covers of samples.

A long edge has many others that are nearly as good. So the best tour of a sample of the vertices
has about as long a mean edge as that of the whole graph, and its duals extend to all vertices.
Short lists of each vertex's longest edges give neither good tours nor good bounds.
"""

import numpy as np

from mctsp.candidates.edge_lists import edges_to_last, tour_edges
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.distances import between
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import Scale

# Gains are computed in blocks of at most this size, which have at least that many rows.
_BLOCK_SIZE = 2**17
_BLOCK_ROWS = 16

# Solving a sample takes the work of the cover's scans of rows, and of so many more passes.
_OTHER_PASSES = 8
_WORK_PER_SCAN = 100  # This comes on top of one unit for each entry of the row.
# A gain takes this work in each objective, and between points, one unit more for so many axes.
_GAIN_WORK = 3
_AXES_PER_WORK = 8


class Samples:
    """Splits the vertices into samples, and solves those that are needed.

    The last vertex is in no sample, since it may be a hub. The graph's rules are ignored.
    """

    def __init__(self, total: WeightedSum, tuning: Tuning, control: Control) -> None:
        self.work = 0
        self._total = total
        self._tuning = tuning
        self._control = control
        self._last = total.graph.n - 1
        self._samples = _stratified_samples(self._last, tuning.sample_vertices)
        self._tours: list[Vertices] = []  # One for each sample that has been solved.
        self._duals: list[Floats] = []  # Those of the first samples, extended to all vertices.

    def potentials(self) -> Floats | None:
        """The mean of the samples' duals, or None if the run ended first."""
        if not self._solve_first(self._tuning.averaged_samples):
            return None
        means = np.mean(self._duals, axis=0)
        gains_to_last = self._total.of_edges(edges_to_last(self._total.graph.n))
        potential_of_last = (gains_to_last - means).max()
        return np.append(means, potential_of_last)

    def tour_above(self, rival: float) -> Vertices | None:
        """A tour through one sample after another, if the first promises a sum above `rival`.

        Returns None if it does not, or if the run ended first.
        """
        if not self._solve_first(1):
            return None
        mean_gain = self._total.of_edges(tour_edges(self._tours[0])).mean()
        if mean_gain * self._total.graph.n <= rival:
            return None
        if not self._solve_first(len(self._samples)):
            return None
        return np.concatenate([*self._tours, [self._last]]).astype(np.int32)

    def _solve_first(self, count: int) -> bool:
        """Sees to it that the first `count` samples are solved. Returns False if the run ended."""
        for sample in self._samples[len(self._tours) : count]:
            if not self._solve(sample):
                return False
        return not self._control.check()

    def _solve(self, sample: Vertices) -> bool:
        """Finds a sample's tour, and its duals if they are needed. False if the run ended."""
        total, shift = self._sum_within(sample)
        prices = None
        if self._duals:
            prices = np.mean([duals[sample] for duals in self._duals], axis=0)
        accuracy = self._tuning.sample_cover_accuracy
        cover = relax(total, prices, self._control, accuracy, self._tuning)
        if cover is None:
            return False
        order = Fragments(total, cover.links).join(cover.potentials, self._control)
        self._tours.append(sample[order])
        scans = cover.scans + _OTHER_PASSES * len(sample)
        self.work += scans * (len(sample) + _WORK_PER_SCAN)
        if len(self._duals) < self._tuning.averaged_samples:
            self._duals.append(self._extended(sample, cover.potentials + shift / 2))
        return True

    def _sum_within(self, sample: Vertices) -> tuple[WeightedSum, float]:
        """The sum on the graph of a sample, and the shift that has made its least gain 0."""
        gains = self._gains(sample, sample)
        np.fill_diagonal(gains, gains[0, 1])  # Loops must not be the least or the greatest.
        shift = float(gains.min())
        spread = float(np.ptp(gains))
        gains -= shift
        np.fill_diagonal(gains, 0)
        scale = Scale.plain(1, largest=spread, highest=spread * len(sample))
        graph = Graph(gains[None], directed=False, scales=[scale])
        return WeightedSum(graph, np.ones(1)), shift

    def _extended(self, sample: Vertices, duals: Floats) -> Floats:
        """The sample's duals, with one for each other vertex but the last.

        That is the least under which none of the vertex's edges to the sample has a profit.
        """
        extended = np.full(self._last, -np.inf)
        width = min(self._last, _BLOCK_SIZE // _BLOCK_ROWS)
        height = _BLOCK_SIZE // width
        for left in range(0, self._last, width):
            if self._control.check():
                break
            heads = slice(left, min(left + width, self._last))
            for top in range(0, len(sample), height):
                rows = slice(top, top + height)
                profits = self._gains(sample[rows], heads) - duals[rows, None]
                np.maximum(extended[heads], profits.max(axis=0), out=extended[heads])
                self._control.check()  # This lets Ctrl-C through.
        extended[sample] = duals
        return extended

    def _gains(self, tails: Vertices, heads: Vertices | slice) -> Floats:
        """The weighted gain of the edge from each of `tails` to each of `heads`."""
        graph = self._total.graph
        direction = self._total.direction
        head_count = heads.stop - heads.start if isinstance(heads, slice) else len(heads)
        gains = np.zeros((len(tails), head_count))
        for i in np.flatnonzero(direction).tolist():
            work_per_gain = _GAIN_WORK
            if graph.points is None:
                rows = tails if isinstance(heads, slice) else tails[:, None]
                gains += direction[i] * graph.matrices[i][rows, heads]
            else:
                coords = graph.points.part(i)
                metric = graph.points.metrics[i]
                scale = graph.scales[i]
                weights = between(metric, coords[tails], np.ascontiguousarray(coords[heads]))
                gains += direction[i] * (weights * (scale.sign / scale.unit))
                work_per_gain += metric.axes // _AXES_PER_WORK
            self.work += gains.size * work_per_gain
        return gains


def _stratified_samples(n: int, size: int) -> list[Vertices]:
    """Splits n vertices into samples, each with a random one from each run of consecutive vertices.

    Points in k-d order are then spread evenly, and no periodic numbering can bias a sample.
    """
    count = max(n // size, 1)
    run_count = (n + count - 1) // count
    runs = np.arange(run_count * count, dtype=np.int32).reshape(run_count, count)
    shuffled = np.random.default_rng(0).permuted(runs, axis=1)
    return [sample[sample < n] for sample in shuffled.T]
