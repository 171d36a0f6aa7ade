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

LONGEST_TIME = 2.0**53  # beyond, whole times would be rounded


def checked_windows(
    windows: object, n: int, names: Sequence[str], labels: Labels | None
) -> Windows | None:
    """The same with an array per field, and `travel` a name or an (n, n) array of floats."""
    if windows is None:
        return None
    if not isinstance(windows, Windows):
        raise TypeError(f"windows must be a mctsp.Windows, not {windows!r:.40}")
    earliest = _per_vertex(windows.earliest, "earliest", -np.inf, n, labels)
    latest = _per_vertex(windows.latest, "latest", np.inf, n, labels)
    service = _per_vertex(windows.service, "service", 0, n, labels)
    earliest[earliest == -np.inf] = min(earliest.min(where=earliest > -np.inf, initial=0), *latest)
    for faulty, fault in (
        (earliest > latest, "earliest is after latest"),
        (service < 0, "service is negative"),
    ):
        if faulty.any():
            named = [repr(labels[v] if labels else v) for v in np.flatnonzero(faulty).tolist()]
            raise ValueError(f"windows: {fault} at {listing(named)}")
    return Windows(earliest, latest, _travel(windows.travel, n, names, labels), service)


def travel_times(matrix: Array | Geometry, source: str, forbidden: Array | None = None) -> Floats:
    """A copy as floats. It is infinite where `forbidden`, a mask or pairs, has no usable time."""
    given = matrix.block(slice(None)) if isinstance(matrix, Geometry) else matrix
    times = np.array(given, np.float64, order="C")
    np.fill_diagonal(times, 0)
    times[times == -np.inf] = np.inf  # it forbids an edge of a maximised objective
    if forbidden is not None:
        edges = forbidden if forbidden.dtype == bool else tuple(forbidden.T)
        times[edges] = np.where(times[edges] >= 0, times[edges], np.inf)
    refuse_entries(~(times >= 0), source, "is no travel time, as it is negative or NaN")
    too_long = (times >= LONGEST_TIME) & (times < np.inf)
    refuse_entries(too_long, source, "is too long a time; use a larger unit")
    return times


def _travel(travel: Any, n: int, names: Sequence[str], labels: Labels | None) -> str | Floats:
    if isinstance(travel, str):
        if travel not in names:
            known = listing(list(map(repr, names)))
            raise ValueError(f"windows: travel is {travel!r}, but the objectives are {known}")
        return travel
    if travel is None or isinstance(travel, numbers.Number):
        raise TypeError(f"windows: travel must be an objective's name or a matrix, not {travel!r}")
    given = unpack(travel, "travel")
    if (len(given.sources), len(given.sources[0])) != (1, n):
        shape = len(given.sources), len(given.sources[0])
        fault = "{} of {:,} vertices".format(*shape)
        raise ValueError(f"windows: travel must be one matrix of {n:,} vertices, not {fault}")
    times = travel_times(given.sources[0], "travel")
    if given.forbidden is not None:
        times[given.forbidden] = np.inf
    if given.labels is not None:
        order = label_order(given.labels, labels or tuple(range(n)), "travel", "the weights")
        times = times[np.ix_(order, order)]
    return times


def _per_vertex(given: Any, name: str, absent: float, n: int, labels: Labels | None) -> Floats:
    if is_series(given):
        frame = frame_of(given)
        given, keys = frame.cells(0), tuple(range(n) if frame.index is None else frame.index)
        if keys != tuple(range(n)) or set(keys) == set(labels or ()):
            given = _by_label(keys, given, name)
    if isinstance(given, Mapping):
        times = np.full(n, absent, np.float64)
        for key, time in given.items():
            vertex = arguments.vertex(key, f"a key of {name}", n, labels)
            if vertex is None:
                raise TypeError(f"windows: {name} has the key None, which is no vertex")
            times[vertex] = _time(time, f"{name}[{key!r}]", absent)
        return times
    if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        return np.full(n, _time(given, name, absent), np.float64)
    if len(given := list(given)) != n:
        raise ValueError(f"windows: {name} has {len(given):,} entries, for {n:,} vertices")
    return np.array([_time(time, f"{name}[{v}]", absent) for v, time in enumerate(given)])


def _by_label(labels: Sequence[Hashable], cells: Sequence[Any], name: str) -> dict[Hashable, Any]:
    if len(set(labels)) < len(labels):
        raise ValueError(f"windows: a label appears more than once in {name}")
    return dict(zip(labels, cells, strict=True))


def _time(time: Any, name: str, absent: float) -> float:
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
