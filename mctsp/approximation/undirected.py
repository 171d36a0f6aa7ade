"""Algorithm 4: multi-criteria Max-STSP within 1/k - eps."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mctsp.approximation.level import Edge, HeavyEdge, Level, Tour, edges_of
from mctsp.core.arrays import Floats


class Choice(NamedTuple):
    """The set U, the objective to drop, and the sets of edges inside U to complete tours with."""

    inside: frozenset[int]
    dropped: int
    completions: Iterable[list[Edge]]


def max_stsp(level: Level) -> None:
    for cover, witness in level.covers():
        # The light case. It is also the base case: for k <= 2 any cover decomposes (Lemma 3.3).
        level.add_decomposition(cover)
        heavy = level.heavy_edge(cover, 1 / level.k) if level.k > 2 else None
        if heavy is not None and witness is not None and not level.run.control.check():
            recurse(level, choice_for(witness, level.weights, heavy))


def recurse(level: Level, choice: Choice) -> None:
    """Lines 37 to 51: zero the edges touching U, drop an objective, and complete each tour."""
    zeroed = np.delete(level.weights, choice.dropped, axis=0)
    zeroed[:, list(choice.inside), :] = zeroed[:, :, list(choice.inside)] = 0
    outside = [
        [edge for edge in edges_of(tour) if choice.inside.isdisjoint(edge)]
        for tour in tours_of(zeroed, level)
    ]
    # The proof counts no edge between U and the rest, so one way of joining them is enough.
    for completion in choice.completions:
        for edges in outside:
            level.add_completion(edges + completion)


def tours_of(weights: Floats, outer: Level) -> list[Tour]:
    level = outer.inner(weights)
    max_stsp(level)
    return level.tours()


def choice_for(tour: Tour, weights: Floats, heavy: HeavyEdge) -> Choice:
    """Chooses as Theorem 4.2 does: U grows while the edges leaving it pay for an objective."""
    edges = edges_of(tour)
    along = np.array([weights[:, a, b] for a, b in edges])
    totals = along.sum(axis=0)
    inside, paid = {heavy.u, heavy.v}, np.zeros(len(weights), dtype=bool)
    while True:
        leaving = [at for at, (a, b) in enumerate(edges) if (a in inside) != (b in inside)]
        newly_paid = (along[leaving].sum(axis=0) * len(weights) >= totals) & (totals > 0) & ~paid
        if not newly_paid.any():
            break
        paid |= newly_paid
        inside.update(vertex for at in leaving for vertex in edges[at])
    if not paid.any():
        return Choice(frozenset(inside), heavy.objective, [[(heavy.u, heavy.v)]])
    completion = [edge for edge in edges if inside.issuperset(edge)]
    return Choice(frozenset(inside), int(paid.argmax()), [completion])
