"""Repeated vertices, whose best tours are known from the graph without the repeats."""

import numpy as np
import oracle
import pytest
from methods import finished, tuned

import mctsp
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.model.instance import Instance
from mctsp.twins.groups import TwinFinder


def distances(places):
    return np.linalg.norm(places[:, None] - places, axis=2)


def shortest_ways(matrix):
    for via in range(len(matrix)):
        matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
    return matrix


def metric(count, k, directed, seed=0):
    rng = np.random.default_rng(seed)
    weights = np.rint([1000 * distances(rng.random((count, 2))) for _ in range(k)]).astype(int)
    if directed:
        weights *= rng.integers(2, 5, weights.shape)
    return np.array([shortest_ways(matrix) for matrix in weights])


def repeated(weights, n, seed=0):
    """The weights on n vertices, and the original of each."""
    original_of = np.random.default_rng(seed).permutation(n) % weights.shape[1]
    return weights[:, original_of][:, :, original_of], original_of


def groups_in(weights, sign=-1):
    graph = Instance(weights, [sign] * len(weights)).graph()
    groups = finished(TwinFinder(graph, Tuning(), Control(), Meter()).groups())
    return groups and sorted(sorted(group.tolist()) for group in groups)


@pytest.mark.parametrize("kind", ["equal", "close", "with service times", "similar"])
def test_the_groups_are_found(kind):
    rng = np.random.default_rng(1)
    weights, original_of = repeated(1000 * metric(20, 2, directed=kind != "similar"), 70)
    if kind == "close":
        weights += rng.integers(0, 20, weights.shape)
    if kind == "with service times":
        weights += rng.integers(0, 300_000, (2, 70, 1))
    if kind == "similar":
        weights = weights.max() - weights
    expected = sorted(np.flatnonzero(original_of == v).tolist() for v in range(20))
    assert groups_in(weights, 1 if kind == "similar" else -1) == expected


def test_neither_plain_points_nor_chance_ties_nor_twins_that_repel_are_groups():
    assert groups_in(metric(80, 1, directed=False)) is None
    assert groups_in((np.random.default_rng(0).random((1, 80, 80)) > 0.1).astype(int)) is None
    assert groups_in(repeated(metric(20, 1, directed=False), 70)[0], sign=1) is None


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("path", [False, True])
def test_equal_twins_have_the_exact_front_of_their_originals(path, directed):
    originals = metric(11, 2, directed)
    options = {"sense": "min", "path": path, "min_ratio": 1}
    weights, _ = repeated(originals, 120)
    front = mctsp.solve(weights, certify=True, **options)
    assert front.values.tolist() == mctsp.solve(originals, **options).values.tolist()
    assert mctsp.verify(front, weights) == 1
    assert mctsp.solve(weights, **options).ratio == 1


@pytest.mark.parametrize(
    "route", [{}, {"path": True, "start": 3}, {"path": True, "start": 3, "end": 4}], ids=str
)
def test_parcels_for_few_buildings_get_a_tour_as_short_as_that_of_the_buildings(route):
    rng = np.random.default_rng(2)
    buildings = rng.random((60, 2))
    parcels = mctsp.Points(buildings[np.arange(480) % 60] + 2e-5 * rng.random((480, 2)))
    best = mctsp.solve(mctsp.Points(buildings), sense="min", min_ratio=1, **route).values[0, 0]
    front = mctsp.solve(parcels, sense="min", certify=True, **route)
    assert front.values[0, 0] < 1.003 * best
    assert mctsp.verify(front, parcels) > 0.99
    assert front == mctsp.solve(parcels, sense="min", certify=True, workers=2, **route)


@pytest.mark.parametrize("as_points", [False, True])
def test_too_many_groups_for_a_relaxation_still_give_their_tour(as_points):
    rng = np.random.default_rng(2)
    buildings = rng.random((50, 2))
    places = buildings[np.arange(1300) % 50]
    best = mctsp.solve(mctsp.Points(buildings), sense="min", path=True).values[0, 0]
    with tuned(most_relaxed_groups=0, budget=5e7):
        weights = mctsp.Points(places) if as_points else distances(places)
        front = mctsp.solve(weights, sense="min", path=True)
    assert front.values[0, 0] < 1.01 * best


def test_a_tour_comes_back_to_a_family_that_all_changeovers_go_through():
    changeovers = np.random.default_rng(0).integers(50, 100, (9, 9))
    changeovers[0] = changeovers[:, 0] = 1
    np.fill_diagonal(changeovers, 0)
    weights, _ = repeated(changeovers[None], 180)
    front = mctsp.solve(weights, sense="min")
    assert front.values.tolist() == [[16]]


def test_families_get_the_front_that_two_jobs_of_each_have():
    changeovers = np.random.default_rng(3).integers(5, 200, (2, 7, 7))
    changeovers[:, np.arange(7), np.arange(7)] = 0
    few = mctsp.solve(repeated(changeovers, 14)[0], sense="min", path=True, min_ratio=1)
    weights, _ = repeated(changeovers, 140)
    with tuned(budget=1e8):
        front = mctsp.solve(weights, sense="min", path=True)
    oracle.check_front(front, weights, few.values, -1, path=True)
    assert all((front.values <= 1.01 * value).all(axis=1).any() for value in few.values)


def test_a_run_that_is_stopped_on_the_groups_keeps_their_tours():
    originals = metric(100, 2, directed=False)
    weights, _ = repeated(originals, 600)
    front = mctsp.solve(weights, sense="min", callback=lambda progress: progress.elapsed > 0.3)
    oracle.check_front(front, weights, mctsp.solve(originals, sense="min", eps=0.05).values, -1)


def test_twins_in_one_objective_are_grouped_if_they_are_alike_in_the_other():
    rng = np.random.default_rng(0)
    weights, original_of = repeated(1000 * metric(20, 2, directed=False), 80)
    expected = sorted(np.flatnonzero(original_of == v).tolist() for v in range(20))
    noise = rng.integers(0, 10_000, (80, 80))
    weights[1] += noise + noise.T
    assert groups_in(weights) == expected
    weights[1] = 1000 * metric(80, 1, directed=False)[0]
    assert groups_in(weights) is None


def test_shortcuts_between_groups_do_not_hide_the_tours_of_their_originals():
    """A detour pays only on a long edge, such as a good tour for the other objective has."""
    rng = np.random.default_rng(1)
    lengths = np.array([1000 * distances(rng.random((12, 2))) for _ in range(2)])
    originals = np.rint(lengths + 4 * np.maximum(lengths - 600, 0)).astype(int)
    known = mctsp.solve(originals, sense="min", min_ratio=1).values
    with tuned(budget=2e7):
        front = mctsp.solve(repeated(originals, 150)[0], sense="min")
    assert all((front.values <= value).all(axis=1).any() for value in known)
