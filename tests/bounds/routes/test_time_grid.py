"""The bounds from routes on a grid of time, against all tours."""

import os

import numpy as np
import pytest
from methods import finished
from timed_graphs import all_listed, graph_of

import mctsp
from mctsp.bounds.routes.dilation import Dilation
from mctsp.bounds.routes.grid_ascent import GridAscent
from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.graph.kind import Kind

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 150)))


def ascent_of(graph, direction, tuning):
    tour = graph.rules.order.by_deadlines()
    return GridAscent(graph, direction, tour, tuning, Control())


@pytest.mark.parametrize("horizon", [0.3, 1.1])
@pytest.mark.parametrize("cells", [1, 100])
def test_no_tour_passes_the_bound(horizon, cells):
    rng = np.random.default_rng(0)
    tuning = Tuning(grid_horizon=horizon, exact_cells_per_vertex=cells, most_grid_states=2**16)
    gaps = []
    for listed in all_listed(SEEDS):
        graph = listed.graph
        sizes = abs(listed.values).max(axis=0)
        direction = rng.choice([0, 0.3, 1], graph.k) / np.where(sizes > 0, sizes, 1)
        direction[objectives_of(graph, Kind.WORST)] = 0
        ascent = ascent_of(graph, direction, tuning)
        for _ in range(2 * ascent.is_possible):
            gaps.append(finished(ascent.climb(Meter())) - (listed.values @ direction).max())
    assert min(gaps) >= 0
    assert np.quantile(gaps, 0.25) < (0.01 if horizon > 1 else 0.1)


def test_it_comes_near_the_order_of_smith():
    running, weights = np.random.default_rng(0).integers(5, 50, (2, 20))
    windows = mctsp.Windows(0, None, np.zeros((20, 20)), running)
    problem = mctsp.Problem({"late": mctsp.Lateness(0, weights)}, windows=windows)
    graph = graph_of(problem, sense="min", path=True)
    order = np.argsort(running / weights)
    least = weights[order] @ (running[order].cumsum() - running[order])
    ascent = ascent_of(graph, np.array([float(graph.scales[0].unit)]), Tuning())
    bounds = [-finished(ascent.climb(Meter())) for _ in range(3)]
    assert 0.97 * least <= max(bounds) <= least


def test_dilation_climbs_a_narrow_ridge():
    slopes = 10.0 ** np.arange(5)
    point = np.ones(5)
    dilation = Dilation(5, slopes.sum(), Tuning())
    for _ in range(150):
        point = point + dilation.step(-slopes * np.where(point < 0, -1, 1))
    assert abs(point).max() < 1e-3
