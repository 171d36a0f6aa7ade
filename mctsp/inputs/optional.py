"""Turns the stops that a user lets tours skip, by label or by position, into positions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Labels, Vertices
from mctsp.inputs.pairs import Positions


def checked_optional(given: Any, n: int, labels: Labels | None) -> Vertices | None:
    """The sorted positions of some vertices, of a boolean mask's, or of all for True.

    None if there are none.
    """
    if given is None:
        return None
    if isinstance(given, bool | np.bool_):
        return _as_positions(range(n) if given else ())
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"optional must hold vertices or be True, not be {given!r:.40}")
    if isinstance(given, Positions):
        labels = None
    stops = list(given)
    if stops and all(isinstance(stop, bool | np.bool_) for stop in stops):
        if len(stops) != n:
            raise ValueError(f"optional as a mask must have {n} entries, not {len(stops)}")
        return _as_positions(np.flatnonzero(stops))
    position_of_label = {label: position for position, label in enumerate(labels or ())}
    positions: list[int | None] = []
    for i, stop in enumerate(stops):
        if isinstance(stop, str) and stop in position_of_label:
            positions.append(position_of_label[stop])
        elif stop is None:
            raise TypeError(f"optional[{i}] is None, not a vertex")
        else:
            positions.append(arguments.vertex(stop, f"optional[{i}]", n, labels))
    return _as_positions(positions)


def join_optional(one: Vertices | None, other: Vertices | None) -> Vertices | None:
    """The union of two checked sets of stops."""
    if one is None:
        return other
    if other is None:
        return one
    return _as_positions([*one, *other])


def _as_positions(positions: Any) -> Vertices | None:
    if len(positions) == 0:
        return None
    return np.unique(np.array(positions, np.int32)).view(Positions)
