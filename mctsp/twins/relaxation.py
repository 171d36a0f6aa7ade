"""Gains between groups, such that every tour is no better than some tour through the groups.

Each twin has a price, which is taken off the gains of its edges, so that no edge between twins has
a profit. A tour then loses nothing if it keeps one visit to each group, and takes the best way
between those visits, through any groups of twins. All gains are first rounded up to whole steps, so
the sums here are exact. They are counted in half steps, since an undirected edge's ends share its
price.
"""

import math
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.graph.edge_gains import EdgeGains
from mctsp.graph.graph import Graph
from mctsp.graph.scale import EPSILON
from mctsp.proof.log import GroupRelaxation

# A step is so large that n gains add up to at most 2 to this power steps, so all sums are exact.
_STEP_BITS = 47
# A checker computes each gain by itself, and may get one that is higher by this share.
_ROUNDING = 8 * EPSILON
_WORK_PER_GAIN = 10
_TABLES_IN_MEMORY = 3  # These are the direct ways, the best ways, and those through one group.


class Ways(NamedTuple):
    """The gains between all groups, less the prices and in half steps, by objective."""

    direct: Floats  # That of the best edge from one group to another.
    best: Floats  # That of the best path, which may pass through groups of twins.


class Relaxer:
    """Finds the best ways between the groups, and turns those into a relaxation.

    Attributes:
        with_twins: The groups that have more than one member.
    """

    def __init__(
        self, graph: Graph, groups: list[Vertices], control: Control, meter: Meter
    ) -> None:
        self._graph = graph
        self._groups = groups
        self._control = control
        self._meter = meter
        self._gains = meter.watch(EdgeGains(graph))
        self._members = np.concatenate(groups)
        self._sizes = np.array([len(group) for group in groups])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._steps = np.array([self._step_of(objective) for objective in range(graph.k)])
        self._prices = np.zeros((graph.k, graph.n))
        self.with_twins = np.flatnonzero(self._sizes > 1).astype(np.int32)

    def ways(self) -> Steps[Ways | None]:
        """The ways between all groups, or None if the run ended first."""
        yield from self._set_prices()
        direct = yield from self._direct_ways()
        best = direct.copy()
        self._meter.memory = _TABLES_IN_MEMORY * best.nbytes
        for via in self.with_twins.tolist():  # This is the Floyd-Warshall algorithm.
            if self._control.check():
                break
            np.maximum(best, best[:, :, via, None] + best[:, None, via], out=best)
            self._meter.add_unsplit(best.size)
            yield from self._meter.pause()
        return None if self._control.check() else Ways(direct, best)

    def relaxation(self, ways: Ways) -> GroupRelaxation:
        """The gains between the groups: their best ways, plus the prices of their members."""
        group_prices = np.add.reduceat(self._prices[:, self._members], self._starts, axis=1)
        half_steps = ways.best + group_prices[:, :, None]
        if not self._graph.directed:
            half_steps += group_prices[:, None, :]
        gains = np.ceil(half_steps / 2) * self._steps[:, None, None]
        all_groups = np.arange(len(self._groups))
        gains[:, all_groups, all_groups] = 0
        group_of = np.empty(self._graph.n, np.int32)
        group_of[self._members] = np.repeat(all_groups, self._sizes)
        return GroupRelaxation(group_of, self._steps, self._prices, gains)

    def _step_of(self, objective: int) -> float:
        """The power of two to whose multiples an objective's gains are rounded up."""
        scale = self._graph.scales[objective]
        largest_sum = self._graph.n * scale.largest
        if largest_sum == 0 or (scale.exact and largest_sum < 2**_STEP_BITS):
            return 1.0
        return 2.0 ** (math.ceil(math.log2(largest_sum)) - _STEP_BITS)

    def _half_steps(self, tail: int, heads: Vertices) -> Floats:
        """The gains of some edges in half steps, rounded up to whole ones. A loop has -inf."""
        gains = self._gains.out_of(tail, heads)
        self._meter.add(_WORK_PER_GAIN * gains.size)
        steps = gains / self._steps[:, None]
        for objective, scale in enumerate(self._graph.scales):
            if not scale.exact:
                steps[objective] += _ROUNDING * abs(steps[objective])
                if not scale.negative:  # A tiny gain may have underflowed to 0.
                    steps[objective] = np.maximum(steps[objective], 1)
        half_steps: Floats = 2 * np.ceil(steps)
        half_steps[:, heads == tail] = -np.inf
        return half_steps

    def _set_prices(self) -> Steps[None]:
        """Prices each twin at its best edge to any other twin, or at half of that if undirected."""
        twins = np.concatenate([self._groups[group] for group in self.with_twins])
        paying_ends = 1 if self._graph.directed else 2
        for vertex in twins.tolist():
            if self._control.check():
                return
            best_gains = self._half_steps(vertex, twins).max(axis=1)
            self._prices[:, vertex] = best_gains / paying_ends
            yield from self._meter.pause()

    def _direct_ways(self) -> Steps[Floats]:
        """The best edge between each two groups, less the prices. It is partial if the run ends."""
        count = len(self._groups)
        direct: Floats = np.full((self._graph.k, count, count), -np.inf)
        prices_of_heads = 0.0 if self._graph.directed else self._prices[:, self._members]
        for index, group in enumerate(self._groups):
            for vertex in group.tolist():
                if self._control.check():
                    return direct
                profits = self._half_steps(vertex, self._members) - prices_of_heads
                to_groups = np.maximum.reduceat(profits, self._starts, axis=1)
                to_groups -= self._prices[:, vertex, None]
                np.maximum(direct[:, index], to_groups, out=direct[:, index])
                yield from self._meter.pause()
            direct[:, index, index] = 0
        return direct
