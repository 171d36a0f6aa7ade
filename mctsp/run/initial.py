"""Checks the tours that a run is to start from."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Labels, Vertices
from mctsp.core.warning import warn
from mctsp.front import Front, Solution
from mctsp.model.instance import Instance
from mctsp.model.route import Route


def initial_tours(initial: Any, route: Route, labels: Labels | None) -> Vertices:
    """Collects the tours of a tour, a front or a sequence of either, matching fronts by label."""
    if initial is None:
        return np.empty((0, route.n), dtype=np.int32)
    tours: Vertices = _collected(initial, route.n, labels)
    wrong = (np.sort(tours, axis=1) != np.arange(route.n)).any(axis=1)
    for row in np.flatnonzero(wrong):
        arguments.require_permutation(tours[row].tolist(), route.n, f"initial tour {row}")
    tours = tours.astype(np.int32)
    if route.path:
        backward = ~route.admits(tours) & (not route.directed)
        tours[backward] = tours[backward, ::-1]
        for row in np.flatnonzero(~route.admits(tours)):
            raise ValueError(f"initial tour {row} does not have the fixed start and end")
    return tours


def obeying(tours: Vertices, instance: Instance) -> Vertices:
    if not (instance.constraints.apply and len(tours)):
        return tours
    route = instance.route
    kept = instance.constraints.kept_by(route, tours, route.values(instance.weights, tours))
    if not kept.all():
        warn(f"initial: left out {(~kept).sum():,} of {len(tours):,} tours that break a constraint")
    return tours[kept]


def _collected(item: Any, n: int, labels: Labels | None) -> Any:
    if isinstance(item, Front):
        return _shaped(_relabelled(item, labels), n)
    if isinstance(item, Solution):
        return _shaped(item.tour[None], n)
    if isinstance(item, np.ndarray) and item.dtype.kind in "iu" and item.ndim in (1, 2):
        return _shaped(np.atleast_2d(item), n)
    if isinstance(item, str | bytes) or not isinstance(item, Iterable):
        raise TypeError(f"initial must hold tours or fronts, not {item!r}")
    parts = list(item)
    position = {label: vertex for vertex, label in enumerate(labels or ())}
    if parts and all(isinstance(part, int | np.integer) for part in parts):
        return _shaped(np.array([parts]), n)
    if parts and all(isinstance(part, str) for part in parts) and labels is not None:
        for unknown in (part for part in parts if part not in position):
            raise ValueError(f"initial holds {unknown!r}, which is not a vertex label")
        return _shaped(np.array([[position[part] for part in parts]]), n)
    empty = np.empty((0, n), dtype=np.int32)
    return np.vstack([empty, *(_collected(part, n, labels) for part in parts)])


def _relabelled(front: Front, labels: Labels | None) -> Vertices:
    if labels is None or front.labels in (None, labels):
        return front.tours
    assert front.labels is not None
    position = {label: vertex for vertex, label in enumerate(labels)}
    for unknown in (label for label in front.labels if label not in position):
        raise ValueError(f"initial has the vertex {unknown!r}, which the weights lack")
    return np.array([position[label] for label in front.labels], dtype=np.int32)[front.tours]


def _shaped(tours: Any, n: int) -> Any:
    if tours.shape[1] != n:
        raise ValueError(f"initial holds a tour of {tours.shape[1]} vertices, but there are {n}")
    return tours
