"""What routes may do and what they cost, from the origin onwards or backwards from the end."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.rules import edge_masks

# Windows are widened by this share of the largest time, which is more than all rounding of times.
_ROOM_FOR_ROUNDING = 2.0**-38
# A route's cost has at most so many times the roundings of a sum over a tour.
_ROUNDINGS = 8
SPACE_WORK_PER_ARC = 100  # Making a state space counts as this much work.


class StateSpace(NamedTuple):
    """Every tour that keeps the rules stays within these windows."""

    origin: int
    steps: Floats  # [u, v] is the time of the service at u and the arc, or inf if that is excluded.
    opens: Floats  # [depth, v] is for a route that reaches v with so many arcs, from 0 to n.
    closes: Floats
    before: NDArray[np.bool_]
    is_backward: bool  # If so, arcs are reversed, and times are negated.

    @property
    def arc_count(self) -> int:
        """The arcs that a route may take, summed over all depths."""
        is_open = (self.opens <= self.closes).astype(float)
        return int(((is_open[:-1] @ (self.steps < np.inf)) * is_open[1:]).sum())

    @property
    def largest_time(self) -> float:
        is_open = self.opens <= self.closes
        return float(np.maximum(abs(self.opens), abs(self.closes)).max(where=is_open, initial=0))

    def backward(self) -> "StateSpace":
        opens = -self.closes[::-1]
        closes = -self.opens[::-1]
        return StateSpace(self.origin, self.steps.T, opens, closes, self.before.T, is_backward=True)


class Charges(NamedTuple):
    """A route's cost, which for a tour is at most its negated weighted sum. Waiting is free."""

    arcs: Floats
    due: Floats  # A row for each objective of lateness.
    weights: Floats
    start_lateness: float
    # For each depth, the least and the most that a delay there adds to a tour's cost, per time.
    least_rates: Floats
    most_rates: Floats
    size: float  # No partial sum of a route's costs is larger.


def state_space_of(graph: Graph) -> StateSpace:
    """The forward state space of a graph with windows."""
    order = graph.rules.order
    assert order is not None and order.narrowed is not None
    opens, closes, service, travel = order.narrowed
    origin = order.origin
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    steps = np.where(allowed, service[:, None] + travel, np.inf)
    end_earliest = _end_earliest_of(graph)
    departure = opens[origin]
    # At each depth, no route is later than this.
    longest_step = steps.max(where=allowed, initial=0)
    horizons = max(opens.max(), end_earliest) + longest_step * np.arange(graph.n + 1)[:, None]
    closes = np.minimum(closes, horizons[-1])

    opens_at, closes_at = _windows_by_depth(graph, opens, closes)
    # The rates of `Charges` let a route take another's place at a different time. That is sound
    # only if no window of a depth makes the earlier one wait, or stops the later one.
    if _never_waits(graph):
        opens_at[opens_at < np.inf] = departure
    if _has_no_deadline(graph):
        closes_at[closes_at > -np.inf] = np.inf
    closes_at = np.minimum(closes_at, horizons)
    opens_at[:, origin] = np.inf
    opens_at[[0, -1], origin] = departure, max(departure, end_earliest)
    closes_at[[0, -1], origin] = departure, closes[origin]
    room = _ROOM_FOR_ROUNDING * max(abs(departure), abs(closes).max())
    return StateSpace(origin, steps, opens_at - room, closes_at + room, order.precedes, False)


def _windows_by_depth(graph: Graph, opens: Floats, closes: Floats) -> tuple[Floats, Floats]:
    """At a depth, enough other vertices have to fit in before a vertex, and the rest after it."""
    order = graph.rules.order
    assert order is not None
    n = graph.n
    is_no_other = np.eye(n, dtype=bool)
    is_no_other[order.origin] = True
    quickest = order.quickest_times
    # In these, [w, v] is for v if it comes after w, or before w.
    after = np.where(is_no_other | order.precedes.T, np.inf, opens[:, None] + quickest)
    ahead = np.where(is_no_other | order.precedes, -np.inf, closes[:, None] - quickest.T)
    opens_at = np.full((n + 1, n), np.inf)
    opens_at[1] = opens
    opens_at[2:n] = np.maximum(np.sort(after, axis=0)[: n - 2], opens)
    closes_at = np.full((n + 1, n), -np.inf)
    closes_at[1 : n - 1] = np.minimum(np.sort(ahead, axis=0)[2:], closes)
    closes_at[n - 1] = closes
    return opens_at, closes_at


@np.errstate(over="ignore", invalid="ignore")  # The callers give up unless `size` is finite.
def charges_of(graph: Graph, space: StateSpace, direction: Floats) -> Charges:
    """The direction has no share of a worst edge, nor of lateness if the space is backward."""
    n = graph.n
    arcs = np.zeros((n, n))
    largest_arc = 0.0
    for i in objectives_of(graph, Kind.SUM, Kind.PRIZES, Kind.FINISH, Kind.DURATION):
        arcs -= direction[i] * graph.matrices[i].astype(float)
        largest_arc += direction[i] * float(abs(graph.matrices[i]).max())
    rates = direction / [scale.unit for scale in graph.scales]
    due, weights, start_lateness = _lateness_terms(graph, rates)

    largest_time = space.largest_time
    largest_lateness = (weights * (2 * largest_time - due.clip(max=largest_time))).sum(axis=0)
    time_rate = rates[objectives_of(graph, Kind.FINISH, Kind.DURATION)].sum()
    size = n * (largest_arc + largest_lateness.max()) + time_rate * largest_time + start_lateness

    least_rates = np.zeros(n + 1)
    most_rates = np.full(n + 1, np.inf)
    if space.is_backward:
        return Charges(arcs.T, due, weights, start_lateness, least_rates, most_rates, size)
    if _never_waits(graph):
        sure_weights = (weights * (due <= _departure_of(graph))).sum(axis=0)
        least_rates = _least_sums_to_come(sure_weights, space.origin)
    if _has_no_deadline(graph):
        most_rates = -_least_sums_to_come(-weights.sum(axis=0), space.origin)
    return Charges(arcs, due, weights, start_lateness, least_rates, most_rates, size)


def rounding_error(graph: Graph, space: StateSpace, charges: Charges, prices: Floats) -> float:
    """More than rounding can change the cost of a route at these prices, or a tour's values."""
    size = charges.size + 2 * graph.n * abs(prices).max()
    underflow = graph.n * (graph.k + 2) * TINIEST * (1 + space.largest_time)
    return float(_ROUNDINGS * (graph.rounding * size + underflow))


def objectives_of(graph: Graph, *kinds: Kind) -> list[int]:
    return [i for i, scale in enumerate(graph.scales) if scale.kind in kinds]


def _lateness_terms(graph: Graph, rates: Floats) -> tuple[Floats, Floats, float]:
    """The due dates and costs per time of the objectives of lateness, and the cost at the start."""
    rows = [i for i in objectives_of(graph, Kind.LATENESS) if rates[i] > 0]
    if not rows:
        return np.empty((0, graph.n)), np.empty((0, graph.n)), 0.0
    assert graph.rules.schedule is not None
    due, weights, start_lateness = graph.rules.schedule.lateness_terms
    return due[rows], weights[rows] * rates[rows, None], float(start_lateness[rows] @ rates[rows])


def _least_sums_to_come(weights: Floats, origin: int) -> Floats:
    """For each depth, the least sum over the vertices that are still to come, with the end."""
    sums = np.cumsum([0, weights[origin], *np.sort(np.delete(weights, origin))])
    return sums[::-1].copy()


def _end_earliest_of(graph: Graph) -> float:
    if graph.rules.schedule is None:
        return -np.inf
    _, end_earliest, _ = graph.rules.schedule.ends
    return end_earliest


def _departure_of(graph: Graph) -> float:
    order = graph.rules.order
    assert order is not None and order.timing is not None
    return float(order.timing.earliest[order.origin])


def _never_waits(graph: Graph) -> bool:
    order = graph.rules.order
    assert order is not None and order.timing is not None
    return bool(max(order.timing.earliest.max(), _end_earliest_of(graph)) <= _departure_of(graph))


def _has_no_deadline(graph: Graph) -> bool:
    order = graph.rules.order
    assert order is not None and order.timing is not None
    return bool(order.timing.latest.min() == np.inf)
