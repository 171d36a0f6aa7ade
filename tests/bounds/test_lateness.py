"""The bound on lateness from one machine."""

import os

import numpy as np
import pytest
from methods import finished
from timed_graphs import all_listed, graph_of

import mctsp
from mctsp.bounds.lateness import lateness_bound
from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.graph.kind import Kind

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 150)))


def bound_of(graph, objective):
    return finished(lateness_bound(graph, objective, Tuning(), Meter()))


def test_no_tour_passes_the_bound():
    for listed in all_listed(SEEDS, kinds=("lateness",)):
        for objective in objectives_of(listed.graph, Kind.LATENESS):
            assert bound_of(listed.graph, objective) >= listed.values[:, objective].max()


def test_it_is_exact_for_weighted_beginnings_without_set_ups():
    rng = np.random.default_rng(0)
    running, weights = rng.integers(1, 50, (2, 30))
    windows = mctsp.Windows(0, None, np.zeros((30, 30)), running)
    problem = mctsp.Problem({"late": mctsp.Lateness(0, weights)}, windows=windows)
    by_smith = np.argsort(running / weights)
    least = weights[by_smith] @ (running[by_smith].cumsum() - running[by_smith])
    assert least - 0.01 < -bound_of(graph_of(problem, sense="min", path=True), 0) <= least


@pytest.mark.parametrize(("time", "weight"), [(2.0**-1000, 2.0**30), (2.0**40, 2.0**-1050)])
def test_it_holds_where_weights_per_time_are_beyond_floats(time, weight):
    running, weights = np.random.default_rng(0).integers(1, 50, (2, 8))
    windows = mctsp.Windows(0, None, np.zeros((8, 8)), running * time)
    problem = mctsp.Problem({"late": mctsp.Lateness(0, weights * weight)}, windows=windows)
    least = problem.value(np.argsort(running / weights), path=True)[0]
    graph = graph_of(problem, sense="min", path=True)
    assert 0.99 * least < -bound_of(graph, 0) * graph.scales[0].unit <= least
