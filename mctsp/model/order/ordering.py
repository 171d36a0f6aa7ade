"""The user's precedences and windows: which tours keep them, and where they lie on the graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.padding import stop_counts, visited
from mctsp.graph.timing import Timing
from mctsp.inputs.clock import Clock
from mctsp.model.route import Route


class Ordering(NamedTuple):
    """Precedences and windows on the user's vertices."""

    precedences: Vertices  # rows (earlier, later)
    timing: Timing | None
    clock: Clock = Clock()  # for messages

    def kept_by(self, route: Route, tours: Vertices) -> NDArray[np.bool_]:
        """Which of the user's tours keep these rules.

        A closed tour counts from the route's start, whichever vertex it is written from.
        """
        if not route.path:
            tours = route.to_user(tours)
        kept = np.array([self._keeps_precedences(tour) for tour in tours], dtype=bool)
        if self.timing is not None:
            counts = stop_counts(tours)
            for count in np.unique(counts).tolist():
                rows = counts == count
                kept[rows] &= self.timing.kept_by(tours[rows, :count], closed=not route.path)
        return kept

    def beyond_ends(self, route: Route) -> tuple[Vertices, Vertices]:
        """The vertices that would have to come before the start, and those after the end."""
        earlier, later = self.precedences.T
        start = route.start if route.path else route.start_or_zero
        return earlier[later == start], later[earlier == route.end]

    def _keeps_precedences(self, tour: Vertices) -> bool:
        """A precedence binds only where both of its vertices are visited."""
        stops = visited(tour)
        positions = np.full(len(tour), np.nan)
        positions[stops] = np.arange(len(stops))
        earlier, later = self.precedences.T
        return not (positions[earlier] >= positions[later]).any()


def origin_of(route: Route) -> int:
    """The vertex of the graph from which a tour's order counts."""
    if route.has_hub:
        return route.n
    first = route.fixed_ends[0] if route.fixed_ends else 0
    return int(route.vertices_in_graph(np.array([first], np.int32))[0])


def entered_vertices(route: Route) -> Vertices:
    """The user's vertices that a solution can arrive at: all but the fixed start of a path."""
    vertices = np.arange(route.n, dtype=np.int32)
    return vertices[vertices != route.start] if route.path else vertices


def timing_in_graph(timing: Timing, route: Route) -> Timing:
    """The user's timing on the graph's vertices.

    An arc that only closes a path takes no time. A path without a fixed start sets out at the
    earliest time of all, so that it can begin anywhere as soon as the window there opens.
    """
    size = route.graph_size
    travel = np.zeros((size, size))
    route.place(travel, slice(None), timing.travel.copy())
    route.close(travel)

    # The origin of a path stands for both ends. It is left as the start, and entered as the end.
    vertices = np.arange(route.n, dtype=np.int32)
    left = vertices[vertices != route.end]
    entered = entered_vertices(route)
    earliest = np.full(size, timing.earliest.min())
    earliest[route.vertices_in_graph(left)] = timing.earliest[left]
    service = np.zeros(size)
    service[route.vertices_in_graph(left)] = timing.service[left]
    latest = np.full(size, np.inf)
    latest[route.vertices_in_graph(entered)] = timing.latest[entered]
    return Timing(earliest, latest, service, travel)
