"""The random cases of the fuzzer. `draw(seed)` gives one, and the seed's million tells its kind.

- 0: no rules.
- 1 and 2: constraints. The second also asks for the exact front.
- 3 and 4: the methods for large graphs, on points and on matrices.
- 5 and 6: precedences or windows. The second also asks for the exact front. Half of these cases
  branch, and so do without path extension.
- 7: first solved on groups of vertices, which are twins or are drawn at random.
- 12: windows, proven by one of the bounds of fuzz_bounds.py.
- 8 to 11, and 13: the cases of fuzz_trade_offs.py.
"""

from typing import NamedTuple

import fuzz_bounds
import fuzz_trade_offs
import numpy as np
import oracle
import point_sets

from mctsp.run.report import TINY

CONSTRAINED, CONSTRAINED_EXACT = 1_000_000, 2_000_000
POINTS, SWEPT = 3_000_000, 4_000_000
ORDERED, ORDERED_EXACT = 5_000_000, 6_000_000
TWINS = 7_000_000
BOUNDED = 12_000_000
_BOUNDS = fuzz_bounds.by_routes, fuzz_bounds.by_lots, fuzz_bounds.without_order
_ORDERED_SIZES = {1: 0.3, 2: 1, 3: 2, 4: 2, 5: 4, 6: 30, 7: 35, 8: 25}
# How often each n is drawn, and the most objectives that keep a case quick.
SIZES = {
    1: (0.3, 4), 2: (0.7, 4), 3: (2, 4), 4: (2, 4), 5: (4, 4), 6: (26, 4), 7: (24, 4), 8: (15, 4),
    9: (9, 3), 10: (6, 3), 11: (4, 2), 12: (4, 2), 13: (1.8, 2), 14: (1.2, 2),
}  # fmt: skip


class Case(NamedTuple):
    weights: np.ndarray
    signs: np.ndarray
    route: dict
    goal: dict
    initial: np.ndarray | None
    thin: int
    branches: bool
    also: str | None
    rules: oracle.Rules | None
    given: object  # to `solve`: the weights, or the points that they came from

    def __str__(self):
        words = [self.weights.dtype, self.weights.shape, self.signs, self.route, self.goal]
        return " ".join(map(str, words)) + " branching" * self.branches


def draw(seed):
    if BOUNDED <= seed < fuzz_trade_offs.BOUNDED:
        return with_windows(seed)[0]
    if seed >= fuzz_trade_offs.WORST:
        return fuzz_trade_offs.draw(seed)
    if seed >= TWINS:
        return with_twins(seed)[0]
    rng = np.random.default_rng(seed)
    n = _weighted(rng, {size: share for size, (share, _) in SIZES.items()})
    is_swept = POINTS <= seed < ORDERED
    if seed >= ORDERED:
        n = _weighted(rng, _ORDERED_SIZES)
    k = int(rng.integers(SIZES[n][1])) + 1
    kinds = oracle.KINDS + oracle.TRAPS + ("uniform", "floats") * 3
    kind, dtype = str(rng.choice(kinds)), _weighted(rng, oracle.DTYPES)
    if kind == "opposed" and n > 9:
        kind = "uniform"  # nearly every tour is on such a front
    given = weights = oracle.scaled_instance(
        kind, n, k, rng.random() < 0.5 and not is_swept, dtype, rng
    )
    if POINTS <= seed < SWEPT:
        given = point_sets.random_problem(n, k, rng)
        weights = given.weights
    signs = np.ones(k, dtype=int) if rng.random() < 0.4 else rng.choice([-1, 1], k)

    route = {}
    if rng.random() < 0.35:
        ends = zip(("start", "end"), rng.permutation(n).tolist(), strict=False)
        route = {"path": True, **{name: vertex for name, vertex in ends if rng.random() < 0.5}}
    elif rng.random() < 0.1:
        route = {"start": int(rng.integers(n))}
    goal = {
        "eps": _weighted(rng, {None: 4, 0.01: 3, 0.2: 1, 1e-6: 1, 0: 1}),
        "min_ratio": _weighted(rng, {None: 8, 0: 1, 0.9: 2, 0.995: 2, 1: 7}),
        "max_tours": 100_000 if rng.random() < 0.9 else int(rng.integers(1, 9)),
    }
    if CONSTRAINED_EXACT <= seed < POINTS or seed >= ORDERED_EXACT:
        goal.update(min_ratio=1, max_tours=100_000)
    # Branching needs seconds for a fine front of many tours, and rules of order leave few.
    is_quick = (goal["min_ratio"] or 0) < 0.99 or n <= 6 or (k <= 2 and kind != "opposed")
    branches = rng.random() < 0.5 and (is_quick or seed >= ORDERED)
    initial = _tours(rng, n, **route) if rng.random() < 0.25 else None
    also = _weighted(rng, {None: 6, "approximate": 3, "covers": 1.5 * (3 <= n <= 7)})
    thin = int(rng.integers(1, 6))
    rules = oracle.random_rules(weights, signs, route, rng) if seed >= CONSTRAINED else None
    if seed >= ORDERED:
        if rng.random() < 0.6:
            rules = oracle.Rules(rules.forbidden & False, [], {}, {})
        rules = rules._replace(order=oracle.random_order(weights, signs, route, rng))
    if is_swept:
        # Forbidden edges would bring back the methods for small graphs.
        rules = rules._replace(forbidden=rules.forbidden & False) if seed % 4 == 0 else None
        also = None
        if rng.random() < 0.7:
            goal["min_ratio"] = None  # so that the sweep's own bounds make the claim
    return Case(weights, signs, route, goal, initial, thin, branches, also, rules, given)


def bound_of(seed):
    """The context in which a case with windows is proven by one bound alone."""
    return _BOUNDS[seed % len(_BOUNDS)]


def _weighted(rng, shares):
    chances = np.array(list(shares.values()), dtype=float)
    return list(shares)[rng.choice(len(shares), p=chances / chances.sum())]


def _tours(rng, n, path=False, start=None, end=None):
    head, tail = ([vertex] if path and vertex is not None else [] for vertex in (start, end))
    free = [vertex for vertex in range(n) if vertex not in head + tail]
    count = rng.integers(1, 20)
    return np.array([head + rng.permutation(free).tolist() + tail for _ in range(count)])


def with_twins(seed):
    """A case from another range, the seed that it has there, and each vertex's group."""
    rng = np.random.default_rng(seed)
    first = _weighted(rng, {0: 6, CONSTRAINED: 3, POINTS: 1})
    while True:
        own_seed = first + int(rng.integers(1_000_000))
        case = draw(own_seed)
        n = case.weights.shape[1]
        if n >= 7:
            break
    group_of = np.arange(n)
    for twin in rng.permutation(n)[: rng.integers(1, n - 5)]:
        group_of[twin] = group_of[(twin + rng.integers(1, n)) % n]
    if case.rules is None and case.given is case.weights and rng.random() < 0.7:
        case = _by_groups(case, group_of)
    if case.rules is not None:
        case = case._replace(rules=case.rules._replace(forbidden=case.rules.forbidden & False))
    return case._replace(also=None), own_seed, group_of


def _by_groups(case, group_of):
    """Each vertex gets the weights of the one that names its group, and the best ones within it."""
    weights = case.weights[:, group_of][:, :, group_of]
    are_twins = group_of[:, None] == group_of
    for matrix, original, sign in zip(weights, case.weights, case.signs, strict=True):
        edges = original[~np.eye(len(group_of), dtype=bool)]
        matrix[are_twins] = edges.max() if sign > 0 else edges.min()
    return case._replace(weights=weights, given=weights)


def with_windows(seed):
    """A case that has windows and some tour, and all that is true of it."""
    rng = np.random.default_rng(seed)
    has_families = bound_of(seed) is fuzz_bounds.by_lots or rng.random() < 0.4
    while True:
        case = draw(ORDERED + int(rng.integers(1_000_000)))
        if case.weights.shape[1] <= TINY or case.rules.order.windows is None:
            continue
        if has_families:
            case = _in_families(case, rng)
        truth = oracle.constrained_truth(case.weights, case.signs, case.route, case.rules)
        if len(truth.rivals) > 0:
            return case._replace(branches=False, goal={**case.goal, "min_ratio": 0}), truth


def _in_families(case, rng):
    """The case with deadlines as its only rules, and perhaps with weights that go by families."""
    n = case.weights.shape[1]
    family_of = np.arange(n)
    if rng.random() < 0.6:
        family_of = rng.integers(rng.integers(2, 6), size=n)
        case = _by_groups(case, family_of)
    order = oracle.random_deadlines(family_of, case.route, rng)
    rules = oracle.Rules(case.rules.forbidden & False, [], {}, {}, order)
    return case._replace(rules=rules)
