"""Builds the `Front` of a run."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.errors import NoTourError
from mctsp.front import Bounds, Front, Goal
from mctsp.graph.scale import EPSILON, measures
from mctsp.model import outcome
from mctsp.model.instance import Instance
from mctsp.model.obstacles import beyond, no_tour
from mctsp.pareto.dominance import best_first
from mctsp.pareto.steps import spans_of
from mctsp.pareto.thinning import ratio_over, shortfall_in, without_underflow
from mctsp.problem import Problem
from mctsp.proof.findings import Findings

TINY = 5  # up to this many vertices, all tours are listed
_TOGETHER = "the constraints cannot all be met at once"
_BUT_FOR_ROUNDING = "leaving aside any that only rounding would put within a limit"


class _Claim(NamedTuple):
    ratio: float
    margins: Floats  # in gains


def seconds_needed(instance: Instance, tours: int) -> float:
    """Estimates how long `front_of` takes, which a time limit has to leave free."""
    sums = 0 if instance.gains_give_values else instance.k
    return tours * (instance.n * (5e-9 + 20e-9 * sums) + 1e-6 * max(sums, 1))


def front_of(
    problem: Problem, instance: Instance, found: Findings, goal: Goal, max_tours: int
) -> Front:
    """`found.tours` is used up."""
    bounds = outcome.user_bounds(instance, found.directions, found.cut_bounds)
    if not len(found.tours):
        raise _no_tour(instance, bounds, found.ratio > 0, found.halt)
    tours = outcome.user_tours(instance, found.tours, found.values)
    claim = _Claim(found.ratio * (1 - instance.symmetry_loss), found.margins)
    if instance.integral and not found.ties_listed:
        claim = _blurred(instance, claim, tours.gains)
    if not all(scale.exact for scale in instance.scales):
        tours, claim = _distinct(instance, tours, claim)
        if not instance.integral:
            claim = _drowned(instance, claim, tours)
    status = goal.status(claim.ratio, found.halt, found.capped)
    return _front(problem, instance, tours, claim, bounds=bounds, status=status, goal=goal).thin(
        max_tours
    )


def tiny_front(problem: Problem, instance: Instance, goal: Goal, max_tours: int) -> Front:
    """The exact front, from all tours."""
    listed = outcome.listed_tours(instance, _all_tours(instance))
    listed = listed.rows(instance.constraints.kept_by(instance.route, listed.tours, listed.values))
    if not len(listed.tours):
        raise no_tour(instance.route, _TOGETHER)
    # Of tours whose values round to the same, the first is kept.
    listed = listed.rows(np.lexsort(-listed.gains.T[::-1]))
    best = listed.gains.max(axis=0)
    bounds = outcome.user_bounds(instance, np.eye(instance.k), best + 8 * EPSILON * abs(best))
    tours, claim = _distinct(instance, listed, _Claim(1.0, np.zeros(instance.k)))
    status = goal.status(claim.ratio, None, capped=False)
    return _front(problem, instance, tours, claim, bounds=bounds, status=status, goal=goal).thin(
        max_tours
    )


def _no_tour(
    instance: Instance, bounds: tuple[Floats, Floats], proven: bool, halt: str | None
) -> NoTourError:
    if not proven:
        ended = {"time_limit": "within the time limit", "stopped": "before the run was stopped"}
        hint = "; a time_limit or a min_ratio makes the search go on" if halt is None else ""
        what = f"no {'path' if instance.route.path else 'tour'} that obeys the constraints"
        message = f"{what} was found {ended.get(halt or '', 'by default')}, but one may exist{hint}"
        return NoTourError(message, proven=False)
    directions, heights = bounds
    alone = np.count_nonzero(directions, axis=1) == 1
    for limit in instance.constraints.limits:
        way, rates = 1 if limit.is_lower else -1, directions[:, limit.objective]
        facing = alone & (rates * way > 0)
        reach = (heights[facing] / abs(rates[facing])).min(initial=np.inf)
        reach = math.floor(reach) if instance.integral and abs(reach) < 2**53 else float(reach)
        if way * limit.value > reach:
            return no_tour(instance.route, beyond(limit, way * reach))
    if instance.has_rounded_limit and not instance.integral:
        return no_tour(instance.route, f"{_TOGETHER}, {_BUT_FOR_ROUNDING}")
    return no_tour(instance.route, _TOGETHER)


def _blurred(instance: Instance, claim: _Claim, gains: Floats) -> _Claim:
    """Floats may count as equal within a tolerance, but integers too wide for them must not."""
    shares = np.array([instance.tolerance * (not scale.exact) for scale in instance.scales])
    blur = max(scale.blur for scale in instance.scales) + shares.max()
    sizes = abs(gains).max(axis=0) + claim.margins
    return _Claim(min(claim.ratio, 1 - blur), claim.margins + shares * np.where(shares, sizes, 0))


def _drowned(instance: Instance, claim: _Claim, found: outcome.Tours) -> _Claim:
    """Pays for the digits that a far shift has cost the gains, where the values still show them."""
    sizes, gains = measures(found.gains, instance.scales), abs(found.gains)
    # The proof lets gains differ by so much, and its own sums are rounded too.
    unseen = instance.tolerance * (np.minimum(sizes, gains) / 2 + gains / 16)
    ratio, margins, allowed = claim.ratio, claim.margins.copy(), _sizes(instance, found)
    for i, scale in enumerate(instance.scales):
        if scale.exact or scale.shift == 0:
            continue
        if (unseen[:, i] > instance.tolerance * allowed[:, i]).any():
            shares = unseen[sizes[:, i] > 0, i] / sizes[sizes[:, i] > 0, i]
            ratio = min(ratio, 1 - 2 * shares.max(initial=instance.tolerance))
            margins[i] += 2 * unseen[:, i].max()
    return _Claim(ratio, margins)


def _sizes(instance: Instance, found: outcome.Tours) -> Floats:
    """What the manual's tolerance is a share of, in gains. A far offset makes a measure larger."""
    units = np.array([float(scale.unit) for scale in instance.scales])
    with np.errstate(over="ignore"):
        sizes = [instance.magnitudes(i).sizes(each) for i, each in enumerate(found.values.T)]
        # A value's own rounding may hide all of its distance from the offset.
        hidden = np.minimum(
            measures(found.gains, instance.scales), EPSILON * abs(found.values) / units
        )
        largest: Floats = np.maximum(np.column_stack(sizes) / units, hidden)
    return largest


def _all_tours(instance: Instance) -> Vertices:
    route = instance.route
    tours = np.array(list(itertools.permutations(range(instance.n))), dtype=np.int32)
    if not route.path:
        tours = tours[tours[:, 0] == (route.start or 0)]
    if not (route.directed or instance.rounded or (route.path and route.fixed)):
        tours = tours[tours[:, 0 if route.path else 1 % instance.n] <= tours[:, -1]]
    return tours[route.admits(tours)]


def _distinct(
    instance: Instance, found: outcome.Tours, claim: _Claim
) -> tuple[outcome.Tours, _Claim]:
    """The tours whose values no other's dominate, and what is left of the claim.

    That is less where float values are too coarse to show what tells two tours apart.
    """
    rows = best_first(found.values, instance.signs.tolist())
    if np.array_equal(rows, np.arange(len(found.tours))):
        return found, claim
    kept, dropped = found.rows(rows), found.rows(np.delete(np.arange(len(found.tours)), rows))
    if instance.integral:
        return kept, claim
    sizes = np.minimum(measures(dropped.gains, instance.scales), _sizes(instance, dropped))
    others = dropped.gains - instance.tolerance / 4 * sizes
    control = Control()
    ratio = ratio_over(kept.gains, others, instance.scales, control)
    lost = np.zeros(instance.k)
    if ratio < 1:
        spans = spans_of(found.gains.min(axis=0), found.gains.max(axis=0), instance.scales)
        lost = shortfall_in(kept.gains, found.gains, spans, control)
    control.check()
    return kept, _Claim(claim.ratio * ratio, claim.margins + lost)


def _front(
    problem: Problem,
    instance: Instance,
    found: outcome.Tours,
    claim: _Claim,
    bounds: tuple[Floats, Floats],
    status: str,
    goal: Goal,
) -> Front:
    return Front(
        tours=found.tours,
        values=found.values,
        ratio=without_underflow(float(claim.ratio)),
        bounds=Bounds(*bounds),
        status=status,
        offsets=instance.offsets,
        names=problem.names,
        labels=problem.labels,
        sense=tuple("max" if sign > 0 else "min" for sign in instance.signs),
        path=instance.route.path,
        _goal=goal,
        margins=outcome.user_margins(instance, claim.margins)
        if claim.ratio < 1
        else np.zeros(instance.k),
        _places=problem._places,
        _timing=problem._timing,
        _units=problem._units if any(problem._units) else None,
        _best_weights=instance.best_weights,
    )
