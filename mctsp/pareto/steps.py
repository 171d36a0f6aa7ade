"""How fine a front has to be, in a sense that no offset or scale changes.

An objective's step is the larger of 1% of the front's spread, and 0.1% of its distance from the
ideal value. A span is 100 steps.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.core.constants import LEAST_SPAN
from mctsp.graph.scale import Scale

STEPS_PER_SPAN = 100
# The strength of a front that no tour beats by more than one step.
RESOLVED = STEPS_PER_SPAN / (STEPS_PER_SPAN + 1)
# A front lies at most so many spans from the ideal.
_MOST_SPANS_TO_IDEAL = 10
# A span is at least this share of the largest gain, even for a front of one ideal tour.
_LEAST_SPAN_SHARE = 1e-20


def spans_of(least: Floats, greatest: Floats, scales: Sequence[Scale]) -> Floats:
    """Each objective's span, for a front with these least and greatest values."""
    from_ideal = np.array([scale.ideal for scale in scales]) - least
    least_spans = [max(scale.largest * _LEAST_SPAN_SHARE, LEAST_SPAN) for scale in scales]
    spans: Floats = np.maximum(greatest - least, from_ideal / _MOST_SPANS_TO_IDEAL)
    return np.maximum(spans, least_spans)


def is_resolved(
    values: Array,
    margins: Floats,
    signs: Sequence[int],
    best_weights: Sequence[float] | None,
    terms: Sequence[int],
) -> bool:
    """Whether each margin is at most a step, in exact numbers.

    Without `best_weights` the steps follow from the spread alone, which can only make them finer.
    """
    for i, margin in enumerate(margins.tolist()):
        least = Fraction(values[:, i].min().item())
        greatest = Fraction(values[:, i].max().item())
        span = greatest - least
        if best_weights is not None:
            ideal = Fraction(best_weights[i]) * terms[i]
            from_ideal = ideal - least if signs[i] > 0 else greatest - ideal
            span = max(span, from_ideal / _MOST_SPANS_TO_IDEAL)
        is_within_a_step = margin <= span / STEPS_PER_SPAN
        if not is_within_a_step:
            return False
    return True
