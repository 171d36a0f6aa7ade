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
    weights: Any, *, eps: float = 0.01, directed: bool | None = None
) -> list[CycleCover]:
    """Mutually non-dominated cycle covers that cover every cycle cover within 1 - eps.

    All objectives are maximised, and `eps=0` gives the exact front. The covers come best first
    objective first, and each `value` has shape (k,).
    """
    eps = arguments.eps(eps)
    problem = unconstrained(weights, "cover_front")
    instance = Instance(problem.weights, names=problem.names, directed=directed)
    require_cover(instance, "weights")
    control = Control()
    curve = CoverCurve(instance.graph(), eps, control)
    for stage in (curve.on_hull(_MAX_SUMS), curve.off_hull()):
        for _ in stage:
            pass
    control.check()
    archive = curve.proof.archive
    covers = archive.solutions_at(archive.slots())
    values = np.array([cover_value(problem.weights, cover) for cover in covers])
    rows = best_first(values, instance.signs.tolist())
    return [CycleCover(cycles_of(covers[row]), values[row]) for row in rows]
