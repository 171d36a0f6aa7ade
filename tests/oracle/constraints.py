"""Random constraints, and the truth under them."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .brute import exact_pareto, permutations, tour_values
from .checks import is_directed
from .order import Order
from .truth import ONE, Truth

MOST_LISTED = 7  # vertices; a limit against an objective's sense needs every tour


class Rules(NamedTuple):
    forbidden: np.ndarray  # a mask, as given
    required: list
    at_least: dict
    at_most: dict
    order: Order | None = None

    def arguments(self, as_pairs):
        forbidden = np.argwhere(self.forbidden).tolist() if as_pairs else self.forbidden
        rules = {**self._asdict(), "forbidden": forbidden}
        del rules["order"]
        return rules


def random_rules(weights, signs, route, rng):
    k, n, _ = weights.shape
    forbidden = rng.random((n, n)) < rng.choice([0, 0.05, 0.2, 0.35, 0.5])
    np.fill_diagonal(forbidden, False)
    order = rng.permutation(n).tolist()
    along = list(zip(order, order[1:] + order[:1], strict=True)) if n > 1 else []
    required = [pair for pair in along if rng.random() < rng.choice([0.05, 0.3])]
    required = [[], required, required, along][rng.choice(4, p=[0.45, 0.25, 0.25, 0.05])]
    if n > 1 and rng.random() < 0.15:
        required.append(tuple(rng.permutation(n)[:2].tolist()))
    if rng.random() < 0.8:
        for u, v in required:
            forbidden[u, v] = forbidden[v, u] = False
    if _may_count_as_either(weights):
        forbidden, required = np.triu(forbidden) | np.triu(forbidden).T, []

    rules = Rules(forbidden, required, {}, {})
    truth = Truth(weights, signs, **route)
    for objective in np.flatnonzero(rng.random(k) < rng.choice([0, 0.4, 0.8])).tolist():
        against = n <= MOST_LISTED and rng.random() < 0.4
        sums = truth.sums([order]) if against or rng.random() < 0.2 else truth.rivals
        total = sums[rng.integers(len(sums)), objective]
        value = Fraction(total, truth.denominators[objective])
        if abs(value) < 1e300:
            value = float(value) if truth.is_float else total + int(rng.integers(-1, 2))
            value += rng.choice([0, 0, 0.01, -0.01]).item() * value if rng.random() < 0.5 else 0
            lower = bool(signs[objective] > 0) != against
            (rules.at_least if lower else rules.at_most)[objective] = value
    return rules


def _may_count_as_either(weights):
    """Floats that are nearly symmetric."""
    if weights.dtype.kind != "f" or not is_directed(weights):
        return False
    off = ~np.eye(weights.shape[1], dtype=bool)
    there, back = (w[:, off].astype(float) for w in (weights, weights.swapaxes(1, 2)))
    with np.errstate(all="ignore"):
        close = np.isclose(there, back, 1e-5, 0)
    return bool(close.all() or (close.mean() > 0.5 and (there != np.rint(there)).any()))


def constrained_truth(weights, signs, route, rules):
    """Its rivals surely obey. `doubtful` counts those that only rounding keeps from a limit."""
    directed, n = is_directed(weights), weights.shape[1]
    barred = rules.forbidden | (rules.forbidden.T & (not directed))
    usable = ~barred & ~np.eye(n, dtype=bool)
    neutral = weights.copy()
    for matrix, sign in zip(neutral, signs, strict=True):
        matrix[barred] = np.sort(matrix[usable])[0 if sign > 0 else -1] if usable.any() else 0
    allowed = ~barred
    for u, v in rules.required if directed and (n > 2 or route.get("path")) else ():
        allowed[v, u] = False
    truth = Truth(neutral, signs, **route, allowed=allowed, required=rules.required)
    limits = [(j, 1, x) for j, x in rules.at_least.items()]
    limits += [(j, -1, x) for j, x in rules.at_most.items()]
    sums = _all_sums(truth, rules.order) if n <= MOST_LISTED or rules.order else truth.rivals
    truth.doubtful = 0
    for objective, way, value in limits:
        denominator = truth.denominators[objective]
        lead = (sums[:, objective] - Fraction(value) * denominator) * way
        doubt = _doubt(truth, objective)
        truth.doubtful += int((abs(lead) < doubt).sum())
        if truth.is_float and not doubt:
            reported = np.array([total / denominator for total in sums[:, objective]], object)
            lead = way * (reported > value).astype(int) - way * (reported < value).astype(int)
        sums = sums[lead >= doubt]
    truth.rivals = exact_pareto(sums, truth.signs.astype(int))
    return truth


def _doubt(truth, objective):
    """A value is the exact sum, rounded, as long as two floats can hold that."""
    rows = truth.rows[objective].ravel()
    size = truth.n * abs(rows).max()
    if not truth.is_float or size < 2**90 * (math.gcd(*rows) or 1):
        return 0
    return Fraction(8 * (truth.n + 8) * size, ONE)


def _all_sums(truth, order):
    tours = permutations(truth.n).astype(int)
    for column, vertex in ((0, truth.start if truth.path else truth.start or 0), (-1, truth.end)):
        tours = tours if vertex is None else tours[tours[:, column] == vertex]
    tails, heads = tours[:, : truth.edges], np.roll(tours, -1, axis=1)[:, : truth.edges]
    obeys = truth.allowed[tails, heads].all(axis=1)
    for u, v in truth.required:
        obeys &= ((tails == u) & (heads == v) | (tails == v) & (heads == u)).any(axis=1)
    tours = tours[obeys]
    if order is not None:
        tours = tours[order.kept_by(tours, truth.path)]
    return tour_values(truth.whole, tours, truth.path)


def check_limits(front, rules):
    values = front.values.astype(object)
    assert all(values[:, j].min() >= x for j, x in rules.at_least.items()), "limits: too low"
    assert all(values[:, j].max() <= x for j, x in rules.at_most.items()), "limits: too high"
    assert not rules.order or rules.order.kept_by(front.tours, front.path).all(), "order: broken"
