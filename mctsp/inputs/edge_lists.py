"""Edges with weights become matrices: from DataFrames, NetworkX graphs and sparse matrices."""

import numbers
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.dataframes import is_frame
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.naming import distinct
from mctsp.inputs.titles import Ends, bookkeeping_columns, end_columns, rank_columns
from mctsp.inputs.weights import Matrix


def edge_matrix(tails: Array, heads: Array, values: Array, n: int, directed: bool) -> Array:
    """Masked where no edge is given, or its value is masked."""
    matrix, absent = np.zeros((n, n), values.dtype), ~np.eye(n, dtype=bool)
    for ends in [(tails, heads)] if directed else [(heads, tails), (tails, heads)]:
        matrix[ends], absent[ends] = np.asarray(values), np.ma.getmaskarray(values)
    return np.ma.array(matrix, mask=absent) if absent.any() else matrix


def first_conflict(
    tails: Array, heads: Array, weights: Sequence[Array], n: int
) -> tuple[int, int] | None:
    """Two rows that give one edge different weights, the earlier first."""
    _, first, group = np.unique(tails * n + heads, return_index=True, return_inverse=True)
    earlier = first[group]
    for column in weights:
        values, absent = np.asarray(column), np.ma.getmaskarray(column)
        differs = (absent != absent[earlier]) | (~absent & (values != values[earlier]))
        if differs.any():
            return int(earlier[differs.argmax()]), int(differs.argmax())
    return None


def two_way(tails: Array, heads: Array, n: int) -> Array:
    """Which edges are also listed the other way round. A list with any is directed."""
    return np.isin(heads * n + tails, tails * n + heads)


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def sparse_matrix(sparse: Any, source: str) -> Matrix:
    """A stored zero is a weight; an entry that is not stored is absent."""
    stored = sparse.tocoo(copy=True)
    stored.sum_duplicates()
    if stored.dtype.kind not in "biuf":
        raise TypeError(f"{source} must hold real numbers, not {stored.dtype}")
    entries = edge_matrix(stored.row, stored.col, stored.data, sparse.shape[0], directed=True)
    return Matrix(entries, None, source)


def is_graph(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ()))


def graph_matrices(graph: Any, source: str) -> list[Matrix]:
    """One objective per numeric edge attribute, or all ones."""
    if graph.is_multigraph():
        raise TypeError(f"{source} is a multigraph; keep one edge per pair, in a Graph or DiGraph")
    n, position = len(graph), {node: i for i, node in enumerate(graph)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    keys = dict.fromkeys(key for _, _, data in edges for key in data)
    columns: dict[str | None, Array] = {}
    for key in keys:
        values = _numbers([data.get(key) for _, _, data in edges], f"{key!r} of {source}")
        if values is not None:
            columns[str(key)] = values
    columns = columns or {None: np.ones(len(edges), np.int8)}
    check_size_of(len(columns), n, source)
    tails, heads = (np.array([position[edge[end]] for edge in edges], int) for end in (0, 1))
    labels = distinct(graph, n, f"the nodes of {source}")
    return [
        Matrix(edge_matrix(tails, heads, values, n, graph.is_directed()), labels, source, name)
        for name, values in columns.items()
    ]


def is_edge_frame(value: Any) -> bool:
    return is_frame(value) and _frame_ends(value) is not None


def frame_matrices(frame: Any, source: str) -> list[Matrix]:
    """One objective per column of weights of an edge list."""
    frame, ends = _frame_ends(frame) or (frame, Ends(0, 1))
    vertices = frame.iloc[:, list(ends)]
    if not len(frame) or vertices.isna().any(axis=None):
        raise ValueError(f"{source} must have edges, each with both of its vertices")
    listed = vertices.to_numpy(object).ravel().tolist()
    found = list(dict.fromkeys(listed))
    if all(isinstance(vertex, numbers.Integral) for vertex in found):
        found.sort()
    n, position = len(found), {vertex: i for i, vertex in enumerate(found)}
    labels: Labels = distinct(found, n, f"the vertices of {source}")
    pairs = np.array([position[vertex] for vertex in listed]).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    tails, heads = pairs[proper].T
    columns = _frame_weights(frame[proper], ends, source)
    check_size_of(len(columns), n, source)
    if conflict := first_conflict(tails, heads, [values for _, values in columns], n):
        tail, head = labels[tails[conflict[0]]], labels[heads[conflict[0]]]
        raise ValueError(f"{source} has the edge from {tail!r} to {head!r} with different weights")
    directed = bool(two_way(tails, heads, n).any())
    return [
        Matrix(edge_matrix(tails, heads, values, n, directed), labels, source, name)
        for name, values in columns
    ]


def _frame_ends(frame: Any) -> tuple[Any, Ends] | None:
    """The frame with its ends as columns, if it is an edge list."""
    titles = list(map(str, frame.columns))
    square = len(frame) == len(titles)
    if square and set(titles) == set(map(str, frame.index)):
        return None
    if frame.index.nlevels == 2 and not square and not end_columns(titles):
        flat = frame.reset_index(allow_duplicates=True)
        return flat, end_columns(list(map(str, flat.columns[:2]))) or Ends(0, 1)
    if len(titles) < 3:
        return None
    worded = all(isinstance(cell, str) for cell in frame.iloc[:2, :2].to_numpy(object).flat)
    ends = end_columns(titles) or (Ends(0, 1) if worded and _share_vertices(frame) else None)
    # u, v, w may as well be the vertices of a matrix.
    if square and not worded and len(set(map(str, np.diagonal(frame.to_numpy(object))))) == 1:
        return None
    return ends and (frame, ends)


def _share_vertices(frame: Any) -> bool:
    tails, heads = set(frame.iloc[:, 0]), set(frame.iloc[:, 1])
    return len(tails | heads) <= len(frame) + 1 and bool(tails & heads)


def _frame_weights(frame: Any, ends: Ends, source: str) -> list[tuple[str, Array]]:
    titles = list(map(str, frame.columns))
    skipped = {*ends, *bookkeeping_columns(titles)}
    columns = {}
    for i in (i for i in range(len(titles)) if i not in skipped):
        column = frame.iloc[:, i]
        column = column.dt.total_seconds() if column.dtype.kind == "m" else column
        values: Array | None
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
            values = np.ma.array(column.to_numpy(), mask=column.isna().to_numpy())
        else:
            cells = [None if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]
            values = _numbers(cells, f"column {titles[i]!r} of {source}")
        if values is not None:
            columns[i] = values
    if ranks := rank_columns(titles, list(columns)):
        named = listing([repr(titles[i]) for i in ranks])
        warn(f"{source}: {named} is taken for a ranking and left out; rename it if it is a weight")
    if not columns:
        raise ValueError(f"{source} is an edge list with no column of numbers")
    return [(titles[i], values) for i, values in columns.items() if i not in ranks]


def _numbers(cells: list[Any], source: str) -> Array | None:
    """Masked where a cell is None. None for cells that are no numbers at all."""
    present = [cell for cell in cells if cell is not None]
    kinds = set(map(type, present))
    real = (numbers.Real, np.bool_, getattr(sys.modules.get("decimal"), "Decimal", float))
    others = {kind for kind in kinds if not issubclass(kind, real)}
    if others == kinds:
        if present and all(isinstance(x, str) and any(map(str.isdigit, x)) for x in present):
            warn(f"{source} is text, such as {present[0]!r:.40}, and is left out; make it numbers")
        return None
    if others:
        odd = next(cell for cell in present if type(cell) in others)
        raise TypeError(f"{source} holds {odd!r:.40} among its numbers")
    convert = int if all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds) else float
    try:
        numeric = [0 if cell is None else convert(cell) for cell in cells]
        values = np.array(numeric, np.int64 if convert is int else np.float64)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None
    return np.ma.array(values, mask=[cell is None for cell in cells])
