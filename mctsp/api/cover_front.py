"""The public Pareto curve of cycle covers."""

from typing import Any

import numpy as np

from mctsp.approximation.cover_curve import CoverCurve
from mctsp.core import arguments
from mctsp.core.control import Control
from mctsp.covers.cover import CycleCover, cover_value, cycles_of, require_cover
from mctsp.model.instance import Instance
from mctsp.pareto.dominance import best_first
from mctsp.problem import unconstrained

_MAX_SUMS = 4096


def cover_front(
    weights: Any,
    *,
    eps: float = 0.01,
    directed: bool | None = None,
    time_limit: float | None = None,
) -> list[CycleCover]:
    """Mutually non-dominated cycle covers that cover every cycle cover within 1 - eps.

    All objectives are maximised, and `eps=0` gives the exact front. The covers come best first
    objective first, and each `value` has shape (k,). The time is polynomial in n and 1 / eps, and
    the chance that a cover is missed is below 2**-40. If `time_limit` seconds pass first, it
    raises `TimeoutError`, since a part of the curve promises nothing.
    """
    control, eps = Control(arguments.time_limit(time_limit)), arguments.eps(eps)
    problem = unconstrained(weights, "cover_front")
    instance = Instance(problem.weights, names=problem.names, directed=directed)
    require_cover(instance, "weights")
    curve = CoverCurve(instance.graph(), eps, control)
    covers = curve.complete(_MAX_SUMS)
    if control.check() and curve.proof.ratio < 1 - eps:
        raise TimeoutError(
            f"cover_front did not finish within time_limit={time_limit}; a larger eps is quicker"
        )
    values = np.array([cover_value(problem.weights, cover) for cover in covers])
    rows = best_first(values, instance.signs.tolist())
    return [CycleCover(cycles_of(covers[row]), values[row]) for row in rows]
