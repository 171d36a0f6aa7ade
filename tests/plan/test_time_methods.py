"""Whole runs under windows, in which one of the methods that know the time does the proof."""

import os

import numpy as np
import pytest
from methods import tuned, using
from oracle import trade_offs

import mctsp
from mctsp.plan.methods.crossing import Crossing
from mctsp.plan.methods.timing import GridRoutes, ImpliedDeadlines, PricedRoutes

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 60)))
# The first tour is then the only one that a run has before these methods begin.
WITHOUT_HELP = {
    "unpruned_extension_share": 0,
    "run_work_per_route_arc": 0,
    "first_beam_width": 1,
    "polishing_moves_per_vertex": 0,
}


def test_all_paths_give_the_exact_front():
    for seed in SEEDS:
        trade_offs.check_case(trade_offs.draw(seed, trade_offs.OF_TIME), min_ratio=1)


@pytest.mark.parametrize("options", [{"eps": 0.05}, {"min_ratio": 1}])
def test_routes_and_deadlines_claim_no_more_than_holds(options):
    with tuned(**WITHOUT_HELP), using(PricedRoutes, ImpliedDeadlines):
        for seed in SEEDS:
            trade_offs.check_case(trade_offs.draw(seed, trade_offs.OF_TIME), **options)


def test_the_grid_and_crossing_claim_no_more_than_holds():
    numbers = {"run_work_in_levels": 0, "budget_for_order": 1e8, "grid_levels": 2}
    with tuned(**WITHOUT_HELP, **numbers), using(GridRoutes, Crossing):
        for seed in SEEDS[::2]:
            trade_offs.check_case(trade_offs.draw(seed, ("lateness",)), eps=0.05)


def test_the_run_without_order_claims_no_more_than_holds():
    numbers = {"unordered_from_vertices": 0, "share_before_unordered": 0}
    with tuned(extends_all_paths=False, **numbers):
        for seed in SEEDS:
            kinds = trade_offs.OF_TIME if seed % 3 == 0 else ()
            trade_offs.check_case(trade_offs.draw(seed, kinds, ordered=True))


def test_crossing_finds_only_tours_where_the_costs_of_lateness_overflow():
    for seed in range(8):
        running, weights = np.random.default_rng(seed).integers(1, 50, (2, 7))
        windows = mctsp.Windows(0, None, np.zeros((7, 7)), running * 2.0**-1040)
        problem = mctsp.Problem({"late": mctsp.Lateness(0, weights)}, windows=windows)
        with tuned(**WITHOUT_HELP, budget_for_order=1e8), using(Crossing):
            front = mctsp.solve(problem, sense="min", path=True, start=0, eps=0)
        assert sorted(front.tours[0]) == list(range(7))


def plane(n):
    x, y = np.random.default_rng(n).random((2, n)) * 1000
    return np.hypot(x[:, None] - x, y[:, None] - y).round().astype(int)


ENDS = [{}, {"path": True}, {"path": True, "start": 3}, {"path": True, "start": 3, "end": 5}]


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("n", [18, 120])
@pytest.mark.parametrize("rule", ["precedences", "windows"])
def test_a_rule_never_weakens_the_bound(ends, n, rule):
    distances = plane(n)
    with tuned(budget=1e7, budget_for_order=1e6):
        plain = mctsp.solve(distances, sense="min", **ends)
        tour = plain.tours[0]
        rules = {"precedences": [(tour[12], tour[4]), (tour[6], tour[10])]}
        if rule == "windows":
            rules = {"windows": mctsp.Windows(0, {int(tour[12]): 60 * n}, distances)}
        ordered = mctsp.solve(distances, sense="min", **ends, **rules)
    assert ordered.ratio * ordered.values[0, 0] >= plain.ratio * plain.values[0, 0] - 1e-6


def test_a_rule_never_weakens_the_bounds_of_a_front():
    weights = np.array([plane(60), plane(61)[1:, 1:]])
    with tuned(budget=1e7, budget_for_order=1e6):
        plain = mctsp.solve(weights, sense="min")
        ordered = mctsp.solve(weights, sense="min", precedences=[(5, 9)])
    assert ordered.ratio >= plain.ratio - 1e-9


def test_one_deadline_is_a_row_of_the_bound():
    distances = plane(60)
    scores = np.random.default_rng(0).integers(1, 100, distances.shape)
    shortest = mctsp.solve(distances, sense="min").values[0, 0]
    windows = mctsp.Windows(0, {0: 1.2 * shortest}, distances)
    assert mctsp.solve(scores + scores.T, sense="max", windows=windows).ratio >= 0.99
