"""Turns the stops that a user lets tours skip, by label or by position, into positions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels, Vertices
from mctsp.inputs.pairs import Positions
from mctsp.inputs.vertex_sets import positions_of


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
    return _as_positions(positions_of(given, "optional", n, labels))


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
