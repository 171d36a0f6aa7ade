"""How fine a front has to be, in a sense that no offset or scale changes."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.core.constants import LEAST_SPAN
from mctsp.graph.scale import Scale

STEPS_PER_SPAN = 100
_IDEALS_PER_SPAN = 10  # a span is at least this part of the front's distance from the ideal
# The strength of a front that no tour beats by more than one step.
RESOLVED = STEPS_PER_SPAN / (STEPS_PER_SPAN + 1)


def spans_of(least: Floats, greatest: Floats, scales: Sequence[Scale]) -> Floats:
    """A step is the larger of 1% of the front's spread and 0.1% of its distance from the ideal."""
    from_ideal = np.array([scale.ideal for scale in scales]) - least
    finest = [max(scale.largest * 1e-20, LEAST_SPAN) for scale in scales]
    spans: Floats = np.maximum(np.maximum(greatest - least, from_ideal / _IDEALS_PER_SPAN), finest)
    return spans


def is_resolved(
    values: Array,
    margins: Floats,
    signs: Sequence[int],
    best_weights: Sequence[float] | None,
    edges: int,
) -> bool:
    """Whether each margin is at most a step, in exact numbers.

    Without `best_weights` the steps follow from the spread alone, which can only make them finer.
    """
    for i, margin in enumerate(margins.tolist()):
        ends = [Fraction(end.item()) for end in (values[:, i].min(), values[:, i].max())]
        span = ends[1] - ends[0]
        if best_weights is not None:
            ideal = Fraction(best_weights[i]) * edges
            span = max(span, *(signs[i] * (ideal - end) / _IDEALS_PER_SPAN for end in ends))
        if not margin <= span / STEPS_PER_SPAN:
            return False
    return True
