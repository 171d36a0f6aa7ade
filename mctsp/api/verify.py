"""The public check of a certified front."""

import numpy as np

from mctsp.api.weights import WeightsLike, as_problem
from mctsp.checker.records import Certificate, Claim, Definition
from mctsp.core import arguments
from mctsp.core.arrays import Array, Labels
from mctsp.front import Front
from mctsp.inputs import objectives
from mctsp.inputs.naming import default_names
from mctsp.inputs.objectives import Lateness, OfTime, Prizes, kind_of
from mctsp.model.forbidden import is_undirected, mask_of
from mctsp.model.objectives.valuation import as_floats
from mctsp.model.symmetry import directed_by_travel, resolve_directed
from mctsp.problem import Problem
from mctsp.writing.labels import same_label

_DIRECTED_HINT = (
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
    # This module is slow to import, so it is not loaded with the package.
    from mctsp.checker.check import check

    if not isinstance(front, Front):
        raise TypeError(f"front must be a Front, as from solve or load, not {front!r:.40}")
    if front.certificate is None:
        raise ValueError("the front has no certificate; solve with certify=True or --certify")
    problem = as_problem(weights)
    _require_same_shape(front, problem)
    directed = arguments.directed(directed)
    _require_same_labels(front.labels, problem.labels)
    _require_same_names(front.names, problem.names)
    signs = arguments.signs(front.sense, len(front.sense))
    _require_same_kinds(front, problem)
    matrices = problem.weights
    if front.values.dtype.kind == "f" and _may_have_floats(problem):
        matrices = as_floats(matrices)
    definitions = list(map(_definition_of, problem._definitions))
    check(_claim_of(front, signs), front.certificate, list(matrices), definitions)
    if problem._has_objective_of_time:
        directed = directed_by_travel(front.certificate.arrays["travel"], directed)
    _require_edge_constraints(front.certificate, problem, signs, directed)
    _require_order_constraints(front.certificate, problem)
    _require_same_optional(front, front.certificate, problem)
    if front.status == "proven" and not front._goal.is_met_by(front.ratio):
        raise ValueError("the status is 'proven', but the ratio is below what was asked for")
    return front.ratio


def _claim_of(front: Front, signs: list[int]) -> Claim:
    directions, limits = front.bounds
    return Claim(
        tours=front.tours,
        values=front.values,
        signs=signs,
        path=front.path,
        offsets=front.offsets,
        ratio=front.ratio,
        margins=front.margins,
        directions=directions,
        limits=limits,
        best_weights=front._best_weights,
    )


def _definition_of(stated: objectives.Definition | None) -> Definition:
    if isinstance(stated, Lateness):
        if np.isnan(np.asarray(stated.due)).any():
            raise ValueError(
                "due dates that are clock times need their windows; verify against "
                "Problem(weights, windows=...)"
            )
        return Definition("lateness", np.asarray(stated.due), np.asarray(stated.weight))
    if isinstance(stated, Prizes):
        return Definition("prizes", amounts=np.asarray(stated.values))
    return Definition(kind_of(stated))


def _may_have_floats(problem: Problem) -> bool:
    """Whether its values can be floats even if its weights are integers."""
    return any(isinstance(stated, OfTime | Prizes) for stated in problem._definitions)


def _require_same_kinds(front: Front, problem: Problem) -> None:
    sums = ("sum",) * len(problem.names)
    pairs = zip(front._kinds or sums, problem._kinds or sums, strict=False)
    for i, (ours, theirs) in enumerate(pairs):
        if ours != theirs:
            raise ValueError(
                f"objective {i} is of the kind {ours!r} in the front, but {theirs!r} in the weights"
            )


def _require_same_shape(front: Front, problem: Problem) -> None:
    k = len(front.sense)
    n = front.tours.shape[1]
    if problem._shape != (k, n):
        sizes = "k = {} and n = {:,}"
        raise ValueError(
            f"the front has {sizes.format(k, n)}, but the weights {sizes.format(*problem._shape)}"
        )
    has_wrong_labels = front.labels is not None and len(set(front.labels)) != n
    if len(front.names) != k or has_wrong_labels:
        raise ValueError("the front does not have a name per objective and a label per vertex")


def _require_same_labels(of_front: Labels | None, of_weights: Labels | None) -> None:
    if of_front is None or of_weights is None:
        return
    for vertex, (ours, theirs) in enumerate(zip(of_front, of_weights, strict=True)):
        if same_label(ours, theirs):
            continue
        # Reading a file may have turned a label into its text, such as a date into a string.
        if str(ours) == str(theirs) and ours not in of_weights:
            continue
        if set(of_front) == set(of_weights):
            raise ValueError("the weights have the front's vertices in another order")
        raise ValueError(f"vertex {vertex} is {ours!r} in the front, but {theirs!r} in the weights")


def _require_same_names(of_front: tuple[str, ...], of_weights: tuple[str, ...]) -> None:
    """Default names on either side match any others, unless a name stands at another position."""
    has_default_names = default_names(len(of_weights)) in (of_front, of_weights)
    for i, (ours, theirs) in enumerate(zip(of_front, of_weights, strict=True)):
        if ours == theirs:
            continue
        if has_default_names and ours not in of_weights:
            continue
        raise ValueError(f"objective {i} is {ours!r} in the front, but {theirs!r} in the weights")


def _require_edge_constraints(
    certificate: Certificate, problem: Problem, signs: list[int], directed: bool | None
) -> None:
    """Requires the certificate to have all forbidden and required edges of the problem.

    The checker has only tested the tours against the certificate's own constraints. Whether a pair
    holds either way round is worked out as `solve` does it, and not taken from the certificate.
    """
    n = problem._shape[1]
    certified_forbidden = certificate.forbidden_mask(n)
    certified_required = mask_of(certificate.arrays["required"], n)
    if problem.forbidden is None and problem.required is None and not certified_required.any():
        return
    forbidden = mask_of(problem.forbidden, n)
    symmetric = is_undirected(
        problem.weights, signs, problem.names, forbidden | certified_forbidden
    )
    either_way = not resolve_directed(symmetric, directed, "weights")
    if certified_required.any() and certificate.pairs_hold_either_way and not either_way:
        raise ValueError("the front takes a required pair either way round, but it holds one way")
    if either_way and not certificate.pairs_hold_either_way and problem.required is not None:
        raise ValueError(f"the front takes the required pairs one way only{_DIRECTED_HINT}")

    if either_way:
        certified_required = certified_required | certified_required.T
    for kind, given, certified in (
        ("forbidden", forbidden, certified_forbidden | np.eye(n, dtype=bool)),
        ("required", mask_of(problem.required, n), certified_required),
    ):
        edge = _first_edge(given & ~certified)
        if edge is not None:
            raise ValueError(f"the edge {edge} is {kind}, but was not when the front was found")
    if either_way:
        edge = _first_edge(forbidden & ~certified_forbidden.T)
        if edge is not None:
            raise ValueError(f"the front forbids the edge {edge} one way only{_DIRECTED_HINT}")


def _require_order_constraints(certificate: Certificate, problem: Problem) -> None:
    """Requires the certificate to have all precedences of the problem, and the same windows."""
    n = problem._shape[1]
    when_found = "when the front was found"
    certified = mask_of(certificate.arrays["precedences"], n)
    missing = _first_edge(mask_of(problem.precedences, n) & ~certified)
    if missing is not None:
        u, v = missing
        raise ValueError(f"vertex {u} must come before {v}, but did not have to {when_found}")
    timing = problem._timing
    if timing is None:
        return
    windows = np.column_stack([timing.earliest, timing.latest, timing.service])
    if not np.array_equal(windows, certificate.arrays["windows"]):
        raise ValueError(f"the windows or service times are not the same as {when_found}")
    if not np.array_equal(timing.travel, certificate.arrays["travel"]):
        raise ValueError(f"the travel times are not the same as {when_found}")


def _require_same_optional(front: Front, certificate: Certificate, problem: Problem) -> None:
    """If the problem has optional stops, requires the certificate to have just those.

    With fewer, its claims would leave tours out. With more, its tours might break a rule.
    """
    if problem.optional is None or problem._shape[1] == 1:
        return
    first = int(front.tours[0, 0])
    if certificate.has_optional:
        first = certificate.origin
    fixed = [certificate.start, certificate.end] if front.path else [first]
    wanted = set(problem.optional.tolist()).difference(fixed, certificate.arrays["required"].flat)
    certified = set(certificate.arrays["optional"].tolist() if certificate.has_optional else ())
    if wanted - certified:
        vertex = min(wanted - certified)
        raise ValueError(f"vertex {vertex} is optional, but was not when the front was found")
    if certified - wanted:
        vertex = min(certified - wanted)
        raise ValueError(f"vertex {vertex} is not optional, but was when the front was found")


def _first_edge(mask: Array) -> tuple[int, int] | None:
    """The row and column of the first true entry, or None if there is none."""
    if not mask.any():
        return None
    tail, head = np.argwhere(mask)[0].tolist()
    return tail, head
