"""Algorithm 4: multi-criteria Max-STSP within 1/k - eps.

The letters and the line numbers are the paper's. For a heavy edge {u, v}, the set U holds u, v and
up to 4 k other vertices.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mctsp.approximation.level import Edge, HeavyEdge, Level, Tour, edges_of
from mctsp.core.arrays import Floats

_BASE_CASE = 2  # objectives, up to which any cover can be decomposed (Lemma 3.3)
_VERTICES_PER_OBJECTIVE = 4  # that the proof of Theorem 4.2 may add to U
_INNER = -1  # stands for the other end of the path, at a vertex that is not an end itself


class Choice(NamedTuple):
    """The set U, the objective to drop, and the sets of edges inside U to complete tours with."""

    inside: frozenset[int]
    dropped: int
    completions: Iterable[list[Edge]]


def max_stsp(level: Level) -> None:
    """Adds tours to the level until they reach its goal."""
    for cover, missed_tours in level.cases(choices=_count_choices(level.n, level.k)):
        # This is the light case, and also the base case.
        level.add_decomposition(cover)
        if level.k <= _BASE_CASE:
            continue
        heavy = level.heavy_edge(cover)
        if heavy is None:
            continue
        if missed_tours is None:
            choices = all_choices(level, heavy)
        else:
            choices = (choice_for(tour, level.weights, heavy) for tour in missed_tours)
        for choice in level.while_running(choices):
            recurse(level, choice)


def recurse(level: Level, choice: Choice) -> None:
    """Lines 37 to 51: zero the edges touching U, drop an objective, and complete each tour."""
    inside = list(choice.inside)
    zeroed = np.delete(level.weights, choice.dropped, axis=0)
    zeroed[:, inside, :] = 0
    zeroed[:, :, inside] = 0
    outside_parts = []
    for tour in level.inner_tours(zeroed, max_stsp):
        outside_parts.append([edge for edge in edges_of(tour) if choice.inside.isdisjoint(edge)])
    # The proof counts no edge between U and the rest, so one way of joining them is enough.
    for completion in level.while_running(choice.completions):
        for outside_part in outside_parts:
            level.add_completion(outside_part + completion)


def all_choices(level: Level, heavy: HeavyEdge) -> Iterator[Choice]:
    """Line 35: every set U, with every objective."""
    others = [vertex for vertex in range(level.n) if vertex not in (heavy.u, heavy.v)]
    for size in _extra_sizes(level.k):
        for extra in combinations(others, size):
            inside = sorted((heavy.u, heavy.v, *extra))
            # An edge of weight 0 adds nothing that joining would not.
            useful = [(a, b) for a, b in combinations(inside, 2) if level.weights[:, a, b].any()]
            for dropped in range(level.k):
                yield Choice(frozenset(inside), dropped, tour_parts(useful, level.n))


def _count_choices(n: int, k: int) -> int:
    if k <= _BASE_CASE:
        return 1
    sets = sum(math.comb(n - 2, size) for size in _extra_sizes(k))
    return k * sets


def _extra_sizes(k: int) -> range:
    """The numbers of vertices that U may hold besides u and v."""
    return range(_VERTICES_PER_OBJECTIVE * k + 1)


def tour_parts(edges: list[Edge], n: int) -> Iterator[list[Edge]]:
    """All subsets of the edges that some tour through n vertices contains."""

    def extend(chosen: list[Edge], other_end: dict[int, int], first: int) -> Iterator[list[Edge]]:
        """`chosen` and its extensions by edges from `first` on. `other_end` describes its paths."""
        yield chosen
        for at in range(first, len(edges)):
            a, b = edges[at]
            # A vertex without edges is a path by itself.
            end_of_a = other_end.get(a, a)
            end_of_b = other_end.get(b, b)
            if _INNER in (end_of_a, end_of_b):
                continue
            closes_cycle = end_of_a == b
            if closes_cycle and len(chosen) != n - 1:
                continue
            new_ends = {**other_end, a: _INNER, b: _INNER}
            if not closes_cycle:
                new_ends[end_of_a] = end_of_b
                new_ends[end_of_b] = end_of_a
            yield from extend([*chosen, (a, b)], new_ends, at + 1)

    return extend([], {}, 0)


def choice_for(tour: Tour, weights: Floats, heavy: HeavyEdge) -> Choice:
    """The choice that the proof of Theorem 4.2 makes for a tour.

    U grows along the tour for as long as the edges that leave it have 1/k of the tour's weight in
    a further objective. One of these objectives is dropped, or else that of the heavy edge.
    """
    k = len(weights)
    edges = edges_of(tour)
    edge_weights = np.array([weights[:, a, b] for a, b in edges])
    weight_of_tour = edge_weights.sum(axis=0)
    inside = {heavy.u, heavy.v}
    served: set[int] = set()  # the objectives in which the edges inside U have enough weight
    while True:
        leaving = [at for at, (a, b) in enumerate(edges) if (a in inside) != (b in inside)]
        weight_leaving = edge_weights[leaving].sum(axis=0)
        has_enough = (weight_leaving * k >= weight_of_tour) & (weight_of_tour > 0)
        served_by_leaving = set(np.flatnonzero(has_enough).tolist())
        if served_by_leaving <= served:
            break
        served.update(served_by_leaving)
        inside.update(vertex for at in leaving for vertex in edges[at])
    if not served:
        return Choice(frozenset(inside), heavy.objective, [[(heavy.u, heavy.v)]])
    completion = [edge for edge in edges if inside.issuperset(edge)]
    return Choice(frozenset(inside), min(served), [completion])
