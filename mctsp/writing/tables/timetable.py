"""A tour's timetable."""

from collections.abc import Hashable, Sequence

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.graph.timing import Timing
from mctsp.inputs.time_scales import TimeScale
from mctsp.model.order.visits import earliest_visits, latest_visits
from mctsp.writing.record import Record
from mctsp.writing.tables.table import Table, Worded, table_of
from mctsp.writing.tables.time_cells import time_cell

TITLES = ("stop", "arrival", "wait", "begin", "departure", "lateness", "slack")
_MOMENTS = ("arrival", "begin", "departure")


def timetable_of(record: Record, tour: Vertices) -> Table:
    """A row for each stop, and for the return of a closed tour, which counts from its origin."""
    timing = record.scenery.timing
    if timing is None:
        raise ValueError("a timetable needs windows, and this front was solved without any")
    due = record.scenery.due
    clock = record.scenery.clock
    labels = record.labels_or_positions()
    closed = not record.path
    if closed:
        tour = np.roll(tour, -np.argmax(tour == record.tours[0, 0]))
    _require_travel_times(tour, labels, closed, timing)
    stops, arrivals, begins = latest_visits(timing, due, tour, closed)
    due_dates = np.inf if due is None else due[stops]
    times = {
        "arrival": arrivals,
        "wait": begins - arrivals,
        "begin": begins,
        "departure": begins + timing.service[stops],
        "lateness": np.maximum(begins - due_dates, 0),
        "slack": timing.latest[stops] - begins,
    }
    columns: dict[str, list[Worded | None]] = {}
    for title, numbers in times.items():
        scale = TimeScale(clock, is_moment=title in _MOMENTS)
        columns[title] = [time_cell(number, scale) for number in numbers.tolist()]

    # Nothing arrives at the first stop, and a return is not served.
    columns["arrival"][0] = None
    columns["wait"][0] = None
    if closed:
        columns["lateness"][0] = None
        for title in ("wait", "begin", "departure"):
            columns[title][-1] = None
    names = [labels[stop] for stop in stops.tolist()]
    return table_of(TITLES, list(zip(names, *columns.values(), strict=True)))


def _require_travel_times(
    tour: Vertices, labels: Sequence[Hashable], closed: bool, timing: Timing
) -> None:
    stops, arrivals, _ = earliest_visits(timing, tour, closed)
    if arrivals[-1] < np.inf:
        return
    at = int(np.isinf(arrivals).argmax())
    raise ValueError(
        f"there is no travel time from {labels[stops[at - 1]]!r} to {labels[stops[at]]!r}; a saved "
        "front keeps only those of its own tours"
    )
