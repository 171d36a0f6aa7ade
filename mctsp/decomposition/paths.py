"""Opens the cycles of a cover into paths."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.decomposition.search import Decomposer

_SEARCH_STEPS = 200_000  # after which Algorithm 1 settles for a choice that keeps its promise


def weights_along(cycles: Sequence[list[int]], weights: NDArray[Any]) -> NDArray[np.float64]:
    """One row of k weights per edge, cycle after cycle."""
    tails = list(chain.from_iterable(cycles))
    heads = list(chain.from_iterable(cycle[1:] + cycle[:1] for cycle in cycles))
    return np.ascontiguousarray(weights[:, tails, heads].T, dtype=np.float64)


def open_cycles(
    cycles: Sequence[list[int]], edge_weights: NDArray[np.float64], directed: bool, seed: int | None
) -> list[list[int]]:
    """The paths that are left when each cycle loses one edge.

    With a seed, Algorithm 2 chooses those edges, and without one, Algorithm 1.
    """
    starts = np.array([0, *accumulate(map(len, cycles))], dtype=np.int32)
    decomposer = Decomposer(edge_weights, starts, directed)
    if seed is None:
        removed = decomposer.search(_SEARCH_STEPS)
    else:
        removed = decomposer.draw(seed, _SEARCH_STEPS)
    # Each path begins at the head of the edge that its cycle has lost.
    firsts = (removed - starts[:-1] + 1).tolist()
    return [cycle[first:] + cycle[:first] for cycle, first in zip(cycles, firsts, strict=True)]
