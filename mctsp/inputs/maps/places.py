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
    """The streets that lead from one vertex to another."""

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
    """The same ways after a reordering, in which vertex i is the former vertex `order[i]`."""

    ways: Ways
    order: Sequence[int]

    def along(self, legs: Vertices) -> Lines:
        return self.ways.along(np.asarray(self.order, np.int32)[legs])


class Places(NamedTuple):
    """The place of each vertex, and the titles of the two axes."""

    xy: Floats  # The shape is (n, 2). On the globe, these are longitude and latitude in degrees.
    on_globe: bool
    axes: tuple[str, str]
    ways: Ways | None = None  # Without ways, each leg is a straight line.

    def reordered(self, order: Sequence[int]) -> Places:
        ways = None if self.ways is None else _Renumbered(self.ways, order)
        return self._replace(xy=self.xy[order], ways=ways)

    def line_of(self, tour: Vertices, closed: bool) -> Floats:
        """The x and y along a tour."""
        stops = np.append(tour, tour[0]) if closed and len(tour) > 1 else tour
        if self.ways is None:
            return self.xy[stops]
        lines = self.ways.along(np.column_stack([stops[:-1], stops[1:]]))
        # Each leg's first point repeats the last point of the leg before it.
        without_starts = np.delete(lines.points, lines.starts, axis=0)
        return np.vstack([self.xy[stops[:1]], without_starts])


def places_of(points: object, titles: Sequence[str] = ()) -> Places | None:
    """The places of an objective, or None unless it has points with two drawable coordinates."""
    if not isinstance(points, Geometry) or points.coords.shape[1] != 2 or not points.is_drawable:
        return None
    if points.on_globe:
        return Places(points.degrees[:, ::-1], True, GLOBE_AXES)
    if len(titles) == 2 and all(titles):
        return Places(points.coords, False, (titles[0], titles[1]))
    return Places(points.coords, False, ("x", "y"))


def best_places(choices: Iterable[Places | None]) -> Places | None:
    """The places that are best to draw: first those with streets, then those on the globe."""

    def preference(places: Places) -> tuple[bool, bool]:
        return places.ways is not None, places.on_globe

    known = [places for places in choices if places is not None]
    return max(known, key=preference, default=None)
