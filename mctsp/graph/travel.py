"""Graphs that have the windows of another, and travel time as their only objective."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, forbidden_mask
from mctsp.graph.scale import Scale


def travel_graph(graph: Graph) -> Graph:
    """It keeps the rules on edges and on order, and drops the limits."""
    rules = graph.rules
    assert rules.order is not None and rules.order.timing is not None
    return _graph_of(
        rules.order.timing.travel, Rules(rules.forbidden, rules.required, order=rules.order)
    )


def backward_travel_graph(graph: Graph) -> Graph:
    """It has the reverse of every tour that keeps the rules, as `Order.backward` says."""
    rules = graph.rules
    assert rules.order is not None and rules.forbidden is not None
    order = rules.order.backward()
    assert order.timing is not None
    forbidden = np.packbits(forbidden_mask(rules.forbidden).T.copy(), axis=1, bitorder="little")
    return _graph_of(order.timing.travel, Rules(forbidden, order=order))


def without_gains(graph: Graph) -> Graph:
    """The same rules with one objective, in which all tours are equal."""
    return _graph_of(np.zeros((graph.n, graph.n)), graph.rules)


def _graph_of(travel: Floats, rules: Rules) -> Graph:
    gains = -np.ascontiguousarray(travel)[None]
    np.fill_diagonal(gains[0], 0)
    scale = Scale.plain(-1, largest=-float(gains.min()), highest=0)
    return Graph(gains, directed=True, scales=[scale], rules=rules)
