import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from mctsp import Points, Problem, solve

SCIPY_METRICS = ["euclidean", "cityblock", "chebyshev", "cosine", "correlation", "hamming"]


def synthetic(n, d):
    return np.random.default_rng(n).normal(size=(n, d))


@pytest.mark.parametrize("metric", SCIPY_METRICS)
@pytest.mark.parametrize(("n", "d"), [(1, 2), (5, 2), (300, 17)])
def test_metrics_agree_with_scipy_and_are_symmetric(metric, n, d):
    coords = synthetic(n, d).round(0 if metric == "hamming" else 9)
    problem = Problem(Points(coords, metric))
    [matrix], [source] = problem.weights, problem._sources
    assert np.allclose(matrix, cdist(coords, coords, metric), rtol=1e-12, atol=1e-14)
    assert np.array_equal(matrix, matrix.T)
    assert np.array_equal(source.block(slice(n // 3, n)), matrix[n // 3 :])


def test_haversine():
    places = [[0, 0], [0, 90], [90, 7], [0, 180], [0, 179.5], [0, -179.5]]
    matrix = Problem(Points(places, "haversine")).weights[0] / (np.pi * 6371.0088 / 180)
    assert [*matrix[0, :4], matrix[4, 5]] == pytest.approx([0, 90, 90, 180, 1])
    turned = pd.DataFrame(places, columns=["Lat", "Lng"])[["Lng", "Lat"]]
    assert Points(turned, "haversine").coords.tolist() == places


def test_points_mix_with_matrices_and_align_by_label():
    table = pd.DataFrame({"x": [0, 3, 3], "y": [0, 0, 4]}, index=[*"abc"])
    toll = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], index=[*"cab"], columns=[*"cab"])
    problem = Problem({"toll": toll, "km": Points(table), "x": Points(table.x)})
    assert (problem.labels, problem.names) == (("c", "a", "b"), ("toll", "km", "x"))
    assert problem.weights[:, 0].tolist() == [[0, 1, 2], [0, 5, 4], [0, 3, 0]]
    assert problem.weights is problem.weights


def test_solving_points_is_solving_their_matrices():
    one, other = synthetic(9, 2), synthetic(9, 3)
    matrices = Problem([Points(one), Points(other)]).weights
    front = solve([Points(one), matrices[1].tolist()], sense="min")
    assert front == solve(matrices, sense="min")


def test_hamming_takes_categories():
    table = pd.DataFrame({"colour": ["red", "red", "blue"], "size": [1, 2, 2]})
    assert Problem(Points(table, "hamming")).weights[0, 0].tolist() == [0, 0.5, 1]


def test_points_are_copied():
    coords = synthetic(3, 2)
    points = Points(coords)
    coords[0] = 9
    assert np.array_equal(points.coords, synthetic(3, 2))


def test_many_points_need_no_matrix():
    coords = synthetic(10**6, 2)
    tracemalloc.start()
    problem = pickle.loads(pickle.dumps(Problem(Problem([Points(coords)]), ["km"])))
    assert (problem._shape, problem._sources[0].n) == ((1, 10**6), 10**6)
    assert repr(problem) == "Problem(n=1000000, names=('km',), float64)"
    with pytest.raises(ValueError, match=r"too many for matrices.*limit of 20,000"):
        problem.weights  # noqa: B018
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * coords.nbytes


def test_a_pickle_leaves_out_the_built_matrix():
    problem = Problem(Points(synthetic(200, 2)))
    weights, packed = problem.weights, pickle.dumps(problem)
    assert len(packed) < 5000
    assert np.array_equal(pickle.loads(packed).weights, weights)
    assert pickle.loads(pickle.dumps(Points([1, 2]))).coords.tolist() == [[1], [2]]


@pytest.mark.parametrize(
    ("coords", "metric", "fault"),
    [
        (pd.Series([1, None, None], [*"abc"]), "euclidean", "no value in row 'b', 'c'.*dropna"),
        (pd.Series(["x", None]), "hamming", "no value in row 1"),
        (np.ma.array([1, 2], mask=[0, 1]), "euclidean", "no value in row 1"),
        ([[1, np.inf]], "euclidean", "infinite"),
        ([[1, 2], [0, 0]], "cosine", "are 0 in row 1"),
        ([[1, 2], [3, 3]], "correlation", "equal in row 1"),
        ([[120, 30]], "haversine", "latitude, then longitude"),
        ([[1, 2, 3]], "haversine", "3 columns"),
        ([[1, 2], [3]], "euclidean", "different lengths"),
        (pd.DataFrame({"name": ["a"], "x": [1]}), "euclidean", "column 'name'"),
        ([1j], "euclidean", "not a real number"),
        ([], "euclidean", "shape"),
        ([1], "manhattan", "metric must be one of"),
        (np.broadcast_to(0, 10**6 + 1), "euclidean", "limit of 1,000,000"),
    ],
)
def test_faults_are_named(coords, metric, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        Points(coords, metric)


@pytest.mark.parametrize("n", [2, 3, 4, 30])
def test_condensed_vectors(n):
    vector = pdist(synthetic(n, 2))
    matrix = squareform(vector)
    assert np.array_equal(Problem(vector).weights, [matrix])
    for both in ([vector, 2 * vector], {"a": matrix, "b": 2 * vector}, (vector, 2 * matrix)):
        assert np.array_equal(Problem(both).weights, [matrix, 2 * matrix])


@pytest.mark.parametrize("coords", [synthetic(5, 3), pd.Series(range(10))])
def test_bare_coordinates_are_not_taken_for_condensed_vectors(coords):
    with pytest.raises(ValueError, match="Points"):
        Problem(coords)
