"""Problems with optional stops under rules of order, and their graphs."""

import itertools
from unittest import mock

import numpy as np
from methods import finished
from oracle import trade_offs

import mctsp
from mctsp.api import solve
from mctsp.bounds.days.ascent import Ascent, walks_on
from mctsp.bounds.days.pricing import ArcGains, plain_pricing
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.padding import padded
from mctsp.core.tuning import Tuning
from mctsp.run.report import TINY
from mctsp.search.days.survey import usual_steps

WITHOUT_WORST = ("prizes", *trade_offs.OF_TIME)


class _StoppedError(Exception):
    pass


def cases(seeds, kinds=WITHOUT_WORST):
    """The oracle's cases that need a run, with some rule of order and some vertex to skip."""
    for seed in seeds:
        case = trade_offs.draw(seed, kinds, optional=True, ordered=True)
        if case.n > TINY and (case.windows is not None or case.precedences):
            instance = instance_of(case.problem(), **case.options())
            if instance.route.optional is not None:
                yield case, instance


def instance_of(problem, **options):
    """What `solve` would run on."""
    with mock.patch.object(solve, "run", side_effect=_StoppedError) as run:
        try:
            mctsp.solve(problem, **options)
        except _StoppedError:
            return run.call_args.args[0]


def in_graph(instance, tours):
    rows = np.array([padded(tour, instance.n) for tour in tours])
    return np.ascontiguousarray(instance.route.to_graph(rows), dtype=np.int32)


def obeying_values(case, instance, graph):
    """The gains of all tours that keep the rules, but for the limits."""
    return np.array([graph.tour_value(t) for t in in_graph(instance, trade_offs.all_tours(case))])


def all_orders(case):
    """Every tour with the right ends, whatever other rule it breaks."""
    first = case.start if case.path else case.start or 0
    for length in range(1, case.n + 1):
        for tour in itertools.permutations(range(case.n), length):
            if first in (None, tour[0]) and case.end in (None, tour[-1]):
                yield tour


def pricings_of(network, values, rng):
    """For a random sum, the plain pricing, and any that walks give before and after an ascent."""
    graph = network.graph
    tuning = Tuning()
    meter = Meter()
    direction = rng.dirichlet(np.ones(graph.k)) / usual_steps(graph).gains
    gains = ArcGains(network, direction)
    pricings = [finished(plain_pricing(gains, meter))]
    if network.is_timed:
        few_walks = Tuning(most_walks=20_000)
        walks = meter.watch(walks_on(network, int(rng.integers(4)), few_walks, Control()))
        ascent = Ascent(gains, pricings[0], tuning)
        pricings.append(finished(ascent.pricing(walks, meter)))
        for _ in range(10):
            finished(ascent.step(walks, (values @ direction).max(), meter))
        pricings.append(finished(ascent.pricing(walks, meter)))
    return [pricing for pricing in pricings if pricing is not None]


def overfull_day(n, seed, width=150, length=500):
    """Driving against stops served, for random places with a service of 10 each."""
    rng = np.random.default_rng(seed)
    places = 100 * rng.random((n, 2))
    travel = np.rint(np.linalg.norm(places[:, None] - places, axis=2)).astype(int)
    earliest = np.append(0, rng.integers(0, length - width, n - 1))
    latest = np.append(length, earliest[1:] + width)
    windows = mctsp.Windows(earliest, latest, travel, np.append(0, np.full(n - 1, 10)))
    objectives = {"driving": travel, "served": mctsp.Prizes()}
    return mctsp.Problem(objectives, windows=windows, optional=True)
