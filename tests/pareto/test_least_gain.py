"""No sum lies between 0 and the least gain, so a target there is lifted to that gain."""

import numpy as np
import oracle
import pytest
from methods import branching

import mctsp
from mctsp.model.instance import Instance
from mctsp.pareto.gauge import Gauge

EDGES_WITH_A_GAIN = 4
# Each turns whole numbers from 0 into weights, and comes with the sense to solve them in.
KINDS = {
    "floats": (lambda levels: levels * 0.0021, 1),
    "short floats": (lambda levels: (levels * 0.0021).astype(np.float16), 1),
    "negative": (lambda levels: levels * 0.3 - 0.126, 1),
    "shifted": (lambda levels: levels * 0.3 + 0.126, 1),
    "tiny": (lambda levels: levels * 5e-324, 1),
    "huge": (lambda levels: levels * 1e290, 1),
    "spread": (lambda levels: levels**9 * 1e-9, 1),
    "integers": (lambda levels: levels, 1),
    "rounded integers": (lambda levels: levels * (2**53 + 1) + (levels == 7), 1),
    "minimised": (lambda levels: 9.5 - levels * 0.1, -1),
}


def rivals(n, directed):
    """No tour gains in all three objectives, as each has its gains at the same vertex."""
    weights = np.zeros((3, n, n))
    weights[0, 0, 1:3] = 0.0021, 0.0024
    weights[1, 0, 3:5] = 0.7, 0.3
    weights[2, 0, 5] = 0.0307
    return weights if directed else np.maximum(weights, weights.transpose(0, 2, 1))


def sparse_levels(n, directed, rng):
    levels = np.zeros((3, n, n), dtype=np.int64)
    for matrix in levels:
        tails = rng.integers(2, size=EDGES_WITH_A_GAIN)
        heads = rng.integers(2, n, size=EDGES_WITH_A_GAIN)
        matrix[tails, heads] = rng.integers(1, 30, size=EDGES_WITH_A_GAIN)
    return levels if directed else np.maximum(levels, levels.transpose(0, 2, 1))


def test_a_target_above_zero_is_the_least_gain():
    graph = Instance(rivals(8, directed=True)).graph()
    gauge = Gauge(graph.scales, graph.rounding)
    least_gains = [0.0021, 0.3, 0.0307]
    for goal in (0.25, 1):
        target = gauge.targets(np.zeros((1, 3)), goal)[0]
        assert (target <= least_gains).all()
        assert target == pytest.approx(least_gains)


@pytest.mark.parametrize("directed", [False, True])
def test_objectives_that_exclude_each_other_do_not_stall_branching(directed):
    weights = rivals(30, directed)
    assert mctsp.approximate(weights).ratio >= oracle.floor(3, directed)
    exact = mctsp.solve(weights, min_ratio=1, certify=True)
    assert mctsp.verify(exact, weights) == 1
    covers = mctsp.cover_front(weights, eps=0)
    assert [cover.value.tolist() for cover in covers] == exact.values.tolist()


def test_a_limit_just_above_zero_is_refuted():
    with pytest.raises(mctsp.NoTourError) as raised:
        mctsp.solve(rivals(30, directed=True), at_least=[1e-300, None, 1e-300], min_ratio=1)
    assert raised.value.proven


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_claims_hold_against_brute_force_and_the_checker(kind, directed):
    as_weights, sign = KINDS[kind]
    sense = "max" if sign > 0 else "min"
    rng = np.random.default_rng(0)
    for min_ratio, path in ((0.5, False), (0.9, True), (1, False), (1, True)):
        weights = as_weights(sparse_levels(7, directed, rng))
        with branching():
            front = mctsp.solve(weights, sense=sense, path=path, min_ratio=min_ratio, certify=True)
            approximated = mctsp.approximate(weights)
            covers = mctsp.cover_front(weights, eps=0.1, directed=directed)
        oracle.check_claims(front, oracle.Truth(weights, sign, path=path))
        assert mctsp.verify(front, weights) == front.ratio
        oracle.check_claims(approximated, oracle.Truth(weights))
        oracle.check_covers(covers, weights, directed, 0.1)
