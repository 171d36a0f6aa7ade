"""Precedences and time windows. The fuzzer holds them against brute force."""

import dataclasses
import itertools
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from methods import branching
from oracle.order import Order, timetable
from scipy.optimize import Bounds, LinearConstraint, milp

import mctsp
from mctsp import NoTourError, Problem, Windows

STOPS = ["depot", "bakery", "school", "clinic"]
MINUTES = np.array([[0, 10, 20, 30], [10, 0, 15, 25], [20, 15, 0, 12], [30, 25, 12, 0]])


def town(**rules):
    return Problem({"minutes": MINUTES}, labels=STOPS, **rules)


def delivery(n, width, pairs, seed=0, k=2):
    """Points, and rules around a hidden tour. `width` is a window's share of its time."""
    rng = np.random.default_rng(seed)
    places = rng.random((k, n, 2)) * 100
    weights = np.linalg.norm(places[:, :, None] - places[:, None], axis=3).round().astype(int)
    hidden, service = np.r_[0, 1 + rng.permutation(n - 1)], np.full(n, 2.0)
    ordered = [np.sort(rng.choice(n - 1, 2, replace=False)) + 1 for _ in range(pairs)]
    windows = None
    if width:
        times = np.empty(n)
        times[hidden] = timetable(hidden[None], np.zeros(n), weights[0], service)[0]
        earliest = (times - width * times.max() * rng.random(n)).clip(0).round()
        latest = np.maximum(earliest + (width * times.max()).round(), times)
        latest[0] = np.inf
        windows = earliest, latest, weights[0].astype(float), service
    order = Order([tuple(hidden[pair]) for pair in ordered], windows)
    rules = {"precedences": order.precedences, "windows": windows and Windows(*windows)}
    return Problem(weights, **rules), order


def shortest_by_milp(weights, order):
    """An independent optimum: a rank and a time for each vertex, tied to the arcs by big Ms."""
    n = len(weights)
    arcs = list(itertools.permutations(range(n), 2))
    rank, time, rows, lows, highs = len(arcs), len(arcs) + n, [], [], []

    def add(terms, low, high=np.inf):
        rows.append(np.zeros(time + n))
        rows[-1][list(terms)] = list(terms.values())
        lows.append(low)
        highs.append(high)

    earliest, latest, travel, service = order.windows
    horizon = latest[1:].max() + travel.max() + service.max()
    for v, side in itertools.product(range(n), range(2)):
        add({at: 1 for at, arc in enumerate(arcs) if arc[side] == v}, 1, 1)
    for at, (u, v) in enumerate(arcs):
        if v:
            add({rank + v: 1, rank + u: -1, at: -n}, 1 - n)
            add({time + v: 1, time + u: -1, at: -horizon}, service[u] + travel[u, v] - horizon)
    for u, v in order.precedences:
        add({rank + v: 1, rank + u: -1}, 1)
    upper = np.r_[np.ones(rank), 0, np.full(n - 1, n - 1), 0, latest[1:]]
    result = milp(
        np.r_[[weights[arc] for arc in arcs], np.zeros(2 * n)],
        constraints=LinearConstraint(np.array(rows), lows, highs),
        integrality=np.arange(time + n) < rank,
        bounds=Bounds(np.r_[np.zeros(time), earliest], upper),
    )
    return round(result.fun)


def test_times_wait_for_a_window_and_add_service():
    problem = town(windows=Windows({"depot": 5, "school": 60}, {}, "minutes", {"bakery": 3}))
    assert problem.times([0, 1, 2, 3]).tolist() == [5, 15, 60, 72]
    assert problem.times(["depot", "clinic", "bakery", "school"]).tolist() == [5, 35, 60, 78]
    with pytest.raises(ValueError, match="'zoo', which is not a vertex label"):
        problem.times(["depot", "zoo", "bakery", "school"])
    with pytest.raises(ValueError, match="times needs windows"):
        town().times([0, 1, 2, 3])


def test_a_closed_tour_counts_from_its_start():
    pairs = [("clinic", "school"), ("school", "bakery")]
    assert mctsp.solve(town(), sense="min", precedences=pairs).tours.tolist() == [[0, 3, 2, 1]]
    front = mctsp.solve(town(), sense="min", precedences=[*pairs, (0, 1)], start="clinic")
    assert front.tours.tolist() == [[3, 2, 0, 1]]


def test_only_a_closed_tour_has_to_be_back():
    problem = town(windows=Windows({}, {"depot": 40}, "minutes"))
    assert mctsp.solve(problem, sense="min", path=True, start="depot").values.tolist() == [[37]]
    with pytest.raises(NoTourError, match="after 'clinic', 'depot' cannot be reached before 60"):
        mctsp.solve(problem, sense="min")


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (
            {"precedences": [("bakery", "school"), ("school", "clinic"), ("clinic", "bakery")]},
            "a cycle: '(bakery|school|clinic)' before '.*' before '.*' before '\\1'",
        ),
        (
            {"precedences": [("school", "depot")]},
            "'school' must come before 'depot', which is the s",
        ),
        (
            {"precedences": [("school", "clinic")], "path": True, "end": "school"},
            "'clinic' must come after 'school', which is the end",
        ),
        (
            {"windows": Windows({}, {"clinic": 29}, "minutes")},
            "'clinic' cannot be reached before 30, and its window closes at 29",
        ),
        (
            {"windows": Windows({"bakery": 30}, {"bakery": 40, "clinic": 40}, "minutes")},
            "'bakery' and 'clinic' exclude each other",
        ),
        (
            {
                "windows": Windows({}, {"bakery": 20}, "minutes"),
                "precedences": [("school", "bakery")],
            },
            "'school' must come before 'bakery', and then 'bakery' cannot be reached before 35",
        ),
    ],
)
def test_the_cause_is_named(rules, cause):
    with pytest.raises(NoTourError, match=cause) as caught:
        mctsp.solve(town(), sense="min", **rules)
    assert caught.value.proven


@pytest.mark.parametrize(
    ("windows", "fault"),
    [
        (Windows([0, 0], None, "minutes"), "earliest has 2 entries, for 4 vertices"),
        (Windows({"school": 9}, {"school": 8}, "minutes"), "earliest is after latest at 'school'"),
        (Windows({"zoo": 1}, {}, "minutes"), "'zoo' is not one of the vertex labels"),
        (Windows({"school": "soon"}, {}, "minutes"), "give a number, a time such as"),
        (Windows({"school": np.nan}, {}, "minutes"), "NaN; use None"),
        (Windows({"school": 2**60}, {}, "minutes"), "too far from 0"),
        (Windows({}, {}, "hours"), "travel is 'hours', but the objectives are 'minutes'"),
        (Windows({}, {}, -MINUTES), r"travel: entry \(0, 1\) is no travel time"),
        (Windows({}, {}, MINUTES[:3, :3]), "one matrix of 4 vertices"),
        (Windows({}, {}, "minutes", -1), "service is negative"),
        (([0] * 4, [9] * 4), "must be a mctsp.Windows"),
    ],
)
def test_bad_windows(windows, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        town(windows=windows)


def test_frames_are_aligned_by_label():
    backward = STOPS[::-1]
    travel = pd.DataFrame(MINUTES + np.tri(4, k=-1), STOPS, STOPS).loc[backward, backward]
    problem = town(windows=Windows(pd.Series([50, 0, None, 1], backward), None, travel))
    assert problem.times([0, 3, 2, 1]).tolist() == [1, 50, 63, 79]


def test_the_rules_stay_with_the_problem():
    problem = town(precedences=[("school", "bakery")], windows=Windows({}, [99] * 4, "minutes"))
    renamed = Problem(problem, names=["time"], precedences=[("clinic", "school")])
    assert renamed.windows.travel == "time"
    assert renamed.precedences.tolist() == [[2, 1], [3, 2]]
    for copy in (pickle.loads(pickle.dumps(problem)), dataclasses.replace(problem)):
        assert mctsp.solve(copy, sense="min") == mctsp.solve(problem, sense="min")
    with pytest.raises(ValueError, match="approximate takes no precedences or windows"):
        mctsp.approximate(problem)


def test_too_many_vertices_are_refused_before_any_matrix():
    points = mctsp.Points(np.arange(200_000))
    with pytest.raises(ValueError, match="at most 2,000 vertices, not 200,000"):
        mctsp.solve(points, precedences=[(1, 2)])


def test_a_dominated_path_may_be_the_only_one_on_time():
    cost, travel = np.ones((2, 7, 7))
    cost[0, 2] = travel[0, 1] = 5
    latest = [np.inf, 8, 8, 3, np.inf, np.inf, np.inf]
    rules = {"precedences": [(1, 3), (2, 3)], "windows": Windows(None, latest, travel)}
    front = mctsp.solve(cost, sense="min", min_ratio=1, **rules)
    assert (front.values.tolist(), front.tours[0, :4].tolist()) == ([[11]], [0, 2, 1, 3])


@pytest.mark.parametrize("seed", range(3))
def test_both_exact_methods_agree_with_an_independent_solver(seed):
    problem, order = delivery(13, 0.35, 3, seed, k=1)
    optimum = [[shortest_by_milp(problem.weights[0], order)]]
    assert mctsp.solve(problem, sense="min", min_ratio=1).values.tolist() == optimum
    with branching():
        front = mctsp.solve(problem, sense="min", min_ratio=1, certify=True)
    assert front.values.tolist() == optimum
    assert mctsp.verify(front, problem) == 1


@pytest.mark.parametrize(("width", "pairs"), [(0.2, 0), (0, 60), (0.3, 8)])
def test_the_claims_of_searches_and_cuts_hold_against_the_exact_front(width, pairs):
    problem, order = delivery(24, width, pairs, seed=3)
    exact = mctsp.solve(problem, sense="min", min_ratio=1)
    with branching():
        front = mctsp.solve(problem, sense="min", eps=0.05, certify=True)
    assert order.kept_by(front.tours, path=False).all()
    assert (exact.values[:, None] / front.values).min(axis=2).max(axis=1).min() >= front.ratio
    assert (exact.values @ front.bounds.directions.T <= front.bounds.limits).all()
    assert mctsp.verify(front, problem) == front.ratio > 0.8


def test_tight_windows_give_a_certified_exact_front_of_many_vertices():
    problem, order = delivery(80, 0.03, 10)
    front = mctsp.solve(problem, sense="min", certify=True)
    assert order.kept_by(front.tours, path=False).all()
    assert front.certificate.enumerated and len(front) > 10
    assert mctsp.verify(front.thin(5), problem) < mctsp.verify(front, problem) == 1


def test_threads_and_an_executor_change_nothing():
    problem, _ = delivery(20, 0, 5, seed=1)
    options = {"sense": "min", "eps": 0.2, "min_ratio": 0.95}
    front = mctsp.solve(problem, **options)
    assert mctsp.solve(problem, workers=2, **options) == front
    with ProcessPoolExecutor(2) as pool:
        assert mctsp.solve(problem, executor=pool, workers=2, **options).ratio >= 0.95


def test_initial_tours_that_break_a_rule_are_left_out():
    problem, order = delivery(30, 0, 20)
    good = mctsp.solve(problem, sense="min", eps=0.5).tours[0]
    with pytest.warns(UserWarning, match="left out 1 of 2"):
        initial = [np.roll(good, 7), good[::-1]]
        front = mctsp.solve(problem, sense="min", initial=initial, time_limit=1e-9)
    assert order.kept_by(front.tours, path=False).all()
    assert good.tolist() in front.tours.tolist()


def test_precedences_alone_give_a_tour_in_no_time():
    problem, order = delivery(300, 0, 500)
    front = mctsp.solve(problem, sense="min", time_limit=1e-9)
    assert order.kept_by(front.tours, path=False).all()


def test_points_and_pairs_that_hold_either_way():
    points = mctsp.Points(np.arange(30.0))
    rules = {"required": [(9, 20)], "precedences": [(20, 9), (25, 3)], "path": True}
    front = mctsp.solve(points, sense="min", certify=True, **rules)
    position = np.argsort(front.tours[0])
    assert position[9] == position[20] + 1 and position[25] < position[3]
    assert front.values.tolist() == [[48]]
    assert mctsp.verify(front, Problem(points, required=[(9, 20)])) == front.ratio


def test_weights_that_change_in_place_change_the_times():
    minutes = MINUTES[None].copy()
    problem = Problem(minutes, windows=Windows(None, {3: 30}, "w0"))
    assert mctsp.solve(problem, sense="min").tours[0, 1] == 3
    minutes += 1
    assert problem.times([0, 3, 2, 1])[1] == 31
    with pytest.raises(NoTourError):
        mctsp.solve(problem, sense="min")


def test_the_last_deadline_bounds_the_trade_off():
    weights = np.random.default_rng(0).integers(1, 100, (2, 40, 40))
    shift = 1.5 * mctsp.solve(weights[0], sense="min").values[0, 0]
    problem = Problem(weights, windows=Windows(None, {0: shift}, "w0"))
    front = mctsp.solve(problem, sense="min", eps=0.15, certify=True)
    assert front.values[:, 0].max() <= shift
    assert mctsp.verify(front, problem) >= 0.85
