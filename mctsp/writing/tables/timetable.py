"""A tour's timetable."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.graph.timing import Timing
from mctsp.inputs.time_scales import TimeScale
from mctsp.model.order.visits import earliest_visits, latest_visits
from mctsp.writing.record import Record
from mctsp.writing.tables.table import Table, table_of
from mctsp.writing.tables.time_cells import time_cell

TITLES = ("stop", "arrival", "wait", "begin", "departure", "lateness", "slack")
_SPANS = ("wait", "lateness", "slack")  # All other times are moments.


def timetable_of(record: Record, tour: Vertices, titles: Sequence[str] = TITLES) -> Table:
    """A row for each stop, and for the return of a closed tour, which counts from its origin.

    Besides the usual `titles`, it knows "earliest", "latest" and "due".
    """
    timing = record.scenery.timing
    if timing is None:
        raise ValueError("a timetable needs windows, and this front was solved without any")
    due = record.scenery.due
    labels = record.labels_or_positions()
    closed = not record.path
    if closed:
        tour = _from_origin(tour, int(record.tours[0, 0]), labels)
    _require_travel_times(tour, labels, closed, timing)
    stops, arrivals, begins = latest_visits(timing, due, tour, closed)
    due_dates = np.full(len(stops), np.inf) if due is None else due[stops]
    times = {
        "arrival": arrivals,
        "wait": begins - arrivals,
        "begin": begins,
        "departure": begins + timing.service[stops],
        "lateness": np.maximum(begins - due_dates, 0),
        "slack": timing.latest[stops] - begins,
        "earliest": timing.earliest[stops],
        "latest": timing.latest[stops],
        "due": due_dates,
    }
    columns: dict[str, list[Any]] = {"stop": [labels[stop] for stop in stops.tolist()]}
    for title, numbers in times.items():
        scale = TimeScale(record.scenery.clock, is_moment=title not in _SPANS)
        columns[title] = [time_cell(number, scale) for number in numbers.tolist()]

    # Nothing arrives at the first stop, and a return is not served.
    columns["arrival"][0] = None
    columns["wait"][0] = None
    if closed:
        columns["lateness"][0] = None
        columns["due"][0] = None
        for title in ("wait", "begin", "departure"):
            columns[title][-1] = None
    return table_of(titles, list(zip(*(columns[title] for title in titles), strict=True)))


def _from_origin(tour: Vertices, origin: int, labels: Sequence[Hashable]) -> Vertices:
    if origin not in tour:
        raise ValueError(f"tour lacks vertex {labels[origin]!r}, from which every tour sets out")
    return np.roll(tour, -np.argmax(tour == origin))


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
