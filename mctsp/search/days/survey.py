"""What the searches with optional stops need to know of a graph: usual sizes, and near vertices."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.days.network import least_in_rows
from mctsp.core.arrays import Floats, Mask, Vertices
from mctsp.core.constants import LEAST_SPAN
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.rules import edge_masks

_SAMPLED_VERTICES = 64
_GOOD_RANK = 3  # A usual arc of a tour is about the so-manieth best out of its tail.
_LEAST_STEP_SHARE = 1e-9  # of the largest gain, which keeps every weighted gain in range
_WAIT_SHARE = 0.2  # A wait that cannot be avoided counts as this share of as much travel.


class UsualSteps(NamedTuple):
    """What one more stop usually changes: each objective, and the time."""

    gains: Floats
    time: float


def usual_steps(graph: Graph) -> UsualSteps:
    order = graph.rules.order
    assert order is not None
    tails = np.delete(np.arange(graph.n), order.origin)[:: graph.n // _SAMPLED_VERTICES + 1]
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    time = 0.0
    if order.timing is not None:
        times = order.timing.service[tails, None] + order.timing.travel[tails]
        time = _usual_size(-times, allowed[tails])
    sizes = []
    for matrix, scale in zip(graph.matrices, graph.scales, strict=True):
        if scale.kind in (Kind.SUM, Kind.PRIZES):
            size = _usual_size(matrix[tails] - matrix[tails, tails, None], allowed[tails])
        else:
            size = time / scale.unit
        sizes.append(max(size, _LEAST_STEP_SHARE * scale.largest, LEAST_SPAN))
    return UsualSteps(np.array(sizes), time if time > LEAST_SPAN else np.inf)


def has_binding_deadlines(graph: Graph, steps: UsualSteps) -> bool:
    """Whether, at the usual time for a stop, some span of the day has too many to serve."""
    order = graph.rules.order
    assert order is not None
    if order.narrowed is None or steps.time == np.inf:
        return False
    opens, closes, _, _ = order.narrowed
    is_servable = opens <= closes
    by_deadline = np.argsort(closes[is_servable])
    opens = opens[is_servable][by_deadline]
    closes = closes[is_servable][by_deadline]
    for first_time in np.unique(opens):
        deadlines = closes[opens >= first_time]
        if (first_time + steps.time * np.arange(len(deadlines)) > deadlines).any():
            return True
    return False


def neighbours_of(graph: Graph, steps: UsualSteps, width: int) -> Vertices:
    """For each vertex, those that fit best right before it or after it, the best first."""
    order = graph.rules.order
    assert order is not None
    costs = np.zeros((graph.n, graph.n))
    for matrix, scale, step in zip(graph.matrices, graph.scales, steps.gains, strict=True):
        if scale.kind == Kind.SUM:
            costs -= matrix / step
    if order.timing is not None:
        earliest, latest, service, travel = order.timing
        waits = earliest - ((latest + service)[:, None] + travel)
        costs += (travel + _WAIT_SHARE * waits.clip(0)) / steps.time
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    costs[~allowed] = np.inf
    return least_in_rows(np.minimum(costs, costs.T), width)


def _usual_size(gains: Floats, allowed: Mask) -> float:
    """The mean size of a good gain in each row, or if that is 0, of all."""
    best_first = -np.sort(np.where(allowed, -gains, np.inf), axis=1)
    for chosen in (best_first[:, :_GOOD_RANK], best_first):
        sizes = abs(chosen[np.isfinite(chosen)])
        if sizes.any():
            return float(sizes.mean(dtype=float))
    return 0.0
