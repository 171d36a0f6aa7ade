"""Checks the times of `Windows` and other numbers per vertex, in the order of the vertices."""

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Array, Floats, Labels
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.clock import Clock, checked_time_value
from mctsp.inputs.days import Bound, Hours, is_before, open_ended_night, with_days
from mctsp.inputs.frames.frame import frame_of, is_series
from mctsp.inputs.objectives import Lateness
from mctsp.inputs.travel import LONGEST_TIME, checked_travel
from mctsp.inputs.units import DAY
from mctsp.inputs.weights import Weights
from mctsp.inputs.windows import CheckedWindows, Windows, clock_of


class Entry(NamedTuple):
    """What the user has given for one vertex, and what errors call it."""

    name: str
    given: Any


def checked_windows(windows: object, weights: Weights) -> Windows | None:
    """The windows with arrays by vertex, their clock, and `travel` as a name or (n, n) floats."""
    if windows is None:
        return None
    if not isinstance(windows, Windows):
        raise TypeError(f"windows must be a mctsp.Windows, not {windows!r:.40}")
    n = len(weights.sources[0])
    labels = weights.labels
    opens = _checked_entries(windows.earliest, "windows: earliest", n, labels)
    closes = _checked_entries(windows.latest, "windows: latest", n, labels)
    stays = _checked_entries(windows.service, "windows: service", n, labels)

    due_dates = _due_dates(weights)
    has_clock_times = any(map(_is_time_value, opens + closes + due_dates))
    needs_unit = has_clock_times or any(map(_is_time_value, stays))
    travel, clock = checked_travel(windows, weights, needs_unit)
    inherited = clock_of(windows)
    if clock.seconds_per_unit == inherited.seconds_per_unit:
        # These windows may be those of another problem, whose numbers keep their meaning.
        clock = replace(inherited, is_shown=clock.is_shown or inherited.is_shown)
    if due_dates and clock.day_zero is None:
        # Due dates that have become numbers count from the day of the windows that are replaced.
        clock = replace(clock, day_zero=clock_of(weights.windows).day_zero)
    if has_clock_times:
        clock = with_days(replace(clock, is_shown=True), _bounds(opens), _bounds(closes))
    if clock.day_begins == 0:
        clock = _with_open_ended_night(clock, opens, closes, due_dates, labels)

    earliest, latest = _window_times(opens, closes, clock, labels)
    service = _numbers(stays, clock.duration, absent=0)
    _refuse_vertices(earliest > latest, "earliest is after latest", labels)
    _refuse_vertices(service < 0, "service is negative", labels)
    # A name goes on stating its own unit, whereas a matrix has lost what it stated.
    unit = windows.unit if isinstance(travel, str) else clock.unit
    return CheckedWindows(earliest, latest, travel, service, unit, clock=clock)


def checked_due_dates(
    lateness: Lateness, name: str, n: int, labels: Labels | None, windows: Windows | None
) -> tuple[Floats, tuple[Bound, ...] | None]:
    """A number for each vertex, and the due dates as they were given if any is no number.

    Such due dates are NaN until there are windows.
    """
    entries = _due_entries(lateness, name, n, labels)
    stated = tuple(_bounds(entries)) if any(map(_is_time_value, entries)) else None
    if windows is None and stated is not None:
        return np.full(n, np.nan), stated
    as_deadline = partial(clock_of(windows).moment, is_deadline=True)
    return _numbers(entries, as_deadline, absent=np.inf), stated


def per_vertex(given: Any, name: str, absent: float, n: int, labels: Labels | None) -> Floats:
    """A number for each vertex, from one, a sequence or a mapping. `absent` fills the gaps."""
    return _numbers(_entries(given, name, n, labels), arguments.real, absent)


def _due_dates(weights: Weights) -> list[Entry]:
    """The due dates of all objectives."""
    entries = []
    n = len(weights.sources[0])
    for definition, name in zip(weights.definitions or (), weights.names or (), strict=False):
        if isinstance(definition, Lateness):
            entries += _due_entries(definition, name, n, weights.labels)
    return entries


def _due_entries(lateness: Lateness, name: str, n: int, labels: Labels | None) -> list[Entry]:
    given = lateness.due if lateness._stated_due is None else lateness._stated_due
    return _checked_entries(given, f"objective {name!r}: due", n, labels)


def _entries(given: Any, name: str, n: int, labels: Labels | None) -> list[Entry]:
    """An entry for each vertex, from one value, a sequence or a mapping. None fills the gaps."""
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if is_series(given):
        given = _series_values(given, name, n, labels)
    if isinstance(given, Mapping):
        entries = [Entry(name, None)] * n
        for key, value in given.items():
            vertex = arguments.vertex(key, f"{name}: key", n, labels)
            if vertex is None:
                raise TypeError(f"{name} has the key None, which is no vertex")
            entries[vertex] = Entry(f"{name}[{key!r}]", value)
        return entries
    if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        return [Entry(name, given)] * n
    values = list(given)
    if len(values) != n:
        raise ValueError(f"{name} has {len(values):,} entries, for {n:,} vertices")
    return [Entry(f"{name}[{i}]", value) for i, value in enumerate(values)]


def is_plain_number(given: object) -> bool:
    """Whether it is a number, and no duration, which NumPy counts as an integer."""
    return isinstance(given, numbers.Real) and not isinstance(given, bool | np.timedelta64)


def _checked_entries(given: Any, field: str, n: int, labels: Labels | None) -> list[Entry]:
    """The entries, each of which holds None, a number, or one of Python's times."""
    entries = []
    for name, value in _entries(given, field, n, labels):
        if value is not None and not is_plain_number(value):
            value = checked_time_value(value, name)
        entries.append(Entry(name, value))
    return entries


def _is_time_value(entry: Entry) -> bool:
    return entry.given is not None and not is_plain_number(entry.given)


def _bounds(entries: list[Entry]) -> list[Bound]:
    return [entry.given for entry in entries]


def _with_open_ended_night(
    clock: Clock,
    opens: list[Entry],
    closes: list[Entry],
    due_dates: list[Entry],
    labels: Labels | None,
) -> Clock:
    """The clock of a shift that has no stated end. It warns if that moves any of these times."""
    day_begins = open_ended_night(_bounds(opens), _bounds(closes), _bounds(due_dates))
    if any(is_before(entry.given, day_begins) for entry in closes + due_dates):
        warn(
            f"windows: {labels[0] if labels else 0!r} opens at {opens[0].given:%H:%M}, so times "
            f"before {datetime.min + timedelta(seconds=day_begins):%H:%M} are taken to be on the "
            "next day; give it a latest time to say when the shift ends"
        )
    return replace(clock, day_begins=day_begins)


def _window_times(
    opens: list[Entry], closes: list[Entry], clock: Clock, labels: Labels | None
) -> tuple[Floats, Floats]:
    """The earliest and the latest times, as numbers."""
    earliest = _numbers(opens, clock.moment, absent=-np.inf)
    latest = _numbers(closes, partial(clock.moment, is_deadline=True), absent=np.inf)

    # Between two times of day, a window lasts less than a day, whichever day each falls on.
    is_doubtful = np.zeros(len(opens), bool)
    for vertex, hours in enumerate(map(Hours.of, _bounds(opens), _bounds(closes))):
        if hours.opens is None or hours.closes is None:
            continue
        if earliest[vertex] > latest[vertex]:
            closing = hours.closes + DAY if hours.overnight_seconds > 0 else hours.closes
            earliest[vertex] = clock.duration(timedelta(seconds=hours.opens), "earliest")
            latest[vertex] = clock.duration(timedelta(seconds=closing), "latest")
        is_doubtful[vertex] = hours.overnight_seconds > DAY / 2 and hours.closes > 0
    if is_doubtful.any():
        warn(
            f"windows: earliest is after latest at {_named(is_doubtful, labels)}, which is read as "
            "open until the next day; write 17:00 for 5 pm, and 26:00 for 2:00 of the next day"
        )

    # A window without an earliest time opens at 0, or at the least time given if that is negative.
    is_given = earliest > -np.inf
    least_earliest = earliest.min(where=is_given, initial=0)
    earliest[~is_given] = min(least_earliest, *latest)
    return earliest, latest


def _numbers(
    entries: Sequence[Entry], convert: Callable[[Any, str], float], absent: float
) -> Floats:
    """The entries in the unit of travel. `convert` gives the number for any other kind of time."""
    times = np.full(len(entries), absent, np.float64)
    for vertex, (name, given) in enumerate(entries):
        if given is None:
            continue
        time = given if is_plain_number(given) else convert(given, name)
        if time != time:
            raise ValueError(f"{name} is NaN; use None to leave it free")
        if time != absent and not abs(time) < LONGEST_TIME:
            raise ValueError(f"{name} is {given}, which is too far from 0")
        times[vertex] = time
    return times


def _refuse_vertices(is_faulty: Array, fault: str, labels: Labels | None) -> None:
    if is_faulty.any():
        raise ValueError(f"windows: {fault} at {_named(is_faulty, labels)}")


def _named(is_chosen: Array, labels: Labels | None) -> str:
    vertices = np.flatnonzero(is_chosen).tolist()
    return listing([repr(labels[vertex] if labels else vertex) for vertex in vertices])


def _series_values(
    series: Any, name: str, n: int, labels: Labels | None
) -> list[Any] | dict[Hashable, Any]:
    """The values of a pandas Series by label, or as a list if its index only counts the rows."""
    frame = frame_of(series)
    values = frame.cells(0)
    default = tuple(range(n))
    keys = default if frame.index is None else tuple(frame.index)
    if keys == default and set(keys) != set(labels or ()):
        return values
    if len(set(keys)) < len(keys):
        raise ValueError(f"{name} has a label that appears more than once")
    return dict(zip(keys, values, strict=True))
