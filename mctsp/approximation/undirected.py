"""Algorithm 4: multi-criteria Max-STSP within 1/k - eps."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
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
    sets = sum(math.comb(level.n - 2, size) for size in range(4 * level.k + 1))
    for cover, missed in level.covers(choices=level.k * sets if level.k > 2 else 1):
        # The light case. It is also the base case: for k <= 2 any cover decomposes (Lemma 3.3).
        level.add_decomposition(cover)
        if level.k <= 2 or (heavy := level.heavy_edge(cover, 1 / level.k)) is None:
            continue
        if missed is None:
            choices = all_choices(level, heavy)
        else:
            choices = (choice_for(tour, level.weights, heavy) for tour in missed)
        for choice in level.while_running(choices):
            recurse(level, choice)


def recurse(level: Level, choice: Choice) -> None:
    """Lines 37 to 51: zero the edges touching U, drop an objective, and complete each tour."""
    zeroed = np.delete(level.weights, choice.dropped, axis=0)
    zeroed[:, list(choice.inside), :] = zeroed[:, :, list(choice.inside)] = 0
    outside = [
        [edge for edge in edges_of(tour) if choice.inside.isdisjoint(edge)]
        for tour in level.inner_tours(zeroed, max_stsp)
    ]
    # The proof counts no edge between U and the rest, so one way of joining them is enough.
    for completion in level.while_running(choice.completions):
        for edges in outside:
            level.add_completion(edges + completion)


def all_choices(level: Level, heavy: HeavyEdge) -> Iterator[Choice]:
    """Line 35."""
    others = [vertex for vertex in range(level.n) if vertex not in (heavy.u, heavy.v)]
    for size in range(4 * level.k + 1):
        for extra in combinations(others, size):
            inside = sorted((heavy.u, heavy.v, *extra))
            # An edge of weight 0 adds nothing that joining would not.
            useful = [(a, b) for a, b in combinations(inside, 2) if level.weights[:, a, b].any()]
            for dropped in range(level.k):
                yield Choice(frozenset(inside), dropped, tour_parts(useful, level.n))


def tour_parts(edges: list[Edge], n: int) -> Iterator[list[Edge]]:
    """All subsets of the edges that some tour contains."""

    def extend(chosen: list[Edge], other_end: dict[int, int], first: int) -> Iterator[list[Edge]]:
        yield chosen
        for at, (a, b) in enumerate(edges[first:], first):
            # The end of a path maps to its other end, and an inner vertex to -1.
            far_a, far_b = other_end.get(a, a), other_end.get(b, b)
            if min(far_a, far_b) >= 0 and (far_a != b or len(chosen) == n - 1):
                ends = {**other_end, a: -1, b: -1}
                if far_a != b:
                    ends.update({far_a: far_b, far_b: far_a})
                yield from extend([*chosen, (a, b)], ends, at + 1)

    return extend([], {}, 0)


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
