"""A tour's timetable as rows of text, for the command."""

from dataclasses import replace
from datetime import date

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.padding import visited
from mctsp.graph.timing import Timing
from mctsp.inputs.clock import Clock
from mctsp.model.order.visits import latest_visits
from mctsp.writing.record import Record

TITLES = ("stop", "arrival", "service", "earliest", "latest")
_DECIMALS = 6  # Further digits of a time are mostly rounding errors.


def timetable(record: Record, row: int, with_dates: bool = True) -> list[list[str]]:
    """The cells under `TITLES` for each stop of a tour. A closed one ends with its return."""
    timing = record.scenery.timing
    assert timing is not None
    tour = visited(record.tours[row])
    stops = tour if record.path else np.append(tour, tour[0])
    tails = stops[:-1]
    heads = stops[1:]
    times = _service_times(record, row, timing)
    # The first stop has no arrival, and the return to it has no service.
    arrivals = [None, *timing.arrivals(times[: len(tails)], tails, heads).tolist()]
    services = times.tolist()
    if not record.path:
        services.append(None)
    earliest = timing.earliest[stops].tolist()
    latest = timing.latest[stops].tolist()

    clock = record.scenery.clock
    if not with_dates:
        clock = replace(clock, day_zero=None)
    labels = record.label_texts()
    rows = []
    for stop, vertex in enumerate(stops.tolist()):
        stop_times = (arrivals[stop], services[stop], earliest[stop], latest[stop])
        cells = [_time_text(time, clock) for time in stop_times]
        rows.append([labels[vertex], *cells])
    return rows


def _service_times(record: Record, row: int, timing: Timing) -> Floats:
    """When service begins at each stop. Under `Duration`, the tour leaves as late as that says."""
    tour = visited(record.tours[row])
    if record.kinds is None or "duration" not in record.kinds:
        times: Floats = timing.times(tour[None])[0]
        return times
    _, _, begins = latest_visits(timing, None, tour, closed=not record.path)
    return begins[: len(tour)]


def only_day(record: Record, row: int) -> date | None:
    """The date of all times in a tour's timetable, if they have one and the same."""
    clock = record.scenery.clock
    if clock.day_zero is None:
        return None
    day = clock.day_zero.date()
    cells = [cell for _, *times in timetable(record, row) for cell in times if cell]
    return day if all(cell.startswith(str(day)) for cell in cells) else None


def _time_text(time: float | None, clock: Clock) -> str:
    if time is None or time == np.inf:
        return ""
    return clock.moment_text(round(time, _DECIMALS))
