"""Forbidden and required edges: the user's pairs and masks become positions, and add up."""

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
    """Checked pairs. Passed in again, as by `dataclasses.replace`, they are not read as labels."""

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """What is computed from positions is no longer known to be positions."""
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
    if (mask := _as_mask(edges, n, labels, argument)) is not None:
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
    if len(loops := pairs[pairs[:, 0] == pairs[:, 1], 0]):
        loop = int(loops[0])
        raise ValueError(f"{argument} pairs {labels[loop] if labels else loop!r} with itself")
    return as_positions(pairs)


def tour_of(tour: Any, n: int, labels: Labels | None) -> Vertices:
    """An item of a front, or positions as its tours have them, or else labels."""
    stops = getattr(tour, "tour", tour)
    if isinstance(stops, str | bytes) or not isinstance(stops, Iterable):
        raise TypeError(f"tour must be an item of a front or hold vertices, not be {tour!r:.40}")
    positions = list(stops)
    are_positions = all(isinstance(stop, int | np.integer) and stop < n for stop in positions)
    if labels is not None and not (are_positions and min(positions, default=0) == 0):
        known = {label: position for position, label in enumerate(labels)}
        for unknown in (stop for stop in positions if stop not in known):
            raise ValueError(f"tour holds {unknown!r:.40}, which is not a vertex label")
        positions = [known[stop] for stop in positions]
    positions = [arguments.integer(stop, "a vertex of tour") for stop in positions]
    arguments.require_permutation(positions, n, "tour")
    return np.array(positions, np.int32)


def is_one_way_mask(forbidden: Array | None) -> bool:
    if forbidden is None or forbidden.dtype != bool:
        return False
    return not np.array_equal(forbidden, forbidden.T)


def join_forbidden(one: Array | None, other: Array | None) -> Array | None:
    """The union of two checked sets: a mask if either is one. Neither is changed."""
    if one is None or other is None:
        return other if one is None else one
    if one.dtype != bool and other.dtype != bool:
        return join_required(one, other)
    if one.dtype == other.dtype:
        return np.asarray(one | other)
    mask, pairs = (one.copy(), other) if one.dtype == bool else (other.copy(), one)
    mask[pairs[:, 0], pairs[:, 1]] = True
    return mask


def join_required(one: Vertices | None, other: Vertices | None) -> Vertices | None:
    if one is None or other is None:
        return other if one is None else one
    return as_positions(np.concatenate([one, other]))


def as_positions(pairs: Array) -> Vertices | None:
    """Each of some (m, 2) positions once, in the order given."""
    if not len(pairs):
        return None
    _, first = np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], return_index=True)
    return np.ascontiguousarray(pairs[np.sort(first)], np.int32).view(Positions)


def _listed(edges: Any, argument: str) -> Any:
    edges = labelled_by_xarray(edges)
    if is_frame(edges):
        return frame_of(edges)
    if isinstance(edges, np.ndarray):
        return edges
    if hasattr(edges, "toarray"):
        return edges.toarray()
    # NetworkX's view of a graph's edges is both a mapping and a set.
    keyed = isinstance(edges, Mapping) and not isinstance(edges, Set)
    if keyed or isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise TypeError(f"{argument} must hold pairs of vertices, not be {edges!r:.40}")
    return list(edges)


def _as_mask(edges: Any, n: int, labels: Labels | None, argument: str) -> Array | None:
    if isinstance(edges, list):
        first = edges[0] if edges and isinstance(edges[0], list | tuple | np.ndarray) else []
        if not len(first) or not all(isinstance(cell, bool | np.bool_) for cell in first):
            return None
        if any(np.shape(row) != (n,) for row in edges):
            raise ValueError(f"{argument} as a mask must have shape {(n, n)}")
        edges = np.array(edges)
    is_table = isinstance(edges, Frame)
    if not (edges.is_boolean() if is_table else edges.dtype == bool):
        return None
    if edges.shape != (n, n):
        raise ValueError(f"{argument} as a mask must have shape {(n, n)}, not {edges.shape}")
    if not is_table:
        return np.array(edges, order="C")
    entries, own = frame_matrix(edges, argument)
    if any(cell is None for cell in entries.flat):
        raise ValueError(f"{argument} as a mask must be True or False in every entry")
    default = tuple(range(n))
    if own != default or (labels is not None and set(labels) == set(own)):
        order = label_order(own, labels or default, argument, "the weights")
        entries = entries[np.ix_(order, order)]
    return entries.astype(bool, order="C")


def _positions(edges: Any, n: int, labels: Labels | None, argument: str) -> Array:
    if isinstance(edges, Frame):
        ends = end_columns(edges.texts) if edges.shape[1] == 2 else None
        edges = edges.objects(ends or range(edges.shape[1]))
    numbered = labels is not None and any(isinstance(label, int | float) for label in labels)
    if isinstance(edges, np.ndarray):
        if edges.size and edges.shape[1:] != (2,):
            like_a_mask = edges.shape == (n, n) and edges.dtype != bool
            hint = "; a mask must be boolean" if like_a_mask else ""
            raise ValueError(f"{argument} must be pairs, of shape (m, 2), not {edges.shape}{hint}")
        direct = edges.dtype.kind in "iu" and (isinstance(edges, Positions) or not numbered)
        if direct and ((edges >= 0) & (edges < n)).all():
            return np.asarray(edges, np.int32).reshape(-1, 2)
        labels = None if direct else labels
        edges = list(edges) if edges.dtype.kind in "mM" else edges.tolist()
    known = {label: position for position, label in enumerate(labels or ())}

    def position(vertex: Any, name: str) -> int | None:
        if vertex is None and None not in known:
            raise TypeError(f"{name} holds None, not a vertex")
        try:
            if not isinstance(vertex, bool):
                return known[vertex]
        except (KeyError, TypeError):
            pass
        # The labels have been searched; they now only decide whether positions are allowed.
        is_position = hasattr(vertex, "__index__") and not numbered
        return arguments.vertex(vertex, name, n, None if is_position else labels)

    found = []
    for i, pair in enumerate(edges):
        both = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(both) != 2:
            raise ValueError(f"{argument}[{i}] must be a pair of vertices, not {pair!r:.40}")
        found.append([position(end, f"{argument}[{i}][{j}]") for j, end in enumerate(both)])
    return np.array(found, np.int32).reshape(-1, 2)
