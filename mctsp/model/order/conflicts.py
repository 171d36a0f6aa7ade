"""The simple reasons why no tour keeps some rules of order, told in the user's labels."""

import graphlib
from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Labels
from mctsp.graph.timing import Timing
from mctsp.model.order.narrowing import ArcNarrowing, WindowNarrowing
from mctsp.model.order.ordering import Ordering, entered_vertices
from mctsp.model.route import Route

_LONGEST_CYCLE = 8  # items that a message lists
_LONGEST_NAME = 60  # characters


class Conflicts:
    """Words the contradictions that show at each stage of narrowing."""

    def __init__(self, route: Route, ordering: Ordering, labels: Labels | None) -> None:
        self._route = route
        self._ordering = ordering
        self._labels = labels
        # The user's vertex that a tour arrives at when it enters a vertex of the graph. The
        # origin of a path without a fixed end has none.
        entered = entered_vertices(route)
        in_graph = route.vertices_in_graph(entered).tolist()
        self._user_vertices = dict(zip(in_graph, entered, strict=True))
        # A vertex that may be skipped is in no conflict. These mask the others.
        self._needed = np.ones(route.n, dtype=bool)
        self._needed_in_graph = np.ones(route.graph_size, dtype=bool)
        optional_in_graph = route.optional_in_graph()
        if route.optional is not None and optional_in_graph is not None:
            self._needed = ~route.optional
            self._needed_in_graph = ~optional_in_graph

    def at_the_ends(self) -> Iterator[str]:
        """Precedences that put a vertex before the start, or after the end."""
        route = self._route
        before_start, after_end = self._ordering.beyond_ends(route)
        start = route.start_or_zero
        for vertex in before_start[self._needed[before_start]]:
            yield f"{self._name(vertex)} must come before {self._name(start)}, which is the start"
        for vertex in after_end[self._needed[after_end]]:
            yield f"{self._name(vertex)} must come after {self._name(route.end)}, which is the end"

    def cycle(self) -> str:
        """Names the vertices on a cycle of the user's precedences, which must have one."""
        sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for earlier, later in self._ordering.precedences.tolist():
            if self._needed[earlier] and self._needed[later]:
                sorter.add(later, earlier)
        names = []
        try:
            sorter.prepare()
        except graphlib.CycleError as error:
            names = list(map(self._name, error.args[1]))
        if len(names) > _LONGEST_CYCLE:
            shown = _LONGEST_CYCLE - 2  # then come a count and the last name
            hidden = len(names) - shown - 1
            names = [*names[:shown], f"{hidden:,} more", names[-1]]
        return f"the precedences form a cycle: {' before '.join(names)}"

    def in_the_windows(self, windows: WindowNarrowing) -> Iterator[str]:
        """Windows that one vertex or two cannot keep.

        This comes before `windows.narrow`, after which a time may rest on many vertices.
        """
        timing = windows.timing
        origin = windows.arcs.origin
        opens = windows.opens
        needed = self._needed_in_graph
        late = windows.too_late() & needed & needed[:, None]

        # A precedence is only to blame for a vertex that would be on time as the first stop.
        direct_arrivals = opens[origin] + timing.service[origin] + timing.travel[origin]
        may_be_first = direct_arrivals <= windows.closes
        for u, v in np.argwhere(late & windows.arcs.before & may_be_first):
            missed = self._missed(v, opens[u] + windows.quickest[u, v], timing)
            precedence = f"{self._name_in_graph(u)} must come before {self._name_in_graph(v)}"
            yield f"{precedence}, and then {missed}"

        for v in np.flatnonzero(windows.empty_windows() & needed).tolist():
            yield self._missed(v, opens[v], timing)

        returns = opens + windows.quickest[:, origin]
        returns[origin] = opens[origin]
        for v in np.flatnonzero((returns > windows.closes[origin]) & needed).tolist():
            yield f"after {self._name_in_graph(v)}, {self._missed(origin, returns[v], timing)}"

        for u, v in np.argwhere(late & late.T):
            yield (
                f"{self._name_in_graph(u)} and {self._name_in_graph(v)} exclude each other: "
                "whichever is served first, the other cannot be reached in time"
            )

    def after_narrowing(self, arcs: ArcNarrowing, windows: WindowNarrowing | None) -> Iterator[str]:
        """Vertices that are on a cycle of precedences, or have no arc or no time left."""
        stuck = arcs.before.diagonal() | ~arcs.allowed.any(axis=0) | ~arcs.allowed.any(axis=1)
        if windows is not None:
            stuck |= windows.empty_windows()
        stuck &= self._needed_in_graph
        if self._route.optional is not None:
            stuck[arcs.origin] = False  # It may be alone.
        for v in np.flatnonzero(stuck).tolist():
            if v != arcs.origin:
                yield f"the rules together leave no place for {self._name_in_graph(v)}"
        if stuck.any():
            yield "the rules together leave no vertex to begin with, or none to end with"

    def _missed(self, vertex: int, time: float, timing: Timing) -> str:
        """Says that a vertex of the graph is reached too late, at `time`."""
        if vertex not in self._user_vertices:
            return "no allowed edge leads on"
        name = self._name_in_graph(vertex)
        if time == np.inf:
            return f"no allowed way leads to {name}"
        arrival = self._ordering.clock.moment_text(time)
        closing = self._ordering.clock.moment_text(timing.latest[vertex])
        text = f"{name} cannot be reached before {arrival}, and its window closes at {closing}"
        route = self._route
        if not route.path and route.start is None and self._user_vertices[vertex] == 0:
            text += " (the first row is the depot, unless start names another vertex)"
        return text

    def _name_in_graph(self, vertex: int) -> str:
        return self._name(self._user_vertices[vertex])

    def _name(self, vertex: int | None) -> str:
        assert vertex is not None
        label = self._labels[vertex] if self._labels else int(vertex)
        return repr(label)[:_LONGEST_NAME]
