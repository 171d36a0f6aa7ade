"""The work after which a run without a time limit ends, even with an aim still open."""

import math

from mctsp.core.tuning import Tuning
from mctsp.plan.context import RunContext

_USUAL_VERTICES = 100  # `Tuning` states its budgets for this many vertices.


def budget_of(context: RunContext) -> float:
    tuning = context.tuning
    n = context.graph.n
    size = max(n, tuning.least_budget_vertices) / _USUAL_VERTICES
    size_above_usual = max(size, 1)
    share_of_few = min(n / tuning.few_vertices, 1)
    shrinkage = share_of_few**tuning.few_vertices_exponent
    shrinkage_of_additions = share_of_few**tuning.few_vertices_addition_exponent

    budget = tuning.budget * math.pow(size, tuning.budget_exponent) * shrinkage
    if context.traits.has_trade_off:
        budget *= math.pow(size_above_usual, tuning.front_exponent)
        addition = _paid_objectives(context.graph.k, tuning) * tuning.budget_per_objective
        growth = math.pow(size * size_above_usual, tuning.per_objective_exponent / 2)
        budget += addition * growth * shrinkage_of_additions
    else:
        budget *= tuning.single_objective_share
    if context.traits.has_order:
        budget += tuning.budget_for_order * shrinkage_of_additions
    return budget


def _paid_objectives(k: int, tuning: Tuning) -> float:
    """How many objectives add to the budget: those after the second, but fewer if k is large."""
    costliest = tuning.costliest_objective_count
    decline = (costliest / k) ** tuning.many_objectives_exponent
    return min(k - 2, (costliest - 2) * decline)
