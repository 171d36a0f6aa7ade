"""The exact methods, for a ratio that has to be proven whatever it costs."""

import math

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.graph.graph import Graph
from mctsp.plan.context import RunContext
from mctsp.proof import enumeration

_SLOW_CHECK = 15  # vertices, from which the checker's enumeration takes many seconds
_QUICK_TREES = 200  # tours; the trees of a larger front are no quicker to check


def can_branch(graph: Graph) -> bool:
    return graph.n <= MAX_VERTICES + 1  # with a path's hub


def prove_to_the_end(context: RunContext, goal: float) -> None:
    proof, graph, prover = context.proof, context.graph, context.prover
    if proof.ratio >= goal or context.control.check():
        return
    budget = context.tuning.budget
    # Which of the two is quicker depends on how tight the rules are, so they take turns.
    while enumeration.may_extend(proof) and not context.control.check():
        if prover.prove(proof.by_ratio, goal, budget) or extend_within(context, 4 * budget):
            return
        budget *= 4
    if enumeration.is_possible(proof):
        # Branching is tried first where it may well be cheaper.
        worth_trying = enumeration.needs_pruning(graph) and (graph.k <= 2 or goal < 0.99)
        if worth_trying and prover.prove(proof.by_ratio, goal, enumeration.least_work(proof)):
            return
        if enumerate_within(context, goal, math.inf):
            return
    prover.prove(proof.by_ratio, goal)


def enumerate_within(context: RunContext, goal: float, budget: float) -> bool:
    """Whether dynamic programming has proven the goal for so much work."""
    proof = context.proof
    if enumeration.is_affordable(proof, budget) and proof.ratio < goal and not proof.capped:
        shown = enumeration.complete(proof, goal, budget)
        context.spent += shown.work
        if shown.strength and not _has_quicker_check(context, shown.strength) and not proof.capped:
            proof.by_ratio.accept(shown, proof.proof_log)
        context.make_room()
    return proof.ratio >= goal


def extend_within(context: RunContext, budget: float) -> bool:
    """Whether extending paths under the rules of order has found the exact front."""
    proof = context.proof
    if enumeration.may_extend(proof) and proof.ratio < 1:
        shown = enumeration.extend(proof, budget)
        context.spent += shown.work
        proof.by_ratio.accept(shown, proof.proof_log)
        context.make_room()
    return proof.ratio == 1


def _has_quicker_check(context: RunContext, ratio: float) -> bool:
    """Tries to prove it again by branching, where a checker would take long to enumerate."""
    n, tours = context.graph.n, len(context.archive)
    if context.proof.proof_log is None or n < _SLOW_CHECK or tours > _QUICK_TREES:
        return False
    budget = context.tuning.second_proof * 2.0 ** (n - 16)
    return context.prover.prove(context.proof.by_ratio, ratio, budget)
