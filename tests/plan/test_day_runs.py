"""Whole runs with optional stops under rules of order."""

import numpy as np
import pytest
from day_graphs import cases, overfull_day
from isolation import Child
from methods import tuned
from oracle import trade_offs

import mctsp

GOALS = [{"min_ratio": 1}, {}, {"eps": 0.5, "min_ratio": 0.8}]


def covers(front, exact):
    ours = front.values[None]
    theirs = exact.values[:, None]
    drives_little = front.ratio * ours[..., 0] <= theirs[..., 0]
    serves_many = ours[..., 1] >= front.ratio * theirs[..., 1]
    return (drives_little & serves_many).any(axis=1).all()


@pytest.mark.filterwarnings("ignore:.*far worse")
@pytest.mark.parametrize("certify", [False, True])
def test_claims_hold_against_all_tours(certify):
    for index, (case, _) in enumerate(cases(range(300, 324), trade_offs.KINDS)):
        trade_offs.check_case(case, certify, **GOALS[index % len(GOALS)])


def test_branching_takes_over_where_paths_have_no_room():
    with tuned(selection_bytes=0):
        for case, _ in cases(range(400, 406), kinds=("prizes",)):
            trade_offs.check_case(case, certify=True, min_ratio=1)


def test_bounds_lose_nothing_of_a_front_that_the_checker_lists():
    problem = overfull_day(22, seed=4)
    listed = mctsp.solve(problem, sense="min", min_ratio=1, certify=True)
    assert listed.certificate.enumerated and mctsp.verify(listed, problem) == 1
    with tuned(least_attempt_work=100_000, serving_share=0.001):
        bounded = mctsp.solve(problem, sense="min", min_ratio=1)
    assert bounded.values.tolist() == listed.values.tolist()


@pytest.mark.parametrize("eps", [0.2, 0.03])
def test_a_ratio_holds_for_a_poor_search(eps):
    problem = overfull_day(35, seed=5)
    exact = mctsp.solve(problem, sense="min", min_ratio=1)
    with tuned(serving_share=0, day_beam_share=0):
        front = mctsp.solve(problem, sense="min", eps=eps)
    assert front.ratio >= 1 - eps and covers(front, exact)


def test_a_certified_run_with_too_many_paths_claims_what_programs_prove():
    problem = overfull_day(40, seed=6, width=400)
    with tuned(budget=5e7, budget_for_order=0):
        front = mctsp.solve(problem, sense="min", certify=True)
    assert not front.certificate.enumerated
    assert 0 < mctsp.verify(front, problem) == front.ratio < 1


def test_an_attempt_ends_with_a_fraction_of_its_work_left():
    """An attempt that has done no work yet stands for one that has done all whole units."""
    with Child() as child:
        assert child.call(60, ratio_with_attempts_of, 0.5) < 1


def ratio_with_attempts_of(work):
    numbers = {"attempt_share": 0, "least_attempt_work": work, "budget": 1e7, "budget_for_order": 0}
    with tuned(**numbers):
        return mctsp.solve(overfull_day(22, seed=4), sense="min").ratio


def test_threads_change_nothing():
    problem = overfull_day(60, seed=7, width=300)
    with tuned(budget=1e8, budget_for_order=0):
        one, two = (mctsp.solve(problem, sense="min", workers=count) for count in (1, 2))
    assert np.array_equal(one.tours, two.tours) and one.ratio == two.ratio < 1
