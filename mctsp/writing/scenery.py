"""What a saved front keeps in order to show its tours: places, streets and time windows.

Of streets and travel times, it keeps only the legs that its tours take.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Vertices
from mctsp.core.size_caps import MAX_ORDERED
from mctsp.graph.timing import Timing
from mctsp.inputs.maps.places import KeptWays, Places
from mctsp.reading.objective import ContentError

_ARCS_AT_ONCE = 2**22
# Reads a member by its name, type and shape.
Reader = Callable[[str, str, tuple[int, ...]], Array]


class Scenery(NamedTuple):
    places: Places | None = None
    timing: Timing | None = None
    clock: float | None = None


def legs_of(tours: Vertices, closed: bool) -> Vertices:
    """Each pair of vertices that follow each other in some tour, once."""
    n, keys = tours.shape[1], np.empty(0, np.int64)
    for first in range(0, len(tours), step := _ARCS_AT_ONCE // n + 1):
        block = tours[first : first + step].astype(np.int64)
        arcs = block * n + np.roll(block, -1, axis=1)
        keys = np.union1d(keys, arcs if closed else arcs[:, :-1])
    return np.column_stack(np.divmod(keys, n)).astype(np.int32)


def packed(
    scenery: Scenery, tours: Vertices, closed: bool
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The keys of the header, and the members."""
    places, timing, clock = scenery
    header: dict[str, Any] = {}
    members: dict[str, Array] = {}
    if timing is not None or (places is not None and places.ways is not None):
        members["legs"] = legs_of(tours, closed).astype("<i4")
        header["legs"] = len(members["legs"])
    if places is not None:
        header["places"] = {"on_globe": places.on_globe, "axes": places.axes, "bends": None}
        members["places"] = places.xy.astype("<f8")
    if places is not None and places.ways is not None:
        lines = places.ways.along(members["legs"])
        members["line_counts"] = lines.sizes.astype("<i4")
        members["lines"] = lines.points.astype("<f8", copy=False)
        header["places"]["bends"] = len(members["lines"])
    if timing is not None:
        header["windows"] = {"clock": clock}
        members["windows"] = np.column_stack(timing[:3]).astype("<f8")
        members["leg_times"] = timing.travel[tuple(members["legs"].T)].astype("<f8")
    return header, members


def unpacked(header: dict[str, Any], read: Reader) -> Scenery:
    n, count = header["vertices"], header.get("legs", 0)
    _require(_is_count(count), "legs")
    legs = read("legs", "<i4", (count, 2)) if "legs" in header else np.empty((0, 2), np.int32)
    _require(((legs >= 0) & (legs < n)).all(), "legs")
    places = _places(header["places"], n, legs, read) if "places" in header else None
    if "windows" not in header:
        return Scenery(places)
    _require(isinstance(header["windows"], dict) and n <= MAX_ORDERED, "windows")
    clock = header["windows"].get("clock")
    _require(clock is None or (type(clock) in (int, float) and 0 < clock < 1e9), "windows")
    earliest, latest, service = read("windows", "<f8", (n, 3)).T
    travel = np.full((n, n), np.inf)
    travel[tuple(legs.T)] = read("leg_times", "<f8", (count,))
    _require(((abs(earliest) < 2**53) & (earliest <= latest)).all(), "windows")
    _require(((service >= 0) & (service < 2**53)).all() and (travel >= 0).all(), "windows")
    return Scenery(places, Timing(earliest, latest, service, travel), clock)


def _places(facts: Any, n: int, legs: Vertices, read: Reader) -> Places:
    _require(isinstance(facts, dict) and type(facts.get("on_globe")) is bool, "places")
    axes, bends = facts.get("axes"), facts.get("bends")
    _require(isinstance(axes, list) and list(map(type, axes)) == [str, str], "places")
    places = Places(read("places", "<f8", (n, 2)), facts["on_globe"], tuple(axes))
    _require(np.isfinite(places.xy).all() and (bends is None or _is_count(bends)), "places")
    if bends is None:
        return places
    counts, points = read("line_counts", "<i4", (len(legs),)), read("lines", "<f8", (bends, 2))
    _require((counts > 0).all() and counts.sum() == bends and np.isfinite(points).all(), "streets")
    lines = zip(map(tuple, legs.tolist()), np.split(points, counts.cumsum()), strict=False)
    return places._replace(ways=KeptWays(dict(lines)))


def _is_count(number: object) -> bool:
    return type(number) is int and number >= 0


def _require(condition: object, part: str) -> None:
    if not condition:
        raise ContentError(f"the file is damaged in its {part}")
