"""A bound on lateness, from one machine on which each vertex takes the least time that it can.

For any rates up to the weights, lateness is at least the sum of rate * (begin - due), and Smith's
rule gives the order in which that is least. An ascent looks for the best rates. The machine
knows no windows, so it may also begin later, with only the vertices that open after that.
"""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import edge_masks

_STEP_WORK = 20_000  # One step counts as this much work, besides that per vertex.
_STEP_WORK_PER_VERTEX = 40
_WORK_PER_ARC = 10
_ROUNDINGS = 8  # The bound has at most so many times the roundings of a sum over a tour.


class _Jobs(NamedTuple):
    """Some vertices but the origin. A job is late if it ends after `due`, counted from 0."""

    lengths: Floats
    due: Floats
    weights: Floats
    sure_lateness: float  # What comes on top of theirs in every tour.
    size: float  # The rounding of all this is relative to this number.


def lateness_bound(graph: Graph, objective: int, tuning: Tuning, meter: Meter) -> Steps[float]:
    """No tour has a higher value in this objective of lateness."""
    order = graph.rules.order
    assert order is not None and order.timing is not None
    earliest = order.timing.earliest
    shares = np.linspace(0, 1, tuning.lateness_openings, endpoint=False)
    openings = np.quantile(np.delete(earliest, order.origin), shares, method="lower")
    lateness = 0.0
    for opening in np.unique(openings).tolist():
        meter.add_unsplit(_WORK_PER_ARC * graph.n**2)
        jobs = _jobs_of(graph, objective, opening)
        least = yield from _least_lateness(jobs, tuning, meter)
        error = _ROUNDINGS * (graph.rounding * jobs.size + graph.n * TINIEST)
        lateness = max(lateness, least + jobs.sure_lateness - error)
    return -lateness / graph.scales[objective].unit


def _least_lateness(jobs: _Jobs, tuning: Tuning, meter: Meter) -> Steps[float]:
    # Smith's rule goes by rate per length. A quotient that overflows or underflows could put the
    # jobs in a worse order, and raise the bound. At this scale, only a negligible job has one.
    scaled_weights = _scaled_under_1(jobs.weights)
    lengths = _scaled_under_1(jobs.lengths).clip(TINIEST)
    shares = np.ones(len(lengths))  # Each rate, as a share of its weight.
    best = 0.0
    for step in range(tuning.lateness_steps):
        rates = shares * jobs.weights
        with np.errstate(over="ignore"):
            order = np.argsort(-shares * scaled_weights / lengths, kind="stable")
        ends = np.empty(len(order))
        ends[order] = jobs.lengths[order].cumsum()
        delays = ends - jobs.due
        best = max(best, float((rates * delays).sum()))
        is_free = np.where(delays > 0, shares < 1, shares > 0) & (jobs.weights > 0)
        steepest = abs(delays).max(where=is_free, initial=0)
        if steepest == 0:
            break
        step_size = tuning.lateness_step_decay**step
        shares = (shares + step_size * (delays.clip(-steepest, steepest) / steepest)).clip(0, 1)
        meter.add(_STEP_WORK + _STEP_WORK_PER_VERTEX * len(order))
        yield from meter.pause()
    return best


def _scaled_under_1(numbers: Floats) -> Floats:
    """The numbers times a power of two, which makes the largest at least 1/2 unless all are 0."""
    _, exponent = np.frexp(numbers.max())
    scaled: Floats = np.ldexp(numbers, -exponent)
    return scaled


def _jobs_of(graph: Graph, objective: int, opening: float) -> _Jobs:
    """The vertices that open no sooner than `opening`."""
    order = graph.rules.order
    schedule = graph.rules.schedule
    assert order is not None and order.timing is not None and schedule is not None
    earliest, _, service, travel = order.timing
    all_due, all_weights, start_lateness = schedule.lateness_terms
    origin = order.origin
    # Each arc takes at least the time to enter its head plus that to leave its tail.
    allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
    is_inner = allowed & (np.arange(graph.n) != origin)
    entering = travel.min(axis=0, where=is_inner, initial=travel.max())
    entering[origin] = 0
    leaving = (travel - entering).min(axis=1, where=is_inner, initial=travel.max()).clip(0)
    lengths = entering + service + leaving
    is_stop = np.arange(graph.n) != origin
    is_job = is_stop & (earliest >= opening)
    departure = earliest[origin] + service[origin] + leaving[origin]
    first_time = max(departure, opening - entering[is_job].max())

    # A vertex that opens after its due date is late by that much in any case.
    weights = np.where(all_due[objective] < np.inf, all_weights[objective], 0)
    due = np.where(weights > 0, all_due[objective], first_time)
    raised_due = np.where(is_stop, np.maximum(due, earliest), due)
    sure_lateness = start_lateness[objective] + (weights * (raised_due - due)).sum()
    last_arrival = first_time + lengths[is_job].sum() - leaving[is_job].max()
    sure_lateness += weights[origin] * max(last_arrival - due[origin], 0)

    due_of_ends = raised_due - first_time + service + leaving
    largest_time = abs(earliest).max() + lengths.sum()
    size = (weights * (largest_time + abs(due))).sum() + sure_lateness
    return _Jobs(
        lengths[is_job], due_of_ends[is_job], weights[is_job], float(sure_lateness), float(size)
    )
