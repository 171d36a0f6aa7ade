"""A graph whose edges at the heavy ends are as light as the others, and cuts on its covers."""

import itertools
import math

import numpy as np

from mctsp.bounds.heavy.ends import HeavyEnds
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.covers.relaxation import Relaxation, relax
from mctsp.graph.graph import Graph, WeightedSum

_MOST_CUTS = 32  # each takes a cover to solve, and `add_cut` serves where they are too coarse
_FINEST_SHARE = 12


class LightGraph:
    """Every cover of `graph` has `directions @ value <= bounds`. The first k cuts are the axes.

    An edge at a heavy end gets the prices of its two vertices, so it is as good as any other. What
    the real edge has more or less then says about what it costs the rest of the tour.
    """

    def __init__(self, whole: Graph, ends: HeavyEnds, control: Control) -> None:
        self._whole, self._control, self.work = whole, control, 0
        gains, diagonal = whole.matrices.astype(np.float64), np.eye(whole.n, dtype=bool)
        replaced = (ends.per_edge() > 0) & ~diagonal
        light = ~replaced & ~diagonal
        least = gains.min(axis=(1, 2), keepdims=True)
        most = np.where(light, gains, least).max(axis=(1, 2), keepdims=True)
        gains = np.where(replaced, most, gains)
        self.graph = self._graph_of(gains)
        for i, axis in enumerate(np.eye(whole.k)):
            if relaxed := self._relax(axis):
                heads = tails = relaxed.potentials
                if whole.directed:
                    tails = (gains[i] - heads).max(axis=1, where=~diagonal, initial=-np.inf)
                priced = np.add.outer(tails, heads).clip(least[i], most[i])
                np.copyto(gains[i], priced, where=replaced)
        self.graph = self._graph_of(gains)
        # A share of the heaviest gain serves where the light edges are all 0.
        pairs = zip(self.graph.scales, whole.scales, strict=True)
        sizes = [max(own.largest, other.largest * 1e-12) or 1 for own, other in pairs]
        self.sizes = np.array(sizes)
        self.directions, self.bounds = np.empty((0, whole.k)), np.empty(0)
        for direction in _lattice(whole.k) / self.sizes:
            self.add_cut(direction)

    def add_cut(self, direction: Floats) -> None:
        relaxed = self._relax(direction)
        self.directions = np.vstack([self.directions, direction])
        self.bounds = np.append(self.bounds, relaxed.bound if relaxed else np.inf)

    def _graph_of(self, gains: Floats) -> Graph:
        scales = [
            scale._replace(
                exact=False,
                least_gain=0.0,
                largest=float(abs(matrix).max()),
                highest=float(matrix.max()) * (len(matrix) + 1),
            )
            for scale, matrix in zip(self._whole.scales, gains, strict=True)
        ]
        return Graph(gains, self._whole.directed, scales)

    def _relax(self, direction: Floats) -> Relaxation | None:
        relaxed = relax(WeightedSum(self.graph, direction), None, self._control)
        if relaxed is not None:
            self.work += relaxed.work
        return relaxed


def _lattice(k: int) -> Floats:
    """Evenly spread shares of k objectives, the axes first."""
    steps = range(1, _FINEST_SHARE + 1)
    parts = max(each for each in steps if math.comb(each + k - 1, each) <= _MOST_CUTS)
    picks = itertools.combinations_with_replacement(range(k), parts)
    shares = np.array([np.bincount(pick, minlength=k) for pick in picks]) / parts
    return np.vstack([np.eye(k), shares[shares.max(axis=1) < 1]])
