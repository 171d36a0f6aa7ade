"""Makes twins take their turns by their deadlines, as the jobs of one family mostly do.

That loses no best tour where set-ups have no short cuts (Monma and Potts, 1989). It spares a
search all the tours that differ only in which twin stands where. It proves nothing.
"""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph
from mctsp.graph.order import Order
from mctsp.graph.rules import edge_masks
from mctsp.model.order.narrowing import ArcNarrowing

_SAMPLED_VERTICES = 16  # Most graphs show on the arcs to so many that they have no twins.
_LEAST_TWIN_SHARE = 0.25  # With fewer twins than this share of the vertices, little is spared.


class TwinsInOrder(NamedTuple):
    graph: Graph  # It has the further precedences.
    families: list[Vertices]  # Each is in its order.

    def sorted(self, tour: Vertices) -> Vertices:
        """A tour from the origin, in which each family keeps its positions but has its order."""
        tour = tour.copy()
        positions = np.argsort(tour)
        for family in self.families:
            tour[np.sort(positions[family])] = family
        return tour


def twins_in_order(graph: Graph) -> TwinsInOrder | None:
    """Returns None if there are few twins, or if other rules or due dates tell them apart."""
    rules = graph.rules
    order = rules.order
    assert order is not None
    if order.timing is None or rules.schedule is not None or order.has_partners:
        return None
    sample = np.arange(0, graph.n, graph.n // _SAMPLED_VERTICES + 1, dtype=np.int32)
    if not _has_many_twins(_signatures(graph, sample)):
        return None
    signatures = _signatures(graph, np.arange(graph.n, dtype=np.int32))
    if not _has_many_twins(signatures):
        return None

    _, latest, service, _ = order.timing
    by_deadlines = np.lexsort([order.precedes.sum(axis=0), latest + service]).astype(np.int32)
    families = [by_deadlines[signatures[by_deadlines] == each] for each in np.unique(signatures)]
    families = [family for family in families if len(family) > 1]
    before = order.precedes.copy()
    for family in families:
        before[family[:-1], family[1:]] = True
    allowed, _ = edge_masks(rules, graph.n, directed=True)
    arcs = ArcNarrowing(order.origin, allowed, before)
    if arcs.has_cycle:
        return None
    np.fill_diagonal(arcs.allowed, True)
    rules = rules._replace(
        forbidden=np.packbits(~arcs.allowed, axis=1, bitorder="little"),
        order=Order(
            order.origin,
            arcs.before,
            arcs.right_before,
            None,
            order.timing,
            order.narrowed,
            order.quickest_times,
        ),
    )
    return TwinsInOrder(Graph(graph.matrices, True, graph.scales, rules), families)


def _signatures(graph: Graph, others: Vertices) -> Floats:
    """A number for each vertex, which twins share: a random sum over its arcs with the others."""
    order = graph.rules.order
    assert order is not None and order.timing is not None
    random = np.random.default_rng(0)
    signatures = order.timing.earliest * random.random()
    for matrix in (*graph.matrices, -order.timing.travel):
        for rows in (matrix, matrix.T):
            arcs = rows[:, others].astype(float)
            # A vertex stands to itself as to a twin, which is by its best arc.
            own_rows = rows[others].astype(float)
            own_rows[:, order.origin] = -np.inf
            own_rows[np.arange(len(others)), others] = -np.inf
            arcs[others, np.arange(len(others))] = own_rows.max(axis=1)
            signatures += (arcs * random.random(len(others))).sum(axis=1)
    signatures[order.origin] = np.inf
    return signatures


def _has_many_twins(signatures: Floats) -> bool:
    return len(np.unique(signatures)) <= (1 - _LEAST_TWIN_SHARE) * len(signatures)
