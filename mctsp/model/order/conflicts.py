"""The simple reasons why no tour keeps some rules of order, told in the user's labels."""

import graphlib
from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Labels
from mctsp.graph.timing import Timing
from mctsp.model.order.narrowing import Narrowing
from mctsp.model.order.ordering import Ordering
from mctsp.model.route import Route

_LONGEST_CYCLE = 8  # vertices that a message names


class Conflicts:
    def __init__(self, route: Route, ordering: Ordering, labels: Labels | None) -> None:
        self._route, self._ordering, self._labels = route, ordering, labels
        vertices = np.arange(route.n, dtype=np.int32)
        # The user's vertex that each of the graph's is entered as. The hub has none.
        entered = vertices[vertices != route.start] if route.path else vertices
        self._heads = dict(zip(route.vertices_in_graph(entered).tolist(), entered, strict=True))

    def at_the_ends(self) -> Iterator[str]:
        route, (earlier, later) = self._route, self._ordering.precedences.T
        first = route.start if route.path else route.start or 0
        for vertex in earlier[later == first]:
            yield f"{self._name(vertex)} must come before {self._name(first)}, which is the start"
        for vertex in later[earlier == route.end]:
            yield f"{self._name(vertex)} must come after {self._name(route.end)}, which is the end"

    def cycle(self) -> str:
        """There has to be one."""
        sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
        for earlier, later in self._ordering.precedences.tolist():
            sorter.add(later, earlier)
        names = []
        try:
            sorter.prepare()
        except graphlib.CycleError as error:
            names = list(map(self._name, error.args[1]))
        if len(names) > _LONGEST_CYCLE:
            names[_LONGEST_CYCLE - 2 : -1] = [f"{len(names) - _LONGEST_CYCLE + 1:,} more"]
        return f"the precedences form a cycle: {' before '.join(names)}"

    def in_the_windows(self, narrowing: Narrowing, timing: Timing) -> Iterator[str]:
        """Before any narrowing, each reason is about one vertex or two."""
        assert narrowing.narrowed is not None
        (opens, closes, quickest), origin = narrowing.narrowed, narrowing.origin
        late = narrowing.too_late()
        # A precedence is only to blame for a vertex that could be served at once.
        is_near = opens[origin] + timing.service[origin] + timing.travel[origin] <= closes
        for u, v in np.argwhere(late & narrowing.before & is_near):
            missed = self._missed(v, opens[u] + quickest[u, v], timing)
            yield f"{self._head(u)} must come before {self._head(v)}, and then {missed}"
        for v in np.flatnonzero(opens > closes).tolist():
            yield self._missed(v, opens[v], timing)
        returns = opens + quickest[:, origin]
        returns[origin] = opens[origin]
        for v in np.flatnonzero(returns > closes[origin]).tolist():
            yield f"after {self._head(v)}, {self._missed(origin, returns[v], timing)}"
        for u, v in np.argwhere(late & late.T):
            yield (
                f"{self._head(u)} and {self._head(v)} exclude each other: whichever is served "
                "first, the other cannot be reached in time"
            )

    def after_narrowing(self, narrowing: Narrowing) -> Iterator[str]:
        allowed = narrowing.allowed
        stuck = narrowing.before.diagonal() | ~allowed.any(axis=0) | ~allowed.any(axis=1)
        if narrowing.narrowed is not None:
            stuck |= narrowing.narrowed.opens > narrowing.narrowed.closes
        for v in np.flatnonzero(stuck).tolist():
            if v != narrowing.origin:
                yield f"the rules together leave no place for {self._head(v)}"
        if stuck.any():
            yield "the rules together leave no vertex to begin with, or none to end with"

    def _missed(self, vertex: int, time: float, timing: Timing) -> str:
        if vertex not in self._heads:
            return "no allowed edge leads on"
        if time == np.inf:
            return f"no allowed way leads to {self._head(vertex)}"
        return (
            f"{self._head(vertex)} cannot be reached before {time:.12g}, and its window closes at "
            f"{timing.latest[vertex]:.12g}"
        )

    def _head(self, vertex: int) -> str:
        return self._name(self._heads[vertex])

    def _name(self, vertex: int | None) -> str:
        assert vertex is not None
        return f"{self._labels[vertex] if self._labels else int(vertex)!r:.60}"
