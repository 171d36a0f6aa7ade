"""The public maximum cycle cover."""

import numpy as np

from mctsp.api.weights import WeightsLike, unconstrained
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import CycleCover, cover_value, cycles_of, require_cover, successors
from mctsp.covers.relaxation import exact_links, relax, transport
from mctsp.graph.graph import WeightedSum
from mctsp.model.instance import Instance


def cycle_cover(matrix: WeightsLike, *, directed: bool | None = None) -> CycleCover:
    """A cycle cover of maximum weight.

    Args:
        matrix: One objective, in any form that `solve` takes. The diagonal is ignored.
        directed: Directed cycles have at least 2 vertices, and undirected ones at least 3. None
            means directed unless the matrix is symmetric.

    Returns:
        A `CycleCover` whose `value` is a number.

    Example:
        >>> import mctsp
        >>> weights = [[0, 9, 1, 2], [9, 0, 3, 1], [1, 3, 0, 8], [2, 1, 8, 0]]
        >>> mctsp.cycle_cover(weights, directed=True).value
        34
    """
    problem = unconstrained(matrix, "cycle_cover", "matrix")
    if len(problem.weights) != 1:
        raise ValueError(f"matrix holds {len(problem.weights)} objectives; use cover_front")
    instance = Instance(
        problem.weights, names=problem.names, directed=directed, argument="matrix", measured=False
    )
    require_cover(instance, "matrix")
    control = Control()
    successor = _maximum_cover(WeightedSum(instance.graph(), np.ones(1)), control)
    # There is no time limit, so only an exception such as Ctrl-C stops a kernel. This raises it.
    control.check()
    assert successor is not None
    value = cover_value(problem.weights, successor)[0].item()
    return CycleCover(cycles_of(successor), value)


def _maximum_cover(total: WeightedSum, control: Control) -> Vertices | None:
    """Each vertex's successor in a maximum cycle cover, or None if the run was stopped."""
    if total.graph.directed:
        assignment = transport(total, None, control)
        return None if assignment is None else assignment.links()[:, 0]
    relaxation = relax(total, None, control)
    if relaxation is None:
        return None
    links = exact_links(total, relaxation, control)
    return None if links is None else successors(links)
