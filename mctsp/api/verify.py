"""The public check of a certified front."""

import numpy as np

from mctsp.checker.records import Certificate, Claim
from mctsp.core import arguments
from mctsp.core.arrays import Labels
from mctsp.front import Front
from mctsp.inputs.naming import default_names
from mctsp.model.forbidden import is_undirected, mask_of
from mctsp.model.symmetry import resolve_directed
from mctsp.problem import Problem, WeightsLike, as_problem
from mctsp.writing.labels import same_label

_IF_DIRECTED = (
    ", but on symmetric weights a pair means the edge either way round; if it was solved with "
    "directed=True (--directed), verify it with that too"
)


def verify(front: Front, weights: WeightsLike, *, directed: bool | None = None) -> float:
    """Checks all that a front from `solve(..., certify=True)` claims.

    Args:
        front: Its certificate names the constraints that it was solved under.
        weights: The same as were solved, in any form that `solve` takes. Where they have names,
            labels or constraints, the front must have the same.
        directed: As for `solve`: True reads the forbidden and required pairs of symmetric
            `weights` one way only.

    Returns:
        The ratio that it has confirmed, which is `front.ratio`.

    Raises:
        ValueError: Names the first claim that fails.

    Example:
        >>> import mctsp, numpy
        >>> weights = numpy.random.default_rng(0).integers(1, 100, (2, 9, 9))
        >>> mctsp.verify(mctsp.solve(weights, min_ratio=1, certify=True), weights)
        1.0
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
    if len(front.names) != k or (front.labels is not None and len({*front.labels}) != n):
        raise ValueError("the front does not have a name per objective and a label per vertex")
    directed = arguments.directed(directed)
    _require_labels(front.labels, problem.labels)
    _require_names(front.names, problem.names)
    signs = arguments.signs(front.sense, k)
    claims = front.offsets, front.ratio, front.margins, *front.bounds, front._best_weights
    claim = Claim(front.tours, front.values, signs, front.path, *claims)
    check(claim, front.certificate, list(problem.weights))
    _require_constraints(front.certificate, problem, signs, directed)
    _require_order(front.certificate, problem)
    if front.status == "proven" and front._goal.status(front.ratio, None, False) != "proven":
        raise ValueError("the status is 'proven', but the ratio is below what was asked for")
    return front.ratio


def _require_labels(ours: Labels | None, theirs: Labels | None) -> None:
    """A label that was read from a file may be the text of the one that was solved."""
    if ours is None or theirs is None:
        return
    for vertex, (one, other) in enumerate(zip(ours, theirs, strict=True)):
        if same_label(one, other) or (str(one) == str(other) and one not in theirs):
            continue
        if {*ours} == {*theirs}:
            raise ValueError("the weights have the front's vertices in another order")
        raise ValueError(f"vertex {vertex} is {one!r} in the front, but {other!r} in the weights")


def _require_names(ours: tuple[str, ...], theirs: tuple[str, ...]) -> None:
    """The names that objectives get by default say only which comes where."""
    defaults = default_names(len(theirs))
    unnamed = defaults in (ours, theirs)
    for i, (one, other) in enumerate(zip(ours, theirs, strict=True)):
        if one != other and (not unnamed or one in theirs):
            raise ValueError(f"objective {i} is {one!r} in the front, but {other!r} in the weights")


def _require_constraints(
    proof: Certificate, problem: Problem, signs: list[int], directed: bool | None
) -> None:
    """The checker has held the tours to the certificate's constraints, which have to be as many.

    Which way a pair holds is worked out as `solve` does it, and not taken from the certificate.
    """
    n = problem._shape[1]
    known, required = proof.forbidden_mask(n), mask_of(proof.arrays["required"], n)
    has_pairs = problem.forbidden is not None or problem.required is not None or required.any()
    if not has_pairs:
        return
    forbidden = mask_of(problem.forbidden, n)
    symmetric = is_undirected(problem.weights, signs, problem.names, forbidden | known)
    either_way = not resolve_directed(symmetric, directed, "weights")
    if required.any() and proof.pairs_hold_either_way and not either_way:
        raise ValueError("the front takes a required pair either way round, but it holds one way")
    if either_way and not proof.pairs_hold_either_way and problem.required is not None:
        raise ValueError(f"the front takes the required pairs one way only{_IF_DIRECTED}")
    for kind, given, held in (
        ("forbidden", forbidden, known | np.eye(n, dtype=bool)),
        ("required", mask_of(problem.required, n), required | (required.T & either_way)),
    ):
        if (lacking := given & ~held).any():
            u, v = np.argwhere(lacking)[0].tolist()
            raise ValueError(f"the edge ({u}, {v}) is {kind}, but was not when the front was found")
    if either_way and (lacking := forbidden & ~known.T).any():
        u, v = np.argwhere(lacking)[0].tolist()
        raise ValueError(f"the front forbids the edge ({u}, {v}) one way only{_IF_DIRECTED}")


def _require_order(proof: Certificate, problem: Problem) -> None:
    n, ago = problem._shape[1], "when the front was found"
    lacking = mask_of(problem.precedences, n) & ~mask_of(proof.arrays["precedences"], n)
    for u, v in np.argwhere(lacking).tolist():
        raise ValueError(f"vertex {u} must come before {v}, but did not have to {ago}")
    if problem._timing is not None:
        *windows, travel = problem._timing
        if not np.array_equal(np.column_stack(windows), proof.arrays["windows"]):
            raise ValueError(f"the windows or service times are not the same as {ago}")
        if not np.array_equal(travel, proof.arrays["travel"]):
            raise ValueError(f"the travel times are not the same as {ago}")
