"""Points that stay points, and matrices that are treated like them."""

import pickle
from unittest import mock

import numpy as np
import pytest
from methods import sweeping, using
from point_sets import METRICS, SHAPES, geometry, problem_of

import mctsp
from mctsp.model.constraints import Constraints
from mctsp.model.point_instance import Geometries, PointInstance
from mctsp.model.route import Route
from mctsp.plan.methods import METHODS
from mctsp.plan.methods.proving import Branching, LinearPrograms

WITHOUT_PROGRAMS = [each for each in METHODS if each not in (LinearPrograms, Branching)]


def plane(n, k=2, seed=0):
    rng = np.random.default_rng(seed)
    return [mctsp.Points(rng.random((n, 2))) for _ in range(k)]


def check_tours(front, points):
    """Each is a permutation, and has the lengths that are reported."""
    assert (np.sort(front.tours) == np.arange(len(points[0].coords))).all()
    for each, values in zip(points, front.values.T, strict=True):
        steps = each.coords[front.tours] - each.coords[np.roll(front.tours, 1, axis=1)]
        lengths = np.linalg.norm(steps, axis=2)[:, int(front.path) :].sum(axis=1)
        assert np.allclose(values, lengths, rtol=1e-12, atol=0)


@pytest.mark.parametrize("sense", ["min", "max", ["min", "max"]], ids=str)
@pytest.mark.parametrize("metric", [*METRICS, "EUC_2D", "GEO"])
def test_claims_hold_against_the_tours_that_matrices_give(metric, sense):
    rng = np.random.default_rng([len(metric), len(sense[1]), ord(sense[1][0])])
    problem = problem_of(geometry(metric, shape, 40, rng) for shape in rng.choice(SHAPES[:5], 2))
    options = {"sense": sense, "eps": 0.1, "path": bool(rng.integers(2))}
    with sweeping(tiles=bool(rng.integers(2)), short=True):
        front = mctsp.solve(problem, **options)
    assert "weights" not in vars(problem)
    rivals = mctsp.solve(problem.weights, **options).values
    signs = np.where(np.array(front.sense) == "max", 1, -1)
    directions, limits = front.bounds
    assert (rivals @ directions.T <= limits + 1e-12 * abs(limits)).all()
    for wanted in (
        np.where(signs > 0, rivals * front.ratio, rivals / max(front.ratio, 1e-99)),
        rivals - signs * front.margins,
    ):
        leads = signs * (front.values - wanted[:, None]) + 1e-12 * abs(wanted[:, None])
        assert (leads >= 0).all(axis=2).any(axis=1).all()


def test_a_front_without_a_matrix_is_the_same_for_any_workers():
    points = plane(3100)
    with mock.patch("mctsp.inputs.geometry.Geometry.write", side_effect=AssertionError):
        alone, shared = (mctsp.solve(points, sense="min", eps=0.4, workers=w) for w in (1, 2))
    assert alone == shared and alone.status == "proven"
    check_tours(alone, points)


def test_both_kernels_give_the_same_front(monkeypatch):
    points, fronts = mctsp.Points(np.random.default_rng(0).normal(size=(300, 40)), "cosine"), []
    for name in ("native", "portable"):
        monkeypatch.setenv("MCTSP_KERNELS", name)
        with sweeping(tiles=True):
            fronts.append(mctsp.solve(points, sense="min", eps=0.005))
    assert fronts[0] == fronts[1] and fronts[0].status == "proven"


def test_clusters_are_priced_as_a_whole():
    rng = np.random.default_rng(0)
    coords = rng.random((5, 2))[rng.integers(5, size=1500)] + rng.normal(size=(1500, 2)) / 500
    with sweeping(), using(*WITHOUT_PROGRAMS):
        assert mctsp.solve(mctsp.Points(coords), sense="min", eps=0.04).status == "proven"


@pytest.mark.parametrize("as_matrix", [False, True])
def test_long_tours_between_uneven_clusters_come_from_samples(as_matrix):
    """No centre lies between them all."""
    rng = np.random.default_rng(0)
    corners = np.array([[0, 0], [1, 0], [0.5, 0.87]])[np.arange(1200) % 3]
    problem = mctsp.Problem(mctsp.Points(corners + rng.normal(size=(1200, 2)) / 100))
    with sweeping(), using(*WITHOUT_PROGRAMS):
        assert mctsp.solve(problem.weights if as_matrix else problem, eps=0.01).status == "proven"


def test_ends_required_edges_and_limits_hold():
    points, pairs = plane(3100), [(5, 3000), (3000, 77), (8, 9)]
    options = {"path": True, "start": 3, "end": 2999, "required": pairs, "at_most": [150, 400]}
    front = mctsp.solve(points, sense="min", eps=0.2, **options)
    check_tours(front, points)
    assert front.status == "proven" and (front.values <= [150, 400]).all()
    assert (front.tours[:, [0, -1]] == [3, 2999]).all()
    assert (abs(np.diff(np.argsort(front.tours)[:, pairs])) == 1).all()


def test_tours_past_16_bits_are_kept_and_saved(tmp_path):
    points = plane(70_000)
    front = mctsp.solve(points, eps=0.01)
    assert front.status == "proven"
    check_tours(front, points)
    front.save(tmp_path / "front.mctsp")
    assert mctsp.load(tmp_path / "front.mctsp") == front


def test_a_front_stays_within_its_memory():
    with sweeping(), mock.patch("mctsp.run.wiring.MAX_FRONT_ENTRIES", 6 * 200):
        assert 1 < len(mctsp.solve(plane(200), sense="min", eps=0.05)) <= 6


def test_a_stopped_run_returns_a_tour():
    points = plane(30_000)
    front = mctsp.solve(points, sense="min", path=True, callback=lambda _: True)
    assert front.status == "stopped"
    check_tours(front, points)


def test_a_graph_of_points_is_pickled_without_a_matrix():
    points = Geometries(mctsp.Problem(plane(500))._sources)
    graph = PointInstance(points, [1, -1], Route(500, False, True, 3, 4), Constraints()).graph()
    packed, tour = pickle.dumps(graph), np.arange(500, dtype=np.int32)
    assert len(packed) < 500 * 100
    assert np.array_equal(pickle.loads(packed).tour_value(tour), graph.tour_value(tour))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda points: mctsp.solve(points, min_ratio=0.9), r"min_ratio may need.*eps=0\.1 "),
        (lambda points: mctsp.solve(points, forbidden=[(0, 1)]), "forbidden edges need matrices"),
        (
            lambda points: mctsp.solve([*points, np.broadcast_to(1.0, (20_001, 20_001))]),
            "20,001 vertices",
        ),
        (mctsp.approximate, "too many for matrices"),
        (mctsp.cycle_cover, "too many for matrices"),
        (mctsp.cover_front, "too many for matrices"),
    ],
)
def test_what_needs_a_matrix_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        call(plane(20_001, 1))
    assert "20,000" in str(refusal.value)


def test_too_many_points_are_refused():
    with pytest.raises(ValueError, match="limit of 1,000,000"):
        mctsp.Points(np.broadcast_to(1.0, (1_000_001, 2)))


def test_the_ratio_on_usa13509_is_true(data):
    problem = mctsp.read(next(data.glob("large/usa13509*")))
    front = mctsp.solve(problem, sense="min", eps=0.04)
    assert front.status == "proven"
    assert front.values[0, 0] * front.ratio <= 19_982_859 <= front.values[0, 0]


def test_where_nothing_branches_a_missed_floor_is_not_passed_over(monkeypatch):
    for module in ("api.solve", "plan.traits"):
        monkeypatch.setattr(f"mctsp.{module}.MAX_VERTICES", 10)
    monkeypatch.setattr("mctsp.api.solve.floor_ratio", lambda *_: 0.99999)
    points = [mctsp.Points(np.random.default_rng(seed).random((40, 2))) for seed in range(2)]
    with sweeping(), pytest.warns(UserWarning, match="below 1, which only branching"):
        assert mctsp.solve(points).status == "converged"
