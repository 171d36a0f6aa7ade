"""Small graphs with windows and any objectives, each with all of its tours."""

import itertools
from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np
from oracle import trade_offs

import mctsp
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.run import wiring


class Listed(NamedTuple):
    graph: Graph
    values: np.ndarray  # of all tours that keep the rules and the limits

    def front(self):
        is_dominated = [
            ((self.values >= value).all(axis=1) & (self.values > value).any(axis=1)).any()
            for value in self.values
        ]
        return np.unique(self.values[~np.array(is_dominated)], axis=0)


class _Captured(Exception):
    pass


def graph_of(problem, **options):
    """The graph that `solve` would work on, or None if it needs none."""

    def capture(instance, *_):
        raise _Captured(instance.graph())

    with mock.patch.object(wiring, "_first_state", capture):
        try:
            mctsp.solve(problem, **options)
        except _Captured as captured:
            return captured.args[0]
        except mctsp.NoTourError:
            pass
    return None


@cache
def listed(seed, kinds=trade_offs.KINDS):
    """A random problem of the oracle's, or None if it has no windows, no graph or no tour."""
    case = trade_offs.draw(seed, kinds, ordered=True, most_vertices=6)
    graph = case.windows and graph_of(case.problem(), **case.options())
    if not graph:
        return None
    origin = graph.rules.order.origin
    orders = itertools.permutations(np.delete(np.arange(graph.n), origin))
    tours = [np.array([origin, *order], np.int32) for order in orders]
    values = [graph.tour_value(tour) for tour in tours if Archive(graph).add(tour)]
    return Listed(graph, np.array(values)) if values else None


def all_listed(seeds, kinds=trade_offs.KINDS):
    return [each for each in (listed(seed, kinds) for seed in seeds) if each is not None]
