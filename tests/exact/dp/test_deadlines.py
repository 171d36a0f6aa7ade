"""Refuting a finish or a duration by the deadline that it implies, against all tours."""

import os

from methods import finished
from timed_graphs import all_listed

from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.exact.dp.deadlines import Deadlines
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 150)))


def cases():
    for listed in all_listed(SEEDS, kinds=("finish", "duration")):
        for objective in objectives_of(listed.graph, Kind.FINISH, Kind.DURATION):
            yield listed.graph, objective, listed.values[:, objective].max()


def is_refuted(graph, objective, value, best, width):
    deadlines = Deadlines(graph, Control(), Meter())
    return finished(deadlines.refute(objective, value, best, width, Archive(graph), Meter()))


def test_the_best_value_is_never_refuted():
    for graph, objective, best in cases():
        for width in (1, 1000):
            assert not is_refuted(graph, objective, best, best - 1, width)


def test_the_next_whole_value_is_refuted():
    count = 0
    for graph, objective, best in cases():
        is_short = graph.scales[objective].largest < 1000
        if graph.scales[objective].exact and graph.rules.at_least is None and is_short:
            assert is_refuted(graph, objective, best + 1, best, width=1000)
            count += 1
    assert count > 20
