"""A limit against an objective's sense, where a heavy vertex makes all tours round alike."""

import math
from unittest import mock

import numpy as np
import oracle
import pytest

import mctsp
from mctsp.proof.prover import Prover

N = 7


@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize(("sign", "limit", "seed"), [(1, "at_most", 0), (-1, "at_least", 3)])
def test_branching_does_no_more_than_list_the_tours(sign, limit, seed, dtype):
    rng = np.random.default_rng(seed)
    weights = np.stack([rng.integers(0, 100, (N, N)), rng.random((N, N)) ** 4 * 3000]).astype(int)
    weights[1, 0] += 2**58
    weights = weights.astype(dtype)
    tours = [rng.permutation(N) for _ in range(3)]
    middle = sorted(weights[1][tour, np.roll(tour, -1)].sum().item() for tour in tours)[1]
    limits = {"at_least": {}, "at_most": {}, limit: {1: middle}}
    book, nodes = Prover._book, []

    def counting(prover, part, report):
        nodes.append(report.nodes)
        assert sum(nodes) < 10 * math.factorial(N)
        book(prover, part, report)

    with mock.patch.object(Prover, "_book", counting):
        sense = ["max", "max" if sign > 0 else "min"]
        front = mctsp.solve(weights, sense=sense, min_ratio=1, certify=True, **limits)

    rules = oracle.Rules(np.zeros((N, N), dtype=bool), [], **limits)
    oracle.check_limits(front, rules)
    oracle.check_claims(front, oracle.constrained_truth(weights, np.array([1, sign]), {}, rules))
    assert nodes
    assert mctsp.verify(front, weights) == front.ratio == 1
