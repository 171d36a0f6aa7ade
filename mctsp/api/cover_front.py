"""The public Pareto curve of cycle covers."""

import numpy as np

from mctsp.api.weights import WeightsLike, unconstrained
from mctsp.core import arguments
from mctsp.core.control import Control
from mctsp.covers.cover import CycleCover, cover_value, cycles_of, require_cover
from mctsp.model.instance import Instance
from mctsp.pareto.dominance import best_first

# Once so many weighted sums are solved, only the search for the covers between them goes on.
_MAX_SUMS = 4096


def cover_front(
    weights: WeightsLike,
    *,
    eps: float = 0.01,
    directed: bool | None = None,
    time_limit: float | None = None,
) -> list[CycleCover]:
    """Mutually non-dominated cycle covers that cover every cycle cover within 1 - eps, maximising.

    It branches, which can take exponential time. The paper's polynomial scheme takes over only
    where its table fits in 1 GiB, which takes weights with few values or a large eps. The chance
    that a cover is missed is below 2**-40.

    Args:
        weights: Any form that `solve` takes, without constraints.
        eps: 0 gives the exact front.
        directed: As for `cycle_cover`.
        time_limit: Seconds from the call.

    Returns:
        The covers, best first objective first. Each `value` has shape (k,).

    Raises:
        TimeoutError: The time limit passed before every cycle cover was covered.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
        >>> [cover.value.tolist() for cover in mctsp.cover_front([km, toll], eps=0)]
        [[13, 9], [11, 12], [6, 19]]
    """
    control = Control(arguments.time_limit(time_limit))
    eps = arguments.eps(eps)
    problem = unconstrained(weights, "cover_front")
    instance = Instance(problem.weights, names=problem.names, directed=directed)
    require_cover(instance, "weights")
    # This module is slow to import, so it is not loaded with the package.
    from mctsp.approximation.cover_curve import CoverCurve

    curve = CoverCurve(instance.graph(), eps, control)
    covers = curve.complete(_MAX_SUMS)
    if control.check() and curve.proof.ratio < 1 - eps:
        raise TimeoutError(
            f"cover_front did not finish within time_limit={time_limit}; a larger eps is quicker"
        )
    values = np.array([cover_value(problem.weights, cover) for cover in covers])
    rows = best_first(values, instance.signs.tolist())
    return [CycleCover(cycles_of(covers[row]), values[row]) for row in rows]
