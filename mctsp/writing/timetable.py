"""A tour's timetable as rows of text, for the command and for the page."""

from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.graph.timing import Timing

TITLES = ("stop", "arrival", "service", "earliest", "latest")


def timetable(
    timing: Timing, tour: Vertices, closed: bool, labels: Sequence[str], clock: float | None
) -> list[list[str]]:
    """A closed tour ends with its return. `clock` is the seconds in a unit, for times of day."""
    times = timing.times(tour[None])[0]
    stops = np.append(tour, tour[0]) if closed else tour
    arrivals = timing.arrivals(times[: len(stops) - 1], stops[:-1], stops[1:]).tolist()
    columns = (
        [None, *arrivals],
        [*times.tolist(), None][: len(stops)],
        timing.earliest[stops].tolist(),
        timing.latest[stops].tolist(),
    )
    return [
        [labels[vertex], *(_time_text(time, clock) for time in row)]
        for vertex, *row in zip(stops.tolist(), *columns, strict=True)
    ]


def _time_text(time: float | None, clock: float | None) -> str:
    if time is None or time == np.inf:
        return ""
    if clock is None or time < 0:
        return f"{time:.12g}" if time.is_integer() else f"{round(time, 6):.12g}"
    minutes, seconds = divmod(round(time * clock), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
