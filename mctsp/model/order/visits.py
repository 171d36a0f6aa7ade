"""When a tour reaches, serves and leaves each stop, if it sets out as late as it can."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.timing import Timing
from mctsp.inputs.objectives import Definitions, Lateness


class Visits(NamedTuple):
    """A tour's stops in order, and their times. A closed tour ends with its return."""

    stops: Vertices
    arrivals: Floats  # The first stop's is its begin.
    begins: Floats


def first_due_dates(definitions: Definitions) -> Floats | None:
    """When each vertex begins to add to some objective of lateness. None if there is none."""
    due_dates = [
        np.where(np.asarray(each.weight) > 0, np.asarray(each.due), np.inf)
        for each in definitions
        if isinstance(each, Lateness)
    ]
    return np.min(due_dates, axis=0) if due_dates else None


def earliest_visits(timing: Timing, tour: Vertices, closed: bool) -> Visits:
    """The visits of a tour that sets out as soon as its first window opens."""
    stops = np.append(tour, tour[0]) if closed else tour
    return _visits_from(timing, stops, timing.earliest[stops[0]], np.full(len(stops), np.inf))


def latest_visits(timing: Timing, due: Floats | None, tour: Vertices, closed: bool) -> Visits:
    """The visits after the latest departure that keeps the windows and delays no objective.

    So the tour finishes no later, and no stop is any later for its due date.
    """
    stops, _, soonest = earliest_visits(timing, tour, closed)
    deadlines = timing.latest[stops]
    if due is not None:
        counted = slice(1 if closed else 0, None)  # Only the return counts for an origin.
        deadlines[counted] = np.minimum(deadlines, due[stops])[counted]
    deadlines = np.maximum(deadlines, soonest)
    deadlines[-1] = soonest[-1]

    legs = timing.service[stops[:-1]] + timing.travel[stops[:-1], stops[1:]]
    busy = np.append(0, legs.cumsum())
    departure = max((deadlines - busy).min(), soonest[0])
    return _visits_from(timing, stops, departure, deadlines)


def _visits_from(timing: Timing, stops: Vertices, departure: float, deadlines: Floats) -> Visits:
    """Only rounding can carry a time past its entry in `deadlines`, so it is cut off there."""
    arrivals = np.full(len(stops), departure)
    begins = arrivals.copy()
    for at in range(1, len(stops)):
        arrival = timing.arrivals(begins[at - 1], stops[at - 1], stops[at])
        arrivals[at] = min(float(arrival), deadlines[at])
        begins[at] = max(arrivals[at], timing.earliest[stops[at]])
    return Visits(stops, arrivals, begins)
