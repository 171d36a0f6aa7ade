"""The simple reasons why no tour can obey some constraints, told in the user's labels."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.errors import NoTourError
from mctsp.core.phrases import listing
from mctsp.model.constraints import Constraints
from mctsp.model.route import Route
from mctsp.model.survey import Survey
from mctsp.model.value_limits import Limit

# A limit on floats is only refused here if it is out of reach by this share of the terms' sizes.
_ROOM_FOR_ROUNDING = 1e-12


def no_tour(route: Route, reason: str) -> NoTourError:
    return NoTourError(f"no {'path' if route.path else 'tour'} exists: {reason}")


def refuse_for_any(route: Route, reasons: Iterable[str]) -> None:
    """Raises `NoTourError` with the first of the reasons, if there is one."""
    for reason in reasons:
        raise no_tour(route, reason)


def refuse_the_impossible(
    route: Route, constraints: Constraints, surveys: Mapping[int, Survey], labels: Labels | None
) -> None:
    """Raises `NoTourError` if the edge rules or the limits plainly leave no tour.

    `surveys` has those of the objectives that are sums.
    """
    refuse_for_any(route, _Obstacles(route, constraints, labels).reasons(surveys))


def beyond(limit: Limit, bound: float) -> str:
    """Says that a limit is out of reach, since no tour's value passes `bound`."""
    side = "higher" if limit.is_lower else "lower"
    return f"the limit is {limit}, but none is {side} than {limit.text(bound)}"


class _Obstacles:
    """Yields the reasons in turn. Each test assumes that those before it have found nothing."""

    def __init__(self, route: Route, constraints: Constraints, labels: Labels | None) -> None:
        self._route = route
        self._constraints = constraints
        self._labels = labels
        self._directed = not constraints.either_way

    def reasons(self, surveys: Mapping[int, Survey]) -> Iterator[str]:
        forbidden = self._constraints.forbidden
        required = self._constraints.required
        if required is not None:
            if forbidden is not None:
                yield from self._required_and_forbidden(required, forbidden)
            yield from self._too_many_required(required)
            yield from self._subtours(required)
        # Tours that skip vertices can do with far fewer edges.
        if forbidden is not None and self._route.n > 1 and self._route.optional is None:
            allowed = ~forbidden
            np.fill_diagonal(allowed, False)
            if self._directed:
                yield from self._dead_ends(allowed)
            else:
                yield from self._low_degrees(allowed)
            yield from self._disconnections(allowed)
        for limit in self._constraints.limits:
            yield from self._contradictions(limit)
            if limit.objective in surveys:
                yield from self._out_of_reach(limit, surveys[limit.objective])

    def _name(self, *vertices: Any) -> str:
        return listing([repr(self._labels[v] if self._labels else int(v)) for v in vertices])

    def _required_and_forbidden(self, required: Array, forbidden: Array) -> Iterator[str]:
        tails, heads = required.T
        for u, v in required[forbidden[tails, heads]]:
            yield f"the edge from {self._name(u)} to {self._name(v)} is required and forbidden"

    def _too_many_required(self, required: Array) -> Iterator[str]:
        route = self._route
        reverses = required[:, ::-1]
        if self._directed:
            yield from self._excess_degrees(required, 1, [route.end], "out of")
            yield from self._excess_degrees(reverses, 1, [route.start], "into")
        else:
            both_ways = np.vstack([required, reverses])
            yield from self._excess_degrees(both_ways, 2, [route.start, route.end], "at")

    def _excess_degrees(
        self, arcs: Array, degree: int, ends: list[int | None], preposition: str
    ) -> Iterator[str]:
        """Vertices that are the tail of over `degree` arcs. A path's `ends` may have one fewer."""
        route = self._route
        room = np.full(route.n, degree)
        for end in ends:
            if route.path and end is not None:
                room[end] = degree - 1
        tails, heads = arcs.T
        for v in np.flatnonzero(np.bincount(tails, minlength=route.n) > room):
            noun = "edge" if room[v] == 1 else "edges"
            edges = f"{room[v]} {noun} {preposition} {self._name(v)}"
            others = self._name(*heads[tails == v])
            yield f"there is room for {edges}, but it is required to be next to {others}"

    def _subtours(self, required: Array) -> Iterator[str]:
        """Required edges that close a cycle, or join a path's ends, without all vertices."""
        route = self._route
        components: dict[int, list[int]] = {}  # the vertices of one component share one list
        for u, v in required.tolist():
            larger = components.setdefault(u, [u])
            smaller = components.setdefault(v, [v])
            if larger is smaller:
                if route.path or self._lacks_a_vertex(larger):
                    yield f"the required edges close a cycle through {self._name(*sorted(larger))}"
                continue
            if len(larger) < len(smaller):
                larger, smaller = smaller, larger
            larger.extend(smaller)
            components.update(dict.fromkeys(smaller, larger))
        if route.path and len(route.fixed_ends) == 2:
            start, end = route.fixed_ends
            component = components.get(start, [])
            if end in component and self._lacks_a_vertex(component):
                yield (
                    f"the required edges lead from {self._name(start)} to "
                    f"{self._name(end)} through only {len(component)} vertices"
                )

    def _lacks_a_vertex(self, vertices: list[int]) -> bool:
        """Whether these leave out a vertex that may not be skipped."""
        optional = self._route.optional
        needed_count = self._route.n if optional is None else int(np.count_nonzero(~optional))
        return len(vertices) < needed_count  # No end of a required edge is optional.

    def _low_degrees(self, allowed: Array) -> Iterator[str]:
        """Vertices of an undirected graph that have too few allowed edges."""
        route = self._route
        degrees = np.count_nonzero(allowed, axis=1)
        for v in np.flatnonzero(degrees == 0):
            yield f"{self._name(v)} has no allowed edge"
        leaves = np.flatnonzero(degrees == 1)
        if route.path:
            free_leaves = np.setdiff1d(leaves, route.fixed_ends)
            if len(free_leaves) + len(route.fixed_ends) > 2:
                names = self._name(*free_leaves)
                yield f"only one allowed edge is left at {names}, which makes too many ends"
        elif len(leaves) and route.n > 2:
            yield f"{self._name(leaves[0])} has only one allowed edge, and needs two"

    def _dead_ends(self, allowed: Array) -> Iterator[str]:
        """Vertices of a directed graph that cannot be left, or cannot be entered."""
        route = self._route
        for axis, preposition, end in ((1, "out of", route.end), (0, "into", route.start)):
            stuck = np.flatnonzero(~allowed.any(axis=axis))
            # A path needs no such arc at one end, which may be any vertex unless it is fixed.
            tolerated = 0
            if route.path and end is None:
                tolerated = 1
            elif route.path:
                stuck = stuck[stuck != end]
            if len(stuck) > tolerated:
                yield f"no allowed edge leads {preposition} {self._name(*stuck)}"

    def _disconnections(self, allowed: Array) -> Iterator[str]:
        route = self._route
        either_way = allowed | allowed.T if self._directed else allowed
        apart = _unreached(either_way, 0)
        if len(apart):
            yield f"the allowed edges do not connect {self._name(0)} with {self._name(*apart)}"
        if not self._directed:
            return
        start = route.start if route.path else 0
        if start is not None:
            apart = _unreached(allowed, start)
            if len(apart):
                yield self._no_way([start], apart)
        end = route.end if route.path else 0
        if end is not None:
            apart = _unreached(allowed.T, end)
            if len(apart):
                yield self._no_way(apart, [end])

    def _no_way(self, sources: Iterable[int], targets: Iterable[int]) -> str:
        return (
            f"the allowed edges do not lead from {self._name(*sources)} to {self._name(*targets)}"
        )

    def _contradictions(self, limit: Limit) -> Iterator[str]:
        """Upper limits on the same objective that lie below a lower `limit`."""
        if not limit.is_lower:
            return
        for other in self._constraints.limits:
            is_opposed = other.objective == limit.objective and not other.is_lower
            if is_opposed and limit.value > other.value:
                yield f"the limits are {limit} and {other}"

    def _out_of_reach(self, limit: Limit, survey: Survey) -> Iterator[str]:
        """A limit that is missed even if each vertex is left by the edge that suits it best."""
        sign = 1 if limit.is_lower else -1
        row_bests = sorted(sign * weight for weight in survey.row_bests(sign).tolist())
        terms = row_bests[-self._route.edges :]
        rounding: float = 0
        if isinstance(terms[0], float):
            rounding = _ROOM_FOR_ROUNDING * sum(map(abs, terms))
        if sign * limit.value > sum(terms) + rounding:
            yield beyond(limit, sign * sum(terms))


def _unreached(allowed: Array, source: int) -> Array:
    """The vertices that a breadth-first search along the allowed arcs does not reach."""
    reached = np.zeros(len(allowed), dtype=bool)
    frontier = np.array([source])
    while len(frontier):
        reached[frontier] = True
        frontier = np.flatnonzero(allowed[frontier].any(axis=0) & ~reached)
    return np.flatnonzero(~reached)
