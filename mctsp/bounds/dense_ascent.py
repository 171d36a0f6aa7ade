"""The Held-Karp bound of a directed graph, or of one with forbidden edges.

Iterations on few edges take turns with checks on all of them, each of which adds the edges it took.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import WeightedSum

_CHECKS = 7
_OVERFIT = 0.05  # of the gap to the tour, that all edges may add to the bound of the few


class Ascended(NamedTuple):
    bound: float  # no tour's weighted sum is higher
    rows: Floats  # the potentials behind it: of tails and, if the graph is directed, of heads
    potentials: Floats  # of heads, under which the candidates were chosen
    candidates: Vertices


def dense_ascent(
    total: WeightedSum,
    rows: Floats,
    neighbours: Vertices,
    tour: Vertices,
    iterations: int,
    enough: float,
    known_bound: float,
    control: Control,
    meter: Meter,
) -> Steps[Ascended | None]:
    """Stops within `enough` of the tour. None if it does not beat `known_bound`, or the run ends.

    `rows` are the potentials to begin with: of heads, or of tails and of heads.
    """
    trees = meter.watch(DenseHeldKarp(total, control))
    leaving = rows[0] if len(rows) > 1 else None
    trees.take_neighbours(rows[-1], neighbours, tour, leaving, _CHECKS)
    goal = total.of_tour(tour)
    best_bound = known_bound
    best_rows = None
    for check in range(_CHECKS):
        if check:
            trees.iterate(goal, iterations, enough)
            yield from meter.run(trees)
        with meter.unsplit_step():
            bound = trees.check(neighbours)
        if bound == np.inf:
            return None
        if bound < best_bound:
            best_bound = bound
            best_rows = trees.rows
        yield from meter.pause()
        if check and bound - trees.hope <= max(_OVERFIT * (trees.hope - goal), enough / 4):
            break
    if best_rows is None:
        return None
    with meter.unsplit_step():
        nearest = trees.alpha_nearest(neighbours.shape[1])
    if nearest is None or control.check():
        return None
    return Ascended(best_bound, best_rows, *nearest)
