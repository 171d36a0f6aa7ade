"""The bends of streets, from the `geometry` of a graph's edges."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.maps.lines import Lines, ranges
from mctsp.inputs.maps.shapes import shape_in

_ENDS = 2  # of a shape, which are the edge's nodes and no bends


def may_have_bends(geometry: object) -> bool:
    """GraphML holds a shape as WKT."""
    if isinstance(geometry, str):
        return bool(geometry)
    return hasattr(type(geometry), "coords")


def bends_of(shapes: Sequence[Any], tails: Floats) -> Lines:
    """Each shape's inner points, from the end that is nearer to its tail. None has no bends."""
    whole = _as_lines(shapes)
    sizes = np.maximum(whole.sizes - _ENDS, 0)
    bent = np.flatnonzero(sizes)
    firsts = whole.starts[bent]
    lasts = firsts + whole.sizes[bent] - 1
    to_first = np.linalg.norm(whole.points[firsts] - tails[bent], axis=1)
    to_last = np.linalg.norm(whole.points[lasts] - tails[bent], axis=1)
    forwards = ranges(firsts + 1, sizes[bent])
    backwards = np.repeat(firsts + lasts, sizes[bent]) - forwards
    is_reversed = np.repeat(to_last < to_first, sizes[bent])
    return Lines(sizes, whole.points[np.where(is_reversed, backwards, forwards)])


def _as_lines(shapes: Sequence[Any]) -> Lines:
    shapely = sys.modules.get("shapely")
    known = getattr(shapely, "Geometry", None)
    if shapely and known and all(isinstance(shape, known | None) for shape in shapes):
        # One call for all is many times quicker than each shape's `coords`.
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        return Lines(np.bincount(owners, minlength=len(shapes)), points)
    sizes = []
    positions: list[Sequence[float]] = []
    unreadable = []
    for shape in shapes:
        own = _positions(shape)
        if own is None:
            unreadable.append(repr(shape))
            own = []
        sizes.append(len(own))
        positions += own
    if unreadable:
        warn(f"edges whose geometry is no line of WKT are drawn straight: {listing(unreadable, 1)}")
    return Lines(np.array(sizes, np.int64), np.array(positions, np.float64).reshape(-1, 2))


def _positions(geometry: Any) -> Sequence[Sequence[float]] | None:
    if geometry is None:
        return []
    if not isinstance(geometry, str):
        return [position[:2] for position in geometry.coords]
    shape = shape_in(geometry.strip())
    if shape is None or not shape.kind.endswith("LINESTRING"):
        return None
    return shape.positions()
