"""Checks the times of `Windows`, and puts them in the order of the vertices."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Array, Floats, Labels
from mctsp.core.phrases import listing
from mctsp.inputs.entries import refuse_entries
from mctsp.inputs.frames.frame import frame_of, is_series
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.naming import label_order
from mctsp.inputs.unpacking import unpack
from mctsp.inputs.windows import Windows

LONGEST_TIME = 2.0**53  # Beyond this, floats would round whole times.


def checked_windows(
    windows: object, n: int, names: Sequence[str], labels: Labels | None
) -> Windows | None:
    """The windows with arrays by vertex, and with `travel` as a name or (n, n) floats."""
    if windows is None:
        return None
    if not isinstance(windows, Windows):
        raise TypeError(f"windows must be a mctsp.Windows, not {windows!r:.40}")
    earliest = per_vertex(windows.earliest, "earliest", -np.inf, n, labels)
    latest = per_vertex(windows.latest, "latest", np.inf, n, labels)
    service = per_vertex(windows.service, "service", 0, n, labels)

    # A window without an earliest time opens at 0, or at the least time given if that is negative.
    is_given = earliest > -np.inf
    least_earliest = earliest.min(where=is_given, initial=0)
    earliest[~is_given] = min(least_earliest, *latest)

    _refuse_vertices(earliest > latest, "earliest is after latest", labels)
    _refuse_vertices(service < 0, "service is negative", labels)
    travel = _checked_travel(windows.travel, n, names, labels)
    return Windows(earliest, latest, travel, service)


def _refuse_vertices(is_faulty: Array, fault: str, labels: Labels | None) -> None:
    if is_faulty.any():
        vertices = np.flatnonzero(is_faulty).tolist()
        named = [repr(labels[vertex] if labels else vertex) for vertex in vertices]
        raise ValueError(f"windows: {fault} at {listing(named)}")


def travel_times(matrix: Array | Geometry, source: str, forbidden: Array | None = None) -> Floats:
    """A checked copy of the matrix, as floats.

    `forbidden` is a mask or pairs. A negative or NaN time on such an edge becomes infinite.
    """
    given = matrix.block(slice(None)) if isinstance(matrix, Geometry) else matrix
    times = np.array(given, np.float64, order="C")
    np.fill_diagonal(times, 0)
    # In a maximised objective, it is minus infinity that forbids an edge.
    times[times == -np.inf] = np.inf
    if forbidden is not None:
        edges = forbidden if forbidden.dtype == bool else tuple(forbidden.T)
        times[edges] = np.where(times[edges] >= 0, times[edges], np.inf)
    refuse_entries(~(times >= 0), source, "is no travel time, as it is negative or NaN")
    too_long = (times >= LONGEST_TIME) & (times < np.inf)
    refuse_entries(too_long, source, "is too long a time; use a larger unit")
    return times


def _checked_travel(
    travel: Any, n: int, names: Sequence[str], labels: Labels | None
) -> str | Floats:
    """An objective's name, or the travel times in the vertex order of the weights."""
    if isinstance(travel, str):
        if travel not in names:
            known = listing(list(map(repr, names)))
            raise ValueError(f"windows: travel is {travel!r}, but the objectives are {known}")
        return travel
    if travel is None or isinstance(travel, numbers.Number):
        raise TypeError(f"windows: travel must be an objective's name or a matrix, not {travel!r}")
    given = unpack(travel, "travel")
    matrix_count = len(given.sources)
    size = len(given.sources[0])
    if matrix_count != 1 or size != n:
        fault = f"{matrix_count} of {size:,} vertices"
        raise ValueError(f"windows: travel must be one matrix of {n:,} vertices, not {fault}")
    times = travel_times(given.sources[0], "travel")
    if given.forbidden is not None:
        times[given.forbidden] = np.inf
    if given.labels is not None:
        order = label_order(given.labels, labels or tuple(range(n)), "travel", "the weights")
        times = times[np.ix_(order, order)]
    return times


def per_vertex(given: Any, name: str, absent: float, n: int, labels: Labels | None) -> Floats:
    """A time for each vertex, from one time, a sequence or a mapping. `absent` fills the gaps."""
    if is_series(given):
        given = _series_times(given, name, n, labels)
    if isinstance(given, Mapping):
        times = np.full(n, absent, np.float64)
        for key, time in given.items():
            vertex = arguments.vertex(key, f"a key of {name}", n, labels)
            if vertex is None:
                raise TypeError(f"windows: {name} has the key None, which is no vertex")
            times[vertex] = _checked_time(time, f"{name}[{key!r}]", absent)
        return times
    if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        return np.full(n, _checked_time(given, name, absent), np.float64)
    given = list(given)
    if len(given) != n:
        raise ValueError(f"windows: {name} has {len(given):,} entries, for {n:,} vertices")
    return np.array([_checked_time(time, f"{name}[{i}]", absent) for i, time in enumerate(given)])


def _series_times(
    series: Any, name: str, n: int, labels: Labels | None
) -> list[Any] | dict[Hashable, Any]:
    """The times of a pandas Series by label, or as a list if its index only counts the rows."""
    frame = frame_of(series)
    times = frame.cells(0)
    default = tuple(range(n))
    keys = default if frame.index is None else tuple(frame.index)
    if keys == default and set(keys) != set(labels or ()):
        return times
    if len(set(keys)) < len(keys):
        raise ValueError(f"windows: a label appears more than once in {name}")
    return dict(zip(keys, times, strict=True))


def _checked_time(time: Any, name: str, absent: float) -> float:
    if time is None:
        return float(absent)
    if isinstance(time, bool | np.timedelta64) or not isinstance(time, numbers.Real):
        raise TypeError(
            f"windows: {name} is {time!r:.40}; give times as numbers, in the unit of travel"
        )
    if time != time:
        raise ValueError(f"windows: {name} is NaN; use None to leave it free")
    if time != absent and not abs(float(time)) < LONGEST_TIME:
        raise ValueError(f"windows: {name} is {time}, which is too far from 0 to be a time")
    return float(time)
