"""Finds the groups of twins: vertices that are far nearer to each other than to all others.

Twins also have about the same edges to all others, but for a constant such as a service time.
No proof depends on that. Any division into groups gives a valid relaxation.
"""

import numpy as np

from mctsp.core.arrays import Floats, Mask, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.edge_gains import EdgeGains
from mctsp.graph.graph import Graph

_SORTING_WORK = 30  # per vertex of a row
_MOST_REJECTED = 3  # of a vertex's nearest others; then their edges are good by chance


class TwinFinder:
    def __init__(self, graph: Graph, tuning: Tuning, control: Control, meter: Meter) -> None:
        self._graph = graph
        self._tuning = tuning
        self._control = control
        self._meter = meter
        self._gains = meter.watch(EdgeGains(graph))
        spread = np.linspace(0, graph.n - 1, tuning.twin_samples, endpoint=False)
        self._samples: list[int] = np.unique(spread.astype(int)).tolist()
        with meter.unsplit_step():
            rows = np.array([self._gains.out_of(vertex) for vertex in self._samples])
        # An edge of gain 0 from every vertex closes a path, and says nothing of nearness.
        self._is_ordinary: Mask = np.count_nonzero(rows, axis=(0, 1)) > 0
        if graph.rules.required is not None:
            self._is_ordinary &= graph.rules.required.max(axis=1) < 0
        # Each objective counts by how much worse a usual edge is than the best one.
        usual_losses = (rows.max(axis=2) - rows.mean(axis=2)).mean(axis=0)
        self._weights = 1 / np.where(usual_losses > 0, usual_losses, np.inf)

    def groups(self) -> Steps[list[Vertices] | None]:
        """All vertices in groups, each in a good order. None if too few of them have twins."""
        n = self._graph.n
        is_free = self._is_ordinary.copy()
        if np.count_nonzero(is_free) < 3:
            return None
        groups_per_vertex = 0.0
        for vertex in self._samples:
            twins = yield from self._twins_of(vertex, is_free, are_compared=1)
            groups_per_vertex += 1 / (1 + len(twins)) / len(self._samples)
        if groups_per_vertex > (1 + self._tuning.most_groups) / 2:
            return None

        groups = []
        is_placed = np.zeros(n, bool)
        for leader in range(n):
            if is_placed[leader]:
                continue
            twins = np.empty(0, np.int32)
            if is_free[leader]:
                twins = yield from self._twins_of(leader, is_free, are_compared=n)
            group = yield from self._chain(leader, twins)
            groups.append(group)
            is_placed[group] = True
            is_free[group] = False
            if len(groups) > self._tuning.most_groups * n or self._control.check():
                return None
        return groups

    def _twins_of(self, leader: int, is_free: Mask, are_compared: int) -> Steps[Vertices]:
        """The free vertices before the first wide gap among the leader's edges.

        It compares the edges of the first so many of them with the leader's.
        """
        yield from self._meter.pause()
        apart = self._tuning.twins_apart
        row = self._gains.out_of(leader)
        others: Vertices = np.flatnonzero(self._is_ordinary).astype(np.int32)
        others = others[others != leader]
        gains = row[:, others]
        losses = self._weights @ (gains.max(axis=1, keepdims=True) - gains)
        order = np.argsort(losses, kind="stable")
        self._meter.add(_SORTING_WORK * len(others))
        others = others[order]
        losses = losses[order]

        # The best edge has no loss, so the difference from its other end says how near that is.
        widths = np.maximum(losses[:-1], self._difference(leader, row, int(others[0])))
        gaps = np.flatnonzero(losses[1:] > apart * widths)
        if not len(gaps):
            return np.empty(0, np.int32)
        near: Vertices = others[: gaps[0] + 1]
        near = near[is_free[near]]
        if self._graph.points is not None:  # points that are near have alike edges
            return near
        allowed = 2 * losses[gaps[0] + 1] / apart
        is_twin = np.ones(len(near), bool)
        for at, vertex in enumerate(near[:are_compared].tolist()):
            is_twin[at] = self._difference(leader, row, vertex) <= allowed
            if np.count_nonzero(~is_twin) > _MOST_REJECTED:
                is_twin[at:] = False
                break
            yield from self._meter.pause()
        twins: Vertices = near[is_twin]
        return twins

    def _difference(self, leader: int, row: Floats, other: int) -> float:
        """By how much two vertices' edges to any third one differ, but for a constant."""
        is_third = self._is_ordinary.copy()
        is_third[[leader, other]] = False
        differences = [self._gains.out_of(other) - row]
        if self._graph.directed:
            differences.append(self._gains.into(other) - self._gains.into(leader))
        return max(
            float(self._weights @ np.ptp(each[:, is_third], axis=1)) / 2 for each in differences
        )

    def _chain(self, leader: int, twins: Vertices) -> Steps[Vertices]:
        """The group in the order of a nearest-neighbour path from its leader."""
        chain = [leader]
        while len(twins) > 1 and not self._control.check():
            gains = self._weights @ self._gains.out_of(chain[-1], twins)
            if np.ptp(gains) == 0:  # the twins are equal, so any order will do
                break
            nearest = int(gains.argmax())
            chain.append(int(twins[nearest]))
            twins = np.delete(twins, nearest)
            yield from self._meter.pause()
        return np.array([*chain, *twins], np.int32)
