"""Annealing under rules of order, held against brute force and planted tours."""

import numpy as np
import pytest
from oracle.order import Order
from ordered_graphs import KINDS, Case, around_a_tour, costs_of, plant, reorderings, run, tours_in

from mctsp.core.control import Control
from mctsp.pareto.archive import Archive
from mctsp.search.order.annealing import Annealing


def started(graph, moves, tour=None, seed=1, control=None):
    found = Archive(graph)
    annealing = Annealing(costs_of(graph), seed, control or Control())
    tour = graph.rules.order.any_tour() if tour is None else tour
    annealing.start(tour, moves, 2.0, Archive(graph), found)
    return annealing, found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_it_ends_at_the_best_tour_that_keeps_the_rules(kind, seed):
    case, hidden = around_a_tour(kind, 9, 1, seed)
    tours = reorderings(hidden, 1, 8)
    best = case.values(tours[case.keeps(tours)]).min()
    assert case.values(tours).min() < best, "the rules do not bind"
    annealing, _ = started(case.graph(), 100_000)
    run(annealing)
    assert case.keeps(annealing.tour)
    assert case.values(annealing.tour) == best


@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_a_planted_tour(kind):
    case, hidden = around_a_tour(kind, 30, 1, seed=0)
    plant(case, hidden)
    annealing, _ = started(case.graph(), 300_000)
    assert annealing.tour.tolist() != hidden.tolist()
    run(annealing)
    assert annealing.tour.tolist() == hidden.tolist()


def test_a_late_tour_becomes_one_on_time():
    case, _ = around_a_tour("windows", 40, 1, seed=0)
    graph = case.graph()
    # This keeps the precedences that the windows imply, and pays no other heed to them.
    earliest, latest, *_ = case.rules.windows
    third = (latest[1] - earliest[1]) / 3
    late = np.lexsort([-earliest, earliest // third, np.arange(40) > 0]).astype(np.int32)
    assert not case.keeps(late)
    annealing, _ = started(graph, 200_000, late)
    run(annealing)
    assert case.keeps(annealing.tour)


def test_every_tour_on_the_way_keeps_the_precedences():
    # No arc joins the even vertices to the odd ones. No tour obeys, so `tour` is the current one.
    n = 20
    weights = np.random.default_rng(0).integers(100, 1000, (1, n, n))
    forbidden = np.add.outer(np.arange(n), np.arange(n)) % 2 == 1
    case = Case(weights, Order([(v, v + 4) for v in range(1, n - 4)], None), forbidden)
    annealing, _ = started(case.graph(), 50_000)
    tours = []
    while not annealing.advance(annealing.work + 1):
        tours.append(annealing.tour)
    assert len(np.unique(tours, axis=0)) > 50
    assert (np.sort(tours) == np.arange(n)).all()
    assert case.keeps(tours).all()


@pytest.mark.parametrize("kind", KINDS)
def test_with_two_objectives_it_hands_over_the_tours_on_the_way(kind):
    case, _ = around_a_tour(kind, 15, 2, seed=0)
    annealing, found = started(case.graph(), 50_000)
    run(annealing)
    tours = tours_in(found)
    assert len(tours) > 2
    assert case.keeps(tours).all()
    assert case.values(tours).sum(axis=1).min() == case.values(annealing.tour).sum()


@pytest.mark.parametrize("kind", KINDS)
def test_the_slices_do_not_change_the_result(kind):
    graph = around_a_tour(kind, 30, 2, seed=0)[0].graph()
    results = []
    counts = []
    for slice_work in (1, 50_000, 10**12):
        annealing, found = started(graph, 20_000)
        counts.append(run(annealing, slice_work))
        results.append((annealing.tour.tolist(), annealing.work, tours_in(found)))
    assert counts[0] > counts[1] > counts[2] == 1
    assert results[0] == results[1] == results[2]


def test_a_stopped_run_ends_at_once_with_its_first_tour():
    case, hidden = around_a_tour("both", 30, 1, seed=0)
    control = Control()
    annealing, _ = started(case.graph(), 10**9, hidden, control=control)
    control.stop()
    run(annealing)
    assert annealing.tour.tolist() == hidden.tolist()
