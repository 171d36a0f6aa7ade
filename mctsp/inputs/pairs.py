"""Turns the edges that a user gives, by label or by position, into positions."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.inputs.frames.frame import Frame, frame_matrix, frame_of, is_frame
from mctsp.inputs.frames.xarrays import labelled_by_xarray
from mctsp.inputs.naming import label_order
from mctsp.inputs.titles import end_columns


class Positions(np.ndarray[Any, np.dtype[np.int32]]):
    """Pairs of vertices that are known to be positions.

    The type keeps them from being read as labels when they are passed in again, as they are by
    `dataclasses.replace`.
    """

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """Makes the results of arithmetic plain arrays, since they need not be positions."""
        plain = np.asarray(array)
        return plain if plain.ndim else plain[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def checked_forbidden(
    edges: Any, n: int, labels: Labels | None, argument: str = "forbidden"
) -> Array | None:
    """A boolean (n, n) mask or (m, 2) positions, without loops. None if no edge is named."""
    if edges is None:
        return None
    edges = _listed(edges, argument)
    mask = _as_mask(edges, n, labels, argument)
    if mask is not None:
        np.fill_diagonal(mask, False)
        return mask if mask.any() else None
    pairs = _positions(edges, n, labels, argument)
    return as_positions(pairs[pairs[:, 0] != pairs[:, 1]])


def checked_required(
    edges: Any, n: int, labels: Labels | None, argument: str = "required"
) -> Vertices | None:
    """(m, 2) positions, each pair once. None if no edge is named."""
    if edges is None:
        return None
    pairs = _positions(_listed(edges, argument), n, labels, argument)
    loops = pairs[pairs[:, 0] == pairs[:, 1]]
    if len(loops):
        position = int(loops[0, 0])
        vertex = labels[position] if labels else position
        raise ValueError(f"{argument} pairs {vertex!r} with itself")
    return as_positions(pairs)


def is_one_way_mask(forbidden: Array | None) -> bool:
    """Whether this is a mask that forbids some edge in only one direction."""
    if forbidden is None or forbidden.dtype != bool:
        return False
    return not np.array_equal(forbidden, forbidden.T)


def join_forbidden(one: Array | None, other: Array | None) -> Array | None:
    """The union of two checked sets of edges, as a mask if either is one. Neither is changed."""
    if one is None:
        return other
    if other is None:
        return one
    if one.dtype == bool and other.dtype == bool:
        return np.asarray(one | other)
    if one.dtype == bool:
        return _with_pairs(one, other)
    if other.dtype == bool:
        return _with_pairs(other, one)
    return join_required(one, other)


def _with_pairs(mask: Array, pairs: Array) -> Array:
    joined = mask.copy()
    joined[pairs[:, 0], pairs[:, 1]] = True
    return joined


def join_required(one: Vertices | None, other: Vertices | None) -> Vertices | None:
    """The union of two checked lists of pairs."""
    if one is None:
        return other
    if other is None:
        return one
    return as_positions(np.concatenate([one, other]))


def as_positions(pairs: Array) -> Vertices | None:
    """The (m, 2) pairs without repeats, in the order given. None if there are none."""
    if not len(pairs):
        return None
    keys = (pairs[:, 0].astype(np.int64) << 32) | pairs[:, 1]
    _, first_rows = np.unique(keys, return_index=True)
    unique = pairs[np.sort(first_rows)]
    return np.ascontiguousarray(unique, np.int32).view(Positions)


def _listed(edges: Any, argument: str) -> Any:
    """The edges as a `Frame`, an array or a list."""
    edges = labelled_by_xarray(edges)
    if is_frame(edges):
        return frame_of(edges)
    if isinstance(edges, np.ndarray):
        return edges
    if hasattr(edges, "toarray"):
        return edges.toarray()
    # NetworkX's view of a graph's edges is allowed, and is both a mapping and a set.
    is_mapping = isinstance(edges, Mapping) and not isinstance(edges, Set)
    if is_mapping or isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(f"{argument} must hold pairs of vertices, not be {edges!r:.40}")
    return list(edges)


def _as_mask(edges: Any, n: int, labels: Labels | None, argument: str) -> Array | None:
    """A new (n, n) mask, or None if the edges are not given as booleans."""
    if isinstance(edges, list):
        if not edges or not _is_boolean_row(edges[0]):
            return None
        if any(np.shape(row) != (n,) for row in edges):
            raise ValueError(f"{argument} as a mask must have shape {(n, n)}")
        edges = np.array(edges)
    is_boolean = edges.is_boolean() if isinstance(edges, Frame) else edges.dtype == bool
    if not is_boolean:
        return None
    if edges.shape != (n, n):
        raise ValueError(f"{argument} as a mask must have shape {(n, n)}, not {edges.shape}")
    if isinstance(edges, Frame):
        return _frame_mask(edges, n, labels, argument)
    return np.array(edges, order="C")


def _is_boolean_row(row: object) -> bool:
    if not isinstance(row, list | tuple | np.ndarray) or not len(row):
        return False
    return all(isinstance(cell, bool | np.bool_) for cell in row)


def _frame_mask(frame: Frame, n: int, labels: Labels | None, argument: str) -> Array:
    """A square frame of booleans as a mask, in the vertex order of the weights."""
    entries, frame_labels = frame_matrix(frame, argument)
    if any(cell is None for cell in entries.flat):
        raise ValueError(f"{argument} as a mask must be True or False in every entry")
    default = tuple(range(n))
    # An index from 0 to n - 1 counts as labels only if the weights have just those labels.
    has_same_labels = labels is not None and set(labels) == set(frame_labels)
    if frame_labels != default or has_same_labels:
        order = label_order(frame_labels, labels or default, argument, "the weights")
        entries = entries[np.ix_(order, order)]
    return entries.astype(bool, order="C")


def _positions(edges: Any, n: int, labels: Labels | None, argument: str) -> Array:
    """The (m, 2) positions of pairs of vertices, from a `Frame`, an array or a list."""
    if isinstance(edges, Frame):
        ends = end_columns(edges.texts) if edges.shape[1] == 2 else None
        columns = range(edges.shape[1]) if ends is None else ends
        edges = edges.objects(columns)
    # Where some labels are numbers, a number always means a label, and never a position.
    has_numeric_labels = any(isinstance(label, int | float) for label in labels or ())
    if isinstance(edges, np.ndarray):
        _check_pair_shape(edges, n, argument)
        may_be_positions = isinstance(edges, Positions) or not has_numeric_labels
        if may_be_positions and edges.dtype.kind in "iu":
            if ((edges >= 0) & (edges < n)).all():
                return np.asarray(edges, np.int32).reshape(-1, 2)
            labels = None  # The error then reports a position that is out of range.
        # tolist() would turn dates and durations with nanoseconds into integers.
        holds_times = edges.dtype.kind in "mM"
        edges = list(edges) if holds_times else edges.tolist()
    return _looked_up(edges, n, labels, argument, allows_positions=not has_numeric_labels)


def _check_pair_shape(edges: Array, n: int, argument: str) -> None:
    if edges.size and edges.shape[1:] != (2,):
        resembles_mask = edges.shape == (n, n) and edges.dtype != bool
        hint = "; a mask must be boolean" if resembles_mask else ""
        raise ValueError(f"{argument} must be pairs, of shape (m, 2), not {edges.shape}{hint}")


def _looked_up(
    pairs: list[Any], n: int, labels: Labels | None, argument: str, allows_positions: bool
) -> Array:
    """The (m, 2) positions of the pairs. Each vertex is first looked for among the labels."""
    position_of_label = {label: position for position, label in enumerate(labels or ())}

    def position_of(vertex: Any, name: str) -> int | None:
        if vertex is None and None not in position_of_label:
            raise TypeError(f"{name} holds None, not a vertex")
        try:
            if not isinstance(vertex, bool):  # True and False would match the labels 1 and 0.
                return position_of_label[vertex]
        except (KeyError, TypeError):
            pass
        if allows_positions and hasattr(vertex, "__index__"):
            return arguments.vertex(vertex, name, n, None)
        return arguments.vertex(vertex, name, n, labels)

    positions = []
    for i, pair in enumerate(pairs):
        is_sequence = isinstance(pair, Iterable) and not isinstance(pair, str)
        ends = list(pair) if is_sequence else []
        if len(ends) != 2:
            raise ValueError(f"{argument}[{i}] must be a pair of vertices, not {pair!r:.40}")
        tail = position_of(ends[0], f"{argument}[{i}][0]")
        head = position_of(ends[1], f"{argument}[{i}][1]")
        positions.append([tail, head])
    return np.array(positions, np.int32).reshape(-1, 2)
