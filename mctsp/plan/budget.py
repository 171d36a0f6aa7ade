"""The work after which a run without a time limit ends, even with an aim still open."""

import math

from mctsp.plan.context import RunContext

_USUAL_SIZE = 100  # vertices, at which the tuning gives its budgets


def budget_of(context: RunContext) -> float:
    tuning = context.tuning
    n = context.graph.n
    k = context.graph.k
    size = max(n, tuning.least_size) / _USUAL_SIZE
    larger = max(size, 1)
    fewer = min(n / tuning.few_vertices, 1)

    budget = tuning.budget * math.pow(size, tuning.budget_growth) * fewer**2
    if context.traits.has_trade_off:
        budget *= math.pow(larger, tuning.front_growth)
        # Past four objectives, more work mostly just swells the front.
        further_objectives = min(k - 2, 2 * (4 / k) ** 3)
        growth = math.pow(size * larger, tuning.objective_growth / 2)
        budget += further_objectives * tuning.budget_per_objective * growth * fewer**5
    else:
        budget *= tuning.budget_for_one
    if context.traits.has_order:
        budget += tuning.budget_for_order * fewer**5
    return budget
