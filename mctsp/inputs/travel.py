"""The travel times of `Windows`: where they come from, their unit, and any speed."""

import numbers
import re
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.graph.timing import Timing
from mctsp.inputs.clock import UNIT_HINT, Clock
from mctsp.inputs.entries import refuse_entries
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.naming import default_names, label_order
from mctsp.inputs.titles import words
from mctsp.inputs.units import (
    HOUR,
    LENGTH_SYMBOLS,
    METRES_IN,
    MINUTE,
    SECONDS_IN,
    TIME_UNITS,
    unit_in_name,
)
from mctsp.inputs.unpacking import unpack
from mctsp.inputs.weights import Weights
from mctsp.inputs.windows import Windows, clock_of

LONGEST_TIME = 2.0**53  # Beyond this, floats would round whole times.
_SPEED = re.compile(r"\s*(\d+(?:\.\d*)?|\.\d+)\s*([a-z]+)\s*(?:/|\sper\s)\s*([a-z]+)\s*")
_SHORT_SPEEDS = {"mph": "mi/h", "kph": "km/h", "kmh": "km/h"}
_SPEED_HINT = 'give a speed, such as "30 km/h" (--speed)'
_DISTANCE_WORDS = {"distance", "distances", "dist", "length"}


class Travel(NamedTuple):
    """Checked travel times, as an objective's name or (n, n) floats, and the unit of all times."""

    times: str | Floats
    clock: Clock


class _Source(NamedTuple):
    """What `travel` stands for, before any speed is applied."""

    times: str | Floats
    title: str  # in messages
    stated_unit: str | None
    named_unit: str | None  # what only the name suggests
    is_geometric: bool  # whether it holds distances, with a unit or without

    @property
    def seconds(self) -> float | None:
        return SECONDS_IN.get(self._unit)

    @property
    def length(self) -> str | None:
        return LENGTH_SYMBOLS.get(self._unit)

    @property
    def is_distance(self) -> bool:
        return self.length is not None or (self.is_geometric and self.seconds is None)

    @property
    def _unit(self) -> str:
        return (self.stated_unit or self.named_unit or "").strip("[]() .").lower()


class _Speed(NamedTuple):
    amount: float
    length: str  # the symbol of its unit
    seconds: float  # in its unit of time


def checked_travel(windows: Windows, weights: Weights, needs_unit: bool) -> Travel:
    """The travel times in the windows' unit. `needs_unit` says that some time is no number."""
    seconds = _checked_unit(windows.unit)
    source = _source(windows.travel, weights)
    if windows.speed is not None:
        seconds = seconds or MINUTE
        at_speed = _at_speed(source, _checked_speed(windows.speed), seconds, weights)
        return Travel(at_speed, Clock(seconds, is_shown=True))
    if source.is_distance:
        _check_distance_as_time(source, windows.unit, needs_unit)
    if seconds is None:
        # The windows of another problem keep the unit that its weights stated.
        known = clock_of(windows)
        if source.seconds is None and known.seconds_per_unit is not None:
            return Travel(source.times, known)
        if needs_unit and source.seconds is None:
            raise ValueError(
                f"windows: there are clock times or units, but the unit of {source.title} is not "
                f"known; {UNIT_HINT}"
            )
        is_stated = source.seconds is not None and source.stated_unit is not None
        return Travel(source.times, Clock(source.seconds, is_shown=is_stated))
    times = source.times
    if source.seconds is not None and source.seconds != seconds:
        if source.stated_unit is None:
            warn(f"windows: {source.title} is taken to be in {windows.unit}, despite its name")
        else:
            times = _matrix(source, weights) * source.seconds / seconds
    return Travel(times, Clock(seconds, is_shown=True))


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
    refuse_entries(
        too_long,
        source,
        "is too long a time; if it marks a forbidden edge, write inf, and else use a larger unit",
    )
    return times


def timing_of(windows: Windows, travel: Any) -> Timing:
    """Checked windows as the model takes them, with the travel times that they stand for."""
    return Timing(
        earliest=np.asarray(windows.earliest),
        latest=np.asarray(windows.latest),
        service=np.asarray(windows.service),
        travel=travel,
    )


def _checked_unit(unit: Any) -> float | None:
    if unit is None:
        return None
    if not isinstance(unit, str) or unit not in TIME_UNITS:
        raise ValueError(f'windows: unit must be "s", "min" or "h", not {unit!r:.40}')
    return TIME_UNITS[unit]


def _checked_speed(speed: Any) -> _Speed:
    fault = f'speed must be above 0 and have a unit, as "30 km/h" or "20 mph", not {speed!r:.40}'
    if not isinstance(speed, str):
        raise TypeError(f"windows: {fault}")
    text = speed.lower()
    for short, full in _SHORT_SPEEDS.items():
        text = text.replace(short, full)
    match = _SPEED.fullmatch(text)
    if match is None:
        raise ValueError(f"windows: {fault}")
    amount, length, period = match.groups()
    if not 0 < float(amount) < np.inf or length not in LENGTH_SYMBOLS or period not in SECONDS_IN:
        raise ValueError(f"windows: {fault}")
    return _Speed(float(amount), LENGTH_SYMBOLS[length], SECONDS_IN[period])


def _at_speed(source: _Source, speed: _Speed, seconds: float, weights: Weights) -> Floats:
    """The times for the distances, which have the speed's unit of length if they state none."""
    if source.seconds is not None:
        raise ValueError(f"windows: speed is for distances, but {source.title} holds times")
    metres = METRES_IN[source.length or speed.length]
    # Dividing last keeps a time whole where it should be, as for 10 km at 30 km/h.
    scaled = _matrix(source, weights) * (metres * speed.seconds)
    times = scaled / (speed.amount * METRES_IN[speed.length] * seconds)
    return travel_times(times, f"{source.title} at that speed")


def _check_distance_as_time(source: _Source, unit: str | None, needs_unit: bool) -> None:
    """Refuses distances in place of travel times, or warns of the speed that they imply."""
    in_unit = f" in {source.length}" if source.length else ""
    holds = f"windows: {source.title} holds distances{in_unit}"
    if unit is None and needs_unit:
        raise ValueError(f"{holds}, and no times; {_SPEED_HINT}")
    if unit is not None and source.length is not None:
        km_per_hour = METRES_IN[source.length] / METRES_IN["km"] * HOUR / TIME_UNITS[unit]
        implied = f"1 {source.length} takes 1 {unit}, which is {km_per_hour:.4g} km/h"
        warn(f"{holds}, so {implied}; {_SPEED_HINT}")
    elif unit is not None:
        warn(f"{holds}, so a distance of 1 takes 1 {unit}; {_SPEED_HINT}")
    elif source.length is not None:
        warn(f"{holds}, so 1 {source.length} takes one unit of time; {_SPEED_HINT}")


def _source(travel: Any, weights: Weights) -> _Source:
    if isinstance(travel, str):
        return _objective(travel, weights)
    if travel is None or isinstance(travel, numbers.Number):
        raise TypeError(f"windows: travel must be an objective's name or a matrix, not {travel!r}")
    n = len(weights.sources[0])
    given = unpack(travel, "travel")
    matrix = given.sources[0]
    if len(given.sources) != 1 or len(matrix) != n:
        fault = f"{len(given.sources)} of {len(matrix):,} vertices"
        raise ValueError(f"windows: travel must be one matrix of {n:,} vertices, not {fault}")
    times = travel_times(matrix, "travel")
    if given.forbidden is not None:
        times[given.forbidden] = np.inf
    if given.labels is not None:
        labels = weights.labels or tuple(range(n))
        order = label_order(given.labels, labels, "travel", "the weights")
        times = times[np.ix_(order, order)]
    return _described(times, "travel", given, 0)


def _objective(name: str, weights: Weights) -> _Source:
    names = weights.names or ()
    if name not in names:
        known = listing(list(map(repr, names)))
        raise ValueError(f"windows: travel is {name!r}, but the objectives are {known}")
    return _described(name, repr(name), weights, names.index(name))


def _described(times: str | Floats, title: str, weights: Weights, position: int) -> _Source:
    name = (weights.names or default_names(len(weights.sources)))[position]
    has_distance_word = not _DISTANCE_WORDS.isdisjoint(words(name))
    return _Source(
        times,
        title,
        stated_unit=weights.units[position] if weights.units else None,
        named_unit=unit_in_name(name),
        is_geometric=isinstance(weights.sources[position], Geometry) or has_distance_word,
    )


def _matrix(source: _Source, weights: Weights) -> Floats:
    if not isinstance(source.times, str):
        return source.times
    assert weights.names is not None
    matrix = weights.sources[weights.names.index(source.times)]
    return travel_times(matrix, f"objective {source.title}", weights.forbidden)
