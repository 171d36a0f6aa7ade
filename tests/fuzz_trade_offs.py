"""The fuzzer's cases with objectives that are no sums, and with optional stops.

Each million seeds from `WORST` on draws other kinds. Odd seeds ask for the exact front. From
`BOUNDED` on, each case is instead proven by one of the bounds of fuzz_bounds.py.
"""

import contextlib
import dataclasses
import itertools
import warnings

import fuzz_bounds
import numpy as np
from methods import branching
from oracle import trade_offs
from oracle.trade_offs import KINDS, OF_TIME

WORST = 8_000_000
TIMES = 9_000_000
OPTIONAL = 10_000_000
ALL_KINDS = 11_000_000
BOUNDED = 13_000_000
_RANGE = 1_000_000
_GOALS = [{}, {}, {"eps": 0.3}, {"eps": 0}, {"eps": 0.5, "min_ratio": 0.9}]
_MOST_BRANCHED_VERTICES = 6  # This holds where branching has to list nearly all tours.
# Each bound, with the objectives that it is about, whether stops are optional, and whether there
# are rules of order.
_BOUNDS = [
    (fuzz_bounds.by_routes, KINDS, False, True),
    (fuzz_bounds.by_routes, OF_TIME, False, True),
    (fuzz_bounds.by_deadlines, ("finish", "duration"), False, True),
    (fuzz_bounds.by_grid, ("lateness",), False, True),
    (fuzz_bounds.without_order, KINDS, False, True),
    (fuzz_bounds.by_moats, ("prizes",), True, False),
    (fuzz_bounds.by_moats, ("prizes", "prizes", "worst"), True, False),
    (fuzz_bounds.by_walks, KINDS, True, True),
]


def draw(seed):
    rng = np.random.default_rng([seed, 1])
    first = seed - seed % _RANGE
    kinds = {WORST: ("worst",), TIMES: OF_TIME, OPTIONAL: ("prizes",)}.get(first, KINDS)
    optional = first == OPTIONAL or (first >= ALL_KINDS and rng.random() < 0.5)
    ordered = bool(rng.random() < 0.5) if first == OPTIONAL else None
    if first == BOUNDED:
        _, kinds, optional, ordered = _BOUNDS[seed % len(_BOUNDS)]
    case = trade_offs.draw(seed, kinds, optional, ordered)
    if rng.random() < 0.25 and not (case.at_least or case.at_most):
        case.objectives = [_at_another_scale(each, case, rng) for each in case.objectives]
    if first == BOUNDED and case.windows and not (case.at_least or case.at_most):
        _rescale_times(case, 2.0 ** rng.choice([0, 0, 0, 0, -1040, -1000, -100, -20, 20]))
    return case


def _rescale_times(case, factor):
    """The factor is a power of two, so that the same tours keep the windows, but for underflow."""
    case.windows = tuple((np.array(times) * factor).tolist() for times in case.windows)
    for objective in case.objectives:
        if objective.due is not None:
            objective.due = (np.array(objective.due) * factor).tolist()


def _at_another_scale(objective, case, rng):
    """Floats that are tiny, huge or far from 0, or symmetric only up to rounding."""
    is_named = any(other.of_name for other in case.objectives)
    factor = rng.choice([1e-300, 1e-30, 1 / 3, 1e30, 1e250])
    if objective.kind in ("prizes", "lateness"):
        amounts = np.array(objective.amounts) * min(max(factor, 1e-30), 1e9)
        return dataclasses.replace(objective, amounts=amounts.tolist())
    if objective.weights is None or is_named:
        return objective
    weights = (np.array(objective.weights) + rng.choice([0, 0, 1e6, -1e6])) * factor
    # Noise can make such weights count as directed, and a required pair then holds one way.
    if case.symmetric and not case.required and rng.random() < 0.5:
        weights *= 1 + np.finfo(float).eps * rng.integers(0, 3, weights.shape)
    return dataclasses.replace(objective, weights=weights.tolist())


def _defeats_bounds(case):
    """Branching knows little about time. And if one sum is taken both ways, no tour is beaten."""
    sums = [each for each in case.objectives if each.kind == "sum"]
    pairs = itertools.combinations(sums, 2)
    has_opposites = any(a.weights == b.weights and a.sign != b.sign for a, b in pairs)
    return has_opposites or any(each.kind in OF_TIME for each in case.objectives)


def check_case(seed):
    """Returns the status, or "no tour"."""
    rng = np.random.default_rng([seed, 2])
    case = draw(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        front = _bounded_front(case, seed, rng) if seed >= BOUNDED else _front(case, seed, rng)
    return "no tour" if front is None else front.status


def _front(case, seed, rng):
    goal = {"min_ratio": 1} if seed % 2 == 1 else _GOALS[rng.integers(len(_GOALS))]
    is_small = case.n <= _MOST_BRANCHED_VERTICES
    branches = rng.random() < 0.4 and (is_small or not _defeats_bounds(case))
    with branching() if branches else contextlib.nullcontext():
        return trade_offs.check_case(case, certify=bool(rng.random() < 0.5), **goal)


def _bounded_front(case, seed, rng):
    by_bound, *_ = _BOUNDS[seed % len(_BOUNDS)]
    eps = float(rng.choice([0, 0.01, 0.2]))
    with by_bound(rng), fuzz_bounds.sometimes_stopped(rng):
        return trade_offs.check_case(case, eps=eps, min_ratio=0)
