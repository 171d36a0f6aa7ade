"""Turns a tour that a user gives, by label or by position, into positions."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Labels, Vertices
from mctsp.core.padding import has_padding
from mctsp.core.warning import warn


def tour_of(tour: Any, n: int, labels: Labels | None, may_skip: bool = False) -> Vertices:
    """The positions along a tour, given as an item of a front, as positions or as labels.

    With `may_skip` it need not have all vertices, and may be padded as a front's rows are.
    """
    given = getattr(tour, "tour", tour)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"tour must be an item of a front or hold vertices, not be {tour!r:.40}")
    stops = list(given)
    are_labels = False
    if may_skip and (given is not tour or _are_some_positions(stops, n, labels)):
        stops = without_padding(stops, n)
    elif labels is not None and not _look_like_positions(stops, n):
        are_labels = True
        position_of_label = {label: position for position, label in enumerate(labels)}
        for stop in stops:
            if stop not in position_of_label:
                raise ValueError(f"tour holds {stop!r:.40}, which is not a vertex label")
        _require_each_label_once(stops, labels, may_skip)
        stops = [position_of_label[stop] for stop in stops]
    positions = [arguments.integer(stop, "a vertex of tour") for stop in stops]
    require_tour(positions, n, "tour", may_skip)
    if labels is not None and not are_labels and not isinstance(given, np.ndarray):
        warn_if_also_labels(positions, labels)
    return np.array(positions, np.int32)


def is_path_item(tour: Any) -> bool:
    """Whether it is an item of a front of paths."""
    return getattr(tour, "_is_path", False)


def may_skip_stops(tour: Any, front_tours: Vertices) -> bool:
    """Whether a tour that a front is asked about may skip stops.

    An item always may, since it can come from a larger front, of which this one is a part.
    """
    return hasattr(tour, "tour") or has_padding(front_tours)


def warn_if_also_labels(positions: list[int], labels: Labels) -> None:
    """Warns if integers that are read as positions would be another tour as labels."""
    if set(positions) <= set(labels) and any(labels[each] != each for each in positions):
        warn(
            "the tour is read as positions, but its numbers are labels too; to leave no doubt, "
            "give an array of positions, which labels.index finds"
        )


def require_tour(stops: list[int], n: int, name: str, may_skip: bool) -> None:
    """Raises ValueError unless each vertex occurs once, or with `may_skip` some of them do."""
    skipped = set(range(n)).difference(stops) if may_skip and stops else ()
    arguments.require_permutation([*stops, *skipped], n, name)


def without_padding(stops: list[Any], n: int) -> list[Any]:
    """The stops of what may be a whole row of a front's tours."""
    count = len(stops)
    if count == n:
        while count > 0 and stops[count - 1] == n:
            count -= 1
    return stops[:count]


def _require_each_label_once(stops: list[Any], labels: Labels, may_skip: bool) -> None:
    counts = Counter(stops)
    for label in labels:
        if counts[label] > 1:
            raise ValueError(f"tour holds vertex {label!r} more than once")
        if counts[label] == 0 and not may_skip:
            raise ValueError(f"tour lacks vertex {label!r}")


def _are_some_positions(stops: list[Any], n: int, labels: Labels | None) -> bool:
    """Whether the stops are integers that cannot all be labels, or that include the position 0."""
    if not all(isinstance(stop, int | np.integer) for stop in stops):
        return False
    if labels is None or not set(stops) <= set(labels):
        return True
    return _look_like_positions(stops, n)


def _look_like_positions(stops: list[Any], n: int) -> bool:
    """Whether the stops are integers below n, of which the least is 0."""
    if not all(isinstance(stop, int | np.integer) and stop < n for stop in stops):
        return False
    return bool(min(stops, default=0) == 0)
