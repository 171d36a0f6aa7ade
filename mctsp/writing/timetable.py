"""A tour's timetable as rows of text, for the command."""

import numpy as np

from mctsp.writing.record import Record

TITLES = ("stop", "arrival", "service", "earliest", "latest")
_DECIMALS = 6  # Further digits of a time are mostly rounding errors.


def timetable(record: Record, row: int) -> list[list[str]]:
    """The cells under `TITLES` for each stop of a tour. A closed one ends with its return."""
    timing = record.scenery.timing
    assert timing is not None
    tour = record.tours[row]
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

    labels = record.label_texts()
    rows = []
    for stop, vertex in enumerate(stops.tolist()):
        stop_times = (arrivals[stop], services[stop], earliest[stop], latest[stop])
        cells = [_time_text(time, record.scenery.clock) for time in stop_times]
        rows.append([labels[vertex], *cells])
    return rows


def _time_text(time: float | None, seconds_per_unit: float | None) -> str:
    """A time of day such as 9:30 if the length of the unit is given, and else a number."""
    if time is None or time == np.inf:
        return ""
    if seconds_per_unit is None or time < 0:
        return f"{round(time, _DECIMALS):.12g}"
    minutes, seconds = divmod(round(time * seconds_per_unit), 60)
    hours, minutes = divmod(minutes, 60)
    if seconds == 0:
        return f"{hours}:{minutes:02}"
    return f"{hours}:{minutes:02}:{seconds:02}"
