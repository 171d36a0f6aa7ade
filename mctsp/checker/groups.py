"""Checks a proof about groups of twins, and that it holds for the tours of the whole graph.

Take each vertex's price off its edges, so that none within a group has a profit. A tour keeps one
visit to each group, and between those it passes only through groups of several vertices. So it is
no better than the tour through the groups that takes the best such ways, with the prices put back.
"""

import numpy as np

from .cuts import check_cuts
from .duals import Duals
from .facts import Facts
from .graph import Graph
from .question import Question
from .records import ON_GROUPS, Array, Certificate, Claim, require
from .subsets import add_listings
from .trees import check_trees

# No sum over a tour has more half steps, so that both an int64 and a float64 hold it exactly.
_MOST_HALF_STEPS = 2**50
_NO_EDGE = -(2**61)


def facts_on_groups(claim: Claim, proof: Certificate, graph: Graph) -> Facts:
    """What the certificate proves about the tours through its groups."""
    group_of = proof.arrays[ON_GROUPS + "of_vertex"]
    stated_gains = proof.arrays[ON_GROUPS + "gains"]
    for i, gains in enumerate(stated_gains):
        step = proof.arrays[ON_GROUPS + "gain_steps"][i]
        prices = proof.arrays[ON_GROUPS + "twin_prices"][i]
        own_gains = graph.gains[i, 1]
        if graph.question.lowest[i] < 0:
            # All gains have one sign, but rounding up may have lifted a tiny one above 0.
            own_gains = np.minimum(own_gains, 0)
        least = _gains_between_groups(graph, own_gains, group_of, step, prices)
        is_enough = (gains >= least) | np.eye(len(gains), dtype=bool)
        require(is_enough.all(), f"the groups' gains in objective {i} are lower than a tour's")

    # Gains below 0 are negated, and become weights that are minimised.
    signs = [-1 if gains.min() < 0 else 1 for gains in stated_gains]
    weights = [sign * gains for sign, gains in zip(signs, stated_gains, strict=True)]
    require(min(each.min() for each in weights) >= 0, "the groups' gains have both signs")
    on_groups = proof.on_groups(_required_between_groups(graph, group_of))
    question = Question(weights, claim._replace(signs=signs, path=False), on_groups)
    facts = Facts(question)
    duals = Duals(Graph(question), on_groups)
    # The gains have no shift, so no front is needed to choose where their sums count from.
    add_listings(on_groups, facts, front_ticks=np.empty((0, question.k), dtype=object))
    check_cuts(on_groups, duals, facts)
    check_trees(on_groups, duals, facts)
    return facts


def _gains_between_groups(
    graph: Graph, gains: Array, group_of: Array, step: float, prices: Array
) -> Array:
    """The least gains that the groups may be given. The prices are in half steps."""
    most = _MOST_HALF_STEPS // graph.size
    steps = np.ceil(gains / step)
    steps[(gains > 0) & (steps == 0)] = 1  # The quotient has underflowed.
    require(abs(steps).max() <= most // 2, "the steps of the groups' gains are too fine")
    require(prices.min() >= -most and prices.max() <= most, "the twins' prices are too large")

    profits = 2 * steps.astype(np.int64) - prices[:, None]
    if not graph.directed:
        profits -= prices
    np.fill_diagonal(profits, _NO_EDGE)
    members = np.argsort(group_of, kind="stable")
    sizes = np.bincount(group_of)
    starts = np.cumsum(sizes) - sizes
    best = np.maximum.reduceat(profits[members], starts, axis=0)
    best = np.maximum.reduceat(best[:, members], starts, axis=1)

    for via in np.flatnonzero(sizes > 1):
        # Otherwise a way through the group could gain more by staying, or by coming back.
        require(best[via, via] <= 0, "the twins' prices leave them a profit")
        best = np.maximum(best, best[:, via, None] + best[via])

    paid = np.add.reduceat(prices[members], starts)
    half_steps = best + paid[:, None]
    if not graph.directed:
        half_steps += paid
    # Rounding up to whole steps leaves a product that is exact.
    least: Array = -(-half_steps // 2) * step
    return least


def _required_between_groups(graph: Graph, group_of: Array) -> Array:
    """A required edge stays one if neither of its ends has a twin."""
    is_alone = np.bincount(group_of)[group_of] == 1
    pairs = np.argwhere(graph.required & is_alone[:, None] & is_alone)
    required: Array = group_of[pairs]
    return required
