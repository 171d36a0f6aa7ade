"""The dense and the sparse Held-Karp ascent, against brute force and in slices."""

import numpy as np
import pytest
from methods import sweeping_tuning
from point_sets import SHAPES, geometry
from weighted_sums import best_tour, euclidean, gains_of, in_slices, matrix_sum, point_sum

from mctsp.bounds.dense_ascent import dense_ascent
from mctsp.bounds.sparse_held_karp import SparseHeldKarp
from mctsp.core.control import Control
from mctsp.core.tuning import DEFAULT_TUNING
from mctsp.graph.graph import WeightedSum
from mctsp.model.instance import Instance

N = 8
KINDS = ["uniform", "euclidean", "ties", "floats", "negative", "mixed_magnitudes"]
SIGNS = [[-1], [1], [-1, 1]]
REQUIRED = [(0, 1), (4, N - 1)]
FORBIDDEN = [(2, 5), (1, 3), (N - 1, 2)]


def best_neighbours(total, width):
    gains = gains_of(total)
    np.fill_diagonal(gains, -np.inf)
    return np.argsort(-gains, kind="stable")[:, :width].astype(np.int32)


def dense(total, tour, iterations=100, width=2):
    """By default it starts from so few edges that only its checks make the bound true."""
    rows, neighbours = np.zeros((1, total.graph.n)), best_neighbours(total, width)
    return lambda meter: dense_ascent(
        total, rows, neighbours, tour, iterations, 0, np.inf, DEFAULT_TUNING, Control(), meter
    )


def sparse(total, tour, iterations=100, width=2, is_warm=False, tuning=DEFAULT_TUNING):
    zeros, neighbours = np.zeros(total.graph.n), best_neighbours(total, width)

    def ascent(meter):
        held_karp = SparseHeldKarp(total, tuning, Control(), meter)
        return held_karp.ascend(zeros, neighbours, tour, iterations, 0, is_warm)

    return ascent


def bound_of(ascent):
    return in_slices(ascent)[0].bound


def assert_never_below_the_best_tour(ascent, total, **options):
    """A poor tour as the goal makes the steps long, and the best one makes the bound tight."""
    tour, best = best_tour(total)
    for goal in (tour, np.arange(total.graph.n, dtype=np.int32)):
        assert best <= bound_of(ascent(total, goal, **options)) < np.inf


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_dense_bound_is_never_below_the_best_tour(kind, directed):
    rng = np.random.default_rng(KINDS.index(kind))
    for signs in SIGNS:
        for rules in ([], []), (REQUIRED, []), ([], FORBIDDEN), (REQUIRED, FORBIDDEN):
            total = matrix_sum(kind, N, signs, directed, rng, *rules)
            assert_never_below_the_best_tour(dense, total)


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_sparse_bound_on_matrices_is_never_below_the_best_tour(kind, short):
    rng = np.random.default_rng(KINDS.index(kind))
    for signs in SIGNS:
        for required in [], REQUIRED:
            total = matrix_sum(kind, N, signs, False, rng, required)
            is_warm = bool(rng.integers(2))
            tuning = sweeping_tuning(short=short)
            assert_never_below_the_best_tour(sparse, total, is_warm=is_warm, tuning=tuning)


@pytest.mark.parametrize("tiles", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_sparse_bound_on_points_is_never_below_the_best_tour(shape, tiles):
    rng = np.random.default_rng(SHAPES.index(shape))
    for signs in SIGNS:
        for route in {}, {"path": True}, {"path": True, "start": 2, "end": 5}:
            points = [geometry("euclidean", shape, N, rng) for _ in signs]
            total = point_sum(points, signs, rng, **route)
            tuning = sweeping_tuning(tiles, short=True)
            assert_never_below_the_best_tour(sparse, total, tuning=tuning)


@pytest.mark.parametrize(("ascent", "directed"), [(dense, False), (dense, True), (sparse, False)])
def test_the_iterations_close_most_of_the_gap_to_the_best_tour(ascent, directed):
    rng = np.random.default_rng(0)
    gap_before = gap_after = 0
    for _ in range(10):
        total = matrix_sum("uniform", N, [-1], directed, rng)
        tour, best = best_tour(total)
        gap_before += bound_of(ascent(total, tour, iterations=1, width=4)) - best
        gap_after += bound_of(ascent(total, tour, iterations=200, width=4)) - best
    assert gap_after < gap_before / 10


def assert_the_same_in_slices(ascent, arrays_of):
    whole, work, pauses = in_slices(ascent)
    assert pauses == 0
    for work_per_slice in (1, work // 7):
        sliced, sliced_work, pauses = in_slices(ascent, work_per_slice)
        assert pauses >= 3
        assert (sliced.bound, sliced_work) == (whole.bound, work)
        assert all(map(np.array_equal, arrays_of(sliced), arrays_of(whole)))


@pytest.mark.parametrize("directed", [False, True])
def test_the_dense_ascent_does_not_depend_on_its_slices(directed):
    rng = np.random.default_rng(0)
    total = matrix_sum("uniform", 60, [-1, -1], directed, rng, REQUIRED, FORBIDDEN)
    ascent = dense(total, np.arange(60, dtype=np.int32), width=5)
    assert_the_same_in_slices(ascent, lambda result: result[1:])


@pytest.mark.parametrize("shape", ["square", "strip", "clusters"])
def test_the_sparse_ascent_does_not_depend_on_its_slices(shape):
    rng = np.random.default_rng(0)
    coords = rng.random((200, 2))
    if shape == "strip":
        coords[:, 1] /= 1000
    elif shape == "clusters":
        coords = coords[rng.integers(6, size=200)] + coords / 300
    total = point_sum([euclidean(coords)], [-1], rng)
    ascent = sparse(total, np.argsort(coords[:, 0]).astype(np.int32), width=5)
    assert_the_same_in_slices(ascent, lambda result: [*result.lists, result.candidates])


@pytest.mark.parametrize("directed", [False, True])
def test_the_dense_ascent_moves_whole_clusters(directed):
    """The 1-tree of tight clusters along a line goes out, and a tour also has to come back."""
    rng = np.random.default_rng(0)
    places = np.sort(1000 * rng.integers(8, size=120) + rng.random(120))
    weights = abs(places[:, None] - places)
    total = WeightedSum(Instance(weights[None], [-1], directed=directed).graph(), np.ones(1))
    tour = np.arange(120, dtype=np.int32)
    assert bound_of(dense(total, tour, width=8)) < 0.99 * total.of_tour(tour)
