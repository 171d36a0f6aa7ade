"""A NetworkX graph as arrays, with the best of each bundle of parallel edges."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.maps.bends import bends_of, may_have_bends
from mctsp.inputs.maps.degrees import Verdict, fit_the_globe, judge_coordinates
from mctsp.inputs.maps.lines import Lines


class Network(NamedTuple):
    """Nodes are numbered in the graph's order, and edges sorted by their ends."""

    nodes: list[Hashable]
    first_edges: Array  # of each node, and their count
    heads: Vertices
    weights: Floats  # a column for each attribute
    is_whole: list[bool]  # per attribute
    xy: Floats | None
    on_globe: bool
    shapes: dict[int, Any]  # by edge: its `geometry`, if it has one

    def lines(self, walks: Sequence[Vertices]) -> Lines:
        """The x and y along each walk's nodes, with the bends of the edges between them."""
        assert self.xy is not None
        if not walks:
            return Lines.of([])
        nodes = np.concatenate(walks)
        lengths = np.array(list(map(len, walks)))
        firsts = np.cumsum(lengths) - lengths
        tails = np.repeat(np.arange(len(self.nodes)), np.diff(self.first_edges))
        is_reached = np.ones(len(nodes), bool)  # by an edge, as all are but the first of a walk
        is_reached[firsts] = False
        edges = self._edges(np.roll(nodes, 1)[is_reached], nodes[is_reached])

        # The walks share most of their streets, so each shape is read only once.
        is_used = np.zeros(len(self.heads), bool)
        is_used[edges] = True
        used = np.flatnonzero(is_used)
        shapes = list(map(self.shapes.get, used.tolist()))
        rank = np.cumsum(is_used) - 1
        bends = bends_of(shapes, self.xy[tails[used]]).taken(rank[edges])

        # Each node follows the bends of the edge that leads to it.
        sizes = np.ones(len(nodes), np.int64)
        sizes[is_reached] += bends.sizes
        rows_of_nodes = np.cumsum(sizes) - 1
        is_bend = np.ones(sizes.sum(), bool)
        is_bend[rows_of_nodes] = False
        points = np.empty((len(is_bend), 2))
        points[rows_of_nodes] = self.xy.take(nodes, axis=0)
        points[np.flatnonzero(is_bend)] = bends.points
        return Lines(np.add.reduceat(sizes, firsts), points)

    def _edges(self, tails: Vertices, heads: Vertices) -> Array:
        """The numbers of edges that exist. A node has so few that they are tried in turn."""
        edges: Array = self.first_edges[tails]
        searching = np.flatnonzero(self.heads[edges] != heads)
        while len(searching):
            edges[searching] += 1
            searching = searching[self.heads[edges[searching]] != heads[searching]]
        return edges


def network_of(graph: Any, attributes: Sequence[str]) -> Network:
    """Of parallel edges, it keeps the least in the first attribute, then in the next, and so on."""
    nodes = list(graph)
    number = {node: at for at, node in enumerate(nodes)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    ends = np.array([(number[u], number[v]) for u, v, _ in edges], np.int32).reshape(-1, 2)
    # GraphML leaves the flag as text.
    if str(graph.graph.get("simplified")) == "True":
        _check_not_merged(edges, attributes)
    columns, is_whole = zip(*(_column(edges, name) for name in attributes), strict=True)
    weights, sources = np.column_stack(columns), np.arange(len(edges))
    for at in np.flatnonzero(weights[:, 0] < 0):
        raise ValueError(f"{_edge(edges[at])} has a negative {attributes[0]!r}, so no way is least")
    if not graph.is_directed():
        ends, sources = np.vstack([ends, ends[:, ::-1]]), np.tile(sources, 2)
    order = np.lexsort([*weights[sources].T[::-1], ends[:, 1], ends[:, 0]])
    ends, sources = ends[order], sources[order]
    kept = np.diff(ends, axis=0, prepend=-1).any(axis=1) & np.isfinite(weights[sources]).all(axis=1)
    ends, sources = ends[kept], sources[kept]
    xy = _coordinates(graph)
    shapes = (edges[source][2].get("geometry") for source in sources.tolist())
    return Network(
        nodes=nodes,
        first_edges=np.searchsorted(ends[:, 0], np.arange(len(nodes) + 1)).astype(np.int64),
        heads=np.ascontiguousarray(ends[:, 1]),
        weights=weights[sources],
        is_whole=list(is_whole),
        xy=xy,
        on_globe=xy is not None and _is_on_globe(xy, graph.graph.get("crs")),
        shapes={at: shape for at, shape in enumerate(shapes) if may_have_bends(shape)},
    )


def _check_not_merged(edges: Sequence[Any], attributes: Sequence[str]) -> None:
    """OSMnx lists each value of the merged edges once, so their sum is lost."""
    for name in dict.fromkeys(attributes):
        for edge in edges:
            cell = edge[2].get(name)
            is_listed_as_text = isinstance(cell, str) and cell.startswith("[")
            if isinstance(cell, list | tuple | set) or is_listed_as_text:
                raise ValueError(
                    f"{_edge(edge)} has the {name!r} {cell!r:.40}: OSMnx has kept only the "
                    "distinct values of the edges that it merged; simplify the graph with "
                    f"edge_attr_aggs={{'length': sum, 'travel_time': sum, {name!r}: sum}}"
                )


def _column(edges: Sequence[Any], name: str) -> tuple[Floats, bool]:
    """One attribute of all edges, and whether it is whole."""
    cells = [data.get(name) for _, _, data in edges]
    if not set(map(type, cells)) <= {int, float}:
        if any(isinstance(cell, list | tuple) for cell in cells):
            warn(
                f"some edges have a list of {name!r}, which is added up as that of their parts; "
                "set one number on each edge if that is not what it means"
            )
        cells = [_number(cell, edge, name) for cell, edge in zip(cells, edges, strict=True)]
    column = np.array(cells, np.float64)
    for at in np.flatnonzero(~(column > -np.inf)).tolist():
        raise ValueError(f"{_edge(edges[at])} has the {name!r} {column[at]}")
    return column, float not in set(map(type, cells))


def _number(cell: Any, edge: Any, name: str) -> float:
    if isinstance(cell, list | tuple) and cell:
        return sum(_number(part, edge, name) for part in cell)
    if isinstance(cell, numbers.Integral | np.bool_):
        return int(cell)
    if cell is None:
        known = listing(list(map(repr, edge[2])), 12) or "none"
        raise ValueError(f"{_edge(edge)} has no {name!r}; its attributes are {known}")
    try:
        return float(cell)  # GraphML may have left it as text
    except (TypeError, ValueError):
        raise ValueError(f"{_edge(edge)} has the {name!r} {cell!r:.40}, not a number") from None


def _edge(edge: Any) -> str:
    return f"the edge from {edge[0]!r:.40} to {edge[1]!r:.40}"


def _coordinates(graph: Any) -> Floats | None:
    try:
        xy = np.array([(data["x"], data["y"]) for _, data in graph.nodes(data=True)], np.float64)
    except (KeyError, TypeError, ValueError):
        return None
    return xy if xy.ndim == 2 and np.isfinite(xy).all() else None


def _is_on_globe(xy: Floats, crs: object) -> bool:
    """No weight depends on this, so a guess gets no warning, and no export rests on it."""
    is_sure = judge_coordinates(xy, crs) == Verdict(are_degrees=True, doubt=None)
    return is_sure and bool(fit_the_globe(xy).all())
