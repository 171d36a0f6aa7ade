"""Edges with weights become matrices: from DataFrames, NetworkX graphs and sparse matrices."""

import numbers
import sys
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.warning import warn
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.frames.edge_values import as_weights, weight_columns
from mctsp.inputs.frames.frame import Frame, frame_of, in_memory, is_frame, square_shape
from mctsp.inputs.missing import Missing
from mctsp.inputs.naming import distinct
from mctsp.inputs.titles import Ends, end_columns, is_one_way_title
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
    if sparse.dtype.kind not in "biuf":
        raise TypeError(f"{source} must hold real numbers, not {sparse.dtype}")
    if getattr(sparse, "format", None) == "dia":  # whose conversions drop the zeros
        ones = type(sparse)((np.ones(sparse.data.shape, bool), sparse.offsets), sparse.shape)
        stored = ones.tocoo()
        values = sparse.toarray()[stored.row, stored.col]
    else:
        stored = sparse.tocoo(copy=True)
        stored.sum_duplicates()
        values = stored.data
    entries = edge_matrix(stored.row, stored.col, values, sparse.shape[0], directed=True)
    return Matrix(entries, None, source)


def is_graph(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ()))


def graph_matrices(graph: Any, source: str, missing: Missing) -> list[Matrix]:
    """One objective per numeric edge attribute, or all ones."""
    if graph.is_multigraph():
        raise TypeError(f"{source} is a multigraph; keep one edge per pair, in a Graph or DiGraph")
    n, position = len(graph), {node: i for i, node in enumerate(graph)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    found = dict.fromkeys(key for _, _, data in edges for key in data)
    keys = [key for key in found if not is_one_way_title(str(key))]  # the graph has its directions

    def numbers_of(i: int) -> Array | None:
        cells = [data.get(keys[i]) for _, _, data in edges]
        return as_weights(cells, str(keys[i]), f"{keys[i]!r} of {source}")

    columns: dict[str | None, Array] = dict(
        weight_columns([*map(str, keys)], numbers_of, (), source)
    )
    for name in (name for name in columns if np.ma.is_masked(columns[name])):
        if missing == "forbid":
            warn(f"{source}: edges without {name!r} are forbidden; give it to all, or to none")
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


def frame_matrices(table: Any, source: str) -> list[Matrix]:
    """One objective per column of weights of an edge list."""
    frame, ends = _frame_ends(table) or (frame_of(table), Ends(0, 1))
    listed = [vertex for pair in zip(*map(frame.cells, ends), strict=True) for vertex in pair]
    if not listed or any(vertex is None for vertex in listed):
        raise ValueError(f"{source} must have edges, each with both of its vertices")
    found = list(dict.fromkeys(listed))
    if all(isinstance(vertex, numbers.Integral) for vertex in found):
        found.sort()
    n, position = len(found), {vertex: i for i, vertex in enumerate(found)}
    labels: Labels = distinct(found, n, f"the vertices of {source}")
    pairs = np.array([position[vertex] for vertex in listed]).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    tails, heads = pairs[proper].T
    columns = _frame_weights(frame, ends, proper, source)
    check_size_of(len(columns), n, source)
    if conflict := first_conflict(tails, heads, [values for _, values in columns], n):
        tail, head = labels[tails[conflict[0]]], labels[heads[conflict[0]]]
        raise ValueError(f"{source} has the edge from {tail!r} to {head!r} with different weights")
    directed = bool(two_way(tails, heads, n).any())
    return [
        Matrix(edge_matrix(tails, heads, values, n, directed), labels, source, name)
        for name, values in columns
    ]


def _frame_ends(table: Any) -> tuple[Frame, Ends] | None:
    """The frame with its ends as columns, if it is an edge list."""
    table = in_memory(table)
    frame = frame_of(table)
    titles, index = frame.texts, frame.index
    square = frame.shape[0] == frame.shape[1]
    if square_shape(frame) != frame.shape:
        return None
    if square and index is not None and set(titles) == set(map(str, index)):
        return None
    if index is not None and index.nlevels == 2 and not square and not end_columns(titles):
        flat = frame_of(table.reset_index(allow_duplicates=True))
        return flat, end_columns(flat.texts[:2]) or Ends(0, 1)
    if len(titles) < 3:
        return None
    tails, heads = frame.cells(0), frame.cells(1)
    worded = all(isinstance(cell, str) for cell in tails[:2] + heads[:2])
    ends = end_columns(titles) or (Ends(0, 1) if worded and _share_vertices(tails, heads) else None)
    # u, v, w may as well be the vertices of a matrix.
    diagonal = (str(frame.cells(i)[i]) for i in range(len(titles)))
    if ends and square and not worded and len(set(diagonal)) == 1:
        return None
    return ends and (frame, ends)


def _share_vertices(tails: list[Any], heads: list[Any]) -> bool:
    return len({*tails, *heads}) <= len(tails) + 1 and bool({*tails} & {*heads})


def _frame_weights(frame: Frame, ends: Ends, rows: Array, source: str) -> list[tuple[str, Array]]:
    titles = frame.texts

    def numbers_of(i: int) -> Array | None:
        if is_one_way_title(titles[i]):
            warn(f"{source}: {titles[i]!r} is left out; list each direction that may be taken")
            return None
        if (values := frame.numbers(i)) is not None:
            return np.ma.array(values)[rows]
        cells = list(compress(frame.cells(i), rows))
        return as_weights(cells, titles[i], f"column {titles[i]!r} of {source}")

    if not (columns := weight_columns(titles, numbers_of, ends, source)):
        raise ValueError(f"{source} is an edge list with no column of numbers")
    return columns
