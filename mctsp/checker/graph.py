"""The graph that the proof is about. A path becomes a closed tour, by edges of gain 0.

Where a path needs an extra vertex to close it, that is the hub, with the number n.
"""

import copy
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .blockage import cannot_hold_a_tour
from .order import Order
from .question import Question
from .records import Array, require
from .skipping import best_round_trips

_LARGE_FLOAT = 1e307


class Graph:
    """The `allowed` and `required` edges, and the `gains` for each of the question's criteria.

    On an undirected graph each edge gets its better direction, and all masks are symmetric. The
    loop of each optional vertex is allowed. Cycles that are `short` are no tours of this graph.
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        self.directed = question.directed
        tails, heads = _users_vertices(question)
        self.size = len(tails)
        self._left = np.array(tails)
        self._entered = np.array(heads)
        self._users_arcs = np.ix_(tails, heads)
        require(self.size > 2, "so small a graph has to be enumerated")

        no_edges = np.zeros((question.n, question.n), dtype=bool)
        self._closing = self._on_graph(no_edges, at_hub=True)
        self.required = self._on_graph(question.required, at_hub=False)
        self._close_at_fixed_ends()
        self.allowed = self._on_graph(question.allowed, at_hub=True) | self._closing
        self._usable = self.allowed.copy()  # This also has the arc between merged ends.
        np.fill_diagonal(self.allowed, False)
        if question.has_optional:
            self._allow_loops()
        self._round_trips: dict[int, Array] = {}
        self._asks_too_much = False  # Whether its premise lies beyond the best weight.
        if question.order is not None:
            self._apply_order(question.order, tails)
        # A sum that only bounds a value says nothing about that value's ceiling.
        self.gains = {
            (i, way): self._gains(i, way)
            for i, way in question.criteria
            if way > 0 or i in question.sums or i in question.prizes
        }

    def under(self, premise: Array) -> "Graph":
        """The graph of the tours whose worst edges have at least these ticks."""
        if not self.question.worst_edges:
            return self
        edges = self.question.edges_under(premise)
        if not self.directed:
            edges = edges | edges.T
        edges = edges | np.diag(self.question.optional)
        narrower = copy.copy(self)
        narrower._round_trips = {}
        narrower._asks_too_much = any(
            premise[i] > objective.highest for i, objective in self.question.worst_edges.items()
        )
        narrower._usable = self._on_graph(edges, at_hub=True) | self._closing
        narrower.allowed = self.allowed & narrower._usable
        return narrower

    def is_blocked(self) -> bool:
        """Whether it lacks a required edge, or is joined too weakly for any tour."""
        if self._asks_too_much:
            return True
        if self.question.has_optional:
            return bool((self.required & ~self._usable).any())
        return bool((self.required & ~self.allowed).any()) or cannot_hold_a_tour(self.allowed)

    @property
    def origin(self) -> int:
        """The vertex that every tour with optional stops visits."""
        question = self.question
        if self.size > question.n:
            return question.n
        ends = [end for end in (question.start, question.end) if end is not None]
        return int(np.flatnonzero(self._left == [*ends, question.origin][0])[0])

    def short_ticks(self) -> Iterator[list[int]]:
        """Yields the ticks of the short tours that keep the rules.

        They are the origin alone and, if undirected, the way to one vertex and back.
        """
        if not self.question.has_optional:
            return
        origin = self.origin
        cycles = [] if origin == self.question.n else [[origin]]
        if not self.directed:
            cycles += [[origin, v] for v in range(self.size) if v != origin]
        needed = set(np.flatnonzero(~self._optional).tolist())
        for cycle in cycles:
            if needed <= set(cycle):
                tour = self._users_tour(cycle)[None]
                if all(holds.all() for holds, _ in self.question.rules_on(tour)):
                    yield self.question.ticks_of(tour)[0].tolist()

    def out_of_reach(self, least: Array) -> Array:
        """The mask of the vertices that no tour with at least these ticks visits."""
        is_out = np.zeros(self.size, dtype=bool)
        for i, objective in enumerate(self.question.objectives):
            if i not in self._round_trips:
                gains = self.gains[i, 1]
                self._round_trips[i] = np.full(self.size, np.inf)
                if (gains[self.allowed] <= 0).all():
                    self._round_trips[i] = best_round_trips(gains, self.allowed, self.origin)
            is_out |= self._round_trips[i] < _float_below(least[i] * objective.gain_per_tick)
        return is_out

    def _allow_loops(self) -> None:
        self._optional = np.append(self.question.optional, False)[self._left]
        if self.required[self.origin, self.origin]:  # The arc from the start to the end is needed.
            self.allowed[self.origin] = False
        np.fill_diagonal(self.allowed, self._optional)

    def _gains(self, i: int, way: int) -> Array:
        """Floats whose sum over a tour is no less than `way` times its value in objective i."""
        question = self.question
        if i in question.worst_edges:
            return np.full((self.size, self.size), question.worst_edges[i].bounding_gain())
        if i in question.prizes:
            prizes = question.prizes[i].gains(self._left, self._entered, self.directed, way)
            np.fill_diagonal(prizes, 0)  # A loop skips its vertex.
            return prizes
        if i in question.times:
            assert question.order is not None
            travel = np.where(self._closing, 0, self._on_graph(question.order.travel, at_hub=0))
            return question.times[i].gains(self._left, self._entered, travel)
        return question.sums[i].gains(self._better_weights(i), way)

    def _close_at_fixed_ends(self) -> None:
        """Marks the edges that lead from a path's end back to its start."""
        start = self.question.start
        end = self.question.end
        if start is None and end is None:
            return
        if not self.directed:
            hub = self.question.n
            fixed = [vertex for vertex in (start, end) if vertex is not None]
            edges = (
                [(vertex, hub) for vertex in fixed] if self.size > hub else [(fixed[0], fixed[1])]
            )
            for u, v in edges:
                for mask in (self._closing, self.required):
                    mask[u, v] = True
                    mask[v, u] = True
        elif end is None:
            self._closing[:, start] = True
        elif start is None:
            self._closing[end, :] = True

    def _apply_order(self, order: Order, users_vertices: list[int]) -> None:
        """Maps the vertices to the nodes of the line, and forbids the arcs that it excludes."""
        line = self.question.line
        if self.size > self.question.n:
            origin = self.question.n
        elif order.start is not None:
            origin = order.start
        else:
            assert order.end is not None  # A path without a fixed end has a hub.
            origin = order.end
        self._origin = users_vertices.index(origin)
        # The origin is left as the line's first node, and entered as its last.
        self._tail_nodes = np.array(users_vertices)
        self._head_nodes = np.array(users_vertices)
        self._tail_nodes[self._origin] = line.source if order.start is None else order.start
        self._head_nodes[self._origin] = line.sink if order.end is None else order.end
        self.allowed &= line.allowed[np.ix_(self._tail_nodes, self._head_nodes)]
        if order.either_way:
            # A pair that may be taken either way requires neither of its two arcs.
            self.required[:] = False

    def keeps_the_order(self, cycle: list[int]) -> bool:
        """Whether a cycle keeps the rules of order, if there are any."""
        if self.question.order is None:
            return True
        from_origin = np.roll(cycle, -cycle.index(self._origin))
        nodes = np.append(self._tail_nodes[from_origin], self._head_nodes[self._origin])
        n = self.question.n
        tour = nodes[nodes < n]
        tour = np.pad(tour, (0, n - len(tour)), constant_values=n)
        return all(holds.all() for holds, _ in self.question.rules_on(tour[None]))

    def order_excludes(self, edges: Array) -> bool:
        """Whether the rules of order leave no tour that has all edges of this mask."""
        if self.question.order is None:
            return False
        tails, heads = np.nonzero(edges)
        arcs = zip(self._tail_nodes[tails].tolist(), self._head_nodes[heads].tolist(), strict=True)
        return self.question.line.has_no_tour_with(list(arcs))

    def is_passage(self, tails: Array, heads: Array) -> bool:
        """Whether the rules of order make each tour take an arc from one set to another."""
        if self.question.order is None:
            return False
        line = self.question.line
        tails_on_line = np.zeros(line.size, dtype=bool)
        heads_on_line = np.zeros(line.size, dtype=bool)
        tails_on_line[self._tail_nodes[tails]] = True
        heads_on_line[self._head_nodes[heads]] = True
        # The source only leads to the start, and only the end to the sink: both go with the origin.
        tails_on_line[line.source] = tails[self._origin]
        heads_on_line[line.sink] = heads[self._origin]
        return line.is_passage(tails_on_line, heads_on_line)

    def ticks_along(self, cycle: list[int]) -> Iterator[list[int]]:
        """Yields the ticks of each of the user's tours that a cycle stands for.

        An undirected cycle stands for both of its directions, whose weights may differ slightly.
        """
        orientations = [cycle] if self.directed else [cycle, cycle[::-1]]
        for tails in orientations:
            heads = [*tails[1:], tails[0]]
            if self.directed or self._runs_from_start_to_end(tails, heads):
                yield self.question.ticks_of(self._users_tour(tails)[None])[0].tolist()

    def _users_tour(self, cycle: list[int]) -> Array:
        """The user's vertices along a cycle that runs from the start to the end, from the first."""
        question = self.question
        stops: list[int] = []
        for v in cycle:
            # A vertex that stands for both ends is entered as the end, and left as the start.
            stops += dict.fromkeys([int(self._entered[v]), int(self._left[v])])
        start = question.start if question.order is None else question.order.start
        if question.n in stops:
            first = stops.index(question.n)
        elif start is None and question.end is not None:
            first = stops.index(question.end) + 1
        else:
            first = 0 if start is None else stops.index(start)
        tour = np.roll(stops, -first)
        tour = tour[tour < question.n]
        return np.pad(tour, (0, question.n - len(tour)), constant_values=question.n)

    def _runs_from_start_to_end(self, tails: list[int], heads: list[int]) -> bool:
        """Whether this direction of an undirected cycle agrees with the fixed ends, if any."""
        question = self.question
        hub = question.n
        start = hub if question.start is None else question.start
        end = hub if question.end is None else question.end
        if self.size > hub and start != hub:
            end = hub
        return start == end or heads[tails.index(end)] == start

    def _weights(self, i: int) -> Array:
        """The weights of objective i. A closing edge weighs the shift, so that its gain is 0."""
        objective = self.question.sums[i]
        weights = self._on_graph(objective.weights, at_hub=0)
        weights[self._closing] = weights.dtype.type(objective.shift)
        return weights

    def _better_weights(self, i: int) -> Array:
        weights = self._weights(i)
        if self.directed:
            return weights
        better = np.maximum if self.question.objectives[i].sign > 0 else np.minimum
        return np.asarray(better(weights, weights.T))

    def _on_graph(self, matrix: Array, at_hub: bool | int) -> Array:
        """Carries a matrix over from the user's vertices to those of this graph."""
        return np.pad(matrix, (0, 1), constant_values=at_hub)[self._users_arcs]


def _float_below(number: Fraction) -> float:
    if abs(number) > _LARGE_FLOAT:
        return -np.inf if number < 0 else _LARGE_FLOAT
    return float(np.nextafter(float(number), -np.inf))


def _users_vertices(question: Question) -> tuple[list[int], list[int]]:
    """For each vertex of the graph, the user's vertex that it is left as, and entered as."""
    start = question.start
    end = question.end
    vertices = list(range(question.n))
    if question.directed and start is not None and end is not None:
        # The two ends become one vertex.
        tails = [v for v in vertices if v != end]
        heads = [end if v == start else v for v in tails]
        return tails, heads
    free_ends = [start, end].count(None)
    needs_hub = free_ends == 2 if question.directed else free_ends > 0 or question.has_optional
    if question.path and needs_hub:
        vertices.append(question.n)
    return vertices, vertices
