"""The closure of precedences, and the bound that stands for the quickest ways on large graphs."""

from unittest import mock

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.graph.timing import Timing
from mctsp.model.order import narrowing
from mctsp.model.order.closure import closure_of


@pytest.mark.parametrize("n", [1, 7, 64, 130])
def test_the_closure_has_every_chain(n):
    before = np.random.default_rng(n).random((n, n)) < 1 / n
    chains = before.astype(int)
    for _ in range(8):
        chains = (chains + chains @ chains).clip(max=1)
    closure, with_one_between = closure_of(before)
    assert np.array_equal(closure, chains > 0)
    assert np.array_equal(with_one_between, chains @ chains > 0)


def test_the_bound_is_exact_at_the_origin_and_nowhere_above_the_quickest_way():
    rng = np.random.default_rng(0)
    n = 40
    origin = 3
    timing = Timing(np.zeros(n), np.full(n, 1e4), rng.integers(0, 5, n), rng.random((n, n)) * 100)
    allowed = (rng.random((n, n)) < 0.3) & ~np.eye(n, dtype=bool)

    def quickest():
        arcs = narrowing.ArcNarrowing(origin, allowed.copy(), np.zeros((n, n), bool))
        return narrowing.WindowNarrowing(arcs, timing, Control()).quickest

    exact = quickest()
    with mock.patch.object(narrowing, "_MOST_FOR_ALL_WAYS", 0):
        bound = quickest()
    assert (bound <= exact * (1 + 1e-12)).all()
    assert np.allclose(bound[origin], exact[origin])
    assert np.allclose(bound[:, origin], exact[:, origin])
