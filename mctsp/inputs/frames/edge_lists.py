"""Edges with weights become matrices: from DataFrames, NetworkX graphs and sparse matrices."""

import numbers
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.warning import warn
from mctsp.inputs.entries import REAL_KINDS, check_size_of
from mctsp.inputs.frames.edge_values import as_weights, weight_columns
from mctsp.inputs.frames.frame import Frame, frame_of, in_memory, is_a, is_frame, square_shape
from mctsp.inputs.missing import Missing
from mctsp.inputs.naming import distinct
from mctsp.inputs.titles import Ends, end_columns, is_one_way_title
from mctsp.inputs.weights import Matrix


def edge_matrix(tails: Array, heads: Array, values: Array, n: int, directed: bool) -> Array:
    """The (n, n) matrix of some edges, masked where no edge is given or its value is masked."""
    matrix = np.zeros((n, n), values.dtype)
    absent = ~np.eye(n, dtype=bool)
    weights = np.asarray(values)
    is_masked = np.ma.getmaskarray(values)
    if not directed:
        matrix[heads, tails] = weights
        absent[heads, tails] = is_masked
    matrix[tails, heads] = weights
    absent[tails, heads] = is_masked
    return np.ma.array(matrix, mask=absent) if absent.any() else matrix


def first_conflict(
    tails: Array, heads: Array, weights: Sequence[Array], n: int
) -> tuple[int, int] | None:
    """Two rows that give one edge different weights, the earlier first. None if there are none."""
    _, first_row_of_edge, edge_of_row = np.unique(
        tails * n + heads, return_index=True, return_inverse=True
    )
    first_rows = first_row_of_edge[edge_of_row]
    for column in weights:
        values = np.asarray(column)
        absent = np.ma.getmaskarray(column)
        differs_in_presence = absent != absent[first_rows]
        differs_in_value = ~absent & (values != values[first_rows])
        differs = differs_in_presence | differs_in_value
        if differs.any():
            row = int(differs.argmax())
            return int(first_rows[row]), row
    return None


def has_reverse(tails: Array, heads: Array, n: int) -> Array:
    """For each edge, whether its reverse is listed too. A list with such an edge is directed."""
    return np.isin(heads * n + tails, tails * n + heads)


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def sparse_matrix(sparse: Any, source: str) -> Matrix:
    """The objective of a SciPy sparse matrix. A stored zero is a weight, and the rest is absent."""
    if sparse.dtype.kind not in REAL_KINDS:
        raise TypeError(f"{source} must hold real numbers, not {sparse.dtype}")
    if getattr(sparse, "format", None) == "dia":
        # Converting this format drops stored zeros, so a copy of all ones locates the entries.
        ones = np.ones(sparse.data.shape, bool)
        pattern = type(sparse)((ones, sparse.offsets), sparse.shape)
        stored = pattern.tocoo()
        values = sparse.toarray()[stored.row, stored.col]
    else:
        stored = sparse.tocoo(copy=True)
        stored.sum_duplicates()
        values = stored.data
    entries = edge_matrix(stored.row, stored.col, values, sparse.shape[0], directed=True)
    return Matrix(entries, None, source)


def is_graph(value: object) -> bool:
    return is_a(value, "networkx", "Graph")


def graph_matrices(graph: Any, source: str, missing: Missing) -> list[Matrix]:
    """One objective per numeric edge attribute of a NetworkX graph. Without any, edges weigh 1."""
    if graph.is_multigraph():
        raise TypeError(f"{source} is a multigraph; keep one edge per pair, in a Graph or DiGraph")
    n = len(graph)
    edges = [(tail, head, data) for tail, head, data in graph.edges(data=True) if tail != head]
    columns = _graph_weights([data for _, _, data in edges], source)
    if missing == "forbid":
        for name, values in columns.items():
            if np.ma.is_masked(values):
                warn(f"{source}: edges without {name!r} are forbidden; give it to all, or to none")
    if not columns:
        columns = {None: np.ones(len(edges), np.int8)}
    check_size_of(len(columns), n, source)

    position_of_node = {node: position for position, node in enumerate(graph)}
    tails = np.array([position_of_node[tail] for tail, _, _ in edges], int)
    heads = np.array([position_of_node[head] for _, head, _ in edges], int)
    labels = distinct(graph, n, f"the nodes of {source}")
    return [
        Matrix(edge_matrix(tails, heads, values, n, graph.is_directed()), labels, source, name)
        for name, values in columns.items()
    ]


def _graph_weights(attributes: list[dict[Any, Any]], source: str) -> dict[str | None, Array]:
    """The columns of weights by name, given the attributes of each edge."""
    all_keys = dict.fromkeys(key for data in attributes for key in data)
    # A graph has its own directions, so attributes such as "oneway" add nothing.
    keys = [key for key in all_keys if not is_one_way_title(str(key))]
    titles = [str(key) for key in keys]

    def numbers_of(column: int) -> Array | None:
        key = keys[column]
        cells = [data.get(key) for data in attributes]
        return as_weights(cells, titles[column], f"{key!r} of {source}")

    return dict(weight_columns(titles, numbers_of, (), source))


class _EdgeList(NamedTuple):
    frame: Frame
    ends: Ends


def is_edge_frame(value: Any) -> bool:
    return is_frame(value) and _as_edge_list(value) is not None


def frame_matrices(table: Any, source: str) -> list[Matrix]:
    """One objective per column of weights of an edge list."""
    frame, ends = _as_edge_list(table) or _EdgeList(frame_of(table), Ends(0, 1))
    labels, pairs = _vertices_and_pairs(frame, ends, source)
    n = len(labels)
    is_no_loop = pairs[:, 0] != pairs[:, 1]
    tails, heads = pairs[is_no_loop].T
    columns = _frame_weights(frame, ends, is_no_loop, source)
    check_size_of(len(columns), n, source)

    conflict = first_conflict(tails, heads, [values for _, values in columns], n)
    if conflict is not None:
        row = conflict[0]
        tail = labels[tails[row]]
        head = labels[heads[row]]
        raise ValueError(f"{source} has the edge from {tail!r} to {head!r} with different weights")
    directed = bool(has_reverse(tails, heads, n).any())
    return [
        Matrix(edge_matrix(tails, heads, values, n, directed), labels, source, name)
        for name, values in columns
    ]


def _vertices_and_pairs(frame: Frame, ends: Ends, source: str) -> tuple[Labels, Array]:
    """The labels, and the (m, 2) positions of the edges' ends.

    Integer labels are sorted, and others stand in the order in which they appear.
    """
    edges = zip(frame.cells(ends.tail), frame.cells(ends.head), strict=True)
    mentions = [vertex for edge in edges for vertex in edge]
    if not mentions or any(vertex is None for vertex in mentions):
        raise ValueError(f"{source} must have edges, each with both of its vertices")
    vertices = list(dict.fromkeys(mentions))
    if all(isinstance(vertex, numbers.Integral) for vertex in vertices):
        vertices.sort()
    labels = distinct(vertices, len(vertices), f"the vertices of {source}")
    position_of_vertex = {vertex: position for position, vertex in enumerate(vertices)}
    positions = np.array([position_of_vertex[vertex] for vertex in mentions])
    return labels, positions.reshape(-1, 2)


def _as_edge_list(table: Any) -> _EdgeList | None:
    """The table with its edges' ends as columns, or None if it is no edge list."""
    table = in_memory(table)
    frame = frame_of(table)
    titles = frame.texts
    index = frame.index
    is_square = frame.shape[0] == frame.shape[1]

    # A table whose rows are labelled like its columns is a matrix.
    has_label_column = square_shape(frame) != frame.shape
    if has_label_column:
        return None
    if is_square and index is not None and set(titles) == set(map(str, index)):
        return None

    has_pairs_as_index = index is not None and index.nlevels == 2
    if has_pairs_as_index and not is_square and not end_columns(titles):
        flat = frame_of(table.reset_index(allow_duplicates=True))
        return _EdgeList(flat, end_columns(flat.texts[:2]) or Ends(0, 1))

    if len(titles) < 3:  # An edge list needs two ends and a weight.
        return None
    tails = frame.cells(0)
    heads = frame.cells(1)
    begins_with_text = all(isinstance(cell, str) for cell in tails[:2] + heads[:2])
    ends = end_columns(titles)
    if ends is None and begins_with_text and _could_be_ends(tails, heads):
        ends = Ends(0, 1)
    if ends is None:
        return None
    # Titles such as u, v, w may as well be the vertices of a matrix.
    if is_square and not begins_with_text and _has_constant_diagonal(frame):
        return None
    return _EdgeList(frame, ends)


def _could_be_ends(tails: list[Any], heads: list[Any]) -> bool:
    """Whether two columns share a vertex, and have enough rows to connect all their vertices."""
    vertices = {*tails, *heads}
    return len(vertices) <= len(tails) + 1 and not set(tails).isdisjoint(heads)


def _has_constant_diagonal(frame: Frame) -> bool:
    diagonal = {str(frame.cells(i)[i]) for i in range(frame.shape[1])}
    return len(diagonal) == 1


def _frame_weights(
    frame: Frame, ends: Ends, kept_rows: Array, source: str
) -> list[tuple[str, Array]]:
    """The title and the values of each column of weights, in the rows that a mask keeps."""
    titles = frame.texts

    def numbers_of(column: int) -> Array | None:
        title = titles[column]
        if is_one_way_title(title):
            warn(f"{source}: {title!r} is left out; list each direction that may be taken")
            return None
        values = frame.numbers(column)
        if values is not None:
            return np.ma.array(values)[kept_rows]
        cells = list(compress(frame.cells(column), kept_rows))
        return as_weights(cells, title, f"column {title!r} of {source}")

    columns = weight_columns(titles, numbers_of, ends, source)
    if not columns:
        raise ValueError(f"{source} is an edge list with no column of numbers")
    return columns
