"""Builds the `Certificate` of a run."""

import numpy as np

from mctsp.checker.records import MOST_VERTICES, Certificate, most_enumerated
from mctsp.core.arrays import Array, Floats
from mctsp.core.control import Control
from mctsp.core.warning import warn
from mctsp.model.forbidden import mask_of
from mctsp.model.instance import Instance
from mctsp.model.order.ordering import Ordering
from mctsp.model.outcome import translated_cuts
from mctsp.model.route import Route
from mctsp.problem import Problem
from mctsp.proof.log import ProofLog


def proof_log_for(problem: Problem, control: Control) -> ProofLog:
    k, n = problem._shape
    if n > MOST_VERTICES:
        raise ValueError(
            f"certify takes at most {MOST_VERTICES:,} vertices, not {n:,}, since the checker "
            "looks at every edge for each cut"
        )
    return ProofLog(control, may_enumerate=n <= most_enumerated(k))


def certificate_of(
    problem: Problem, instance: Instance, proof_log: ProofLog, cuts: tuple[Floats, Floats] | None
) -> Certificate:
    """Lays out a run's proof. `cuts` is None for a front that all tours were listed for."""
    if proof_log.is_full:
        warn("the run was stopped, as its certificate would have grown too large")
    route, constraints, k = instance.route, instance.constraints, instance.k
    proof_log.enumerated |= cuts is None
    if cuts is None or proof_log.enumerated:
        cuts = np.empty((0, k)), np.empty(0)
    arrays = proof_log.arrays(*cuts, route.graph_size, route.directed)
    arrays["bound_cuts"] = np.flatnonzero(translated_cuts(instance, *cuts)[2]).astype("<i4")

    # Infinite weights are left for the checker to find.
    mask = np.empty((0, route.n), dtype=bool)
    if problem.forbidden is not None:
        mask = mask_of(problem.forbidden, route.n)
        mask |= mask.T & constraints.either_way
    arrays["forbidden"] = np.packbits(mask, axis=1, bitorder="little")
    pairs = () if constraints.required is None else constraints.required
    arrays["required"] = np.array(pairs, "<i4").reshape(-1, 2)
    if constraints.order is not None:
        arrays.update(_order_arrays(constraints.order, route, constraints.either_way))
    limits = {(limit.is_lower, limit.objective): limit.value for limit in constraints.limits}
    return Certificate(
        directed=route.directed,
        start=route.start if route.path else None,
        end=route.end,
        at_least=[limits.get((True, i)) for i in range(k)],
        at_most=[limits.get((False, i)) for i in range(k)],
        shifts=[scale.shift for scale in instance.scales],
        units=[scale.unit for scale in instance.scales],
        enumerated=proof_log.enumerated,
        arrays=arrays,
    )


def _order_arrays(order: Ordering, route: Route, either_way: bool) -> dict[str, Array]:
    arrays = {
        "order": np.array([[route.start or 0, either_way]], "<i4"),
        "precedences": order.precedences.astype("<i4"),
    }
    if order.timing is not None:
        *windows, travel = order.timing
        arrays.update(windows=np.column_stack(windows).astype("<f8"), travel=travel.astype("<f8"))
    return arrays
