"""The whole check, in order."""

from collections.abc import Sequence

import numpy as np

from .coverage import check_coverage
from .cuts import check_cuts, check_stated_bounds
from .duals import Duals
from .facts import Facts
from .graph import Graph
from .objective import Objective
from .question import Question
from .records import Array, Certificate, Claim, check_form, most_enumerated, require
from .subsets import add_all_rivals, undominated
from .trees import check_trees


def check(claim: Claim, proof: Certificate, weights: Sequence[Array]) -> None:
    """Raises a ValueError that names the first claim that fails. `weights` are k matrices."""
    _check_shapes(claim, weights)
    check_form(proof, len(weights[0]), len(weights), claim.path)
    with np.errstate(all="ignore"):  # overflow only ever weakens a bound
        question = Question(weights, claim, proof)
        ticks, facts = question.check_tours(claim), Facts(question)
        if proof.enumerated:
            add_all_rivals(facts, ticks)
        else:
            duals = Duals(Graph(question), proof)
            check_cuts(proof, duals, facts)
            check_trees(proof, duals, facts)
        check_stated_bounds(claim, proof, facts)
        try:
            check_coverage(claim, ticks, facts, only_rivals=proof.enumerated)
        except ValueError:
            # A proof whose shift has cost it the digits may still be about a true claim.
            far = any(map(Objective.has_far_shift, question.objectives, ticks.T))
            if proof.enumerated or question.n > most_enumerated(question.k) or not far:
                raise
            facts = Facts(question)
            add_all_rivals(facts, ticks)
            check_coverage(claim, ticks, facts, only_rivals=True)
    gains = claim.values.astype(object) * claim.signs
    kept = undominated(np.zeros(len(gains), int), gains)
    require(len(kept) == len(gains), "a value of the front dominates or equals another")


def _check_shapes(claim: Claim, weights: Sequence[Array]) -> None:
    (m, n), k = claim.tours.shape, len(claim.signs)
    require(
        len(weights) == k and all(matrix.shape == (n, n) for matrix in weights),
        f"the front has {k} objectives and {n} vertices, and the weights have not",
    )
    kinds = {array.dtype.kind == "f" for array in (*weights, claim.values)}
    require(len(kinds) == 1, "of the front's values and the weights, only some are floats")
    for name, shape in (
        ("values", (m, k)),
        ("offsets", (k,)),
        ("directions", (len(claim.limits), k)),
    ):
        array = getattr(claim, name)
        require(array.shape == shape and np.isfinite(array).all(), f"the {name} are damaged")
    require(
        claim.best_weights is None or len(claim.best_weights) == k, "the best weights are damaged"
    )
    require(m > 0, "the front has no tour")
    require((claim.limits > -np.inf).all(), "the limits of the bounds are damaged")
    require(0 <= claim.ratio <= 1, f"the ratio {claim.ratio!r} is not from 0 to 1")
    require(claim.margins.shape == (k,) and (claim.margins >= 0).all(), "the margins are damaged")
