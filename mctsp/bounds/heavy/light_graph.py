"""A graph whose edges at the heavy ends are as light as the others, and cuts on its covers."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.heavy.ends import HeavyEnds
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.covers.relaxation import Relaxation, relax
from mctsp.graph.graph import Graph, WeightedSum

# This share of an objective's heaviest gain serves as its size if the light edges are all 0.
_LEAST_SIZE_SHARE = 1e-12


class LightGraph:
    """Every cover of `graph` has `directions @ value <= bounds`. The first k cuts are the axes.

    An edge at a heavy end gets the dual prices of its two vertices as its gain, which makes it as
    good as any other. The real edge's gain, less that one, is then about what it adds to a tour.
    """

    def __init__(self, whole: Graph, ends: HeavyEnds, tuning: Tuning, control: Control) -> None:
        self._whole = whole
        self._tuning = tuning
        self._control = control
        self.work = 0
        self.graph = self._graph_of(self._light_gains(ends))
        self.sizes = self._gain_sizes()
        self.directions = np.empty((0, whole.k))
        self.bounds = np.empty(0)
        for direction in _simplex_lattice(whole.k, tuning) / self.sizes:
            self.add_cut(direction)

    def add_cut(self, direction: Floats) -> None:
        relaxed = self._relax(self.graph, direction)
        bound = np.inf if relaxed is None else relaxed.bound
        self.directions = np.vstack([self.directions, direction])
        self.bounds = np.append(self.bounds, bound)

    def _light_gains(self, ends: HeavyEnds) -> Floats:
        gains = self._whole.matrices.astype(np.float64)
        is_edge = ~np.eye(self._whole.n, dtype=bool)
        is_replaced = (ends.per_edge() > 0) & is_edge
        is_light = ~is_replaced & is_edge
        least = gains.min(axis=(1, 2), keepdims=True)
        most = np.where(is_light, gains, least).max(axis=(1, 2), keepdims=True)

        # The prices come from a first version, in which these edges have the best light gain.
        light_gains: Floats = np.where(is_replaced, most, gains)
        first_version = self._graph_of(light_gains)
        for i, axis in enumerate(np.eye(self._whole.k)):
            relaxed = self._relax(first_version, axis)
            if relaxed is not None:
                prices = self._prices_of_edges(light_gains[i], relaxed.potentials, is_edge)
                np.copyto(light_gains[i], prices.clip(least[i], most[i]), where=is_replaced)
        return light_gains

    def _prices_of_edges(
        self, gains: Floats, head_prices: Floats, is_edge: NDArray[np.bool_]
    ) -> Floats:
        """For each edge, the price of its tail plus that of its head."""
        if self._whole.directed:
            tail_prices = (gains - head_prices).max(axis=1, where=is_edge, initial=-np.inf)
        else:
            tail_prices = head_prices
        prices: Floats = np.add.outer(tail_prices, head_prices)
        return prices

    def _gain_sizes(self) -> Floats:
        """A positive number for each objective, about as large as its light gains."""
        sizes = []
        for light, whole in zip(self.graph.scales, self._whole.scales, strict=True):
            size = max(light.largest, whole.largest * _LEAST_SIZE_SHARE)
            sizes.append(size if size > 0 else 1.0)
        return np.array(sizes)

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

    def _relax(self, graph: Graph, direction: Floats) -> Relaxation | None:
        relaxed = relax(WeightedSum(graph, direction), None, self._control, tuning=self._tuning)
        if relaxed is not None:
            self.work += relaxed.work
        return relaxed


def _simplex_lattice(k: int, tuning: Tuning) -> Floats:
    """Rows of evenly spread shares of k objectives, the axes first."""
    divisions = tuning.most_light_cut_divisions
    while math.comb(divisions + k - 1, divisions) > tuning.most_light_cuts:
        divisions -= 1
    picks = itertools.combinations_with_replacement(range(k), divisions)
    shares = np.array([np.bincount(pick, minlength=k) for pick in picks]) / divisions
    mixtures = shares[shares.max(axis=1) < 1]
    return np.vstack([np.eye(k), mixtures])
