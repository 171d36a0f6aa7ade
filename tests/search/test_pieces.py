"""A tour in pieces goes through the very states of a plain array."""

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.model.instance import Instance
from mctsp.search.lin_kernighan import LinKernighan


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [6, 17, 64, 400])
def test_the_search_ends_at_the_same_tour(n, directed):
    rng = np.random.default_rng(n)
    weights = rng.integers(10**6, size=(n, n))
    weights = weights if directed else weights + weights.T
    np.fill_diagonal(weights, -1)
    graph = Instance(weights[None]).graph()
    neighbours = np.argsort(-weights)[:, :5].astype(np.int32)
    start, tours, work = rng.permutation(n).astype(np.int32), [], []
    for pieces_from in (0, n + 1):
        lin_kernighan = LinKernighan(graph, 1, Control(), pieces_from)
        lin_kernighan.start(np.ones(1), np.zeros(n), neighbours, start)
        lin_kernighan.advance(UNLIMITED)
        lin_kernighan.iterate(200, np.inf)
        lin_kernighan.advance(UNLIMITED)
        lin_kernighan.anneal(200, np.inf, 0.3)
        lin_kernighan.advance(UNLIMITED)
        tours.append(lin_kernighan.tour)
        work.append(lin_kernighan.work)
    assert np.array_equal(*tours)
    assert work[0] != work[1], "both searches kept the tour in the same way"
    assert sorted(tours[0]) == list(range(n))
    assert graph.tour_value(tours[0]) > graph.tour_value(start)
