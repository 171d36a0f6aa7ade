"""The simple reasons why no tour can obey some constraints, told in the user's labels."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.errors import NoTourError
from mctsp.core.phrases import listing
from mctsp.model.constraints import Constraints
from mctsp.model.route import Route
from mctsp.model.survey import Survey
from mctsp.model.value_limits import Limit


def no_tour(route: Route, reason: str) -> NoTourError:
    return NoTourError(f"no {'path' if route.path else 'tour'} exists: {reason}")


def refuse_the_impossible(
    route: Route, constraints: Constraints, surveys: Sequence[Survey], labels: Labels | None
) -> None:
    for reason in _Obstacles(route, constraints, labels).reasons(surveys):
        raise no_tour(route, reason)


def beyond(limit: Limit, bound: float) -> str:
    side = "higher" if limit.is_lower else "lower"
    return f"the limit is {limit}, but none is {side} than {bound}"


class _Obstacles:
    """Each reason counts on there being none of those before it."""

    def __init__(self, route: Route, constraints: Constraints, labels: Labels | None) -> None:
        self._route, self._constraints, self._labels = route, constraints, labels
        self._directed = not constraints.either_way

    def reasons(self, surveys: Sequence[Survey]) -> Iterator[str]:
        forbidden, required, limits, *_ = self._constraints
        if required is not None:
            yield from self._clashes(required)
            yield from self._short_circuits(required)
        if forbidden is not None and self._route.n > 1:
            allowed = ~forbidden
            np.fill_diagonal(allowed, False)
            yield from self._dead_ends(allowed) if self._directed else self._thin_vertices(allowed)
            yield from self._separations(allowed)
        for limit in limits:
            yield from self._out_of_reach(limit, surveys[limit.objective])

    def _name(self, *vertices: Any) -> str:
        return listing([repr(self._labels[v] if self._labels else int(v)) for v in vertices])

    def _clashes(self, required: Array) -> Iterator[str]:
        route, forbidden = self._route, self._constraints.forbidden
        if forbidden is not None:
            for u, v in required[forbidden[tuple(required.T)]]:
                yield f"the edge from {self._name(u)} to {self._name(v)} is required and forbidden"
        start, end = ([v] if route.path and v is not None else [] for v in (route.start, route.end))
        if self._directed:
            sides = [(required, 1, end, "out of"), (required[:, ::-1], 1, start, "into")]
        else:
            sides = [(np.vstack([required, required[:, ::-1]]), 2, start + end, "at")]
        for arcs, most, ends, word in sides:
            room = most - np.isin(np.arange(route.n), ends)
            for v in np.flatnonzero(np.bincount(arcs[:, 0], minlength=route.n) > room):
                edges = f"{room[v]} edge{'' if room[v] == 1 else 's'} {word} {self._name(v)}"
                others = self._name(*arcs[arcs[:, 0] == v, 1])
                yield f"there is room for {edges}, but it is required to be next to {others}"

    def _short_circuits(self, required: Array) -> Iterator[str]:
        route = self._route
        stretches: dict[int, list[int]] = {}
        for u, v in required.tolist():
            longer, shorter = stretches.setdefault(u, [u]), stretches.setdefault(v, [v])
            if longer is shorter:
                if route.path or len(longer) < route.n:
                    yield f"the required edges close a cycle through {self._name(*sorted(longer))}"
                continue
            if len(longer) < len(shorter):
                longer, shorter = shorter, longer
            longer += shorter
            stretches.update(dict.fromkeys(shorter, longer))
        if route.path and len(route.fixed) == 2:
            stretch = stretches.get(route.fixed[0], [])
            if route.end in stretch and len(stretch) < route.n:
                yield (
                    f"the required edges lead from {self._name(route.start)} to "
                    f"{self._name(route.end)} through only {len(stretch)} vertices"
                )

    def _thin_vertices(self, allowed: Array) -> Iterator[str]:
        route, degrees = self._route, np.count_nonzero(allowed, axis=1)
        for v in np.flatnonzero(degrees == 0):
            yield f"{self._name(v)} has no allowed edge"
        ends = route.fixed if route.path else []
        thin = np.setdiff1d(np.flatnonzero(degrees == 1), ends)
        if route.path and len(thin) + len(ends) > 2:
            yield f"only one allowed edge is left at {self._name(*thin)}, which makes too many ends"
        elif not route.path and len(thin) and route.n > 2:
            yield f"{self._name(thin[0])} has only one allowed edge, and needs two"

    def _dead_ends(self, allowed: Array) -> Iterator[str]:
        route = self._route
        for axis, word, end in ((1, "out of", route.end), (0, "into", route.start)):
            stuck = np.flatnonzero(~allowed.any(axis=axis))
            spared = route.path and end is None
            stuck = stuck[stuck != end] if route.path else stuck
            if len(stuck) > spared:
                yield f"no allowed edge leads {word} {self._name(*stuck)}"

    def _separations(self, allowed: Array) -> Iterator[str]:
        route = self._route
        apart = _unreached(allowed | allowed.T if self._directed else allowed, 0)
        if len(apart):
            yield f"the allowed edges do not connect {self._name(0)} with {self._name(*apart)}"
        start, end = (route.start, route.end) if route.path else (0, 0)
        if self._directed and start is not None and len(apart := _unreached(allowed, start)):
            yield f"the allowed edges do not lead from {self._name(start)} to {self._name(*apart)}"
        if self._directed and end is not None and len(apart := _unreached(allowed.T, end)):
            yield f"the allowed edges do not lead from {self._name(*apart)} to {self._name(end)}"

    def _out_of_reach(self, limit: Limit, facts: Survey) -> Iterator[str]:
        for other in self._constraints.limits:
            opposed = other.objective == limit.objective and limit.is_lower > other.is_lower
            if opposed and limit.value > other.value:
                yield f"the limits are {limit} and {other}"
        way = 1 if limit.is_lower else -1
        extremes = (facts.row_highs if limit.is_lower else facts.row_lows).tolist()
        terms = sorted(way * weight for weight in extremes)[-self._route.edges :]
        rounding = 1e-12 * sum(map(abs, terms)) if isinstance(terms[0], float) else 0
        if way * limit.value > sum(terms) + rounding:
            yield beyond(limit, way * sum(terms))


def _unreached(allowed: Array, source: int) -> Array:
    reached, newest = np.zeros(len(allowed), dtype=bool), np.array([source])
    while len(newest):
        reached[newest] = True
        newest = np.flatnonzero(allowed[newest].any(axis=0) & ~reached)
    return np.flatnonzero(~reached)
