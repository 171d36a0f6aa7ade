"""Branching on instances too large for brute force."""

import numpy as np
import oracle
import pytest
import reference

import mctsp


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("kind", ["uniform", "scales"])
def test_exact_front_equals_dynamic_programming(kind, directed):
    weights = oracle.instance(kind, 12, 2, directed, np.random.default_rng(0))
    front = mctsp.solve(weights, min_ratio=1)
    assert front.ratio == 1
    assert np.array_equal(np.unique(front.values, axis=0), oracle.front_by_subsets(weights))


def test_published_exact_front(data):
    weights, published = reference.published(data, "dimacsABC15", 1)
    front = mctsp.solve(weights, min_ratio=1)
    assert front.ratio == 1
    assert oracle.true_ratio(front.values, published) == 1
    # The published list is not quite exact: these files have tours that dominate 6 of its 630
    # points, and 11 more that it lacks. Dynamic programming over subsets gives the same 641.
    assert len(front) == 641
    assert len(set(map(tuple, front.values)) & set(map(tuple, published))) == 624


def test_published_maximum_tours(data):
    for name, (weights, _, best) in reference.max_optima(data).items():
        front = mctsp.solve(weights, min_ratio=1)
        assert (front.values.tolist(), front.ratio) == ([[best]], 1), name


def test_min_ratio_is_reached_where_cuts_fall_short():
    weights = oracle.instance("uniform", 20, 2, True, np.random.default_rng(0))
    assert mctsp.solve(weights, sense="min").ratio < 0.98
    front = mctsp.solve(weights, sense="min", min_ratio=0.98)
    assert front.ratio >= 0.98


def test_too_few_tours_for_min_ratio_is_reported():
    weights = oracle.instance("opposed", 8, 2, True, np.random.default_rng(0))
    front = mctsp.solve(weights, min_ratio=1, max_tours=3)
    oracle.check_front(front, weights, oracle.all_values(weights))
    assert (len(front), front.status) == (3, "max_tours")
