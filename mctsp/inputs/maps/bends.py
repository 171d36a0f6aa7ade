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

_END_POINTS = 2  # The first and last point of a shape are the edge's nodes, and not bends.


def may_have_bends(geometry: object) -> bool:
    """Whether an edge's `geometry` is a shapely shape, or text, which is how GraphML stores one."""
    if isinstance(geometry, str):
        return bool(geometry)
    return hasattr(type(geometry), "coords")


def bends_of(shapes: Sequence[Any], tails: Floats) -> Lines:
    """Each shape's inner points, starting from the end that is nearer to the edge's tail.

    `tails` holds the x and y of each edge's tail. A shape that is None has no bends.
    """
    lines = _as_lines(shapes)
    bend_counts = np.maximum(lines.sizes - _END_POINTS, 0)
    bent = np.flatnonzero(bend_counts)
    counts = bend_counts[bent]
    first_rows = lines.starts[bent]
    last_rows = first_rows + lines.sizes[bent] - 1

    distance_to_first = np.linalg.norm(lines.points[first_rows] - tails[bent], axis=1)
    distance_to_last = np.linalg.norm(lines.points[last_rows] - tails[bent], axis=1)
    is_reversed = np.repeat(distance_to_last < distance_to_first, counts)
    forward_rows = ranges(first_rows + 1, counts)
    backward_rows = np.repeat(first_rows + last_rows, counts) - forward_rows
    rows = np.where(is_reversed, backward_rows, forward_rows)
    return Lines(bend_counts, lines.points[rows])


def _as_lines(shapes: Sequence[Any]) -> Lines:
    shapely = sys.modules.get("shapely")
    shapely_type = getattr(shapely, "Geometry", None)
    if shapely and shapely_type and all(isinstance(shape, shapely_type | None) for shape in shapes):
        # One call for all shapes is many times quicker than reading the `coords` of each.
        points, shape_of_point = shapely.get_coordinates(shapes, return_index=True)
        return Lines(np.bincount(shape_of_point, minlength=len(shapes)), points)
    sizes = []
    all_positions: list[Sequence[float]] = []
    unreadable = []
    for shape in shapes:
        positions = _positions(shape)
        if positions is None:
            unreadable.append(repr(shape))
            positions = []
        sizes.append(len(positions))
        all_positions += positions
    if unreadable:
        warn(f"edges whose geometry is no line of WKT are drawn straight: {listing(unreadable, 1)}")
    return Lines(np.array(sizes, np.int64), np.array(all_positions, np.float64).reshape(-1, 2))


def _positions(geometry: Any) -> Sequence[Sequence[float]] | None:
    """The x and y along a shape, or None if it is text that describes no line."""
    if geometry is None:
        return []
    if not isinstance(geometry, str):
        return [position[:2] for position in geometry.coords]
    shape = shape_in(geometry.strip())
    if shape is None or not shape.kind.endswith("LINESTRING"):
        return None
    return shape.positions()
