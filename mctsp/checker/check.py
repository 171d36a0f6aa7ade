"""The whole check, in order."""

from collections.abc import Sequence

import numpy as np

from .coverage import check_coverage
from .cuts import check_cuts, check_stated_bounds
from .dominance import undominated
from .duals import Duals
from .facts import Facts
from .graph import Graph
from .groups import facts_on_groups
from .question import Question
from .records import Array, Certificate, Claim, Definition, check_form, most_enumerated, require
from .subsets import add_all_rivals, add_listings
from .tours import check_offsets_and_best_weights, check_tours
from .trees import check_trees


def check(
    claim: Claim,
    proof: Certificate,
    weights: Sequence[Array],
    definitions: Sequence[Definition] = (),
) -> None:
    """Raises a ValueError that names the first claim that fails.

    `weights` are k matrices. Without `definitions`, each objective is the sum of its matrix.
    """
    _check_claim_form(claim, weights)
    check_form(proof, len(weights[0]), len(weights), claim.path)
    with np.errstate(all="ignore"):  # An overflow can only weaken a bound.
        question = Question(weights, claim, proof, definitions)
        check_offsets_and_best_weights(claim, question)
        front_ticks = check_tours(claim, question)
        facts = _proven_facts(claim, proof, question, front_ticks)
        _check_bounds(claim, proof, facts, front_ticks)
        try:
            check_coverage(claim, front_ticks, facts, only_rivals=proof.enumerated)
        except ValueError:
            if proof.enumerated or not _deserves_enumeration(question, front_ticks):
                raise
            facts = _enumerated_facts(question, front_ticks)
            check_coverage(claim, front_ticks, facts, only_rivals=True)
    _check_none_dominates(claim)


def _proven_facts(
    claim: Claim, proof: Certificate, question: Question, front_ticks: Array
) -> Facts:
    """Checks the certificate's proof, and returns what it establishes."""
    if proof.enumerated:
        return _enumerated_facts(question, front_ticks)
    graph = Graph(question)
    if proof.has_groups:
        require(not question.worst_edges and not question.times, "only sums can have groups")
    on_groups = facts_on_groups(claim, proof, graph) if proof.has_groups else None
    facts = Facts(question, on_groups)
    duals = Duals(graph, proof)
    for ticks in graph.short_ticks():
        facts.add_rival(way * ticks[i] for i, way in question.criteria)
    _check_layers(proof, graph, facts, front_ticks)
    check_cuts(proof, duals, facts)
    check_trees(proof, duals, facts)
    return facts


def _check_layers(proof: Certificate, graph: Graph, facts: Facts, front_ticks: Array) -> None:
    """Adds what follows for the tours whose worst edges reach some premises."""
    question = facts.question
    blocked = question.in_ticks(proof.premises("blocked_premises"))
    for index, premise in enumerate(blocked):
        require(graph.under(premise).is_blocked(), f"premise {index} may leave room for a tour")
    facts.refuted = np.vstack([facts.refuted, blocked])
    add_listings(proof, facts, front_ticks)


def _check_bounds(claim: Claim, proof: Certificate, facts: Facts, front_ticks: Array) -> None:
    """Checks the front's bounds, if need be against a second enumeration.

    The solver subtracts the shift from every weight, and its bounds leave room only for the
    rounding of such sums. If the shift is far from the front, the first enumeration subtracts
    another weight, and may round too much to confirm a true bound. The second subtracts the shift.
    """
    try:
        check_stated_bounds(claim, proof, facts)
    except ValueError:
        if not proof.enumerated or not _has_far_shift(facts.question, front_ticks):
            raise
        from_shifts = _enumerated_facts(facts.question, front_ticks[:0])
        check_stated_bounds(claim, proof, from_shifts)


def _enumerated_facts(question: Question, front_ticks: Array) -> Facts:
    facts = Facts(question)
    add_all_rivals(facts, front_ticks)
    return facts


def _deserves_enumeration(question: Question, front_ticks: Array) -> bool:
    """Whether a proof may have failed by rounding alone, on a graph small enough to enumerate.

    A shift far from the tours' weights costs a proof its digits, though the claim may be true.
    """
    if question.n > most_enumerated(question.k):
        return False
    return _has_far_shift(question, front_ticks)


def _has_far_shift(question: Question, front_ticks: Array) -> bool:
    return any(
        objective.has_far_shift(ticks)
        for objective, ticks in zip(question.objectives, front_ticks.T, strict=True)
    )


def _check_none_dominates(claim: Claim) -> None:
    gains = claim.values.astype(object) * claim.signs
    kept = undominated(gains)
    require(len(kept) == len(gains), "a value of the front dominates or equals another")


def _check_claim_form(claim: Claim, weights: Sequence[Array]) -> None:
    """Checks that the front's fields have the shapes, types and ranges that fit the weights."""
    tour_count, n = claim.tours.shape
    k = len(claim.signs)
    require(
        len(weights) == k and all(matrix.shape == (n, n) for matrix in weights),
        f"the front has {k} objectives and {n} vertices, and the weights have not",
    )
    are_floats = [array.dtype.kind == "f" for array in (*weights, claim.values)]
    require(
        all(are_floats) or not any(are_floats),
        "of the front's values and the weights, only some are floats",
    )
    for name, shape in (
        ("values", (tour_count, k)),
        ("offsets", (k,)),
        ("directions", (len(claim.limits), k)),
    ):
        array = getattr(claim, name)
        require(array.shape == shape and np.isfinite(array).all(), f"the {name} are damaged")
    if claim.best_weights is not None:
        require(len(claim.best_weights) == k, "the best weights are damaged")
    require(tour_count > 0, "the front has no tour")
    require((claim.limits > -np.inf).all(), "the limits of the bounds are damaged")
    require(0 <= claim.ratio <= 1, f"the ratio {claim.ratio!r} is not from 0 to 1")
    require(claim.margins.shape == (k,) and (claim.margins >= 0).all(), "the margins are damaged")
