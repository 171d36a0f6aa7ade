"""Limits and rules that follow from windows lose no tour to rounding, whatever the scales."""

import itertools
import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from methods import branching
from oracle.order import Order

import mctsp
from mctsp.checker.time_grid import TimeGrid

RELEASED = runpy.run_path(str(Path(__file__).parents[1] / "fixtures" / "released-3" / "make.py"))
PATH = RELEASED["PATH"]


def true_ratio(front, problem):
    n = problem.weights.shape[1]
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, n))])
    windows = problem.windows
    rules = Order([], (windows.earliest, windows.latest, windows.travel, windows.service))
    stops = tours[rules.kept_by(tours, front.path)]
    if not front.path:
        stops = np.column_stack([stops, stops[:, 0]])
    values = problem.weights[:, stops[:, :-1], stops[:, 1:]].sum(axis=2).T
    return (values[:, None] / front.values).min(axis=2).max(axis=1).min()


@pytest.mark.parametrize("last_service", [1e8, 1e15])
@pytest.mark.parametrize("seed", [3, 7, 9, 22])
@pytest.mark.parametrize("goal", [{"eps": 0.05}, {"min_ratio": 1}], ids=["eps", "exact"])
def test_a_long_last_service_cuts_off_no_path_that_is_just_on_time(seed, last_service, goal):
    problem = RELEASED["just_on_time"](seed, last_service)
    with branching():
        front = mctsp.solve(problem, certify=True, **PATH, **goal)
    assert front.values[:, 1].min() == 6
    assert front.ratio <= true_ratio(front, problem) * (1 + 1e-12)
    assert mctsp.verify(front, problem) == front.ratio


@pytest.mark.parametrize("seed", [3, 7, 9, 22])
def test_nor_does_it_cut_off_a_closed_tour_whose_return_has_no_deadline(seed):
    path = RELEASED["just_on_time"](seed, 1e8)
    latest = [None, *path.windows.latest[1:]]
    weights = path.weights.copy()
    weights[0, 1:, 0] = 0.5
    windows = mctsp.Windows(0, latest, weights[0], path.windows.service)
    problem = mctsp.Problem(weights, windows=windows)
    with branching():
        front = mctsp.solve(problem, sense="min", min_ratio=1, certify=True)
    assert true_ratio(front, problem) == pytest.approx(1, abs=1e-12)
    assert mctsp.verify(front, problem) == 1


@pytest.mark.parametrize("name", RELEASED["HONEST"])
def test_a_deadline_at_the_start_of_a_path_spoils_no_proof(name):
    problem, _ = RELEASED["HONEST"][name]
    released = mctsp.load(RELEASED["HERE"] / f"{name}.mctsp")
    assert mctsp.verify(released, problem) == released.ratio
    front = mctsp.solve(problem, eps=0.3, certify=True, **PATH)
    assert mctsp.verify(front, problem) == front.ratio


def test_a_released_proof_that_cut_off_a_path_is_refused():
    problem, _ = RELEASED["FALSE"]["cut-off"]
    front = mctsp.load(RELEASED["HERE"] / "cut-off.mctsp")
    assert true_ratio(front, problem) < front.ratio
    with pytest.raises(ValueError, match="is not ruled out"):
        mctsp.verify(front, problem)


DURATIONS = st.floats(0, 2.0**48)


@given(
    st.floats(-(2.0**48), 2.0**48),
    st.lists(st.tuples(DURATIONS, DURATIONS), min_size=1, max_size=8),
)
def test_a_timetable_that_is_on_time_in_floats_is_on_time_on_the_grid(departure, steps):
    arrival = departure
    for service, travel in steps:
        arrival = (arrival + service) + travel
    grid = TimeGrid(np.array([departure]), np.array([arrival]))
    first, last = grid.times(np.array([departure, arrival])).tolist()
    services, travels = np.array(steps).T
    assert first + grid.steps(services, np.diag(travels)).trace() <= last
    exact = sum(Fraction(service) + Fraction(travel) for service, travel in steps)
    assert exact <= grid.longest_span(last - first, len(steps))
