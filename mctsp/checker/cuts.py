"""Checks the cuts, which are inequalities on the values of all tours, against every edge."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from .duals import Dual, Duals
from .facts import Facts
from .graph import Graph
from .question import Question
from .records import ON_GROUPS, Array, Certificate, Claim, require
from .trees import Branch, bound_on


def check_cuts(proof: Certificate, duals: Duals, facts: Facts) -> None:
    """Checks that each cut follows from its dual, and adds the cuts to the facts.

    A cut about the groups of twins needs no dual, so their proof has to be checked first. No
    dual speaks of the graph's short tours, which have to be the only rivals so far.
    """
    on_groups = _cuts_on_groups(proof)
    question = facts.question
    limits = [Fraction(limit) for limit in proof.arrays["cut_limits"].tolist()]
    roots = proof.arrays["cut_roots"].tolist()
    premises = np.full((len(limits), question.k), -np.inf)
    stated_premises = proof.premises("cut_premises")
    premises[len(limits) - len(stated_premises) :] = stated_premises
    facts.cut_premises = question.in_ticks(premises)
    short_tours = np.array(facts.rivals, dtype=object).reshape(-1, question.k)
    cuts = []
    for index, (limit, root) in enumerate(zip(limits, roots, strict=True)):
        dual = duals[index]
        slopes_per_tick = [
            Fraction(multiplier) * objective.gain_per_tick
            for multiplier, objective in zip(dual.direction, question.objectives, strict=True)
        ]
        whole_slopes, whole_limit = _in_integers(slopes_per_tick, limit)
        is_trivial = _dot(whole_slopes, question.highest) <= whole_limit
        is_known = (*dual.direction, limit) in on_groups
        require(
            is_trivial
            or is_known
            or _proves(dual, limit, duals.graph.under(facts.cut_premises[index]), root),
            f"cut {index} does not follow from its prices",
        )
        is_spoken_of = (short_tours >= facts.cut_premises[index]).all(axis=1)
        short_sums = short_tours[is_spoken_of] @ np.array(whole_slopes, dtype=object)
        require((short_sums <= whole_limit).all(), f"cut {index} does not hold for a short tour")
        cuts.append([*whole_slopes, whole_limit])
    facts.cuts = np.array(cuts, dtype=object).reshape(-1, question.k + 1)


def _cuts_on_groups(proof: Certificate) -> set[tuple[float, ...]]:
    """Each cut's multipliers, and then its limit."""
    if not proof.has_groups:
        return set()
    limits = proof.arrays[ON_GROUPS + "cut_limits"]
    directions = proof.arrays[ON_GROUPS + "multipliers"][: len(limits), 0]
    return set(map(tuple, np.column_stack([directions, limits]).tolist()))


def check_stated_bounds(claim: Claim, proof: Certificate, facts: Facts) -> None:
    """Checks that each of the front's bounds follows from its cut, or holds for every rival."""
    question = facts.question
    cut_of_bound = proof.arrays["bound_cuts"]
    require(proof.enumerated or len(cut_of_bound) == len(claim.limits), "a bound has no cut")
    rivals = np.array(facts.rivals, dtype=object).reshape(-1, question.k)
    for index in np.flatnonzero(claim.limits != np.inf):
        slopes, limit = _bound_in_ticks(claim.directions[index], claim.limits[index], question)
        if proof.enumerated:
            holds = bool((rivals @ np.array(slopes, dtype=object) <= limit).all())
        else:
            holds = _follows_from(facts.cuts[cut_of_bound[index]], slopes, limit, question)
        require(holds and min(slopes) >= 0, f"bound {index} of the front does not follow")


def _bound_in_ticks(direction: Array, limit: float, question: Question) -> tuple[list[int], int]:
    """Rewrites `direction . value <= limit` from the user's units into ticks."""
    slopes = []
    shifted_limit = Fraction(limit)
    for coefficient, objective in zip(direction, question.objectives, strict=True):
        slopes.append(Fraction(coefficient) * objective.sign * objective.tick)
        shifted_limit -= Fraction(coefficient) * objective.edges * objective.shift
    return _in_integers(slopes, shifted_limit)


def _follows_from(cut: Array, slopes: list[int], limit: int, question: Question) -> bool:
    """Whether `slopes . ticks <= limit` follows from a multiple of the cut and the highest sums."""
    *cut_slopes, cut_limit = cut
    pairs = list(zip(slopes, cut_slopes, strict=True))
    quotients = [Fraction(slope, cut_slope) for slope, cut_slope in pairs if cut_slope != 0]
    multiple = min(quotients, default=Fraction(0))
    remainders = [slope - multiple * cut_slope for slope, cut_slope in pairs]
    bound = multiple * cut_limit + _dot(remainders, question.highest)
    return bool(bound < limit + 1)  # A tour's side of the inequality is an integer.


def _in_integers(slopes: list[Fraction], limit: Fraction) -> tuple[list[int], int]:
    """Scales an inequality to whole slopes. Ticks are whole too, so the limit is rounded down."""
    denominator = math.lcm(*(slope.denominator for slope in slopes))
    whole_slopes = [math.floor(slope * denominator) for slope in slopes]
    return whole_slopes, math.floor(limit * denominator)


def _dot(slopes: Sequence[Fraction | int], ticks: Sequence[int]) -> Fraction | int:
    return sum(slope * count for slope, count in zip(slopes, ticks, strict=True))


def _proves(dual: Dual, limit: Fraction, graph: Graph, root: int) -> bool:
    """Whether the dual shows that no tour's multiplied gains exceed the limit."""
    if dual.lowers_gains:
        return False
    return any(bound <= limit for bound in _bounds(dual, graph, root)) or graph.is_blocked()


def _bounds(dual: Dual, graph: Graph, root: int) -> Iterator[Fraction]:
    """Yields bounds on the multiplied gains of all tours, the quickest to compute first."""
    unit = Fraction(1, 2**dual.bits)
    if root < 0 or graph.question.has_optional:
        all_tours = Branch.root(graph, targets=np.empty(0))
        yield bound_on(all_tours, dual).total * unit
        return
    paid = dual.prices_paid({})
    rough_profits, _ = dual.rough_profits()
    if np.isfinite(rough_profits).all():
        for total in _bounds_on_profit(rough_profits, graph, root):
            yield paid * unit + total
    tails, heads = np.indices(rough_profits.shape).reshape(2, -1)
    exact_profits = dual.profits(tails, heads).reshape(rough_profits.shape)
    for total in _bounds_on_profit(exact_profits, graph, root):
        yield (paid + total) * unit


def _bounds_on_profit(profits: Array, graph: Graph, root: int) -> Iterator[Fraction]:
    """Yields two bounds on a tour's profit: by each vertex's best edges, and by the best 1-tree."""
    priorities = np.where(graph.allowed, profits, -np.inf)
    priorities = np.where(graph.required, np.inf, priorities)
    degree = 1 if graph.directed else 2
    best_heads = np.argpartition(priorities, -degree)[:, -degree:]
    best_profits = np.take_along_axis(profits, best_heads, axis=1)
    yield _exact_sum(best_profits.ravel()) / degree

    arcs = [(root, head) for head in best_heads[root]]
    if graph.directed:
        best_tail = int(priorities[:, root].argmax())
        arcs.append((best_tail, root))
    arcs += _best_spanning_tree(priorities, without=root)
    tails, heads = np.array(arcs).T
    yield _exact_sum(profits[tails, heads])


def _best_spanning_tree(priorities: Array, without: int) -> list[tuple[int, int]]:
    """Prim's algorithm on all vertices but one. Each edge is taken in its better direction."""
    either_way = np.maximum(priorities, priorities.T)
    newest, *others = (v for v in range(len(priorities)) if v != without)
    outside = np.array(others)
    best_inside = np.full(len(others), newest)  # Each outside vertex's best partner in the tree.
    arcs = []
    while len(outside):
        prefers_newest = either_way[newest, outside] > either_way[best_inside, outside]
        best_inside[prefers_newest] = newest
        at = either_way[best_inside, outside].argmax()
        parent = best_inside[at]
        newest = outside[at]
        if priorities[parent, newest] >= priorities[newest, parent]:
            arcs.append((parent, newest))
        else:
            arcs.append((newest, parent))
        outside = np.delete(outside, at)
        best_inside = np.delete(best_inside, at)
    return arcs


def _exact_sum(numbers: Array) -> Fraction:
    return sum(map(Fraction, numbers.tolist()), Fraction(0))
