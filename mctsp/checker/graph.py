"""The graph that the proof is about. A path becomes a closed tour, by edges of gain 0."""

from collections.abc import Iterator

import numpy as np

from .question import Question
from .records import Array, require


class Graph:
    """On an undirected graph each edge gets its better direction, and all masks are symmetric."""

    def __init__(self, question: Question) -> None:
        self.question, self.directed = question, question.directed
        n, start, end = question.n, question.start, question.end
        ends = [vertex for vertex in (start, end) if vertex is not None]
        tails = heads = list(range(n))  # the user's vertex that each is left and entered as
        if self.directed and len(ends) == 2:
            tails = [v for v in tails if v != end]
            heads = [ends[1] if v == start else v for v in tails]
        elif question.path and len(ends) < (1 if self.directed else 2):
            tails = heads = [*tails, n]
        self.size, self._arcs = len(tails), np.ix_(tails, heads)
        require(self.size > 2, "so small a graph has to be enumerated")
        self._closing = self._moved(np.zeros((n, n), dtype=bool), True)
        self.required = self._moved(question.required, False)
        if ends and not self.directed:
            u, v, *_ = *ends, n
            self._closing[u, v] = self._closing[v, u] = True
            self.required[u, v] = self.required[v, u] = True
        elif len(ends) == 1:
            (self._closing if start is None else self._closing.T)[ends[0]] = True
        self.allowed = self._moved(question.allowed, True) | self._closing
        np.fill_diagonal(self.allowed, False)
        if (order := question.order) is not None:
            line = question.line
            # The vertex that closes the tour is two nodes of the line: its first and its last.
            first = n if self.size > n else order.start if order.start is not None else order.end
            self._origin = tails.index(first or 0)
            self.tail_nodes, self.head_nodes = np.array(tails), np.array(tails)
            self.tail_nodes[self._origin] = line.source if order.start is None else order.start
            self.head_nodes[self._origin] = line.sink if order.end is None else order.end
            self.allowed &= line.allowed[np.ix_(self.tail_nodes, self.head_nodes)]
            self.required &= not order.either_way
        self.gains = {
            (i, way): question.objectives[i].gains(self._better_weights(i), way)
            for i, way in question.criteria
        }

    def keeps_the_order(self, cycle: list[int]) -> bool:
        if self.question.order is None:
            return True
        turned = np.roll(cycle, -cycle.index(self._origin))
        nodes = np.append(self.tail_nodes[turned], self.head_nodes[self._origin])
        tours = nodes[None, nodes < self.question.n]
        return all(holds.all() for holds, _ in self.question.rules_on(tours))

    def is_too_late_with(self, edges: Array) -> bool:
        """Whether the rules of order leave no tour that has all these edges."""
        if self.question.order is None:
            return False
        tails, heads = np.nonzero(edges)
        arcs = zip(self.tail_nodes[tails].tolist(), self.head_nodes[heads].tolist(), strict=True)
        return self.question.line.has_no_tour_with(list(arcs))

    def is_passage(self, tails: Array, heads: Array) -> bool:
        """Whether the rules of order make each tour take an arc from one set to another."""
        if self.question.order is None:
            return False
        line = self.question.line
        sides = np.zeros((2, self.question.n + 2), dtype=bool)
        sides[0, self.tail_nodes[tails]] = sides[1, self.head_nodes[heads]] = True
        # No arc leaves the source but for the start, and none enters the sink but from the end.
        sides[0, line.source] = tails[self._origin]
        sides[1, line.sink] = heads[self._origin]
        return line.is_passage(*sides)

    def ticks_along(self, cycle: list[int]) -> Iterator[list[int]]:
        """The ticks of each of the user's tours that a cycle stands for, in its own direction."""
        question, hub = self.question, self.question.n
        start, end = (hub if v is None else v for v in (question.start, question.end))
        for order in [cycle] if self.directed else [cycle, cycle[::-1]]:
            heads = [*order[1:], order[0]]
            if self.directed or start == end or heads[order.index(end)] == start:
                yield [
                    each.ticks(self._weights(i)[order, heads]).sum()
                    for i, each in enumerate(question.objectives)
                ]

    def _weights(self, i: int) -> Array:
        objective = self.question.objectives[i]
        weights = self._moved(objective.weights, 0)
        weights[self._closing] = weights.dtype.type(objective.shift)
        return weights

    def _better_weights(self, i: int) -> Array:
        weights = self._weights(i)
        better = np.maximum if self.question.objectives[i].sign > 0 else np.minimum
        return weights if self.directed else better(weights, weights.T)

    def _moved(self, matrix: Array, at_hub: bool | int) -> Array:
        return np.pad(matrix, (0, 1), constant_values=at_hub)[self._arcs]
