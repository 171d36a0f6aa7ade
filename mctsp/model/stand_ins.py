"""Warns of huge weights that seem to stand in for forbidden edges."""

from collections.abc import Mapping, Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.warning import warn
from mctsp.model.survey import Survey, row_blocks

# A stand-in is this many times the range of the other weights away, as 999 is from 1 to 20.
_FAR = 50
# Stand-ins take at most so many different values. Distances between far clusters take many.
_MOST_LEVELS = 3
_LEAST_VERTICES = 4  # fewer have too few weights to tell


def warn_of_stand_ins(
    weights: Array, surveys: Mapping[int, Survey], signs: Sequence[int], names: Sequence[str]
) -> None:
    """`surveys` has those of the objectives that are sums."""
    for i, survey in surveys.items():
        matrix = weights[i]
        sign = signs[i]
        name = names[i]
        best = survey.best(sign)
        worst = survey.worst(sign)
        if len(matrix) >= _LEAST_VERTICES and best != worst and _stands_apart(matrix, best, worst):
            warn(
                f"the weight {worst} in objective {name!r} is far worse than all others. If it "
                "stands for an edge that may not be used, list such edges as forbidden instead: "
                "it distorts the ratio, and tours may still take it"
            )


def _stands_apart(matrix: Array, best: float, worst: float) -> bool:
    """Whether the worse half of the range holds only a few values, far from all other weights."""
    spread = abs(float(worst) - float(best))
    far_levels: set[float] = set()
    ordinary_range = 0.0
    for _, block in row_blocks(matrix):
        # The first row nearly always settles the matter, and is far quicker to look at.
        for part in (block[0], block):
            from_best = abs(part - float(best))
            is_far = from_best >= spread / 2
            ordinary_range = max(ordinary_range, from_best.max(where=~is_far, initial=0))
            if ordinary_range * _FAR > spread:
                return False
            far_levels.update(np.unique(from_best[is_far])[: _MOST_LEVELS + 1].tolist())
            if len(far_levels) > _MOST_LEVELS:
                return False
    if ordinary_range == 0:
        ordinary_range = abs(best)  # the other weights are all the same, so their size has to do
    return bool(far_levels) and 0 < ordinary_range * _FAR <= spread
