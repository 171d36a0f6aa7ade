"""The numbers of a path from which its objectives of time follow, added up as floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .amounts import Time
from .order import Order
from .records import Array


class Clocks(NamedTuple):
    """Each array has a row for each of some paths."""

    times: Array  # When service begins at its end.
    busy: Array  # Its service and travel until then, without any wait.
    departures: Array  # The latest that keeps all its windows.
    lateness: Array  # It has a column for each objective of time.

    def rows(self, chosen: Array) -> "Clocks":
        return Clocks(*(array[chosen] for array in self))


class Timekeeper:
    """Carries clocks along paths, for some objectives of time."""

    def __init__(self, order: Order, objectives: Sequence[Time]) -> None:
        self._order = order
        self._objectives = objectives

    def start(self, firsts: Array) -> Clocks:
        times = self._order.earliest[firsts]
        lateness = self._lateness_at(firsts, times)
        if self._order.closed:  # The origin counts on its return.
            lateness[:] = 0
        return Clocks(times, np.zeros(len(firsts)), self._order.latest[firsts], lateness)

    def step(self, clocks: Clocks, tails: Array, heads: Array | int) -> Clocks:
        order = self._order
        times = order.time_at(heads, tails, clocks.times)
        busy = (clocks.busy + order.service[tails]) + order.travel[tails, heads]
        departures = np.minimum(clocks.departures, order.latest[heads] - busy)
        return Clocks(times, busy, departures, clocks.lateness + self._lateness_at(heads, times))

    def ticks(self, clocks: Clocks, lasts: Array) -> list[Array]:
        """Each objective's ticks for whole tours, which have yet to return if they are closed."""
        order = self._order
        last_service = order.service[lasts]
        if order.start is not None and order.closed:
            clocks = self.step(clocks, lasts, order.start)
            last_service = np.zeros(len(lasts))
        finishes = clocks.times + last_service
        durations = np.maximum(clocks.busy + last_service, finishes - clocks.departures)
        columns = []
        for objective, lateness in zip(self._objectives, clocks.lateness.T, strict=True):
            values = {"finish": finishes, "duration": durations, "lateness": lateness}
            columns.append(objective.ticks(values[objective.kind]))
        return columns

    def ticks_of_tours(self, tours: Array) -> list[Array]:
        """The rows may be padded with n."""
        lasts = tours[:, 0].copy()
        clocks = self.start(lasts)
        for heads in tours.T[1:]:
            rows = np.flatnonzero(heads < self._order.n)
            stepped = self.step(clocks.rows(rows), lasts[rows], heads[rows])
            for array, new in zip(clocks, stepped, strict=True):
                array[rows] = new
            lasts[rows] = heads[rows]
        return self.ticks(clocks, lasts)

    def merits(self, clocks: Clocks) -> list[Array]:
        """Columns in which a path has to be no lower than another, to be no worse in the end."""
        columns = [-clocks.times]
        for objective, lateness in zip(self._objectives, clocks.lateness.T, strict=True):
            if objective.kind == "lateness":
                columns.append(-lateness)
            elif objective.kind == "duration":
                columns += [-clocks.busy, clocks.departures]
        return columns

    def _lateness_at(self, vertices: Array | int, times: Array) -> Array:
        lateness = np.empty((len(times), len(self._objectives)))
        for column, objective in enumerate(self._objectives):
            lateness[:, column] = objective.lateness_at(vertices, times)
        return lateness
