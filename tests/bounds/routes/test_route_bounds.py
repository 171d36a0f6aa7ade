"""The bounds from routes, and the extension that they prune, against all tours."""

import os

import numpy as np
import pytest
from methods import finished
from ordered_graphs import run
from timed_graphs import all_listed, graph_of

import mctsp
from mctsp.bounds.routes.ascent import RouteAscent
from mctsp.bounds.routes.state_space import objectives_of, state_space_of
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.exact.dp.extension import PathExtension
from mctsp.exact.dp.pruning import Pruning
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 150)))


def direction_for(listed, rng, without):
    sizes = abs(listed.values).max(axis=0)
    direction = rng.choice([0, 0.3, 1], listed.graph.k) / np.where(sizes > 0, sizes, 1)
    direction[objectives_of(listed.graph, *without)] = 0
    return direction


def ascend(ascent, graph, direction, best_sum, prices=None, meter=None):
    steps = ascent.ascend(direction, prices, best_sum, np.inf, Archive(graph), meter or Meter())
    return finished(steps)


@pytest.mark.parametrize("is_backward", [False, True])
def test_no_tour_passes_the_bound_and_most_reach_it(is_backward):
    rng = np.random.default_rng(0)
    gaps = []
    for listed in all_listed(SEEDS):
        graph = listed.graph
        space = state_space_of(graph).backward() if is_backward else state_space_of(graph)
        without = [Kind.WORST, Kind.LATENESS] if is_backward else [Kind.WORST]
        direction = direction_for(listed, rng, without)
        best_sum = (listed.values @ direction).max()
        ascent = RouteAscent(graph, space, Tuning(blurred_steps=0), Control())
        gap = ascend(ascent, graph, direction, best_sum).bound - best_sum
        assert gap >= 0
        if not objectives_of(graph, Kind.FINISH, Kind.DURATION):  # A route waits for free.
            gaps.append(gap)
        forgetful = RouteAscent(graph, space, Tuning(route_steps=0, first_remembered=0), Control())
        prices = rng.normal(0, 0.2, graph.n)
        assert ascend(forgetful, graph, direction, best_sum, prices).bound >= best_sum
    assert np.quantile(gaps, 0.75) < 0.01


def test_each_value_of_the_front_survives_as_a_target():
    rng = np.random.default_rng(1)
    for listed in all_listed(SEEDS):
        graph = listed.graph
        ascent = RouteAscent(graph, state_space_of(graph).backward(), Tuning(), Control())
        completions = []
        for _ in range(3):
            direction = direction_for(listed, rng, [Kind.WORST, Kind.LATENESS])
            best_sum = (listed.values @ direction).max()
            completions.append(ascend(ascent, graph, direction, best_sum).completions)
        for value in listed.front():
            pruning = Pruning(graph, value[None], completions, ascent.cheapest.remembers)
            found = Archive(graph)
            tour = graph.rules.order.by_deadlines()
            beam = PathExtension(graph, tour, 1, graph.n - 1, Control())
            beam.aim(pruning, 1000, found)
            run(beam, slice_work=50)
            is_reached = found.slot_reaching(value - graph.rounding * abs(value)) >= 0
            assert is_reached or (beam.was_cut and beam.met_near_miss)


def test_completions_leave_few_paths_and_the_best_tour():
    """With over 64 vertices, several share a bit of the memories."""
    rng = np.random.default_rng(2)
    n = 80
    weights = rng.integers(1, 100, (n, n))
    turns = rng.permutation(n)
    latest = 10.0 * turns + 50
    latest[0] = np.inf
    windows = mctsp.Windows((10 * turns - 50).clip(0) * (latest < np.inf), latest, 9 + weights % 2)
    graph = graph_of(mctsp.Problem(weights, windows=windows), sense="min")
    tour = graph.rules.order.by_deadlines()
    exact = Archive(graph)
    unpruned = PathExtension(graph, tour, 1, n - 1, Control())
    assert unpruned.complete(exact, np.inf, 2**28)
    _, best = exact.extent()

    ascent = RouteAscent(graph, state_space_of(graph).backward(), Tuning(), Control())
    priced = ascend(ascent, graph, np.ones(1), best[0])
    assert 0.8 * best[0] > priced.bound >= best[0]
    found = Archive(graph)
    beam = PathExtension(graph, tour, 1, n - 1, Control())
    beam.aim(
        Pruning(graph, best[None], [priced.completions], ascent.cheapest.remembers), 999, found
    )
    run(beam)
    assert not beam.was_cut
    assert found.extent()[1] == best
    assert beam.labels < unpruned.labels / 10
