"""Turns a tour that a user gives, by label or by position, into positions."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Labels, Vertices


def tour_of(tour: Any, n: int, labels: Labels | None) -> Vertices:
    """The positions along a tour, given as an item of a front, as positions or as labels."""
    given = getattr(tour, "tour", tour)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"tour must be an item of a front or hold vertices, not be {tour!r:.40}")
    stops = list(given)
    if labels is not None and not _look_like_positions(stops, n):
        position_of_label = {label: position for position, label in enumerate(labels)}
        for stop in stops:
            if stop not in position_of_label:
                raise ValueError(f"tour holds {stop!r:.40}, which is not a vertex label")
        stops = [position_of_label[stop] for stop in stops]
    positions = [arguments.integer(stop, "a vertex of tour") for stop in stops]
    arguments.require_permutation(positions, n, "tour")
    return np.array(positions, np.int32)


def _look_like_positions(stops: list[Any], n: int) -> bool:
    """Whether the stops are integers below n, of which the least is 0."""
    if not all(isinstance(stop, int | np.integer) and stop < n for stop in stops):
        return False
    return bool(min(stops, default=0) == 0)
