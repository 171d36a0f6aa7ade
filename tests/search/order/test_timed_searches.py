"""The searches by moves, on objectives of time, and the search for a tour that is on time."""

import numpy as np
import pytest
from methods import finished
from oracle.trade_offs import OF_TIME
from ordered_graphs import run
from timed_graphs import all_listed, graph_of

import mctsp
from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import WeightedSum
from mctsp.pareto.archive import Archive
from mctsp.search.order.annealing import Annealing
from mctsp.search.order.kicking import Kicking
from mctsp.search.order.punctual import PunctualSearch
from mctsp.search.order.twins_in_order import twins_in_order

STEPS = {Annealing: 20_000, Kicking: 200}


def searched(kind, graph, direction, slice_work=2**60):
    costs = ReducedCosts(WeightedSum(graph, direction), np.zeros(graph.n))
    search = kind(costs, 0, Control())
    search.start(graph.rules.order.any_tour(), STEPS[kind], 3, Archive(graph), Archive(graph))
    run(search, slice_work)
    return search.tour


@pytest.mark.parametrize("kind", STEPS)
def test_moves_lead_to_the_best_true_value(kind):
    are_best = []
    for graph, values in all_listed(range(150), OF_TIME):
        if graph.rules.at_least is None:
            direction = 1 / (1 + np.ptp(values, axis=0))
            tour = searched(kind, graph, direction)
            is_best = graph.tour_value(tour) @ direction >= (values @ direction).max() - 1e-6
            are_best.append(is_best and graph.keeps_rules(tour))
    assert np.mean(are_best) > 0.9


def machine(n):
    """Jobs without set-ups, and the least sum of their weighted beginnings, by Smith's rule."""
    running, weights = np.random.default_rng(0).integers(1, 50, (2, n))
    windows = mctsp.Windows(0, None, np.zeros((n, n)), running)
    problem = mctsp.Problem({"late": mctsp.Lateness(0, weights)}, windows=windows)
    order = np.argsort(running / weights)
    least = weights[order] @ (running[order].cumsum() - running[order])
    return graph_of(problem, sense="min", path=True), least


@pytest.mark.parametrize("kind", STEPS)
def test_lateness_alone_guides_the_moves_in_any_slices(kind):
    graph, least = machine(25)
    tour = searched(kind, graph, np.ones(1))
    assert -graph.tour_value(tour)[0] <= 1.002 * least
    assert np.array_equal(tour, searched(kind, graph, np.ones(1), slice_work=500))


def deadlines_of_a_greedy_tour(n):
    x, y = np.random.default_rng(0).random((2, n)) * 1000
    travel = np.hypot(x[:, None] - x, y[:, None] - y)
    tour = [0]
    while len(tour) < n:
        tour.append(int(np.where(np.isin(np.arange(n), tour), np.inf, travel[tour[-1]]).argmin()))
    legs = travel[tour, np.roll(tour, -1)]
    latest = np.empty(n)
    latest[np.roll(tour, -1)] = legs.cumsum() + 10 * legs.mean() * np.random.default_rng(1).random(
        n
    )
    return mctsp.Windows(0, latest, travel)


def test_the_first_tour_is_the_same_for_any_objective():
    windows = deadlines_of_a_greedy_tour(200)
    tours = []
    for weights in (windows.travel, np.random.default_rng(2).random((200, 200))):
        graph = graph_of(mctsp.Problem(weights, windows=windows), sense="min")
        assert not graph.keeps_rules(graph.rules.order.by_deadlines())
        tours.append(finished(PunctualSearch(graph, 0, Tuning(), Control(), Meter()).find()))
        assert graph.keeps_rules(tours[-1])
    assert np.array_equal(*tours)


def test_a_tight_start_is_repaired_among_many_later_vertices():
    """The quickest arcs lead to vertices that are due far later, and are of no use at first."""
    n = 1000
    rng = np.random.default_rng(0)
    travel = rng.integers(10, 200, (n, n))
    tour = [0]
    for batch in np.array_split(np.arange(1, n), n // 12):
        left = batch.tolist()
        while left:
            tour.append(left.pop(travel[tour[-1], left].argmin()))
    heads = np.roll(tour, -1)
    legs = travel[tour, heads]
    latest = np.empty(n)
    latest[heads] = legs.cumsum() + 10 * legs.mean() * rng.random(n)
    graph = graph_of(mctsp.Problem(travel, windows=mctsp.Windows(0, latest, travel)), sense="min")
    meter = Meter()
    meter.begin_slice(10**8)
    with pytest.raises(StopIteration) as end:
        next(PunctualSearch(graph, 0, Tuning(), Control(), meter).find())
    assert graph.keeps_rules(end.value.value)


def test_twins_take_their_turns_by_their_deadlines():
    rng = np.random.default_rng(0)
    n = 40
    family = np.arange(n) % 4
    changeovers = rng.integers(10, 90, (4, 4)) * (1 - np.eye(4, dtype=int))
    set_ups = changeovers[family][:, family]
    latest = 5000 + rng.permutation(n)
    options = {"sense": "min", "path": True, "start": 0}
    graph = graph_of(mctsp.Problem(set_ups, windows=mctsp.Windows(0, latest, set_ups)), **options)
    twins = twins_in_order(graph)
    assert sum(map(len, twins.families)) >= n - 4
    for members in twins.families:
        assert len(set(family[members])) == 1
        assert (np.diff(latest[members]) > 0).all()
    tour = graph.rules.order.any_tour()
    assert twins.graph.keeps_rules(twins.sorted(tour))
    assert np.array_equal(graph.tour_value(twins.sorted(tour)), graph.tour_value(tour))

    unlike = mctsp.Problem(rng.random((n, n)), windows=mctsp.Windows(0, latest, set_ups))
    assert twins_in_order(graph_of(unlike, **options)) is None
