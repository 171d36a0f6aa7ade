"""The bounds on tours with optional stops under rules of order."""

import numpy as np
from day_graphs import cases, in_graph, instance_of, obeying_values, overfull_day, pricings_of
from methods import finished
from oracle import trade_offs

import mctsp
from mctsp.bounds.days.ascent import Ascent, walks_on
from mctsp.bounds.days.network import Network
from mctsp.bounds.days.pricing import ArcGains, plain_pricing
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
        for pricing in pricings_of(Network(graph, Tuning()), values, rng):
            assert (values[has_stop] @ pricing.direction <= pricing.bound).all()


def test_an_ascent_nearly_reaches_the_most_stops_that_fit():
    problem = overfull_day(30, seed=0)
    most_stops = mctsp.solve(problem, sense="min", min_ratio=1).values[:, 1].max()
    tuning = Tuning()
    meter = Meter()
    network = Network(instance_of(problem, sense="min").graph(), tuning)
    gains = ArcGains(network, np.array([0.0, 1.0]))
    plain = finished(plain_pricing(gains, meter))
    walks = meter.watch(walks_on(network, tuning.walk_memory, tuning, Control()))
    ascent = Ascent(gains, plain, tuning)
    for _ in range(tuning.ascent_steps):
        finished(ascent.step(walks, most_stops, meter))
    bound = finished(ascent.pricing(walks, meter)).bound
    assert most_stops <= bound < most_stops + 2 < plain.bound
