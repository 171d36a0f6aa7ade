"""What a saved front keeps in order to show its tours: places, streets and time windows.

Of streets and travel times, it keeps only the legs that its tours take.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.padding import rotated, stop_counts
from mctsp.core.size_caps import MAX_ORDERED
from mctsp.graph.timing import Timing
from mctsp.inputs.clock import Clock
from mctsp.inputs.maps.places import KeptWays, Places
from mctsp.inputs.units import DAY
from mctsp.reading.objective import ContentError

_LEGS_AT_ONCE = 2**22
_MOST_TIME = 2**53  # Floats hold every whole time below this.
_MOST_SECONDS_PER_UNIT = 1e9
# Reads an array from a saved file, given its name, type and shape.
ArrayReader = Callable[[str, str, tuple[int, ...]], Array]


class Scenery(NamedTuple):
    """What is needed to draw a front's tours and to give their timetables."""

    places: Places | None = None
    timing: Timing | None = None
    clock: Clock = Clock()
    due: Floats | None = None  # when each vertex begins to be late
    # Rows of an objective, a tail, a head and a weight. Among them is each tour's worst edge.
    worst_legs: Floats | None = None

    @property
    def needs_legs(self) -> bool:
        """Whether it holds anything for pairs of vertices: streets or travel times."""
        has_streets = self.places is not None and self.places.ways is not None
        return has_streets or self.timing is not None


def legs_of(tours: Vertices, closed: bool) -> Vertices:
    """Each pair of vertices that follow each other in some tour, once."""
    n = tours.shape[1]
    tours_at_once = _LEGS_AT_ONCE // n + 1
    keys = np.empty(0, np.int64)  # The key of a leg is tail * n + head.
    for first in range(0, len(tours), tours_at_once):
        tails = tours[first : first + tours_at_once]
        heads = rotated(tails, np.ones(len(tails), np.intp))
        leg_counts = stop_counts(tails) if closed else stop_counts(tails) - 1
        is_leg = np.arange(n) < leg_counts[:, None]
        keys = np.union1d(keys, tails[is_leg].astype(np.int64) * n + heads[is_leg])
    return np.column_stack(np.divmod(keys, n)).astype(np.int32)


def pack_scenery(
    scenery: Scenery, tours: Vertices, closed: bool
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The entries for a saved file's header, and the arrays to store beside it by name."""
    places, timing, clock, due, worst_legs = scenery
    header: dict[str, Any] = {}
    arrays: dict[str, Array] = {}
    if scenery.needs_legs:
        arrays["legs"] = legs_of(tours, closed).astype("<i4")
        header["legs"] = len(arrays["legs"])
    if places is not None:
        header["places"] = {"on_globe": places.on_globe, "axes": places.axes, "bends": None}
        arrays["places"] = places.xy.astype("<f8")
        if places.ways is not None:
            lines = places.ways.along(arrays["legs"])
            arrays["line_counts"] = lines.sizes.astype("<i4")
            arrays["lines"] = lines.points.astype("<f8", copy=False)
            header["places"]["bends"] = len(arrays["lines"])
        if worst_legs is not None:
            header["places"]["worst_legs"] = len(worst_legs)
            arrays["worst_legs"] = worst_legs.astype("<f8")
    if timing is not None:
        header["windows"] = _clock_entries(clock)
        windows = np.column_stack([timing.earliest, timing.latest, timing.service])
        arrays["windows"] = windows.astype("<f8")
        tails, heads = arrays["legs"].T
        arrays["leg_times"] = timing.travel[tails, heads].astype("<f8")
        if due is not None:
            header["windows"]["due"] = True
            arrays["due"] = due.astype("<f8")
    return header, arrays


def unpack_scenery(header: dict[str, Any], read: ArrayReader) -> Scenery:
    """Reads what `pack_scenery` has made. Raises ContentError if any of it is damaged."""
    n = header["vertices"]
    legs = np.empty((0, 2), np.int32)
    if "legs" in header:
        legs = _read_legs(header["legs"], n, read)
    places = None
    worst_legs = None
    if "places" in header:
        places = _read_places(header["places"], n, legs, read)
        if "worst_legs" in header["places"]:
            worst_legs = _read_worst_legs(header["places"]["worst_legs"], n, read)
    if "windows" not in header:
        return Scenery(places, worst_legs=worst_legs)
    _require(isinstance(header["windows"], dict) and n <= MAX_ORDERED, "windows")
    due = None
    if header["windows"].get("due"):
        due = read("due", "<f8", (n,))
        _require((due > -_MOST_TIME).all(), "due dates")
    timing = _read_timing(n, legs, read)
    return Scenery(places, timing, _read_clock(header["windows"]), due, worst_legs)


def _clock_entries(clock: Clock) -> dict[str, Any]:
    return {
        "clock": clock.shown_unit,
        "unit": clock.seconds_per_unit,
        "day_zero": None if clock.day_zero is None else clock.day_zero.isoformat(),
        "day_begins": clock.day_begins,
    }


def _read_clock(entries: dict[str, Any]) -> Clock:
    """Reads what `_clock_entries` has made. Older files have only the key "clock"."""
    is_shown = entries.get("clock") is not None
    unit = entries["clock"] if is_shown else entries.get("unit")
    if unit is not None:
        _require(type(unit) in (int, float) and 0 < unit < _MOST_SECONDS_PER_UNIT, "windows")
    day_begins = entries.get("day_begins", 0)
    _require(type(day_begins) in (int, float) and 0 <= day_begins < DAY, "windows")
    day_zero = entries.get("day_zero")
    if day_zero is not None:
        try:
            day_zero = datetime.fromisoformat(day_zero)
        except (TypeError, ValueError):
            raise ContentError("the file is damaged in its windows") from None
    return Clock(unit, day_zero, day_begins, is_shown)


def _read_legs(count: Any, n: int, read: ArrayReader) -> Vertices:
    _require(_is_count(count), "legs")
    legs = read("legs", "<i4", (count, 2))
    _require(((legs >= 0) & (legs < n)).all(), "legs")
    return legs


def _read_worst_legs(count: Any, n: int, read: ArrayReader) -> Floats:
    _require(_is_count(count), "worst legs")
    worst_legs = read("worst_legs", "<f8", (count, 4))
    ends = worst_legs[:, 1:3]
    _require(((ends >= 0) & (ends < n)).all(), "worst legs")
    return worst_legs


def _read_places(entry: Any, n: int, legs: Vertices, read: ArrayReader) -> Places:
    _require(isinstance(entry, dict) and type(entry.get("on_globe")) is bool, "places")
    axes = entry.get("axes")
    _require(isinstance(axes, list) and list(map(type, axes)) == [str, str], "places")
    xy = read("places", "<f8", (n, 2))
    _require(np.isfinite(xy).all(), "places")
    ways = None
    point_count = entry.get("bends")
    if point_count is not None:
        _require(_is_count(point_count), "places")
        ways = _read_streets(point_count, legs, read)
    return Places(xy, entry["on_globe"], tuple(axes), ways)


def _read_streets(point_count: int, legs: Vertices, read: ArrayReader) -> KeptWays:
    points_per_leg = read("line_counts", "<i4", (len(legs),))
    points = read("lines", "<f8", (point_count, 2))
    _require((points_per_leg > 0).all() and points_per_leg.sum() == point_count, "streets")
    _require(np.isfinite(points).all(), "streets")
    # Splitting at the end of every leg leaves one more, empty part.
    lines = np.split(points, points_per_leg.cumsum())[:-1]
    return KeptWays(dict(zip(map(tuple, legs.tolist()), lines, strict=True)))


def _read_timing(n: int, legs: Vertices, read: ArrayReader) -> Timing:
    """The windows, and travel times that are infinite for every leg that the file lacks."""
    earliest, latest, service = read("windows", "<f8", (n, 3)).T
    tails, heads = legs.T
    travel = np.full((n, n), np.inf)
    travel[tails, heads] = read("leg_times", "<f8", (len(legs),))
    _require(((abs(earliest) < _MOST_TIME) & (earliest <= latest)).all(), "windows")
    _require(((service >= 0) & (service < _MOST_TIME)).all(), "windows")
    _require((travel >= 0).all(), "windows")
    return Timing(earliest, latest, service, travel)


def _is_count(number: object) -> bool:
    return type(number) is int and number >= 0


def _require(condition: object, part: str) -> None:
    if not condition:
        raise ContentError(f"the file is damaged in its {part}")
