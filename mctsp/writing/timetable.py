"""A tour's timetable as rows of text, for the command."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from mctsp.core.padding import visited
from mctsp.inputs.clock import Clock
from mctsp.inputs.units import DAY
from mctsp.writing.record import Record

TITLES = ("stop", "arrival", "service", "earliest", "latest")
_DECIMALS = 6  # Further digits of a time are mostly rounding errors.


class Timetable(NamedTuple):
    day: date | None  # the date of all times, if they have one and the cells leave it out
    rows: list[list[str]]


def timetable(record: Record, row: int) -> Timetable:
    """The cells under `TITLES` for each stop of a tour. A closed one ends with its return."""
    timing = record.scenery.timing
    assert timing is not None
    tour = visited(record.tours[row])
    stops = tour if record.path else np.append(tour, tour[0])
    tails = stops[:-1]
    heads = stops[1:]
    times = timing.times(tour[None])[0]
    # The first stop has no arrival, and the return to it has no service.
    arrivals = [None, *timing.arrivals(times[: len(tails)], tails, heads).tolist()]
    services = times.tolist()
    if not record.path:
        services.append(None)
    earliest = timing.earliest[stops].tolist()
    latest = timing.latest[stops].tolist()

    clock = record.scenery.clock
    day = _only_day([*arrivals, *earliest, *latest], clock)
    if day is not None:
        clock = replace(clock, day_zero=None)
    labels = record.label_texts()
    rows = []
    for stop, vertex in enumerate(stops.tolist()):
        stop_times = (arrivals[stop], services[stop], earliest[stop], latest[stop])
        cells = [_time_text(time, clock) for time in stop_times]
        rows.append([labels[vertex], *cells])
    return Timetable(day, rows)


def _only_day(times: list[float | None], clock: Clock) -> date | None:
    """The clock's first day, if it has one and no time falls on another."""
    if clock.day_zero is None or clock.shown_unit is None:
        return None
    finite = [time for time in times if time is not None and time < np.inf]
    if min(finite) < 0 or max(finite) * clock.shown_unit >= DAY:
        return None
    return clock.day_zero.date()


def _time_text(time: float | None, clock: Clock) -> str:
    if time is None or time == np.inf:
        return ""
    return clock.moment_text(round(time, _DECIMALS))
