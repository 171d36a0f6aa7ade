"""Warns of weights that seem to stand in for forbidden edges."""

from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.warning import warn
from mctsp.model.survey import Survey, row_blocks

_FAR = 50  # times the range of the other weights, as 999 is from 1 to 20
_MOST_LEVELS = 3  # distances between far clusters take many values, and stand-ins few


def warn_of_stand_ins(
    weights: Array, surveys: Sequence[Survey], signs: Sequence[int], names: Sequence[str]
) -> None:
    for matrix, facts, sign, name in zip(weights, surveys, signs, names, strict=True):
        best, worst = (facts.high, facts.low) if sign > 0 else (facts.low, facts.high)
        if len(matrix) > 3 and best != worst and _stands_apart(matrix, best, worst):
            warn(
                f"the weight {worst} in objective {name!r} is far worse than all others. If it "
                "stands for an edge that may not be used, list such edges as forbidden instead: "
                "it distorts the ratio, and tours may still take it"
            )


def _stands_apart(matrix: Array, best: float, worst: float) -> bool:
    spread = abs(float(worst) - float(best))
    levels: set[float] = set()
    others = 0.0
    for _, block in row_blocks(matrix):
        # The first row nearly always settles the matter.
        for part in (block[0], block):
            depths = abs(part - float(best))
            others = max(others, depths.max(where=depths < spread / 2, initial=0))
            if others * _FAR > spread:
                return False
            levels.update(np.unique(depths[depths >= spread / 2])[: _MOST_LEVELS + 1].tolist())
            if len(levels) > _MOST_LEVELS:
                return False
    return 0 < (others or abs(best)) * _FAR <= spread
