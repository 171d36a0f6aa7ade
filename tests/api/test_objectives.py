"""How the objectives of time and of prizes are stated, and what their values mean."""

import dataclasses

import numpy as np
import pytest

import mctsp
from mctsp import Duration, Finish, Lateness, Prizes, Windows

MINUTES = np.array([[0, 10, 20], [10, 0, 15], [20, 15, 0]])


def values(objective, windows, **options):
    return mctsp.solve(objective, windows=windows, **options).values.tolist()


def test_a_finish_is_measured_from_the_departure():
    front = mctsp.solve(Finish(), windows=Windows({0: 480}, None, MINUTES))
    assert (front.values.tolist(), front.offsets.tolist()) == ([[525]], [480])
    assert "ratio=1.0000" in repr(front)


def test_a_path_ends_with_its_last_service():
    windows = Windows({2: 100}, None, MINUTES, service=[1, 2, 3])
    assert values(Finish(), windows, path=True, start=0, end=2) == [[103]]
    assert values(Duration(), windows, path=True, start=0, end=2) == [[31]]


def test_a_window_limits_how_late_a_tour_may_leave():
    windows = Windows({2: 100}, {1: 30}, MINUTES)
    assert values(Duration(), windows) == [[120 - 20]]


def test_the_origin_of_a_closed_tour_is_late_on_its_return():
    windows = Windows(None, None, MINUTES)
    assert values(Lateness({0: 40}, weight=3), windows) == [[15]]
    assert values(Lateness({0: -1}), windows, path=True, start=0) == [[1]]


def test_values_are_floats_only_if_some_are():
    objectives = {"minutes": MINUTES, "home": Finish()}
    whole = mctsp.solve(objectives, sense="min", windows=Windows(None, None, "minutes", 1))
    halves = mctsp.solve(objectives, sense="min", windows=Windows(None, None, "minutes", 0.5))
    assert (whole.values.dtype, whole.values.tolist()) == (np.int64, [[45, 48]])
    assert (halves.values.dtype, halves.values.tolist()) == (np.float64, [[45, 46.5]])


@pytest.mark.parametrize("sense", ["max", {"w": "max"}, ["max", "min", "max"]])
def test_a_single_sense_applies_to_the_other_objectives(sense):
    objectives = {"w": MINUTES, "home": Finish(), "served": Prizes()}
    front = mctsp.solve(objectives, sense=sense, windows=Windows(None, None, "w"))
    assert front.sense == ("max", "min", "max")


@pytest.mark.parametrize(
    ("objectives", "options", "message"),
    [
        ([MINUTES, Finish()], {"windows": None}, "'finish' needs windows"),
        ([MINUTES, Finish()], {"sense": ["min", "max"]}, "'finish' can only be 'min'"),
        ([MINUTES, Prizes()], {"sense": ["min", "min"]}, "'prizes' can only be 'max'"),
        ([Finish()], {"sense": "least"}, "sense must be"),
        ([Duration(), Lateness(0)], {}, "may not stand beside Lateness"),
        ([Lateness(0, weight=[1, -1, 1])], {}, "weight is negative at 1"),
        ([Lateness([1, 2])], {}, "2 entries, for 3 vertices"),
        ([Prizes([1, 2, -3])], {}, "values is negative at 2"),
        ([Prizes([1, np.nan, 3])], {}, "NaN"),
        ([Finish()], {"windows": Windows(None, None, "finish")}, "which vertices there are"),
        ([MINUTES, Finish()], {"windows": Windows(None, None, "finish")}, "has no weights"),
        ([MINUTES * 2**58, Prizes(0.5)], {"windows": None}, "too large to keep exactly"),
    ],
)
def test_a_fault_is_named(objectives, options, message):
    with pytest.raises(ValueError, match=message):
        mctsp.solve(objectives, **{"windows": Windows(None, None, MINUTES), **options})


@pytest.mark.parametrize("weights", [mctsp.Finish, [[[0]], mctsp.Prizes], {"w": mctsp.Worst}])
def test_an_objective_that_is_not_called_is_named(weights):
    with pytest.raises(TypeError, match=r"is the class (\w+); call it, as \1\("):
        mctsp.solve(weights)


def test_numbers_per_vertex_may_be_an_iterator_or_an_array_of_one():
    windows = mctsp.Windows(None, None, np.ones((3, 3), int))
    objectives = [mctsp.Lateness(iter([9, 0, 0])), mctsp.Prizes(np.array(2))]
    assert mctsp.solve(objectives, windows=windows).values.tolist() == [[3, 6]]


def test_new_objectives_replace_the_old():
    km = np.array([[0, 1, 5], [1, 0, 4], [5, 4, 0]])
    problem = mctsp.Problem([km, mctsp.Prizes()])
    other = dataclasses.replace(problem, weights=[km, mctsp.Worst(km)])
    assert other.value([0, 1, 2]).tolist() == [10, 5]
    doubled = dataclasses.replace(problem, weights=2 * problem.weights)
    assert doubled.value([0, 1, 2]).tolist() == [20, 3]


@pytest.mark.parametrize("objective", [mctsp.Finish(), mctsp.Duration()])
def test_one_way_travel_times_make_the_pairs_of_a_time_one_way(objective):
    travel = np.full((6, 6), 10)
    travel[np.arange(6), np.arange(1, 7) % 6] = 1
    windows = mctsp.Windows(None, None, travel)
    for rule, least in (({"forbidden": [(1, 0)]}, 6), ({"required": [(1, 0)]}, 33)):
        problem = mctsp.Problem(objective, windows=windows, **rule)
        front = mctsp.solve(problem, min_ratio=1, certify=True)
        assert front.values.tolist() == [[least]] and mctsp.verify(front, problem) == 1
    with pytest.raises(ValueError, match="travel is not symmetric"):
        mctsp.solve(objective, windows=windows, directed=False)


def test_replace_keeps_the_places_unless_the_weights_are_new(tmp_path):
    places = mctsp.Points([[46.1, 7.2], [46.5, 7.9], [46.9, 7.1]], "haversine")
    problem = mctsp.Problem({"road": places, "served": mctsp.Prizes()})
    front = mctsp.solve(dataclasses.replace(problem, optional=True), sense="min")
    front.to_gpx(tmp_path / "short.gpx", front[1])
    assert (tmp_path / "short.gpx").read_text().count("<type>skipped</type>") == 1
    assert front._units == ("km", None)
    doubled = mctsp.solve(dataclasses.replace(problem, weights=2 * problem.weights), sense="min")
    assert doubled._units is None
    with pytest.raises(ValueError, match="no places"):
        doubled.to_gpx(tmp_path / "other.gpx")


@pytest.mark.parametrize(
    ("objective", "most"), [(mctsp.Prizes(), "5,000"), (mctsp.Finish(), "2,000")]
)
def test_far_too_many_points_are_refused_with_the_limit_that_counts(objective, most):
    with pytest.raises(ValueError, match=f"at most {most} vertices, not 30,000"):
        mctsp.solve([mctsp.Points(np.arange(30_000)), objective], optional=True)
