"""The moves of annealing. At a temperature of 0 it only takes those that make a tour no worse."""

import itertools

import numpy as np
import pytest
from oracle.order import Order
from ordered_graphs import Case, around_a_tour, costs_of, run

from mctsp.core.control import Control
from mctsp.pareto.archive import Archive
from mctsp.search.order.annealing import Annealing

# One move turns the tour 0, 1, ..., 13 into each of these.
ONE_MOVE_AWAY = {
    "exchange": [0, 1, 7, 8, 9, 10, 11, 2, 3, 4, 5, 6, 12, 13],
    "exchange at the origin": [0, 8, 9, 10, 11, 12, 13, 1, 2, 3, 4, 5, 6, 7],
    "shift forward": [0, 1, 3, 4, 5, 6, 7, 8, 9, 2, 10, 11, 12, 13],
    "reversed shift forward": [0, 1, 5, 6, 7, 8, 9, 10, 4, 3, 2, 11, 12, 13],
    "reversed shift backward": [0, 1, 10, 9, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13],
    "swap": [0, 1, 2, 10, 4, 5, 6, 7, 8, 9, 3, 11, 12, 13],
    "reversal": [0, 1, 2, 10, 9, 8, 7, 6, 5, 4, 3, 11, 12, 13],
    "reversal of all": [0, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1],
}


def descended(case, tour, moves):
    graph = case.graph()
    annealing = Annealing(costs_of(graph), 1, Control())
    annealing.start(tour, moves, 0.0, Archive(graph), Archive(graph))
    run(annealing)
    return annealing.tour.tolist()


def two_tours(start, other, weight):
    """The arcs of `start` weigh 10, the new ones of `other` `weight`, and all others far more."""
    weights = np.full((1, len(start), len(start)), 1000)
    weights[0, other, np.roll(other, -1)] = weight
    weights[0, start, np.roll(start, -1)] = 10
    return Case(weights, Order([], None))


def neighbours(tour):
    """All tours that an exchange, a reversal or a swap makes of this one."""
    n = len(tour)
    for a, b, c in itertools.combinations(range(1, n + 1), 3):
        yield tour[:a] + tour[b:c] + tour[a:b] + tour[c:]
    for a, b in itertools.combinations(range(1, n), 2):
        yield tour[:a] + tour[a : b + 1][::-1] + tour[b + 1 :]
        yield [*tour[:a], tour[b], *tour[a + 1 : b], tour[a], *tour[b + 1 :]]


@pytest.mark.parametrize("move", ONE_MOVE_AWAY)
def test_a_move_is_made_if_it_pays_and_only_then(move):
    start = np.arange(14, dtype=np.int32)
    other = ONE_MOVE_AWAY[move]
    assert descended(two_tours(start, other, weight=9), start, 50_000) == other
    assert descended(two_tours(start, other, weight=11), start, 50_000) == start.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_no_improving_move_is_left_that_keeps_the_precedences(seed):
    case, hidden = around_a_tour("precedences", 12, 1, seed)
    tour = descended(case, hidden, 200_000)
    assert case.keeps(tour)
    assert case.values(tour) < case.values(hidden)
    others = np.array([*neighbours(tour)])
    assert case.values(others[case.keeps(others)]).min() >= case.values(tour)
