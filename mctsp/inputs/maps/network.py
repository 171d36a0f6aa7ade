"""A NetworkX graph as arrays, with the best of each bundle of parallel edges."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.inputs.maps.bends import bends_of, may_have_bends
from mctsp.inputs.maps.degrees import Verdict, fit_the_globe, judge_coordinates
from mctsp.inputs.maps.edge_attributes import Edge, attribute_column, check_not_merged, edge_text
from mctsp.inputs.maps.lines import Lines


class Network(NamedTuple):
    """A street graph in compressed sparse row form, with the nodes numbered in the graph's order.

    Attributes:
        nodes: The graph's own node for each number.
        first_edges: The edges out of node u run from `first_edges[u]` to `first_edges[u + 1]`.
        heads: The node to which each edge leads.
        weights: A row for each edge, and a column for each attribute.
        is_whole: For each attribute, whether its values are all integers.
        xy: The place of each node, or None unless all have one.
        on_globe: Whether those places are longitudes and latitudes.
        shapes: The `geometry` of the edges that have one, by the edge's number.
    """

    nodes: list[Hashable]
    first_edges: Array
    heads: Vertices
    weights: Floats
    is_whole: list[bool]
    xy: Floats | None
    on_globe: bool
    shapes: dict[int, Any]

    def lines(self, walks: Sequence[Vertices]) -> Lines:
        """The x and y along each walk's nodes, with the bends of the edges between them."""
        assert self.xy is not None
        if not walks:
            return Lines.of([])
        nodes = np.concatenate(walks)
        walk_lengths = np.array([len(walk) for walk in walks])
        walk_starts = np.cumsum(walk_lengths) - walk_lengths
        follows_an_edge = np.ones(len(nodes), bool)
        follows_an_edge[walk_starts] = False
        previous_nodes = np.roll(nodes, 1)
        edges = self._edges(previous_nodes[follows_an_edge], nodes[follows_an_edge])
        bends = self._bends(edges)

        # Each node's point comes after the bends of the edge that leads to it.
        points_per_node = np.ones(len(nodes), np.int64)
        points_per_node[follows_an_edge] += bends.sizes
        rows_of_nodes = np.cumsum(points_per_node) - 1
        is_bend = np.ones(points_per_node.sum(), bool)
        is_bend[rows_of_nodes] = False
        points = np.empty((len(is_bend), 2))
        points[rows_of_nodes] = self.xy.take(nodes, axis=0)
        points[np.flatnonzero(is_bend)] = bends.points
        points_per_walk = np.add.reduceat(points_per_node, walk_starts)
        return Lines(points_per_walk, points)

    def _bends(self, edges: Array) -> Lines:
        """The bends of these edges. Walks share most streets, so each shape is read only once."""
        assert self.xy is not None
        is_used = np.zeros(len(self.heads), bool)
        is_used[edges] = True
        used = np.flatnonzero(is_used)
        shapes = list(map(self.shapes.get, used.tolist()))
        tails = np.repeat(np.arange(len(self.nodes)), np.diff(self.first_edges))
        bends_of_used = bends_of(shapes, self.xy[tails[used]])
        position_in_used = np.cumsum(is_used) - 1
        return bends_of_used.taken(position_in_used[edges])

    def _edges(self, tails: Vertices, heads: Vertices) -> Array:
        """The number of the edge from each tail to its head, which must exist."""
        # A node has so few edges that they are simply tried in turn.
        edges: Array = self.first_edges[tails]
        searching = np.flatnonzero(self.heads[edges] != heads)
        while len(searching):
            edges[searching] += 1
            is_wrong = self.heads[edges[searching]] != heads[searching]
            searching = searching[is_wrong]
        return edges


def network_of(graph: Any, attributes: Sequence[str]) -> Network:
    """A NetworkX graph as a `Network`. Shortest paths will go by the first attribute."""
    nodes = list(graph)
    number_of_node = {node: number for number, node in enumerate(nodes)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    numbered = [(number_of_node[tail], number_of_node[head]) for tail, head, _ in edges]
    ends = np.array(numbered, np.int32).reshape(-1, 2)
    # GraphML leaves the flag as text.
    if str(graph.graph.get("simplified")) == "True":
        check_not_merged(edges, attributes)
    weights, is_whole = _edge_weights(edges, attributes)
    ends, rows = _best_arcs(ends, weights, graph.is_directed())

    shapes = {}
    for arc, row in enumerate(rows.tolist()):
        _, _, data = edges[row]
        shape = data.get("geometry")
        if may_have_bends(shape):
            shapes[arc] = shape
    xy = _coordinates(graph)
    return Network(
        nodes=nodes,
        first_edges=np.searchsorted(ends[:, 0], np.arange(len(nodes) + 1)).astype(np.int64),
        heads=np.ascontiguousarray(ends[:, 1]),
        weights=weights[rows],
        is_whole=is_whole,
        xy=xy,
        on_globe=xy is not None and _is_on_globe(xy, graph.graph.get("crs")),
        shapes=shapes,
    )


def _edge_weights(edges: Sequence[Edge], attributes: Sequence[str]) -> tuple[Floats, list[bool]]:
    """A column of weights for each attribute, and for each whether it holds only integers."""
    columns = []
    is_whole = []
    for name in attributes:
        column, are_integers = attribute_column(edges, name)
        columns.append(column)
        is_whole.append(are_integers)
    negative = np.flatnonzero(columns[0] < 0)
    if len(negative):
        edge = edge_text(edges[negative[0]])
        raise ValueError(f"{edge} has a negative {attributes[0]!r}, so no way is least")
    return np.column_stack(columns), is_whole


def _best_arcs(ends: Array, weights: Floats, directed: bool) -> tuple[Array, Array]:
    """The ends of the arcs to keep, sorted by tail and head, and the row of each in `weights`.

    Of parallel arcs, the least in the first attribute is kept, and the later attributes break ties.
    It is dropped too if one of its weights is infinite.
    """
    rows = np.arange(len(ends))
    if not directed:
        ends = np.vstack([ends, ends[:, ::-1]])
        rows = np.tile(rows, 2)
    # lexsort sorts by its last key first.
    attributes_reversed = weights[rows].T[::-1]
    order = np.lexsort([*attributes_reversed, ends[:, 1], ends[:, 0]])
    ends = ends[order]
    rows = rows[order]
    is_first_of_parallels = np.diff(ends, axis=0, prepend=-1).any(axis=1)
    is_finite = np.isfinite(weights[rows]).all(axis=1)
    is_kept = is_first_of_parallels & is_finite
    return ends[is_kept], rows[is_kept]


def _coordinates(graph: Any) -> Floats | None:
    """The x and y of each node, or None unless all are finite numbers."""
    try:
        xy = np.array([(data["x"], data["y"]) for _, data in graph.nodes(data=True)], np.float64)
    except (KeyError, TypeError, ValueError):
        return None
    return xy if xy.ndim == 2 and np.isfinite(xy).all() else None


def _is_on_globe(xy: Floats, crs: object) -> bool:
    """Whether the places are surely degrees. A guess counts as no, as exports would rely on it."""
    is_sure = judge_coordinates(xy, crs) == Verdict(are_degrees=True, doubt=None)
    return is_sure and bool(fit_the_globe(xy).all())
