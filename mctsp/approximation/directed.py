"""Algorithm 3: multi-criteria Max-ATSP within 1/(k+1) - eps.

The letters and the line numbers are the paper's. For a heavy edge (u, v), P consists of the edges
(a, u), (u, b), (c, v) and (v, d). It is legal if these form one or two disjoint paths.
"""

from collections.abc import Iterator
from itertools import pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from mctsp.approximation.level import Edge, HeavyEdge, Level, Tour, edges_of
from mctsp.core.arrays import Floats

_TINY = 4  # vertices; such a graph may have no legal P, so all its tours are listed


class Choice(NamedTuple):
    """The paths of a legal P, and the objective to drop."""

    paths: list[list[int]]
    dropped: int


def max_atsp(level: Level) -> None:
    """Adds tours to the level until they reach its goal."""
    for cover, missed_tours in level.cases(choices=level.k * level.n**4):
        # This is the light case, and also the base case: for k = 1 it keeps half of any cover.
        level.add_decomposition(cover)
        if level.k == 1:
            continue
        heavy = level.heavy_edge(cover)
        if heavy is None:
            continue
        if missed_tours is None:
            choices = all_choices(level, heavy)
        else:
            choices = (choice_for(tour, level.weights, heavy) for tour in missed_tours)
        for choice in level.while_running(choices):
            recurse(level, heavy, choice)


def recurse(level: Level, heavy: HeavyEdge, choice: Choice) -> None:
    """Lines 33 to 43: contract P, drop an objective, and expand each tour in both ways."""
    on_paths = {vertex for path in choice.paths for vertex in path}
    single_vertices = [[vertex] for vertex in range(level.n) if vertex not in on_paths]
    pieces = choice.paths + single_vertices  # the vertices of the contracted graph
    entries = [piece[0] for piece in pieces]
    exits = [piece[-1] for piece in pieces]
    remaining = np.delete(level.weights, choice.dropped, axis=0)
    contracted = remaining[:, exits][:, :, entries]
    for inner_tour in tours_of(contracted, level):
        through_p = [vertex for piece in inner_tour for vertex in pieces[piece]]
        level.add(through_p)
        # u and v lie inside the paths of P, so none of these edges touches either of them.
        between_pieces = [(exits[tail], entries[head]) for tail, head in edges_of(inner_tour)]
        level.add_completion([*between_pieces, (heavy.u, heavy.v)])


def tours_of(weights: Floats, outer: Level) -> list[Tour]:
    """Line 37: an approximate Pareto curve of a contracted graph."""
    n = weights.shape[1]
    if n <= _TINY:
        return [[0, *rest] for rest in permutations(range(1, n))]
    return outer.inner_tours(weights, max_atsp)


def all_choices(level: Level, heavy: HeavyEdge) -> Iterator[Choice]:
    """Lines 29 and 31: every legal P, with every objective."""
    for a, b, c, d in product(range(level.n), repeat=4):
        paths = legal_paths(heavy.u, heavy.v, a, b, c, d)
        if paths:
            for dropped in range(level.k):
                yield Choice(paths, dropped)


def choice_for(tour: Tour, weights: Floats, heavy: HeavyEdge) -> Choice:
    """The choice that the proof of Theorem 4.1 makes for a tour.

    P consists of the tour's own edges at u and v. The dropped objective is one in which P has
    1/(k+1) of the tour's weight, or else the one in which the edge is heavy.
    """
    a, b = _neighbours(tour, heavy.u)
    c, d = _neighbours(tour, heavy.v)
    paths = legal_paths(heavy.u, heavy.v, a, b, c, d)
    weight_of_p = _weight([edge for path in paths for edge in pairwise(path)], weights)
    weight_of_tour = _weight(edges_of(tour), weights)
    k = len(weights)
    is_served_by_p = (weight_of_p * (k + 1) >= weight_of_tour) & (weight_of_tour > 0)
    if is_served_by_p.any():
        return Choice(paths, int(is_served_by_p.argmax()))
    return Choice(paths, heavy.objective)


def legal_paths(u: int, v: int, a: int, b: int, c: int, d: int) -> list[list[int]]:
    """The one or two paths that (a,u), (u,b), (c,v) and (v,d) form; none if P is not legal."""
    if b == v and c == u:
        paths = [[a, u, v, d]]
    elif d == u and a == v:
        paths = [[c, v, u, b]]
    elif b == c:
        paths = [[a, u, b, v, d]]
    elif d == a:
        paths = [[c, v, d, u, b]]
    else:
        paths = [[a, u, b], [c, v, d]]
    vertices = [vertex for path in paths for vertex in path]
    repeats_a_vertex = len(set(vertices)) < len(vertices)
    return [] if repeats_a_vertex else paths


def _neighbours(tour: Tour, vertex: int) -> tuple[int, int]:
    """The vertex's predecessor and successor."""
    at = tour.index(vertex)
    return tour[at - 1], tour[(at + 1) % len(tour)]


def _weight(edges: list[Edge], weights: Floats) -> Floats:
    tails, heads = np.transpose(edges)
    total: Floats = weights[:, tails, heads].sum(axis=1)
    return total
