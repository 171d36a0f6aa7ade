"""The tours with optional stops that are too short for a cycle of distinct edges.

They are the origin alone and, on an undirected graph, the way from it to one vertex and back.
Neither the searches nor the linear programs see them, so a run lists them at its beginning.
"""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.padding import padded
from mctsp.graph.graph import Graph


def short_tours(graph: Graph) -> Iterator[Vertices]:
    """All that visit every vertex that is not optional, and keep the rules on edges and order."""
    if graph.rules.optional is None:
        return
    origin = graph.rules.origin
    others = np.delete(np.arange(graph.n), origin)
    needed = others[~graph.rules.optional[others]]
    cycles = []
    if len(needed) == 0:
        cycles.append([origin])
    if len(needed) <= 1 and not graph.directed:
        partners = others if len(needed) == 0 else needed
        cycles += [[origin, partner] for partner in partners.tolist()]
    for cycle in cycles:
        tour = padded(cycle, graph.n)
        if graph.keeps_rules(tour):
            yield tour


def short_tour_values(graph: Graph) -> Floats:
    """The value of each, in the shape (m, k)."""
    values = [graph.tour_value(tour) for tour in short_tours(graph)]
    return np.array(values).reshape(-1, graph.k)
