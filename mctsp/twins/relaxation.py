"""Gains between groups, such that every tour is no better than some tour through the groups.

Each twin pays a price for its edges, which leaves none among twins a profit. A tour then loses
nothing if it keeps one visit to each group, and takes the best way between those visits, through
any groups of twins. All gains are first rounded up to whole steps, so the sums here are exact.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.graph.edge_gains import EdgeGains
from mctsp.graph.graph import Graph
from mctsp.graph.scale import EPSILON
from mctsp.proof.log import GroupRelaxation

_STEP_BITS = 47  # n gains have at most 2 to this power steps, so that every sum stays exact
_ROUNDING = 8 * EPSILON  # of a gain; a checker computes it by itself, and rounds it up
_ROW_WORK = 10  # per gain


class Ways(NamedTuple):
    """Between all groups, in half steps and less the prices. The first axis is the objective."""

    direct: Floats
    best: Floats


class Relaxer:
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
        """None if the run ended first."""
        yield from self._set_prices()
        direct = yield from self._direct_ways()
        best = direct.copy()
        self._meter.memory = 3 * best.nbytes
        for via in self.with_twins.tolist():
            if self._control.check():
                break
            np.maximum(best, best[:, :, via, None] + best[:, None, via], out=best)
            self._meter.add_unsplit(best.size)
            yield from self._meter.pause()
        return None if self._control.check() else Ways(direct, best)

    def relaxation(self, ways: Ways) -> GroupRelaxation:
        """Gives each group the prices of its members back."""
        paid = np.add.reduceat(self._prices[:, self._members], self._starts, axis=1)
        halves = ways.best + paid[:, :, None]
        if not self._graph.directed:
            halves += paid[:, None, :]
        gains = np.ceil(halves / 2) * self._steps[:, None, None]
        diagonal = np.arange(len(self._groups))
        gains[:, diagonal, diagonal] = 0
        group_of = np.empty(self._graph.n, np.int32)
        group_of[self._members] = np.repeat(diagonal, self._sizes)
        return GroupRelaxation(group_of, self._steps, self._prices, gains)

    def _step_of(self, objective: int) -> float:
        scale = self._graph.scales[objective]
        reach = self._graph.n * scale.largest
        if reach == 0 or (scale.exact and reach < 2**_STEP_BITS):
            return 1.0
        return 2.0 ** (math.ceil(math.log2(reach)) - _STEP_BITS)

    def _half_steps(self, tail: int, heads: Vertices) -> Floats:
        """The gains of some edges, rounded up. A vertex has no edge to itself."""
        gains = self._gains.out_of(tail, heads)
        self._meter.add(_ROW_WORK * gains.size)
        steps = gains / self._steps[:, None]
        for objective, scale in enumerate(self._graph.scales):
            if not scale.exact:
                steps[objective] += _ROUNDING * abs(steps[objective])
                if not scale.negative:  # A tiny gain may have underflowed to 0.
                    steps[objective] = np.maximum(steps[objective], 1)
        halves: Floats = 2 * np.ceil(steps)
        halves[:, heads == tail] = -np.inf
        return halves

    def _set_prices(self) -> Steps[None]:
        """A twin pays for its best edge to any other. Undirected, each end pays half."""
        twins = np.concatenate([self._groups[group] for group in self.with_twins])
        ends = 1 if self._graph.directed else 2
        for vertex in twins.tolist():
            if self._control.check():
                return
            self._prices[:, vertex] = self._half_steps(vertex, twins).max(axis=1) / ends
            yield from self._meter.pause()

    def _direct_ways(self) -> Steps[Floats]:
        count = len(self._groups)
        direct: NDArray[np.float64] = np.full((self._graph.k, count, count), -np.inf)
        prices_of_heads = 0.0 if self._graph.directed else self._prices[:, self._members]
        for number, group in enumerate(self._groups):
            for vertex in group.tolist():
                if self._control.check():
                    return direct
                profits = self._half_steps(vertex, self._members) - prices_of_heads
                to_groups = np.maximum.reduceat(profits, self._starts, axis=1)
                to_groups -= self._prices[:, vertex, None]
                np.maximum(direct[:, number], to_groups, out=direct[:, number])
                yield from self._meter.pause()
            direct[:, number, number] = 0
        return direct
