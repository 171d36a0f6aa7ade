"""A NetworkX graph as arrays, with the best of each bundle of parallel edges."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.phrases import listing
from mctsp.core.warning import warn

_DEGREES = re.compile(r"\b(4326|crs84|longlat|wgs ?84$)", re.IGNORECASE)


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

    def line(self, nodes: Sequence[int]) -> Floats:
        """The x and y along some nodes, with the bends of the edges between them."""
        assert self.xy is not None
        parts = [self.xy[nodes[:1]]]
        for tail, head in pairwise(nodes):
            first, end = self.first_edges[tail : tail + 2]
            shape = self.shapes.get(int(first + np.searchsorted(self.heads[first:end], head)))
            if shape is not None:
                bends = np.asarray(shape.coords, np.float64)[:, :2]
                from_tail = np.linalg.norm(bends[[0, -1]] - self.xy[tail], axis=1)
                parts.append((bends if from_tail[0] <= from_tail[1] else bends[::-1])[1:-1])
            parts.append(self.xy[[head]])
        return np.vstack(parts)


def network_of(graph: Any, attributes: Sequence[str]) -> Network:
    """Of parallel edges, it keeps the least in the first attribute, then in the next, and so on."""
    nodes = list(graph)
    number = {node: at for at, node in enumerate(nodes)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    ends = np.array([(number[u], number[v]) for u, v, _ in edges], np.int32).reshape(-1, 2)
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
        shapes={at: shape for at, shape in enumerate(shapes) if hasattr(type(shape), "coords")},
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
    return bool((crs is None or _DEGREES.search(str(crs))) and (abs(xy) <= [180, 90]).all())
