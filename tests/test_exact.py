"""Branching on instances too large for brute force."""

from unittest import mock

import numpy as np
import oracle
import pytest
import reference
from methods import branching, tuned

import mctsp
from mctsp.exact.tree.task import Task


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("kind", "n", "signs", "route"),
    [
        ("uniform", 12, [1, 1], {}),
        ("scales", 12, [1, 1], {}),
        ("ties", 12, [1, -1, 1, -1], {}),
        ("negative", 13, [1, -1], {"path": True}),
        ("euclidean", 14, [-1, -1], {"path": True, "start": 3, "end": 0}),
        ("floats", 15, [-1, 1], {"path": True, "end": 7}),
        ("uniform", 16, [1, 1], {}),
        ("shifted", 16, [-1], {}),
    ],
)
def test_exact_front_equals_dynamic_programming(kind, n, signs, route, directed):
    weights = oracle.instance(kind, n, len(signs), directed, np.random.default_rng(0))
    sense = ["max" if sign > 0 else "min" for sign in signs]
    front = mctsp.solve(weights, sense=sense, min_ratio=1, **route)
    assert (front.ratio, front.status) == (1, "proven")
    truth = oracle.Truth(weights, signs, **route)
    oracle.check_claims(front, truth)
    oracle.check_claims(front.thin(3), truth)
    assert truth.is_float or sorted(front.values.tolist()) == truth.rivals.tolist()


def _streets_with_near_ties(n, seed):
    """Distances along a grid of streets, where ways of equal length differ in the ninth digit."""
    rng = np.random.default_rng(seed)
    places = rng.integers(0, 1000, (n, 2))
    return abs(places[:, None] - places).sum(axis=2) + 1e-7 * rng.integers(0, 3, (n, n))


def test_near_ties_take_few_nodes():
    nodes = []
    run = Task.run

    def counting_run(*arguments):
        report = run(*arguments)
        nodes.append(report.nodes)
        return report

    with mock.patch.object(Task, "run", counting_run):
        for seed in range(4):
            front = mctsp.solve(_streets_with_near_ties(30, seed), sense="min", min_ratio=1)
            assert front.ratio == 1
    assert sum(nodes) < 200


@pytest.mark.parametrize("seed", range(3))
def test_branching_tells_near_ties_apart(seed):
    weights = np.array([_streets_with_near_ties(10, 2 * seed + i) for i in range(2)])
    with branching():
        front = mctsp.solve(weights, sense="min", min_ratio=1)
    assert front.ratio == 1
    oracle.check_claims(front, oracle.Truth(weights, [-1, -1]))


def test_branching_goes_on_after_a_search_that_has_missed_tours():
    weights = oracle.instance("uniform", 12, 2, True, np.random.default_rng(1))
    with branching(), tuned(budget=1e5):
        front = mctsp.solve(weights, min_ratio=1)
    assert front.ratio == 1
    assert sorted(front.values.tolist()) == oracle.Truth(weights, [1, 1]).rivals.tolist()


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
    assert mctsp.solve(weights, sense="min", eps=0.1).ratio < 0.98
    front = mctsp.solve(weights, sense="min", min_ratio=0.98)
    assert front.ratio >= 0.98


def test_too_few_tours_for_min_ratio_is_reported():
    weights = oracle.instance("opposed", 8, 2, True, np.random.default_rng(0))
    front = mctsp.solve(weights, min_ratio=1, max_tours=3)
    oracle.check_front(front, weights)
    assert (len(front), front.status) == (3, "max_tours")
