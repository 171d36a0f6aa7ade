"""The first bound and the first tours of a large graph."""

import numpy as np
import pytest
from methods import sweeping_tuning
from point_sets import SHAPES, geometry
from weighted_sums import best_tour, euclidean, is_valid_tour, matrix_sum, point_sum

from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.search.construction.sketch import sketch

N = 8
SIGNS = [[-1], [1], [-1, 1], [1, 1]]


def assert_sound(total, tuning):
    lists, tours, _ = sketch(total, tuning, Control())
    assert best_tour(total)[1] <= lists.bound < np.inf
    assert tours and all(is_valid_tour(total, tour) for tour in tours)


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("kind", ["uniform", "ties", "floats", "negative", "mixed_magnitudes"])
def test_the_bound_on_matrices_is_never_below_the_best_tour(kind, short):
    rng = np.random.default_rng(0)
    for signs in SIGNS:
        for required in [], [(0, 1), (4, N - 1)]:
            total = matrix_sum(kind, N, signs, False, rng, required)
            assert_sound(total, sweeping_tuning(short=short))


@pytest.mark.parametrize("tiles", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_bound_on_points_is_never_below_the_best_tour(shape, tiles):
    rng = np.random.default_rng(SHAPES.index(shape))
    for signs in SIGNS:
        for route in {}, {"path": True}, {"path": True, "start": 2, "end": 5}:
            points = [geometry("euclidean", shape, N, rng) for _ in signs]
            assert_sound(point_sum(points, signs, rng, **route), sweeping_tuning(tiles, short=True))


def test_samples_bring_a_long_tour_and_its_bound_within_a_percent():
    rng = np.random.default_rng(0)
    total = point_sum([euclidean(rng.random((1100, 2)))], [1], rng)
    lists, tours, _ = sketch(total, Tuning(), Control())
    assert 0.99 * lists.bound < max(map(total.of_tour, tours)) <= lists.bound


@pytest.mark.parametrize("sign", [-1, 1])
def test_there_is_no_sketch_once_the_run_has_ended(sign):
    rng = np.random.default_rng(0)
    total = point_sum([euclidean(rng.random((300, 2)))], [sign], rng)
    assert sketch(total, Tuning(), Control(0)) is None
