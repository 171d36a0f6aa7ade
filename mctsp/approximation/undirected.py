"""Algorithm 4: multi-criteria Max-STSP within 1/k - eps."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mctsp.approximation.level import Edge, HeavyEdge, Level, Run, Tour, edges_of
from mctsp.core.arrays import Floats


class Choice(NamedTuple):
    """The set U, the objective to drop, and the sets of edges inside U to complete tours with."""

    inside: frozenset[int]
    dropped: int
    completions: Iterable[list[Edge]]


def max_stsp(level: Level) -> None:
    for cover, missed in level.covers():
        # The light case. It is also the base case: for k <= 2 any cover decomposes (Lemma 3.3).
        level.add_decomposition(cover)
        heavy = level.heavy_edge(cover, 1 / level.k) if level.k > 2 else None
        if heavy is None:
            continue
        for choice in level.choices(heavy, missed, all_choices, choice_for):
            recurse(level, choice)


def recurse(level: Level, choice: Choice) -> None:
    """Lines 37 to 51: zero the edges touching U, drop an objective, and complete each tour."""
    zeroed = np.delete(level.weights, choice.dropped, axis=0)
    zeroed[:, list(choice.inside), :] = zeroed[:, :, list(choice.inside)] = 0
    outside = [
        [edge for edge in edges_of(tour) if choice.inside.isdisjoint(edge)]
        for tour in tours_of(zeroed, level.run)
    ]
    # The proof counts no edge between U and the rest, so one way of joining them is enough.
    for completion in choice.completions:
        for edges in outside:
            level.add_completion(edges + completion)


def tours_of(weights: Floats, run: Run) -> list[Tour]:
    level = Level.inner(weights, False, run)
    max_stsp(level)
    return level.tours()


def all_choices(level: Level, heavy: HeavyEdge) -> Iterator[Choice]:
    others = [vertex for vertex in range(level.n) if vertex not in (heavy.u, heavy.v)]
    for size in range(4 * level.k + 1):
        for extra in combinations(others, size):
            inside = sorted((heavy.u, heavy.v, *extra))
            # An edge of weight 0 adds nothing that joining would not.
            useful = [(a, b) for a, b in combinations(inside, 2) if level.weights[:, a, b].any()]
            for dropped in range(level.k):
                yield Choice(frozenset(inside), dropped, tour_parts(useful, level.n))


def choice_for(tour: Tour, weights: Floats, heavy: HeavyEdge) -> Choice:
    """As in the proof of Theorem 4.2: U grows while the edges leaving it pay for an objective."""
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


def tour_parts(edges: list[Edge], n: int) -> Iterator[list[Edge]]:
    """All subsets of the edges that some tour contains."""

    def extend(chosen: list[Edge], other_end: dict[int, int], first: int) -> Iterator[list[Edge]]:
        yield chosen
        for at, (a, b) in enumerate(edges[first:], first):
            # The end of a path maps to its other end, and an inner vertex to -1.
            far_a, far_b = other_end.get(a, a), other_end.get(b, b)
            if min(far_a, far_b) >= 0 and (far_a != b or len(chosen) == n - 1):
                ends = {**other_end, a: -1, b: -1}
                ends.update({} if far_a == b else {far_a: far_b, far_b: far_a})
                yield from extend([*chosen, (a, b)], ends, at + 1)

    return extend([], {}, 0)
