"""The public check of a certified front."""

from typing import Any

import numpy as np

from mctsp.checker.records import Certificate, Claim
from mctsp.core import arguments
from mctsp.front import Front
from mctsp.model.barring import mask_of
from mctsp.problem import Problem, as_problem


def verify(front: Front, weights: Any) -> float:
    """Checks all that a front from `solve(..., certify=True)` claims, and returns its ratio.

    Args:
        front: Its certificate names the constraints that it was solved under.
        weights: The same as were solved, in any form that `solve` takes.

    Raises:
        ValueError: Names the first claim that fails.
    """
    from mctsp.checker.check import check  # slow to import

    if not isinstance(front, Front):
        raise TypeError(f"front must be a Front, as from solve or load, not {front!r:.40}")
    if front.certificate is None:
        raise ValueError("the front has no certificate; solve with certify=True or --certify")
    problem, k, n = as_problem(weights), len(front.sense), front.tours.shape[1]
    if problem._shape != (k, n):
        sizes = "k = {} and n = {:,}"
        raise ValueError(
            f"the front has {sizes.format(k, n)}, but the weights {sizes.format(*problem._shape)}"
        )
    ours, theirs = front.labels or (), problem.labels or ()
    if ours != theirs and {*ours} == {*theirs}:
        raise ValueError("the weights have the front's vertices in another order")
    signs = arguments.signs(front.sense, k)
    claims = front.offsets, front.ratio, front.margins, *front.bounds
    claim = Claim(front.tours, front.values, signs, front.path, *claims)
    check(claim, front.certificate, list(problem.weights))
    _require_constraints_of(problem, front.certificate)
    return front.ratio


def _require_constraints_of(problem: Problem, proof: Certificate) -> None:
    """The checker has held the tours to the certificate's constraints, which have to be as many."""
    n = problem._shape[1]
    required = mask_of(proof.arrays["required"], n)
    for kind, given, known in (
        ("forbidden", problem.forbidden, proof.forbidden_mask(n) | np.eye(n, dtype=bool)),
        ("required", problem.required, required if proof.directed else required | required.T),
    ):
        for u, v in np.argwhere(mask_of(given, n) & ~known)[:1].tolist():
            raise ValueError(f"the edge ({u}, {v}) is {kind}, but was not when the front was found")
