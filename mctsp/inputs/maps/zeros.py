"""Notices places at 0, 0, which many programs write when they could not find an address."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mctsp.inputs.geometry import Geometry

_FEWEST_OTHERS = 3  # Fewer other places do not show in which region the tour lies.


def warn_of_zero_places(
    points: Geometry, name_rows: Callable[[list[int]], str], warn: Callable[[str], None]
) -> None:
    """Warns if 0, 0 is further from all other places than those are from each other."""
    if not points.on_globe:
        return
    is_zero = ~points.degrees.any(axis=1)
    if not is_zero.any() or (~is_zero).sum() < _FEWEST_OTHERS:
        return
    others = points.places[~is_zero]
    zero = points.places[is_zero][0]
    distance_to_nearest = np.linalg.norm(others - zero, axis=1).min()
    box_diagonal = np.linalg.norm(np.ptp(others, axis=0))
    if distance_to_nearest > box_diagonal:
        rows = name_rows(np.flatnonzero(is_zero).tolist())
        warn(
            f"0, 0 is far from all other places and may stand for no position, at {rows}; "
            "correct or delete such places"
        )
