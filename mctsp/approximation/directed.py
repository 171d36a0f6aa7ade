"""Algorithm 3: multi-criteria Max-ATSP within 1/(k+1) - eps."""

from collections.abc import Iterator
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from mctsp.approximation.level import Edge, HeavyEdge, Level, Tour, edges_of
from mctsp.core.arrays import Floats

_TINY = 4  # vertices; such a graph may have no legal P


class Choice(NamedTuple):
    """The paths of a legal P, and the objective to drop."""

    paths: list[list[int]]
    dropped: int


def max_atsp(level: Level) -> None:
    alpha = 1 / (level.k + 1)
    for cover, missed in level.covers(choices=level.k * level.n**4):
        # The light case. It is also the base case: for k = 1 it keeps half of any cover.
        level.add_decomposition(cover)
        if level.k == 1 or (heavy := level.heavy_edge(cover, alpha)) is None:
            continue
        if missed is None:
            choices = all_choices(level, heavy)
        else:
            choices = (choice_for(tour, level.weights, heavy) for tour in missed)
        for choice in level.while_running(choices):
            recurse(level, heavy, choice)


def recurse(level: Level, heavy: HeavyEdge, choice: Choice) -> None:
    """Lines 33 to 43: contract P, drop an objective, and expand each tour in both ways."""
    on_paths = {vertex for path in choice.paths for vertex in path}
    pieces = choice.paths + [[vertex] for vertex in range(level.n) if vertex not in on_paths]
    exits, entries = [piece[-1] for piece in pieces], [piece[0] for piece in pieces]
    contracted = np.delete(level.weights, choice.dropped, axis=0)[:, exits][:, :, entries]
    for inner in tours_of(contracted, level):
        tour = [vertex for piece in inner for vertex in pieces[piece]]
        level.add(tour)
        # u and v are inner vertices of P, so the inner tour has no edge at either.
        kept = [(exits[a], entries[b]) for a, b in edges_of(inner)]
        level.add_completion([*kept, (heavy.u, heavy.v)])


def tours_of(weights: Floats, outer: Level) -> list[Tour]:
    n = weights.shape[1]
    if n <= _TINY:
        return [[0, *rest] for rest in permutations(range(1, n))]
    return outer.inner_tours(weights, max_atsp)


def all_choices(level: Level, heavy: HeavyEdge) -> Iterator[Choice]:
    """Lines 29 and 31."""
    for a, b, c, d in product(range(level.n), repeat=4):
        if paths := legal_paths(heavy.u, heavy.v, a, b, c, d):
            for dropped in range(level.k):
                yield Choice(paths, dropped)


def choice_for(tour: Tour, weights: Floats, heavy: HeavyEdge) -> Choice:
    """Chooses as Theorem 4.1 does: the tour's own P, and an objective that P or e pays for."""
    u, v = tour.index(heavy.u), tour.index(heavy.v)
    a, b, c, d = (tour[at % len(tour)] for at in (u - 1, u + 1, v - 1, v + 1))
    paths = legal_paths(heavy.u, heavy.v, a, b, c, d)
    in_paths = _weight([edge for path in paths for edge in pairwise(path)], weights)
    in_tour = _weight(edges_of(tour), weights)
    paid = np.flatnonzero((in_paths * (len(weights) + 1) >= in_tour) & (in_tour > 0))
    return Choice(paths, int(paid[0]) if len(paid) else heavy.objective)


def legal_paths(u: int, v: int, a: int, b: int, c: int, d: int) -> list[list[int]]:
    """The one or two paths that (a,u), (u,b), (c,v) and (v,d) form; none if P is not legal."""
    if (b, c) == (v, u):
        paths = [[a, u, v, d]]
    elif (d, a) == (u, v):
        paths = [[c, v, u, b]]
    elif b == c:
        paths = [[a, u, b, v, d]]
    elif d == a:
        paths = [[c, v, d, u, b]]
    else:
        paths = [[a, u, b], [c, v, d]]
    vertices = [vertex for path in paths for vertex in path]
    return paths if len(set(vertices)) == len(vertices) else []


def _weight(edges: list[Edge], weights: Floats) -> Floats:
    tails, heads = np.transpose(edges)
    total: Floats = weights[:, tails, heads].sum(axis=1)
    return total
