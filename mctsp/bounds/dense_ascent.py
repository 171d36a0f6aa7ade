"""The Held-Karp ascent on a directed graph, or on one with forbidden edges.

Subgradient iterations on a few edges alternate with checks on all edges. Only a check proves a
bound, and the edges of its 1-tree join the few.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import WeightedSum


class Ascended(NamedTuple):
    bound: float  # No tour's weighted sum is higher.
    rows: Floats  # The potentials that prove it: of tails and, if the graph is directed, of heads.
    potentials: Floats  # The potentials of heads under which the candidates were chosen.
    candidates: Vertices


def dense_ascent(
    total: WeightedSum,
    rows: Floats,
    neighbours: Vertices,
    tour: Vertices,
    iterations: int,
    enough: float,
    known_bound: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Ascended | None]:
    """A bound under `known_bound`, with new candidates. None if it finds none, or the run ends.

    Args:
        rows: The potentials to begin with: a row for heads, or one for tails and one for heads.
        neighbours, tour: Their edges are the few to begin with.
        iterations: The most between two checks.
        enough: The iterations stop once the bound is within this of the tour's sum.
    """
    held_karp = meter.watch(DenseHeldKarp(total, control))
    leaving = rows[0] if len(rows) > 1 else None
    held_karp.take_neighbours(rows[-1], neighbours, tour, leaving, tuning.dense_ascent_checks)
    goal = total.of_tour(tour)
    best_bound = known_bound
    best_rows = None
    for check in range(tuning.dense_ascent_checks):
        iterates = check > 0  # The first check is of the given potentials.
        if iterates:
            held_karp.iterate(goal, iterations, enough)
            yield from meter.run(held_karp)
        with meter.unsplit_step():
            bound = held_karp.check(neighbours)
        if bound == np.inf:
            return None
        if bound < best_bound:
            best_bound = bound
            best_rows = held_karp.potential_rows
        yield from meter.pause()
        if iterates and _has_enough_edges(bound, held_karp.restricted_bound, goal, enough, tuning):
            break
    if best_rows is None:
        return None
    with meter.unsplit_step():
        nearest = held_karp.alpha_nearest(neighbours.shape[1])
    if nearest is None or control.check():
        return None
    potentials, candidates = nearest
    return Ascended(best_bound, best_rows, potentials, candidates)


def _has_enough_edges(
    bound: float, restricted_bound: float, goal: float, enough: float, tuning: Tuning
) -> bool:
    """Whether the bound on all edges is about as low as that on the few."""
    tolerated = max(
        tuning.dense_ascent_share_of_gap * (restricted_bound - goal),
        tuning.ascent_share_of_allowed_gap * enough,
    )
    return bound - restricted_bound <= tolerated
