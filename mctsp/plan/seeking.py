"""Looks for a first tour that obeys the rules, or proves that there is none."""

from mctsp.plan.breeding import breed
from mctsp.plan.context import RunContext
from mctsp.plan.dense_gaps import DenseGapCloser
from mctsp.plan.tuning import TUNING

_ANY_RATIO = 1e-6  # an empty archive has a ratio above 0 only if no tour exists


def seek(context: RunContext, end: float) -> None:
    """Searches and branching take turns that double, until the run's work is `end`."""
    driver, quality, graph = context.driver, context.proof.by_ratio, context.graph
    unspent = context.until(end, goal=_ANY_RATIO)
    size, allowance = TUNING.first_population, context.work / 4 + TUNING.least_work

    def may_go_on() -> bool:
        return not len(driver.archive) and unspent()

    while may_go_on():
        began = context.work
        if not any(graph.has_right_edges(solved.tour) for solved in driver.solved_sums):
            breed(driver, [driver.solved_sums[0].guide], size, may_go_on)
            size = min(2 * size, TUNING.largest_population)
        if graph.rules.at_least is not None:
            DenseGapCloser(driver, quality, TUNING.finest_sums / 10, aim=True).close(may_go_on)
        if may_go_on() and not context.enumerate(1, 4 * allowance):
            context.prover.prove(quality, _ANY_RATIO, max(allowance, context.work - began))
        allowance *= 2
