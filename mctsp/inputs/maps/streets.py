"""Stops on a street graph, with the shortest ways between them as legs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from mctsp.core.arrays import Array, Labels, Tour, Vertices
from mctsp.core.extras import require
from mctsp.core.phrases import listing
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.frames.edge_lists import is_graph
from mctsp.inputs.maps.lines import Lines
from mctsp.inputs.maps.network import network_of
from mctsp.inputs.maps.places import GLOBE_AXES, Places
from mctsp.inputs.maps.way_sums import sums_along
from mctsp.inputs.missing import with_missing_filled
from mctsp.inputs.naming import distinct
from mctsp.inputs.pairs import tour_of
from mctsp.inputs.weights import Matrix

_NODES_AT_ONCE = 2**22  # in the trees of one call of SciPy's: 50 MB
_OSMNX_UNITS = {"length": "m", "travel_time": "s"}


class NetworkxGraph(Protocol):
    """Any of its four classes, named here without importing it."""

    @property
    def graph(self) -> dict[str, Any]: ...

    def __contains__(self, node: Any, /) -> bool: ...


class Streets:
    """Weights between stops, from the shortest ways through a graph. Needs SciPy.

    A leg between two stops is the shortest way by `along`, and its weights are the sums on that
    way. Streets may be used twice, and a pair without a way is forbidden. The ratio of a front is
    over the tours that are made of these legs.

    Args:
        graph: Any NetworkX graph, such as one from OSMnx. The nodes' `x` and `y` are their places.
        stops: Some of its nodes. They become the labels.
        objectives: The names of edge attributes, or one name.
        along: The attribute in which the ways are shortest. By default the first objective.

    Attributes:
        stops, objectives, along: The same, with tuples for the first two.

    Example:
        >>> import mctsp, networkx
        >>> graph = networkx.path_graph("abcd")
        >>> networkx.set_edge_attributes(graph, 100, "length")
        >>> streets = mctsp.Streets(graph, ["a", "c"], "length")
        >>> tour = mctsp.solve(streets, sense="min").best()
        >>> tour.value.tolist(), streets.route(tour)
        ([400], ['a', 'b', 'c', 'b', 'a'])
    """

    def __init__(
        self,
        graph: NetworkxGraph,
        stops: Iterable[Hashable],
        objectives: str | Iterable[str],
        along: str | None = None,
    ) -> None:
        if not is_graph(graph):
            raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
        self.stops: Labels = _listed(stops, "stops")
        self.objectives: tuple[str, ...] = _listed(
            [objectives] if isinstance(objectives, str) else objectives, "objectives"
        )
        self.along = self.objectives[0] if along is None else along
        if not all(isinstance(name, str) for name in (self.along, *self.objectives)):
            raise TypeError("objectives and along must be the names of edge attributes")
        if unknown := [repr(stop) for stop in self.stops if stop not in graph]:
            raise ValueError(f"stops holds {listing(unknown)}, which the graph has no node for")
        check_size_of(len(self.objectives), len(self.stops), "stops")
        self._units = _OSMNX_UNITS if "crs" in graph.graph else {}
        self._ways = _Ways(graph, self.stops, [self.along, *self.objectives])

    def __repr__(self) -> str:
        return f"Streets({len(self.stops):,} stops, {self.objectives}, along={self.along!r})"

    def route(self, tour: Tour, *, path: bool | None = None) -> list[Hashable]:
        """The graph's nodes along a tour, back to its first.

        Args:
            tour: An item of a front, or all stops in some order, by position or as nodes.
            path: True leaves out the way back. So does None for an item whose value is a path's.

        Returns:
            The nodes, with each one as often as it is passed.

        Raises:
            ValueError: There is no way between two of the stops.

        Example:
            >>> import mctsp, networkx
            >>> graph = networkx.Graph([("a", "b", {"km": 2}), ("b", "c", {"km": 3})])
            >>> mctsp.Streets(graph, ["c", "a"], "km").route(["a", "c"], path=True)
            ['a', 'b', 'c']
        """
        stops = tour_of(tour, len(self.stops), self.stops).tolist()
        if path is None:
            value = getattr(tour, "value", None)
            path = value is not None and self._is_path(stops, value)
        legs = list(zip(stops, stops[1:] + ([] if path else stops[:1]), strict=False))
        for tail, head in legs:
            if not np.isfinite(self._ways.sums[0, tail, head]):
                raise ValueError(f"no way leads from {self.stops[tail]!r} to {self.stops[head]!r}")
        nodes = [int(self._ways.stops[stops[0]])]
        for walk in self._ways.walks(legs):
            nodes += walk[1:].tolist()
        return [self._ways.network.nodes[node] for node in nodes]

    def _is_path(self, stops: list[int], value: Array) -> bool:
        legs = self._ways.sums[1:, stops, np.roll(stops, -1)]
        open_, closed = (
            np.isclose(sums[:, None], value, rtol=1e-12, atol=0).any(axis=1).all()
            for sums in (legs[:, :-1].sum(axis=1), legs.sum(axis=1))
        )
        return bool(open_ and not closed)

    def _matrices(self, source: str) -> list[Matrix]:
        ways, network, places = self._ways, self._ways.network, None
        if network.xy is not None:
            axes = GLOBE_AXES if network.on_globe else ("x", "y")
            places = Places(network.xy[ways.stops], network.on_globe, axes, ways)
        absent, matrices = np.isinf(ways.sums[0]), []
        columns = zip(self.objectives, ways.sums[1:], network.is_whole[1:], strict=True)
        for name, sums, is_whole in columns:
            entries = np.where(absent, 0, sums)
            if is_whole and abs(entries).max() < 2**53:
                entries = entries.astype(np.int64)
            matrix = Matrix(np.ma.array(entries, mask=absent), self.stops, source, name)
            matrix = matrix._replace(places=places, unit=self._units.get(name))
            matrices.append(with_missing_filled(matrix, "forbid"))
        return matrices


class _Ways:
    """The shortest ways between all stops, by the first attribute."""

    def __init__(self, graph: Any, stops: Labels, attributes: Sequence[str]) -> None:
        csgraph = require("scipy.sparse.csgraph", "Streets")
        self.network = network = network_of(graph, attributes)
        number, size = {node: at for at, node in enumerate(network.nodes)}, len(network.nodes)
        self.stops = np.array([number[stop] for stop in stops], np.int32)
        self._is_directed = graph.is_directed()
        lengths = require("scipy.sparse", "Streets").csr_matrix(
            (network.weights[:, 0].copy(), network.heads, network.first_edges), (size, size)
        )
        edges = network.first_edges, network.heads, network.weights
        self.sums = np.empty((len(attributes), len(stops), len(stops)))
        # From each stop, the nodes on its ways in order, and their parents. The rest is not needed.
        self._trees: list[tuple[Vertices, Vertices]] = []
        for first in range(0, len(stops), step := _NODES_AT_ONCE // size + 1):
            sources = self.stops[first : first + step]
            _, forest = csgraph.dijkstra(lengths, indices=sources, return_predecessors=True)
            for source, parents in zip(sources, forest.astype(np.int32), strict=True):
                sums, passed = sums_along(parents, *edges, source, self.stops)
                self.sums[:, len(self._trees)] = sums.T
                self._trees.append((passed, parents[passed]))
        if not self._is_directed:
            # Of two equal ways, each direction might otherwise take another.
            self.sums = np.where(
                np.tri(len(stops), dtype=bool), self.sums.swapaxes(1, 2), self.sums
            )

    def walks(self, legs: Sequence[Sequence[int]]) -> list[Vertices]:
        """The nodes along each leg, which must have a way."""
        by_root = defaultdict(list)
        for at, (tail, head) in enumerate(legs):
            root = tail if self._is_directed else min(tail, head)
            by_root[root].append(at)
        walks = {}
        parents = np.empty(len(self.network.nodes), np.int32)
        for root, own_legs in by_root.items():
            passed, their_parents = self._trees[root]
            parents[passed] = their_parents
            for at in own_legs:
                tail, head = legs[at]
                if root == tail:
                    walks[at] = _climb(parents, self.stops[head])[::-1]
                else:
                    walks[at] = _climb(parents, self.stops[tail])
        return [walks[at] for at in range(len(legs))]

    def along(self, legs: Vertices) -> Lines:
        for tail, head in legs[np.isinf(self.sums[0, legs[:, 0], legs[:, 1]])].tolist():
            raise ValueError(f"no way leads from stop {tail} to stop {head}")
        return self.network.lines(self.walks(legs.tolist()))


def _climb(parents: Vertices, start: int) -> Vertices:
    """The nodes from `start` up to the root, whose parent is negative."""
    parent_of = parents.data  # Indexing a memoryview makes no NumPy scalars, which are slow.
    nodes = []
    node = int(start)
    while node >= 0:
        nodes.append(node)
        node = parent_of[node]
    return np.array(nodes, np.int32)


def _listed(items: Any, argument: str) -> tuple[Any, ...]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"{argument} must be a sequence, not {items!r:.40}")
    if not (items := list(items)):
        raise ValueError(f"{argument} is empty")
    return distinct(items, len(items), argument)
