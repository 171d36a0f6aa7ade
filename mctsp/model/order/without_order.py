"""The graph that is left when the rules of order are dropped. What it proves holds under them too.

It has only the objectives that are sums. It is undirected if their weights are symmetric, and the
deadlines become a limit on one more objective, the travel time.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.rules import Rules, edge_masks, required_links
from mctsp.graph.scale import Scale
from mctsp.model.instance import Instance
from mctsp.model.order.travel_limit import longest_travel

# The limit on travel is raised by this share, which is more than any rounding of a tour's sum.
_ROOM_FOR_ROUNDING = 2.0**-30
_LONGEST_LIMIT = 2**1000  # A limit beyond this stands for no deadline.
# Rules that leave this share of the arcs may hardly bind, and the plain searches are then better.
_LEAST_SHARE_OF_ARCS = 0.9
# An objective counts as the travel time if it falls along so many arcs, sorted by that time, but
# for one change in so many. The arcs that close a path are such exceptions.
_SAMPLED_ARCS = 10_000
_ARCS_PER_EXCEPTION = 10


class Unordered(NamedTuple):
    graph: Graph
    objectives: list[int]  # Those of the whole graph that it has, before any travel time.
    # This gives the tours of the whole graph that one of its tours stands for, in rows.
    ordered_tours: Callable[[Vertices], Vertices]

    @property
    def has_travel(self) -> bool:
        return self.graph.k > len(self.objectives)


def plain_graph(instance: Instance) -> Unordered:
    """The very graph that the call would have without its precedences and windows."""
    assert instance.without_order is not None
    plain = instance.without_order()
    assert plain.scales == instance.scales

    def ordered_tours(tour: Vertices) -> Vertices:
        tours = plain.route.to_user(tour[None])
        if plain.route.is_reversible:
            tours = np.vstack([tours, plain.route.reversed(tours)])
        return np.ascontiguousarray(instance.route.to_graph(tours))

    return Unordered(plain.graph(), list(range(plain.k)), ordered_tours)


def without_order(graph: Graph) -> Unordered | None:
    """Returns None where it would have neither better bounds nor tours that keep the rules."""
    order = graph.rules.order
    assert order is not None
    objectives = [i for i, scale in enumerate(graph.scales) if scale.kind == Kind.SUM]
    if not objectives:
        return None
    gains = graph.matrices[objectives]
    scales = [graph.scales[i] for i in objectives]
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    at_least, at_most = _limits_of(graph, objectives)
    is_symmetric = _is_symmetric(gains, order.origin)
    travel = _limited_travel(graph, gains, allowed)
    if travel is not None:
        travel_gains, least_gain = travel
        gains = np.concatenate([gains, travel_gains[None]])
        scales.append(Scale.plain(-1, largest=-float(travel_gains.min()), highest=0))
        at_least = np.append(at_least, least_gain)
        at_most = np.append(at_most, np.inf)
    elif not is_symmetric and allowed.mean() < _LEAST_SHARE_OF_ARCS:
        return None

    required = graph.rules.required
    # If the origin is left and entered differently, a further vertex is its end, joined to it.
    has_end = is_symmetric and not np.array_equal(gains[:, order.origin], gains[:, :, order.origin])
    has_end = has_end or (is_symmetric and required is not None)
    if has_end:
        gains, allowed = _with_end(gains, allowed, order.origin)
    if is_symmetric:
        gains = np.maximum(gains, gains.transpose(0, 2, 1))
        allowed = allowed | allowed.T
        joined = np.array([[order.origin, graph.n]] * has_end, np.int32)
        required = required_links(joined, len(allowed), directed=False)

    forbidden = ~allowed & ~np.eye(len(allowed), dtype=bool)
    rules = Rules(required=required)
    if forbidden.any():
        rules = rules._replace(forbidden=np.packbits(forbidden, axis=1, bitorder="little"))
    if np.isfinite([at_least, at_most]).any():
        rules = rules._replace(at_least=at_least, at_most=at_most)
    relaxed = Graph(np.ascontiguousarray(gains), not is_symmetric, scales, rules)
    ordered_tours = partial(_ordered_tours, relaxed, order.origin, has_end)
    return Unordered(relaxed, objectives, ordered_tours)


def _ordered_tours(graph: Graph, origin: int, has_end: bool, tour: Vertices) -> Vertices:
    tour = np.roll(tour, -int((tour == origin).argmax()))
    if graph.directed:
        return tour[None]
    both_ways = np.array([tour, np.roll(tour[::-1], 1)])
    if has_end:
        return np.ascontiguousarray(both_ways[both_ways[:, -1] == graph.n - 1, :-1])
    return both_ways


def _limits_of(graph: Graph, objectives: list[int]) -> tuple[Floats, Floats]:
    rules = graph.rules
    if rules.at_least is None or rules.at_most is None:
        return np.full(len(objectives), -np.inf), np.full(len(objectives), np.inf)
    return rules.at_least[objectives], rules.at_most[objectives]


def _is_symmetric(gains: Floats, origin: int) -> bool:
    """Whether the gains are, apart from those at the origin."""
    differs = (gains != gains.transpose(0, 2, 1)).any(axis=0)
    differs[origin] = False
    differs[:, origin] = False
    return not differs.any()


def _limited_travel(
    graph: Graph, gains: Floats, allowed: NDArray[np.bool_]
) -> tuple[Floats, float] | None:
    """The gains of the travel time and their least sum, if that limit may bind."""
    order = graph.rules.order
    assert order is not None
    if order.timing is None or graph.k == MAX_OBJECTIVES:
        return None
    longest = longest_travel(graph.rules)
    travel = order.timing.travel
    if not 0 < longest < _LONGEST_LIMIT or longest >= graph.n * travel.mean(where=allowed):
        return None
    if any(_falls_with(matrix, travel, allowed) for matrix in gains):
        return None
    limit = float(longest) * (1 + _ROOM_FOR_ROUNDING)
    unit = math.ldexp(1, math.frexp(limit)[1] - 1)
    travel_gains = -travel.clip(max=2 * limit) / unit
    np.fill_diagonal(travel_gains, 0)
    return travel_gains, -limit / unit


def _falls_with(gains: Floats, travel: Floats, allowed: NDArray[np.bool_]) -> bool:
    """Whether an objective is the travel time itself, so that it needs no other beside it."""
    by_time = np.argsort(travel[allowed][:_SAMPLED_ARCS], kind="stable")
    changes = np.diff(gains[allowed][:_SAMPLED_ARCS][by_time])
    return bool(np.count_nonzero(changes > 0) * _ARCS_PER_EXCEPTION < np.count_nonzero(changes))


def _with_end(
    gains: Floats, allowed: NDArray[np.bool_], origin: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """Gives the arcs into the origin to a new last vertex, and makes both symmetric at the two."""
    gains = np.pad(gains, [(0, 0), (0, 1), (0, 1)])
    allowed = np.pad(allowed, (0, 1))
    for planes in (gains, allowed):
        planes[..., -1] = planes[..., origin]
        planes[..., -1, :] = planes[..., -1]
        planes[..., origin] = planes[..., origin, :]
    allowed[origin, -1] = True
    return gains, allowed
