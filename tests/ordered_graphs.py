"""Graphs with rules of order, for tests that call their kernels directly. All are minimised."""

import itertools
from typing import NamedTuple

import numpy as np
from oracle.order import Order, timetable

from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.graph.graph import WeightedSum
from mctsp.graph.timing import Timing
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.order.ordering import Ordering
from mctsp.model.order.rules import ordered_rules

# How many precedences there are per vertex, and a window's share of the whole tour's time.
KINDS = {"precedences": (1, 0), "windows": (0, 0.4), "both": (0.5, 0.6)}


class Case(NamedTuple):
    weights: np.ndarray
    rules: Order  # the oracle's, which judges tours by itself
    forbidden: np.ndarray | None = None

    def graph(self):
        timing = None
        if self.rules.windows is not None:
            earliest, latest, travel, service = self.rules.windows
            timing = Timing(earliest, latest, service, travel)
        precedences = np.array(self.rules.precedences, np.int32).reshape(-1, 2)
        constraints = Constraints(self.forbidden, order=Ordering(precedences, timing))
        signs = [-1] * len(self.weights)
        instance = Instance(self.weights, signs, directed=True, constraints=constraints)
        instance.ordered_rules = ordered_rules(
            instance.route, instance.constraints, None, Control()
        )
        return instance.graph()

    def keeps(self, tours):
        return self.rules.kept_by(np.atleast_2d(tours), path=False)

    def values(self, tours):
        tours = np.atleast_2d(tours)
        return self.weights[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T


def around_a_tour(kind, n, k, seed):
    """Random weights, and rules that a hidden tour keeps. Returns the case and that tour."""
    pairs_per_vertex, width = KINDS[kind]
    rng = np.random.default_rng(seed)
    weights = rng.integers(100, 1000, (k, n, n))
    hidden = np.r_[0, 1 + rng.permutation(n - 1)].astype(np.int32)
    precedences = [
        hidden[1 + np.sort(rng.choice(n - 1, 2, replace=False))]
        for _ in range(int(pairs_per_vertex * n))
    ]
    windows = None
    if width:
        travel = rng.integers(5, 20, (n, n)).astype(float)
        service = rng.integers(0, 4, n).astype(float)
        times = np.empty(n)
        times[hidden] = timetable(hidden[None], np.zeros(n), travel, service)[0]
        span = round(width * times.max())
        earliest = (times - rng.integers(0, span, n)).clip(0)
        latest = earliest + span
        latest[0] = np.inf
        windows = earliest, latest, travel, service
    return Case(weights, Order(precedences, windows)), hidden


def plant(case, tour):
    """Makes a tour the only best one, by far."""
    case.weights[:, tour, np.roll(tour, -1)] = 1


def reorderings(tour, first, length):
    """The tour with each order of one stretch."""
    orders = list(itertools.permutations(tour[first : first + length]))
    tours = np.tile(tour, (len(orders), 1))
    tours[:, first : first + length] = orders
    return tours


def costs_of(graph):
    """The costs of the sum of all objectives."""
    return ReducedCosts(WeightedSum(graph, np.ones(graph.k)), np.zeros(graph.n))


def run(kernel, slice_work=UNLIMITED):
    """Lets a kernel finish, and returns in how many slices it did."""
    slices = 1
    while not kernel.advance(kernel.work + slice_work):
        slices += 1
    return slices


def tours_in(archive):
    """An archive's tours, each written from vertex 0."""
    tours = archive.solutions_at(archive.slots())
    return [np.roll(tour, -tour.argmin()).tolist() for tour in tours]
