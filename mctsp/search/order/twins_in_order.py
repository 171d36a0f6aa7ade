"""Makes twins take their turns by their deadlines, as the jobs of one family mostly do.

That loses no best tour where set-ups have no short cuts (Monma and Potts, 1989). It spares a
search all the tours that differ only in which twin stands where. It proves nothing.
"""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.graph.graph import Graph
from mctsp.graph.order import Order
from mctsp.graph.rules import edge_masks
from mctsp.model.order.families import families_of
from mctsp.model.order.narrowing import ArcNarrowing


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
    all_families = families_of(graph)
    if all_families is None:
        return None
    families = [family for family in all_families.members() if len(family) > 1]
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
