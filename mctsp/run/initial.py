"""Checks the tours that a run is to start from."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mctsp.core import padding
from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.core.warning import warn
from mctsp.front import Front, Solution
from mctsp.inputs.tours import require_tour, without_padding
from mctsp.model.instance import Instance
from mctsp.model.route import Route


def initial_tours(initial: Any, route: Route, labels: Labels | None) -> Vertices:
    """The checked tours of `initial`, which is a tour, a front or a sequence of either."""
    if initial is None:
        return np.empty((0, route.n), dtype=np.int32)
    tours = _collected(initial, route, labels)
    may_skip = route.optional is not None
    is_valid = padding.are_tours(tours) & (may_skip | (tours[:, -1] < route.n))
    if not is_valid.all():
        # This raises an error that says which vertex is wrong.
        row = is_valid.argmin()
        stops = tours[row].tolist()
        if may_skip or isinstance(initial, Front):
            stops = without_padding(stops, route.n)
        require_tour(stops, route.n, f"initial tour {row}", may_skip)
    tours = tours.astype(np.int32)
    if route.path:
        _match_fixed_ends(tours, route)
    return tours


def feasible_tours(tours: Vertices, instance: Instance) -> Vertices:
    """Those tours that obey the constraints. It warns if there are others."""
    if not instance.constraints.has_any or len(tours) == 0:
        return tours
    values = instance.valuation.values(tours)
    is_feasible = instance.constraints.kept_by(instance.route, tours, values)
    if not is_feasible.all():
        left_out = (~is_feasible).sum()
        warn(f"initial: left out {left_out:,} of {len(tours):,} tours that break a constraint")
    return tours[is_feasible]


def _match_fixed_ends(paths: Vertices, route: Route) -> None:
    """Reverses, in place, the undirected paths that need it, and refuses any with other ends."""
    if not route.directed:
        is_backward = ~route.has_fixed_ends(paths)
        paths[is_backward] = route.reversed(paths[is_backward])
    has_ends = route.has_fixed_ends(paths)
    if not has_ends.all():
        raise ValueError(f"initial tour {has_ends.argmin()} does not have the fixed start and end")


def _collected(item: Any, route: Route, labels: Labels | None) -> Array:
    """All tours in an item, however deeply nested, as rows of positions."""
    n = route.n
    if isinstance(item, Front):
        return _checked_length(_matched_by_label(item, labels), n)
    if isinstance(item, Solution):
        return _checked_length(_padded(item.tour[None], route), n)
    if isinstance(item, np.ndarray) and item.dtype.kind in "iu" and item.ndim in (1, 2):
        return _checked_length(_padded(np.atleast_2d(item), route), n)
    if isinstance(item, str | bytes) or not isinstance(item, Iterable):
        raise TypeError(f"initial must hold tours or fronts, not {item!r}")
    parts = list(item)
    no_tours = np.empty((0, n), dtype=np.int32)
    if not parts:
        return no_tours
    if all(isinstance(part, int | np.integer) for part in parts):
        return _checked_length(_padded(np.array([parts]), route), n)
    if labels is not None and all(isinstance(part, str) for part in parts):
        positions = _positions(parts, labels, "initial holds {!r}, which is not a vertex label")
        return _checked_length(_padded(np.array([positions]), route), n)
    return np.vstack([no_tours, *(_collected(part, route, labels) for part in parts)])


def _matched_by_label(front: Front, labels: Labels | None) -> Vertices:
    """The front's tours, with each vertex at the position that its label has in `labels`."""
    if labels is None or front.labels is None or front.labels == labels:
        return front.tours
    message = "initial has the vertex {!r}, which the weights lack"
    positions = [*_positions(front.labels, labels, message), len(labels)]  # The last is padding.
    return np.array(positions, dtype=np.int32)[front.tours]


def _positions(wanted: Sequence[Hashable], labels: Labels, message: str) -> list[int]:
    """The position of each wanted label. An unknown one is put into `message` and raised."""
    position_of_label = {label: position for position, label in enumerate(labels)}
    for label in wanted:
        if label not in position_of_label:
            raise ValueError(message.format(label))
    return [position_of_label[label] for label in wanted]


def _padded(tours: Array, route: Route) -> Array:
    """Rows of the full length, if tours may skip vertices."""
    missing = route.n - tours.shape[1]
    if route.optional is None or missing <= 0:
        return tours
    return np.pad(tours.astype(np.int64), ((0, 0), (0, missing)), constant_values=route.n)


def _checked_length(tours: Array, n: int) -> Array:
    if tours.shape[1] != n:
        raise ValueError(f"initial holds a tour of {tours.shape[1]} vertices, but there are {n}")
    return tours
