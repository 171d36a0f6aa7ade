"""Builds the `Front` of a run, or the error for a run that has found no tour."""

import itertools
import math

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.core.errors import NoTourError
from mctsp.core.padding import padded, stop_counts
from mctsp.core.words import Status
from mctsp.front import Bounds, Front, Goal
from mctsp.graph.scale import EPSILON
from mctsp.model import outcome
from mctsp.model.instance import Instance
from mctsp.model.objectives.worst import worst_legs_of
from mctsp.model.obstacles import beyond, no_tour
from mctsp.model.order.visits import first_due_dates
from mctsp.pareto.thinning import without_underflow
from mctsp.problem import Problem
from mctsp.proof.findings import Findings
from mctsp.run.rounding import (
    Guarantee,
    allow_for_large_shifts,
    allow_for_wide_integers,
    without_dominated,
)

TINY = 5  # Up to this many vertices, all tours are listed and no search is run.
_TINY_SUM_ERROR = 8 * EPSILON  # The sum of a tiny tour's gains is off by less than this share.
_EXACT_INTEGERS = 2**53  # Floats hold every integer below this.

# What it costs to turn a tour of the graph into the user's.
_SECONDS_PER_VERTEX = 5e-9
_SECONDS_PER_WEIGHT = 20e-9
_SECONDS_PER_SUM = 1e-6

_INFEASIBLE = "the constraints cannot all be met at once"
_BUT_FOR_ROUNDING = "leaving aside any that only rounding would put within a limit"


def seconds_needed(instance: Instance, tours: int) -> float:
    """Estimates how long `front_of` takes, which a time limit has to leave free."""
    sums = 0 if instance.gains_give_values else instance.k
    per_vertex = _SECONDS_PER_VERTEX + _SECONDS_PER_WEIGHT * sums
    return tours * (instance.n * per_vertex + _SECONDS_PER_SUM * max(sums, 1))


def front_of(
    problem: Problem, instance: Instance, found: Findings, goal: Goal, max_tours: int
) -> Front:
    """The front of what a run has found. It may overwrite the array `found.tours`."""
    bounds = Bounds(*outcome.user_bounds(instance, found.directions, found.cut_bounds))
    if len(found.tours) == 0:
        # A front without tours can only have a positive ratio if no tour exists.
        if found.ratio > 0:
            raise _infeasible_error(instance, bounds)
        raise _not_found_error(instance, found.halt)
    tours = outcome.user_tours(instance, found.tours, found.values)
    guarantee = Guarantee(found.ratio * (1 - instance.symmetry_loss), found.margins)
    if instance.integral and not found.ties_listed:
        guarantee = allow_for_wide_integers(instance, guarantee, tours.gains)
    if not all(scale.exact for scale in instance.scales):
        tours, guarantee = without_dominated(instance, tours, guarantee)
        if not instance.integral:
            guarantee = allow_for_large_shifts(instance, guarantee, tours)
    status = goal.status(guarantee.ratio, found.halt, found.capped)
    front = _front(problem, instance, tours, guarantee, bounds=bounds, status=status, goal=goal)
    return front.thin(max_tours)


def tiny_front(problem: Problem, instance: Instance, goal: Goal, max_tours: int) -> Front:
    """The exact front of at most `TINY` vertices, found by listing all tours."""
    listed = outcome.listed_tours(instance, _all_tours(instance))
    is_feasible = instance.constraints.kept_by(instance.route, listed.tours, listed.values)
    feasible = listed.rows(is_feasible)
    if len(feasible.tours) == 0:
        raise no_tour(instance.route, _INFEASIBLE)
    # Of tours whose values round to the same, the first is kept, so the best gains come first.
    feasible = feasible.rows(np.lexsort(-feasible.gains.T[::-1]))
    best_gains = feasible.gains.max(axis=0)
    upper_bounds = best_gains + _TINY_SUM_ERROR * abs(best_gains)
    bounds = Bounds(*outcome.user_bounds(instance, np.eye(instance.k), upper_bounds))
    exact = Guarantee(ratio=1.0, margins=np.zeros(instance.k))
    tours, guarantee = without_dominated(instance, feasible, exact)
    status = goal.status(guarantee.ratio, halt=None, capped=False)
    front = _front(problem, instance, tours, guarantee, bounds=bounds, status=status, goal=goal)
    return front.thin(max_tours)


def _all_tours(instance: Instance) -> Vertices:
    """Every tour or path with the fixed ends, in one direction where both have the same value."""
    route = instance.route
    n = instance.n
    lengths = [n] if route.optional is None else range(1, n + 1)
    orders = [order for length in lengths for order in itertools.permutations(range(n), length)]
    tours = np.array([padded(order, n) for order in orders])
    if not route.path:
        start = 0 if route.start is None else route.start
        tours = tours[tours[:, 0] == start]
    if route.is_reversible and not instance.is_symmetrised:
        # Reversing swaps the last vertex with a path's first, or with a closed tour's second.
        mirrored_column = 0 if route.path or instance.n == 1 else 1
        is_first_way = tours[:, mirrored_column] <= route.last_vertices(tours)
        tours = tours[is_first_way | (stop_counts(tours) == 1)]
    return tours[route.has_fixed_ends(tours)]


def _front(
    problem: Problem,
    instance: Instance,
    found: outcome.Tours,
    guarantee: Guarantee,
    bounds: Bounds,
    status: Status,
    goal: Goal,
) -> Front:
    if guarantee.ratio < 1:
        margins = outcome.user_margins(instance, guarantee.margins)
    else:
        margins = np.zeros(instance.k)
    return Front(
        tours=found.tours,
        values=found.values,
        ratio=without_underflow(float(guarantee.ratio)),
        bounds=bounds,
        status=status,
        offsets=instance.offsets,
        names=problem.names,
        labels=problem.labels,
        sense=tuple("max" if sign > 0 else "min" for sign in instance.signs),
        path=instance.route.path,
        _goal=goal,
        margins=margins,
        _places=problem._places,
        _timing=problem._timing,
        _clock=problem._clock,
        _units=problem._value_units if any(problem._value_units) else None,
        _best_weights=instance.best_weights,
        _kinds=problem._kinds,
        _due=first_due_dates(problem._definitions),
        _directed=instance.route.directed,
        _worst_legs=worst_legs_of(instance.others, found.tours, found.values),
    )


def _not_found_error(instance: Instance, halt: str | None) -> NoTourError:
    """The error for a run that has neither found a tour nor proven that there is none."""
    noun = "path" if instance.route.path else "tour"
    if halt == "time_limit":
        when = "within the time limit"
    elif halt == "stopped":
        when = "before the run was stopped"
    else:
        when = "by default"
    message = f"no {noun} that obeys the constraints was found {when}, but one may exist"
    if halt is None:
        message += "; a time_limit or a min_ratio makes the search go on"
    return NoTourError(message, proven=False)


def _infeasible_error(instance: Instance, bounds: Bounds) -> NoTourError:
    """The error for a run that has proven that no tour exists. It names a limit if one is why."""
    for limit in instance.constraints.limits:
        sign = 1 if limit.is_lower else -1
        bound = _bound_on_objective(instance, bounds, limit.objective, sign)
        if sign * limit.value > bound:
            return no_tour(instance.route, beyond(limit, sign * bound))
    if instance.has_rounded_limit and not instance.integral:
        return no_tour(instance.route, f"{_INFEASIBLE}, {_BUT_FOR_ROUNDING}")
    return no_tour(instance.route, _INFEASIBLE)


def _bound_on_objective(instance: Instance, bounds: Bounds, objective: int, sign: int) -> float:
    """An upper bound on `sign` times the objective, from the inequalities on it alone."""
    coefficients = bounds.directions[:, objective]
    has_one_objective = np.count_nonzero(bounds.directions, axis=1) == 1
    applies = has_one_objective & (coefficients * sign > 0)
    bound = float((bounds.limits[applies] / abs(coefficients[applies])).min(initial=np.inf))
    if instance.integral and abs(bound) < _EXACT_INTEGERS:
        return math.floor(bound)
    return bound
