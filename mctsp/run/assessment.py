"""Gives the caller's own tours the ratio and margins that follow from a run."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.core.padding import visited
from mctsp.core.warning import warn
from mctsp.front import Front, Goal
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.order.ordering import Ordering
from mctsp.model.order.visits import earliest_visits
from mctsp.pareto.dominance import best_first, undominated
from mctsp.proof.thinned import margins_after_thinning, ratio_of_rows
from mctsp.run.given_tours import given_tours


class ToAssess(NamedTuple):
    """As the `initial` of `solve`, this makes it return the front of `tours` alone."""

    tours: Any
    initial: Any


class OwnTours(NamedTuple):
    """Tours that keep the rules, of which none beats another, best first objective first."""

    tours: Vertices
    values: Array


def own_tours(given: Any, instance: Instance, labels: Labels | None) -> OwnTours:
    """Checks the tours. Those that break a rule are left out with a warning, unless all do."""
    route = instance.route
    tours, outdated = given_tours(given, "tours", instance, labels)
    if outdated:
        raise ValueError(f"a tour {outdated[0].fault}")
    if len(tours) == 0:
        raise ValueError("tours holds no tour")
    if not route.path:
        tours = route.to_user(tours)
    values = instance.valuation.values(tours)
    is_feasible = instance.constraints.kept_by(route, tours, values)
    if not is_feasible.all():
        row = int(is_feasible.argmin())
        fault = f"tour {row} {_fault_of(instance, tours[[row]], values[[row]], labels)}"
        if not is_feasible.any():
            raise ValueError(f"no given tour keeps the constraints: {fault}")
        left_out = (~is_feasible).sum()
        warn(f"left out {left_out:,} of {len(tours):,} tours that break a constraint: {fault}")
    rows = np.flatnonzero(is_feasible)
    rows = rows[best_first(values[rows], instance.signs.tolist())]
    return OwnTours(tours[rows], values[rows])


def front_of_own(own: OwnTours, found: Front) -> Front:
    """What is proven of the front that a run has `found` carries over, less what `own` miss."""
    measuring = found._measuring()
    values = np.vstack([own.values, found.values])
    rows = np.arange(len(own.values), dtype=np.int32)
    ratio = found.ratio
    margins = found.margins
    # Of equal rows the first counts as undominated, which is one of the caller's.
    if undominated(values, measuring.signs)[len(rows) :].any():
        ratio = ratio_of_rows(values, measuring, found.bounds, found.ratio, rows)
        margins = margins_after_thinning(found.margins, values, measuring, rows)

    # No search can make these tours better, so a required ratio becomes one that is aimed at.
    goal = Goal(eps=min(found._goal.eps, 1 - found._goal.min_ratio), min_ratio=0.0)
    halt = found.status if found.status in ("time_limit", "stopped") else None
    return replace(
        found,
        tours=own.tours,
        values=own.values,
        ratio=ratio,
        margins=margins,
        status=goal.status(ratio, halt, capped=False),
        _goal=goal,
    )


def _fault_of(instance: Instance, tour: Vertices, values: Array, labels: Labels | None) -> str:
    """The first kind of rule that a tour breaks. The arrays have one row."""
    given = instance.constraints
    rules = {
        "skips a stop that is not optional": Constraints(),
        "takes a forbidden edge": Constraints(forbidden=given.forbidden),
        "lacks a required edge": Constraints(required=given.required, either_way=given.either_way),
    }
    if given.order is not None:
        rules["breaks a precedence"] = Constraints(order=given.order._replace(timing=None))
    for fault, constraints in rules.items():
        if not constraints.kept_by(instance.route, tour, values)[0]:
            return fault
    if given.order is not None:
        missed = _missed_window(given.order, visited(tour[0]), not instance.route.path, labels)
        if missed is not None:
            return f"misses a time window, as {missed}"
    return f"breaks a limit, with the values {values[0].tolist()}"


def _missed_window(
    order: Ordering, tour: Vertices, closed: bool, labels: Labels | None
) -> str | None:
    """Words for the first stop that the tour reaches too late, if there is one."""
    timing = order.timing
    if timing is None:
        return None
    stops, _, begins = earliest_visits(timing, tour, closed)
    for stop, begin in zip(stops.tolist(), begins.tolist(), strict=True):
        label = labels[stop] if labels else stop
        if begin == np.inf:
            return f"its leg to {label!r} has no travel time"
        if begin > timing.latest[stop]:
            reached = order.clock.moment_text(begin)
            closes = order.clock.moment_text(timing.latest[stop])
            return f"it reaches {label!r} at {reached}, and that closes at {closes}"
    return None
