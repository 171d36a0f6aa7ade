"""Integers whose sums float64 cannot tell apart, on graphs too large to list every tour."""

from unittest import mock

import numpy as np
import oracle
import pytest
from methods import tuned

import mctsp
from mctsp.core.control import Control
from mctsp.exact.dp.wide_paths import WidePaths
from mctsp.model.instance import Instance

ROUTES = [
    {},
    {"path": True},
    {"path": True, "start": 3},
    {"path": True, "end": 0},
    {"path": True, "start": 0, "end": 4},
]


def with_huge_edge(n, k, directed, signs, seed):
    """In the first objective, one edge is so good that all tours through it round alike."""
    weights = oracle.instance("uniform", n, k, directed, np.random.default_rng(seed))
    weights[0] %= 100
    weights[0, 1, 2] = signs[0] * 2 * 10**18
    weights[0, 2, 1] = weights[0, 2, 1] if directed else weights[0, 1, 2]
    if signs[0] < 0:
        weights[0, 5, 6] = weights[0, 6, 5] = 2 * 10**18
    return weights


def sorted_rows(values):
    return sorted(values.tolist())


@pytest.mark.parametrize("route", ROUTES, ids=str)
@pytest.mark.parametrize("directed", [False, True])
def test_a_limit_at_the_best_value_is_met_and_one_past_it_is_refuted(directed, route):
    signs = np.array([-1 if directed == bool(route) else 1, -1])
    weights = with_huge_edge(10, 2, directed, signs, len(str(route)))
    forbidden = np.zeros((10, 10), dtype=bool)
    forbidden[7, 8] = True
    rules = oracle.Rules(forbidden, [(9, 7)], {}, {})
    rivals = oracle.constrained_truth(weights, signs, route, rules).rivals
    best = max(rivals.tolist(), key=lambda row: signs[0] * row[0])
    limit, sense = ("at_least", "max") if signs[0] > 0 else ("at_most", "min")
    options = {"sense": [sense, "min"], "min_ratio": 1, "certify": True, **route}
    options.update(forbidden=forbidden, required=rules.required)

    front = mctsp.solve(weights, **options, **{limit: {0: best[0]}})
    assert front.values.tolist() == [best]
    assert mctsp.verify(front, weights) == 1
    with pytest.raises(mctsp.NoTourError) as error:
        mctsp.solve(weights, **options, **{limit: {0: best[0] + int(signs[0])}})
    assert error.value.proven


@pytest.mark.parametrize("directed", [False, True])
def test_more_near_ties_than_branching_can_list(directed):
    weights = with_huge_edge(10, 2, directed, [1], 0)
    front = mctsp.solve(weights, min_ratio=1, certify=True)
    assert sorted_rows(front.values) == sorted_rows(oracle.Truth(weights).rivals)
    assert front.certificate.enumerated
    assert mctsp.verify(front, weights) == 1


def test_running_out_of_work_leaves_the_ratio_below_one():
    weights = with_huge_edge(10, 2, True, [1], 0)
    with tuned(near_tie_work_per_corner=10**6, most_unrounded_work=1000):
        front = mctsp.solve(weights, min_ratio=1)
    oracle.check_claims(front, oracle.Truth(weights))
    assert 1 - 1e-9 < front.ratio < 1


@pytest.mark.parametrize("work", [1000, 10**9], ids=["gives up", "finishes"])
def test_the_search_runs_once_under_a_limit(work):
    weights = with_huge_edge(10, 2, False, [1], 0)
    with (
        tuned(near_tie_work_per_corner=10**6, most_unrounded_work=work),
        mock.patch("mctsp.proof.enumeration.WidePaths", wraps=WidePaths) as search,
    ):
        front = mctsp.solve(weights, min_ratio=1, at_least={0: 10**18})
    assert search.call_count == 1
    assert front.ratio > 1 - 1e-9


def test_the_search_ends_when_labels_or_time_run_out():
    instance = Instance(with_huge_edge(9, 2, True, [1], 0))
    stopped = Control()
    stopped.stop()

    def search(control, most_labels):
        return WidePaths(instance.graph(), instance.split_gains(), control).search(
            10**9, most_labels
        )

    assert search(Control(), 10**6) is not None
    assert search(Control(), 100) is None
    assert search(stopped, 10**6) is None
