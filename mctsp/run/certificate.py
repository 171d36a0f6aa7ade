"""Builds the `Certificate` of a run."""

import numpy as np

from mctsp.checker.records import MOST_VERTICES, Certificate, most_enumerated
from mctsp.core.arrays import Array, Floats
from mctsp.core.control import Control
from mctsp.core.warning import warn
from mctsp.model.constraints import Constraints
from mctsp.model.forbidden import mask_of
from mctsp.model.instance import Instance
from mctsp.model.order.ordering import Ordering
from mctsp.model.outcome import translated_cuts
from mctsp.model.route import Route
from mctsp.problem import Problem
from mctsp.proof.log import ProofLog


def proof_log_for(problem: Problem, control: Control) -> ProofLog:
    """An empty log for a certified run. Refuses a problem that is too large for the checker."""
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
    """Lays out a run's proof, together with the constraints that it holds under.

    `cuts` are the directions and their bounds, or None if the front came from listing all tours.
    """
    if proof_log.is_full:
        warn("the run was stopped, as its certificate would have grown too large")
    route = instance.route
    constraints = instance.constraints

    if cuts is None:
        proof_log.enumerated = True
    if cuts is None or proof_log.enumerated:
        directions = np.empty((0, instance.k))
        cut_bounds = np.empty(0)
    else:
        directions, cut_bounds = cuts
    arrays = proof_log.arrays(directions, cut_bounds, route.graph_size, route.directed)
    # These are the cuts that the front shows as its `bounds`.
    _, _, is_expressible = translated_cuts(instance, directions, cut_bounds)
    arrays["bound_cuts"] = np.flatnonzero(is_expressible).astype("<i4")

    arrays.update(_edge_arrays(problem, constraints, route.n))
    if constraints.order is not None:
        arrays.update(_order_arrays(constraints.order, route, constraints.either_way))
    if route.optional is not None:
        arrays["optional"] = np.flatnonzero(route.optional).astype("<i4")
        arrays["origin"] = np.array([route.start_or_zero], "<i4")
        arrays.setdefault("witnesses", np.empty((0, 2), "<i4"))
    at_least = {limit.objective: limit.value for limit in constraints.limits if limit.is_lower}
    at_most = {limit.objective: limit.value for limit in constraints.limits if not limit.is_lower}
    return Certificate(
        directed=route.directed,
        start=route.start if route.path else None,
        end=route.end,
        at_least=[at_least.get(i) for i in range(instance.k)],
        at_most=[at_most.get(i) for i in range(instance.k)],
        shifts=[scale.shift for scale in instance.scales],
        units=[scale.unit for scale in instance.scales],
        enumerated=proof_log.enumerated,
        arrays=arrays,
    )


def _edge_arrays(problem: Problem, constraints: Constraints, n: int) -> dict[str, Array]:
    """The forbidden and the required edges. The checker finds infinite weights by itself."""
    forbidden = np.empty((0, n), dtype=bool)
    if problem.forbidden is not None:
        forbidden = mask_of(problem.forbidden, n)
        if constraints.either_way:
            forbidden |= forbidden.T
    required = () if constraints.required is None else constraints.required
    return {
        "forbidden": np.packbits(forbidden, axis=1, bitorder="little"),
        "required": np.array(required, "<i4").reshape(-1, 2),
    }


def _order_arrays(order: Ordering, route: Route, either_way: bool) -> dict[str, Array]:
    """The precedences and the windows, as the user gave them."""
    arrays = {
        "order": np.array([[route.start_or_zero, either_way]], "<i4"),
        "precedences": order.precedences.astype("<i4"),
    }
    timing = order.timing
    if timing is not None:
        windows = np.column_stack([timing.earliest, timing.latest, timing.service])
        arrays["windows"] = windows.astype("<f8")
        arrays["travel"] = timing.travel.astype("<f8")
    return arrays
