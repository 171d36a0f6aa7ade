"""Stops on a street graph, with the shortest ways between them as legs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from mctsp.core.arrays import Array, Labels, Tour, Vertices
from mctsp.core.extras import require
from mctsp.core.phrases import listing
from mctsp.inputs.entries import EXACT_FLOAT_LIMIT, check_size_of
from mctsp.inputs.frames.edge_lists import is_graph
from mctsp.inputs.maps.lines import Lines
from mctsp.inputs.maps.network import network_of
from mctsp.inputs.maps.places import GLOBE_AXES, Places
from mctsp.inputs.maps.way_sums import sums_along
from mctsp.inputs.missing import with_missing_filled
from mctsp.inputs.naming import distinct
from mctsp.inputs.tours import is_path_item, tour_of
from mctsp.inputs.weights import Matrix

# One call of SciPy's Dijkstra returns trees of about so many nodes in all, which take 50 MB.
_NODES_AT_ONCE = 2**22
_SUM_TOLERANCE = 1e-12  # Two sums of the same legs may differ relatively by so much in rounding.
_OSMNX_UNITS = {"length": "m", "travel_time": "s"}


class NetworkxGraph(Protocol):
    """Stands for NetworkX's four graph classes in annotations, so that it need not be imported."""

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
        stops: Some of its nodes, which become the labels, or a mapping of labels to nodes. A node
            may have several stops. If node 5 is listed again, that stop's label is "5 (2)".
        objectives: The names of edge attributes, or one name.
        along: The attribute in which the ways are shortest. By default the first objective.

    Attributes:
        stops, objectives, along: The same, with tuples of the labels and of the names.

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
        stops: Iterable[Hashable] | Mapping[Any, Hashable],
        objectives: str | Iterable[str],
        along: str | None = None,
    ) -> None:
        if not is_graph(graph):
            raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
        node_of_stop = _node_of_stop(stops, graph)
        self.stops: Labels = tuple(node_of_stop)
        nodes = tuple(node_of_stop.values())
        if isinstance(objectives, str):
            objectives = [objectives]
        self.objectives: tuple[str, ...] = _distinct_items(objectives, "objectives")
        self.along = self.objectives[0] if along is None else along
        if not all(isinstance(name, str) for name in (self.along, *self.objectives)):
            raise TypeError("objectives and along must be the names of edge attributes")
        unknown = [repr(node) for node in nodes if node not in graph]
        if unknown:
            raise ValueError(f"stops holds {listing(unknown)}, which the graph has no node for")
        check_size_of(len(self.objectives), len(self.stops), "stops")
        is_from_osmnx = "crs" in graph.graph
        self._units = _OSMNX_UNITS if is_from_osmnx else {}
        self._ways = _Ways(graph, nodes, [self.along, *self.objectives])

    def __repr__(self) -> str:
        return f"Streets({len(self.stops):,} stops, {self.objectives}, along={self.along!r})"

    def route(self, tour: Tour, *, path: bool | None = None) -> list[Hashable]:
        """The graph's nodes along a tour, back to its first.

        Args:
            tour: An item of a front, or all stops in some order, by position or by label.
            path: True leaves out the way back. So does None for an item of a front of paths.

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
        is_item = hasattr(tour, "tour")  # Only an item may skip stops.
        stops = tour_of(tour, len(self.stops), self.stops, may_skip=is_item).tolist()
        if path is None:
            value = getattr(tour, "value", None)
            # An item from a released pickle shows only by its value that it is a path.
            path = is_path_item(tour) or (value is not None and self._is_path(stops, value))
        legs = list(pairwise(stops))
        if not path:
            legs.append((stops[-1], stops[0]))
        for tail, head in legs:
            if not np.isfinite(self._ways.sums[0, tail, head]):
                raise ValueError(f"no way leads from {self.stops[tail]!r} to {self.stops[head]!r}")
        nodes = [int(self._ways.stops[stops[0]])]
        for walk in self._ways.walks(legs):
            nodes += walk[1:].tolist()
        return [self._ways.network.nodes[node] for node in nodes]

    def _is_path(self, stops: list[int], value: Array) -> bool:
        """Whether `value` is that of the open path through the stops, and not of their tour."""
        leg_weights = self._ways.sums[1:, stops, np.roll(stops, -1)]
        path_sums = leg_weights[:, :-1].sum(axis=1)
        tour_sums = leg_weights.sum(axis=1)
        return _all_occur_in(value, path_sums) and not _all_occur_in(value, tour_sums)

    def _places(self) -> Places | None:
        network = self._ways.network
        if network.xy is None:
            return None
        axes = GLOBE_AXES if network.on_globe else ("x", "y")
        return Places(network.xy[self._ways.stops], network.on_globe, axes, self._ways)

    def _matrices(self, source: str) -> list[Matrix]:
        places = self._places()
        has_no_way = np.isinf(self._ways.sums[0])
        matrices = []
        # Attribute 0 is `along`, and the objectives follow it.
        for attribute, name in enumerate(self.objectives, start=1):
            entries = np.where(has_no_way, 0, self._ways.sums[attribute])
            if self._ways.network.is_whole[attribute] and abs(entries).max() < EXACT_FLOAT_LIMIT:
                entries = entries.astype(np.int64)
            masked = np.ma.array(entries, mask=has_no_way)
            unit = self._units.get(name)
            matrix = Matrix(masked, self.stops, source, name, places=places, unit=unit)
            matrices.append(with_missing_filled(matrix, "forbid"))
        return matrices


def _all_occur_in(value: Array, sums: Array) -> bool:
    """Whether each of the sums is an entry of `value`, which may hold other objectives too."""
    matches = np.isclose(sums[:, None], value, rtol=_SUM_TOLERANCE, atol=0)
    return bool(matches.any(axis=1).all())


class _Ways:
    """The shortest paths between all stops, by the first attribute.

    Attributes:
        network: The graph as arrays.
        stops: The node number of each stop.
        sums: By attribute, tail and head, the sum along the path. It is infinite if there is none.
    """

    def __init__(self, graph: Any, stops: Labels, attributes: Sequence[str]) -> None:
        csgraph = require("scipy.sparse.csgraph", "Streets")
        self.network = network_of(graph, attributes)
        number_of_node = {node: number for number, node in enumerate(self.network.nodes)}
        self.stops = np.array([number_of_node[stop] for stop in stops], np.int32)
        self._is_directed = graph.is_directed()
        self.sums = np.empty((len(attributes), len(stops), len(stops)))
        # Of each stop's tree, only the nodes on paths to other stops are kept, with their parents.
        self._trees: list[tuple[Vertices, Vertices]] = []

        network = self.network
        for stop, parents in enumerate(self._shortest_path_trees(csgraph)):
            root = self.stops[stop]
            sums, passed = sums_along(
                parents, network.first_edges, network.heads, network.weights, root, self.stops
            )
            self.sums[:, stop] = sums.T
            self._trees.append((passed, parents[passed]))
        if not self._is_directed:
            # Where two paths tie, both directions must take the same: that from the lower stop.
            is_lower_triangle = np.tri(len(stops), dtype=bool)
            self.sums = np.where(is_lower_triangle, self.sums.swapaxes(1, 2), self.sums)

    def _shortest_path_trees(self, csgraph: Any) -> Iterator[Vertices]:
        """For each stop in turn, the parent of every node in the tree that is rooted there."""
        network = self.network
        node_count = len(network.nodes)
        sparse = require("scipy.sparse", "Streets")
        csr_arrays = (network.weights[:, 0].copy(), network.heads, network.first_edges)
        lengths = sparse.csr_matrix(csr_arrays, shape=(node_count, node_count))
        batch_size = _NODES_AT_ONCE // node_count + 1
        for first in range(0, len(self.stops), batch_size):
            roots = self.stops[first : first + batch_size]
            _, trees = csgraph.dijkstra(lengths, indices=roots, return_predecessors=True)
            yield from trees.astype(np.int32)

    def walks(self, legs: Sequence[Sequence[int]]) -> list[Vertices]:
        """The nodes along each leg, which must have a way."""
        legs_by_root = defaultdict(list)
        for leg, (tail, head) in enumerate(legs):
            root = tail if self._is_directed else min(tail, head)
            legs_by_root[root].append(leg)
        walks = {}
        parents = np.empty(len(self.network.nodes), np.int32)
        for root, legs_of_root in legs_by_root.items():
            passed, their_parents = self._trees[root]
            parents[passed] = their_parents
            for leg in legs_of_root:
                tail, head = legs[leg]
                if root == tail:
                    walks[leg] = _climb(parents, self.stops[head])[::-1]
                else:
                    walks[leg] = _climb(parents, self.stops[tail])
        return [walks[leg] for leg in range(len(legs))]

    def along(self, legs: Vertices) -> Lines:
        """For each row of a tail and a head, the x and y along its way, with both ends."""
        has_no_way = np.isinf(self.sums[0, legs[:, 0], legs[:, 1]])
        if has_no_way.any():
            tail, head = legs[has_no_way][0].tolist()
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


def _node_of_stop(stops: Any, graph: NetworkxGraph) -> dict[Hashable, Hashable]:
    """The node of each stop, by its label."""
    if isinstance(stops, Mapping) and not _is_keyed_by_nodes(stops, graph):
        return dict(zip(_distinct_items(stops, "stops"), stops.values(), strict=True))
    nodes = _items(stops, "stops")
    if not all(isinstance(node, Hashable) for node in nodes):
        raise TypeError("stops must be hashable")
    labels = []
    visits: Counter[Hashable] = Counter()
    for node in nodes:
        visits[node] += 1
        labels.append(node if visits[node] == 1 else f"{node} ({visits[node]})")
    return dict(zip(_distinct_items(labels, "stops"), nodes, strict=True))


def _is_keyed_by_nodes(stops: Mapping[Any, Any], graph: NetworkxGraph) -> bool:
    """Whether it is like `graph.nodes`, whose keys are the stops and whose values are no nodes."""
    return all(key in graph for key in stops) and not any(node in graph for node in stops.values())


def _distinct_items(items: Any, argument: str) -> tuple[Any, ...]:
    listed = _items(items, argument)
    return distinct(listed, len(listed), argument)


def _items(items: Any, argument: str) -> list[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"{argument} must be a sequence, not {items!r:.40}")
    listed = list(items)
    if not listed:
        raise ValueError(f"{argument} is empty")
    return listed
