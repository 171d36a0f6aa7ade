"""Inequalities that hold for the values of all tours, each checked against every edge."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .duals import Dual, Duals
from .facts import Facts, whole_cut
from .graph import Graph
from .records import Array, Certificate, Claim, require
from .trees import Branch, bound_on


def check_cuts(proof: Certificate, duals: Duals, facts: Facts) -> None:
    question, cuts = facts.question, []
    limits, roots = proof.arrays["cut_limits"].tolist(), proof.arrays["cut_roots"].tolist()
    for index, (limit, root) in enumerate(zip(map(Fraction, limits), roots, strict=True)):
        dual = duals[index]
        pairs = zip(dual.direction, question.objectives, strict=True)
        cut = whole_cut([Fraction(share) * each.gain_per_tick for share, each in pairs], limit)
        holds = sum(map(int.__mul__, cut, question.highest)) <= cut[-1] or (
            not dual.lowers_gains and any(x <= limit for x in _bounds(dual, duals.graph, root))
        )
        require(holds, f"cut {index} does not follow from its prices")
        cuts.append(cut)
    facts.cuts = np.array(cuts, dtype=object).reshape(-1, question.k + 1)


def check_stated_bounds(claim: Claim, proof: Certificate, facts: Facts) -> None:
    """Each bound is one of the cuts in the user's units, up to rounding, or all rivals obey it."""
    question, sources = facts.question, proof.arrays["bound_cuts"]
    require(proof.enumerated or len(sources) == len(claim.limits), "a bound has no cut")
    rivals = np.array(facts.rivals, dtype=object).reshape(-1, question.k)
    for index in np.flatnonzero(claim.limits != np.inf):
        pairs = list(zip(map(Fraction, claim.directions[index]), question.objectives, strict=True))
        *slopes, limit = whole_cut(
            [share * each.sign * each.tick for share, each in pairs],
            Fraction(claim.limits[index]) - sum(x * question.edges * o.shift for x, o in pairs),
        )
        if proof.enumerated:
            holds = (rivals @ np.array(slopes, dtype=object) <= limit).all()
        else:
            *own, own_limit = facts.cuts[sources[index]]
            share = min((Fraction(a, b) for a, b in zip(slopes, own, strict=True) if b), default=0)
            rest = zip(slopes, own, question.highest, strict=True)
            holds = share * own_limit + sum((a - share * b) * top for a, b, top in rest) < limit + 1
        require(holds and min(slopes) >= 0, f"bound {index} of the front does not follow")


def _bounds(dual: Dual, graph: Graph, root: int) -> Iterator[Fraction]:
    """Yields bounds on the multiplied gains of all tours, the quickest first."""
    part = Fraction(1, 2**dual.bits)
    if root < 0:
        yield bound_on(Branch.root(graph, np.empty(0)), dual)[0] * part
        return
    paid, profits = dual.prices_paid({}), dual.rough_profits()
    if np.isfinite(profits).all():
        yield from (paid * part + total for total in _most_profit(profits, graph, root))
    profits = dual.profits(*np.indices(profits.shape).reshape(2, -1)).reshape(profits.shape)
    yield from ((paid + total) * part for total in _most_profit(profits, graph, root))


def _most_profit(profits: Array, graph: Graph, root: int) -> Iterator[Fraction]:
    """A tour has so many edges at each vertex. Without the root, it is also a tree."""
    keys = np.where(graph.required, np.inf, np.where(graph.allowed, profits, -np.inf))
    degree = 1 if graph.directed else 2
    best = np.argpartition(keys, -degree)[:, -degree:]
    yield _total(np.take_along_axis(profits, best, axis=1).ravel()) / degree

    arcs = [(root, head) for head in best[root]]
    if graph.directed:
        arcs.append((int(keys[:, root].argmax()), root))
    either = np.maximum(keys, keys.T)
    last, *others = (v for v in range(graph.size) if v != root)
    outside, nearest = np.array(others), np.full(len(others), last)
    while len(outside):  # Prim's algorithm
        nearest[either[last, outside] > either[nearest, outside]] = last
        at = either[nearest, outside].argmax()
        inside, last = nearest[at], outside[at]
        arcs.append((inside, last) if keys[inside, last] >= keys[last, inside] else (last, inside))
        outside, nearest = np.delete(outside, at), np.delete(nearest, at)
    yield _total(profits[tuple(np.array(arcs).T)])


def _total(numbers: Array) -> Fraction:
    return sum(map(Fraction, numbers.tolist()), Fraction(0))
