"""The population of the memetic search under rules of order."""

import numpy as np
from timed_graphs import graph_of

import mctsp
from mctsp.core.tuning import Tuning
from mctsp.search.order.population import Population

N = 20
ONE = np.ones(1)


def graph_with(precedences):
    weights = np.random.default_rng(0).integers(1, 100, (N, N))
    return graph_of(mctsp.Problem(weights, precedences=precedences), sense="min")


def test_children_keep_the_precedences_and_get_better():
    graph = graph_with([(5, 2), (2, 9), (14, 3), (7, 8)])
    population = Population(graph.rules.order, 10, 10, Tuning())
    random = np.random.default_rng(0)
    values = []
    for _ in range(300):
        child = population.child(ONE, random)
        assert child[0] == 0 and sorted(child) == list(range(N)) and graph.keeps_rules(child)
        values.append(graph.tour_value(child))
        population.offer(child, values[-1], ONE)
    assert np.mean(values[-50:]) > np.max(values[:10])


def test_copies_do_not_fill_it_and_let_it_converge():
    graph = graph_with([(1, 2)])
    population = Population(graph.rules.order, 2, 2, Tuning())
    tour = np.arange(N, dtype=np.int32)
    for _ in range(40):
        population.offer(tour, ONE, ONE)
    assert population.has_converged
    assert not np.array_equal(population.child(ONE, np.random.default_rng(0)), tour)
