"""The public decomposition of a cycle cover into paths."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from mctsp.api.weights import WeightsLike, unconstrained
from mctsp.core import arguments
from mctsp.covers.cover import CycleCover
from mctsp.decomposition.paths import open_cycles, weights_along
from mctsp.model.survey import surveys_of
from mctsp.model.symmetry import asymmetries_of, resolve_directed


def decompose(
    cycles: CycleCover | Iterable[Iterable[int]],
    weights: WeightsLike,
    *,
    directed: bool | None = None,
    randomized: bool = False,
    seed: int = 0,
) -> list[list[int]]:
    """Removes one edge from each cycle of a cover, and keeps a share of every objective.

    If no edge carries more than alpha of the cover's weight in any objective, the paths keep at
    least alpha in every objective: 1/k undirected, 1/(k+1) directed. They keep half if every
    cycle has more than k edges.

    Args:
        cycles: A `CycleCover`, or lists of vertices.
        weights: Any form that `solve` takes, without constraints.
        directed: As for `cycle_cover`.
        randomized: Takes the first random choice that keeps the share, in place of a search.
        seed: Seeds those choices.

    Returns:
        The paths, in the cycles' order.

    Example:
        >>> import mctsp
        >>> weights = [[0, 9, 1, 2], [9, 0, 3, 1], [1, 3, 0, 8], [2, 1, 8, 0]]
        >>> mctsp.decompose([[0, 1, 2, 3]], weights)
        [[0, 1, 2, 3]]
    """
    problem = unconstrained(weights, "decompose")
    surveys = surveys_of(problem.weights, problem.names)
    # A share only makes sense for weights of at least 0, so negative ones are shifted up.
    offsets = [min(objective.low, 0) for objective in surveys]
    checked = _checked_cycles(cycles, problem.weights.shape[1])
    has_two_cycle = min(map(len, checked)) == 2
    if directed is None and has_two_cycle:
        directed = True
    elif directed is not True:
        symmetric = asymmetries_of(problem.weights, surveys) is not None
        directed = resolve_directed(symmetric, directed, "weights")
    if has_two_cycle and not directed:
        raise ValueError("cycles holds a 2-cycle, which an undirected cover cannot have")
    seed = arguments.seed(seed)
    randomized = arguments.flag(randomized, "randomized")
    edge_weights = weights_along(checked, problem.weights) - np.array(offsets, dtype=np.float64)
    return open_cycles(checked, edge_weights, directed, seed if randomized else None)


def _checked_cycles(cycles: CycleCover | Iterable[Iterable[int]], n: int) -> list[list[int]]:
    if isinstance(cycles, CycleCover):
        cycles = cycles.cycles
    try:
        checked = [[arguments.integer(vertex, "a vertex") for vertex in cycle] for cycle in cycles]
    except TypeError as error:
        raise TypeError(f"cycles must be sequences of vertex numbers: {error}") from None
    for index, cycle in enumerate(checked):
        if len(cycle) < 2:
            raise ValueError(f"cycles[{index}] has fewer than 2 vertices")
    arguments.require_permutation(list(chain.from_iterable(checked)), n, "cycles")
    return checked
