"""Bounds a worst edge by how well the edges that are good enough connect the vertices.

A tour leads from each vertex to every other, and still joins them all once any one is removed. On
undirected graphs that nearly always gives the best value (Parker and Rardin, 1984). On directed
ones, each vertex also needs a successor of its own. Each pass looks at every edge, but holds only
one row of them at a time.
"""

from collections.abc import Callable

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph
from mctsp.graph.rules import forbidden_mask

# Looking at a row counts as this much work, and more for each vertex.
_ROW_WORK = 4000
_ROW_WORK_PER_VERTEX = 2
_UNSEEN = np.iinfo(np.int32).max


class Connectivity:
    """`bound` is a gain that no tour's worst edge exceeds. It falls as `tighten` goes on."""

    def __init__(self, graph: Graph, objective: int, control: Control, meter: Meter) -> None:
        self._graph = graph
        self._objective = objective
        self._control = control
        self._meter = meter
        self._forbidden = None
        if graph.directed and graph.rules.forbidden is not None:
            self._forbidden = forbidden_mask(graph.rules.forbidden)
        self.bound = graph.scales[objective].highest

    def tighten(self) -> Steps[None]:
        yield from self._reach_all(self._outgoing)
        if self._graph.directed:
            yield from self._reach_all(self._incoming)
            yield from self._assign_successors()
        while self.bound > -np.inf and not self._control.check():
            leaf_blocks = yield from self._leaf_blocks()
            if not leaf_blocks:
                return
            for block, cut_vertex in leaf_blocks:
                yield from self._leave(block, cut_vertex)

    def _outgoing(self, u: int) -> Floats:
        self._meter.add(_ROW_WORK + _ROW_WORK_PER_VERTEX * self._graph.n)
        return self._graph.gains_from(self._objective, u)

    def _incoming(self, v: int) -> Floats:
        self._meter.add(_ROW_WORK + _ROW_WORK_PER_VERTEX * self._graph.n)
        gains: Floats = self._graph.matrices[self._objective, :, v].astype(np.float64)
        gains[v] = -np.inf
        if self._forbidden is not None:
            gains[self._forbidden[:, v]] = -np.inf
        return gains

    def _either_way(self, u: int) -> Floats:
        if self._graph.directed:
            return np.maximum(self._outgoing(u), self._incoming(u))
        return self._outgoing(u)

    def _reach_all(self, gains_at: Callable[[int], Floats]) -> Steps[None]:
        """Grows a tree from vertex 0 by Prim's rule. Every tour has to leave each of its stages."""
        n = self._graph.n
        is_outside = np.ones(n, dtype=bool)
        best_gains = np.full(n, -np.inf)
        newest = 0
        for _ in range(n - 1):
            is_outside[newest] = False
            best_gains[newest] = -np.inf
            gains = gains_at(newest)
            np.maximum(best_gains, gains, out=best_gains, where=is_outside)
            newest = int(best_gains.argmax())
            self.bound = min(self.bound, float(best_gains[newest]))
            if not self._graph.directed:
                gains[gains.argmax()] = -np.inf  # A tour has two edges at each vertex.
                self.bound = min(self.bound, float(gains.max()))
            if self.bound == -np.inf or self._control.check():
                return
            yield from self._meter.pause()

    def _assign_successors(self) -> Steps[None]:
        """Solves the bottleneck assignment problem, by one augmenting path for each vertex."""
        tail_of = np.full(self._graph.n, -1)
        for u in range(self._graph.n):
            if self.bound == -np.inf or self._control.check():
                return
            yield from self._augment(u, tail_of)

    def _augment(self, tail: int, tail_of: Array) -> Steps[None]:
        """Gives one more tail a head. The tails on the way need one more than they have reached."""
        n = self._graph.n
        first_tail = tail
        is_unreached = np.ones(n, dtype=bool)
        best_gains = np.full(n, -np.inf)
        # Each head is best reached from some tail. This is the head that the tail has now.
        earlier_head = np.full(n, -1)
        head = -1
        while tail >= 0:
            yield from self._meter.pause()
            gains = self._outgoing(tail)
            is_better = is_unreached & (gains > best_gains)
            best_gains[is_better] = gains[is_better]
            earlier_head[is_better] = head
            self.bound = min(self.bound, float(best_gains.max()))
            if self.bound == -np.inf:
                return
            is_free = (best_gains >= self.bound) & (tail_of < 0)
            head = int(is_free.argmax() if is_free.any() else best_gains.argmax())
            is_unreached[head] = False
            best_gains[head] = -np.inf
            tail = int(tail_of[head])
        while head >= 0:
            earlier = earlier_head[head]
            tail_of[head] = first_tail if earlier < 0 else tail_of[earlier]
            head = earlier

    def _leaf_blocks(self) -> Steps[list[tuple[Vertices, int]]]:
        """Disjoint sets that the edges up to `bound` join to the rest through only one vertex.

        Each comes with that vertex. This is the depth-first search of Hopcroft and Tarjan.
        """
        n = self._graph.n
        numbers = np.full(n, _UNSEEN, np.int32)  # They count in the order of the search.
        lowest = np.zeros(n, np.int32)  # The least number next to each vertex's subtree.
        numbers[0] = 0
        seen_count = 1
        last_block_start = -1
        blocks = []
        trail = [0]
        while trail and not self._control.check():
            yield from self._meter.pause()
            u = trail[-1]
            neighbours = np.flatnonzero(self._either_way(u) >= self.bound)
            unseen = neighbours[numbers[neighbours] == _UNSEEN]
            if len(unseen) > 0:
                trail.append(int(unseen[0]))
                numbers[trail[-1]] = seen_count
                lowest[trail[-1]] = seen_count
                seen_count += 1
                continue
            trail.pop()
            if not trail:
                break
            parent = trail[-1]
            lowest[u] = min(lowest[u], numbers[neighbours].min())
            lowest[parent] = min(lowest[parent], lowest[u])
            leaves_a_rest = seen_count - numbers[u] < n - 1
            has_no_block_inside = last_block_start < numbers[u]
            if lowest[u] >= numbers[parent] and leaves_a_rest and has_no_block_inside:
                last_block_start = numbers[u]
                subtree = np.flatnonzero((numbers >= numbers[u]) & (numbers < seen_count))
                blocks.append((subtree.astype(np.int32), parent))
        return blocks

    def _leave(self, block: Vertices, cut_vertex: int) -> Steps[None]:
        """Lowers the bound to the best edge from a block to any vertex but its cut vertex."""
        is_beyond = np.ones(self._graph.n, dtype=bool)
        is_beyond[block] = False
        is_beyond[cut_vertex] = False
        best_gain = -np.inf
        for u in block.tolist():
            best_gain = self._either_way(u).max(where=is_beyond, initial=best_gain)
            if best_gain >= self.bound or self._control.check():
                return
            yield from self._meter.pause()
        self.bound = float(best_gain)
