"""Where the vertices lie, for drawings and exports. No weight depends on it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.lines import Lines

GLOBE_AXES = ("longitude", "latitude")


class Ways(Protocol):
    def along(self, legs: Vertices) -> Lines:
        """For each row of a tail and a head, the x and y along its way, with both ends."""


class KeptWays(NamedTuple):
    """The ways of the legs that a saved front's tours take."""

    lines: Mapping[tuple[int, int], Floats]

    def along(self, legs: Vertices) -> Lines:
        pairs = [(tail, head) for tail, head in legs.tolist()]
        if not all(pair in self.lines for pair in pairs):
            raise ValueError("a saved front keeps only the streets that its own tours take")
        return Lines.of([self.lines[pair] for pair in pairs])


class _Renumbered(NamedTuple):
    ways: Ways
    order: Sequence[int]

    def along(self, legs: Vertices) -> Lines:
        return self.ways.along(np.asarray(self.order, np.int32)[legs])


class Places(NamedTuple):
    xy: Floats  # (n, 2). On the globe, longitude and latitude in degrees
    on_globe: bool
    axes: tuple[str, str]
    ways: Ways | None = None  # without them, a leg is a straight line

    def reordered(self, order: Sequence[int]) -> Places:
        ways = None if self.ways is None else _Renumbered(self.ways, order)
        return self._replace(xy=self.xy[order], ways=ways)

    def line_of(self, tour: Vertices, closed: bool) -> Floats:
        """The x and y along a tour."""
        stops = np.append(tour, tour[0]) if closed and len(tour) > 1 else tour
        if self.ways is None:
            return self.xy[stops]
        lines = self.ways.along(np.column_stack([stops[:-1], stops[1:]]))
        # Each leg begins where the one before it has ended.
        return np.vstack([self.xy[stops[:1]], np.delete(lines.points, lines.starts, axis=0)])


def places_of(points: object, titles: Sequence[str] = ()) -> Places | None:
    """None unless these are points with two coordinates that can be drawn."""
    if not isinstance(points, Geometry) or points.coords.shape[1] != 2 or not points.is_drawable:
        return None
    if points.on_globe:
        return Places(points.degrees[:, ::-1], True, GLOBE_AXES)
    x, y = titles if len(titles) == 2 and all(titles) else ("x", "y")
    return Places(points.coords, False, (x, y))


def best_places(choices: Iterable[Places | None]) -> Places | None:
    """Streets before other places, and the globe before a plane."""
    known = [each for each in choices if each is not None]
    return max(known, key=lambda each: (each.ways is not None, each.on_globe), default=None)
