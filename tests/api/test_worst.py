"""The worst edge as an objective, beside everything else that a call can have."""

import dataclasses
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from methods import branching, sweeping

import mctsp
from mctsp import Worst


def distances(n, seed=0):
    points = np.random.default_rng(seed).random((n, 2)) * 1000
    return mctsp.Problem(mctsp.Points(points)).weights[0].round().astype(np.int64)


def legs(weights, front):
    return weights[front.tours, np.roll(front.tours, -1, axis=1)]


def front_by_forbidding(weights):
    """The exact front of length and longest leg, from the solver for sums alone."""
    values = []
    longest = weights.max()
    while True:
        try:
            front = mctsp.solve(weights, sense="min", forbidden=weights > longest, min_ratio=1)
        except mctsp.NoTourError:
            return values
        if values and values[-1][0] == front.values[0, 0]:
            values.pop()
        values.append([front.values[0, 0], legs(weights, front).max()])
        longest = values[-1][1] - 1


@pytest.fixture(scope="module")
def km():
    return distances(40)


@pytest.fixture(scope="module")
def exact(km):
    return mctsp.solve({"km": km, "leg": Worst("km")}, sense="min", min_ratio=1, certify=True)


def test_the_exact_front_is_that_of_one_threshold_after_another(km, exact):
    assert len(exact) > 2 and exact.ratio == 1
    assert exact.values.tolist() == front_by_forbidding(km)
    assert exact.values[:, 1].tolist() == legs(km, exact).max(axis=1).tolist()


def test_the_default_front_covers_the_exact_one_as_it_claims(km, exact):
    front = mctsp.solve({"km": km, "leg": Worst("km")}, sense="min")
    covered = (exact.values[:, None] / front.values).min(axis=2).max(axis=1).min()
    assert 0.99 <= front.ratio <= covered


def test_a_certified_front_verifies_after_it_is_saved(km, exact, tmp_path):
    exact.save(tmp_path / "front.mctsp")
    loaded = mctsp.load(tmp_path / "front.mctsp")
    assert loaded == exact and loaded.resolved
    assert mctsp.verify(loaded, {"km": km, "leg": Worst("km")}) == 1
    with pytest.raises(ValueError, match="kind 'worst' in the front, but 'sum'"):
        mctsp.verify(loaded, {"km": km, "leg": km})


def test_threads_and_an_executor_give_the_same_values(km, exact):
    objectives = {"km": km, "leg": Worst("km")}
    assert mctsp.solve(objectives, sense="min", workers=2) == mctsp.solve(objectives, sense="min")
    with ProcessPoolExecutor(1) as pool:
        remote = mctsp.solve(objectives, sense="min", min_ratio=1, executor=pool)
    assert np.array_equal(remote.values, exact.values)


def test_initial_tours_are_covered_even_without_time(km, exact):
    objectives = {"km": km, "leg": Worst("km")}
    front = mctsp.solve(objectives, sense="min", initial=exact, time_limit=1e-9)
    assert np.array_equal(front.values, exact.values)


def test_a_limit_leaves_out_a_weight_that_is_beyond_it_by_rounding():
    weights = np.full((30, 30), 0.3)
    ring = np.arange(30)
    lengths = np.full((30, 30), 9.0)
    for u, v in ((ring, np.roll(ring, 1)), (np.roll(ring, 1), ring)):
        weights[u, v] = 0.1 + 0.2
        lengths[u, v] = 1
    front = mctsp.solve([lengths, Worst(weights)], sense="min", at_most={"worst": 0.3})
    assert front.values.tolist() == [[270, 0.3]] and front.ratio > 0.99


def test_an_impossible_limit_is_proven_so(km, exact):
    least = exact.values[:, 1].min()
    with pytest.raises(mctsp.NoTourError) as caught:
        mctsp.solve({"km": km, "leg": Worst("km")}, sense="min", at_most={"leg": least - 1})
    assert caught.value.proven


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_planted_tour_is_found_among_many_edges_that_are_just_as_good(sense, directed):
    rng = np.random.default_rng(1)
    n = 300
    weights = rng.integers(0, 1000, (n, n))
    planted = rng.permutation(n)
    weights[planted, np.roll(planted, -1)] = rng.integers(0, 9, n)
    weights[planted[0]] = 1000
    weights[planted[0], planted[1]] = 10
    if not directed:
        weights[:, planted[0]] = 1000
        weights[planted[-1], planted[0]] = 10
        weights = np.minimum(weights, weights.T)
    best = 10
    if sense == "max":
        weights = 1000 - weights
        best = 990
    front = mctsp.solve(Worst(weights), sense=sense, certify=True)
    assert front.values.tolist() == [[best]]
    assert mctsp.verify(front, Worst(weights)) == 1


@pytest.mark.parametrize("path", [False, True])
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("with_sum", [False, True])
def test_points_give_what_their_matrix_does(with_sum, sense, path):
    points = mctsp.Points(np.random.default_rng(2).random((14, 2)))
    objectives = {"km": points, "leg": Worst("km")} if with_sum else Worst(points)
    expected = mctsp.solve(objectives, sense=sense, path=path, min_ratio=1)
    with sweeping(), branching():
        front = mctsp.solve(objectives, sense=sense, path=path, min_ratio=1)
    assert front.ratio == 1
    assert front.values == pytest.approx(expected.values, rel=1e-12)


def test_many_points_need_no_matrix():
    points = mctsp.Points(np.random.default_rng(3).random((3500, 2)))
    problem = mctsp.Problem(Worst(points))
    front = mctsp.solve(problem, sense="min")
    assert front.ratio > 0.9999 and "weights" not in vars(problem)
    steps = np.diff(points.coords[np.append(front.tours[0], front.tours[0, 0])], axis=0)
    assert front.values[0, 0] == pytest.approx(np.hypot(*steps.T).max())


def test_its_weights_may_have_any_form_and_keep_their_labels():
    labels = list("abcdef")
    km = pd.DataFrame(distances(6), labels, labels)
    turned = km.iloc[::-1, ::-1]
    by_name = mctsp.solve({"way": km, "worst": Worst("way")}, sense="min")
    assert mctsp.solve({"way": km, "worst": Worst(turned)}, sense="min") == by_name
    assert mctsp.solve({"way": km, "worst": Worst(mctsp.Problem(km))}, sense="min") == by_name
    assert mctsp.Problem([km, Worst(km), Worst(km)]).names == ("w0", "worst_0", "worst_1")


def test_a_problem_keeps_its_kinds_when_it_is_copied(km):
    problem = mctsp.Problem({"km": km[:6, :6], "leg": Worst("km")})
    expected = mctsp.solve(problem, sense="min").values
    renamed = dataclasses.replace(problem, names=("a", "b"))
    for other in (pickle.loads(pickle.dumps(problem)), renamed, mctsp.Problem(problem)):
        assert np.array_equal(mctsp.solve(other, sense="min").values, expected)


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        (lambda km: {"km": km, "leg": Worst("miles")}, "worst edge of 'miles', but .* 'km'"),
        (lambda km: Worst("km"), "objectives with weights are none"),
        (lambda km: Worst(mctsp.Problem([km, km])), "one objective, not 2"),
        (lambda km: Worst(Worst(km)), "weights or a name, not worst"),
        (lambda km: [km, Worst(km[:5, :5])], "has 5 vertices"),
    ],
)
def test_bad_weights_are_named(km, objectives, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mctsp.solve(objectives(km))


@pytest.mark.parametrize("function", [mctsp.approximate, mctsp.cover_front, mctsp.cycle_cover])
def test_the_papers_functions_refuse_it(km, function):
    with pytest.raises(ValueError, match="only sums over edges"):
        function(Worst(km))
