"""The bounds on tours with optional stops under rules of order."""

import numpy as np
from day_graphs import cases, in_graph, instance_of, obeying_values, overfull_day, prospects_of
from methods import finished
from oracle import trade_offs

import mctsp
from mctsp.bounds.days.ascent import Ascent, walks_on
from mctsp.bounds.days.prospect import ArcGains, plain_prospect
from mctsp.bounds.days.terrain import Terrain
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.padding import stop_counts
from mctsp.core.tuning import Tuning


def test_no_tour_with_a_stop_passes_a_bound():
    rng = np.random.default_rng(0)
    for case, instance in cases(range(100, 140)):
        graph = instance.graph()
        values = obeying_values(case, instance, graph)
        has_stop = stop_counts(in_graph(instance, trade_offs.all_tours(case))) > 1
        for prospect in prospects_of(Terrain(graph, Tuning()), values, rng):
            assert (values[has_stop] @ prospect.direction <= prospect.bound).all()


def test_an_ascent_nearly_reaches_the_most_stops_that_fit():
    problem = overfull_day(30, seed=0)
    most_stops = mctsp.solve(problem, sense="min", min_ratio=1).values[:, 1].max()
    tuning = Tuning()
    meter = Meter()
    terrain = Terrain(instance_of(problem, sense="min").graph(), tuning)
    gains = ArcGains(terrain, np.array([0.0, 1.0]))
    plain = finished(plain_prospect(gains, meter))
    walks = meter.watch(walks_on(terrain, tuning.walk_memory, tuning, Control()))
    ascent = Ascent(gains, plain, tuning)
    for _ in range(tuning.ascent_steps):
        finished(ascent.step(walks, most_stops, meter))
    bound = finished(ascent.prospect(walks, meter)).bound
    assert most_stops <= bound < most_stops + 2 < plain.bound
