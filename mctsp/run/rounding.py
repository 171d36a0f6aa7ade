"""Weakens what a run has proven by as much as the rounding of floats may have hidden.

The kernels compare tours by their gains, which are floats. The user gets sums of the weights.
Where either is rounded, the ratio and the margins have to allow for the difference.
"""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.graph.scale import EPSILON, measures
from mctsp.model.instance import Instance
from mctsp.model.outcome import Tours
from mctsp.pareto.dominance import best_first
from mctsp.pareto.steps import spans_of
from mctsp.pareto.thinning import covering_margins, covering_ratio

# A tour that is dropped may be better by this part of the tolerance at no cost to the ratio.
# The proof's own rounding uses up the rest.
_FREE_PART_OF_TOLERANCE = 1 / 4
# The proof takes gains as equal within this part of the tolerance,
_PART_FOR_COMPARING = 1 / 2
# and its own sums of gains are rounded by at most this part.
_PART_FOR_SUMMING = 1 / 16


class Guarantee(NamedTuple):
    """What is proven of a front. The margins are in gains, not in the user's units."""

    ratio: float
    margins: Floats


def allow_for_wide_integers(instance: Instance, guarantee: Guarantee, gains: Floats) -> Guarantee:
    """The guarantee that is left where sums of integer weights have too many digits for floats.

    The proof has taken such sums as equal within a tolerance, which users grant only to floats.
    """
    tolerances = np.array([0.0 if scale.exact else instance.tolerance for scale in instance.scales])
    relative_error = max(scale.blur for scale in instance.scales) + tolerances.max()
    ratio = min(guarantee.ratio, 1 - relative_error)
    sizes = abs(gains).max(axis=0) + guarantee.margins
    # A size may be infinite, and must then not be multiplied by a tolerance of 0.
    sizes = np.where(tolerances > 0, sizes, 0)
    return Guarantee(ratio, guarantee.margins + tolerances * sizes)


def allow_for_large_shifts(instance: Instance, guarantee: Guarantee, found: Tours) -> Guarantee:
    """The guarantee that is left where shifting float weights has cost the gains some digits.

    It is only weakened where the user's values still show a difference that the gains cannot.
    """
    tour_measures = measures(found.gains, instance.scales)
    gains = abs(found.gains)
    errors = instance.tolerance * (
        np.minimum(tour_measures, gains) * _PART_FOR_COMPARING + gains * _PART_FOR_SUMMING
    )
    allowed_errors = instance.tolerance * _sizes_for_tolerance(instance, found)
    ratio = guarantee.ratio
    margins = guarantee.margins.copy()
    for i, scale in enumerate(instance.scales):
        if scale.exact or scale.shift == 0:
            continue
        if (errors[:, i] > allowed_errors[:, i]).any():
            is_positive = tour_measures[:, i] > 0
            relative_errors = errors[is_positive, i] / tour_measures[is_positive, i]
            # Two tours are compared, and each of them may be off by the error.
            ratio = min(ratio, 1 - 2 * relative_errors.max(initial=instance.tolerance))
            margins[i] += 2 * errors[:, i].max()
    return Guarantee(ratio, margins)


def without_dominated(
    instance: Instance, found: Tours, guarantee: Guarantee
) -> tuple[Tours, Guarantee]:
    """The tours that are not dominated in the user's values, and the guarantee for those.

    The guarantee is weaker where float values are too coarse to show that a tour was better.
    """
    all_rows = np.arange(len(found.tours))
    kept_rows = best_first(found.values, instance.signs.tolist())
    if np.array_equal(kept_rows, all_rows):
        return found, guarantee
    kept = found.rows(kept_rows)
    if instance.integral:
        return kept, guarantee

    dropped = found.rows(np.delete(all_rows, kept_rows))
    sizes = np.minimum(
        measures(dropped.gains, instance.scales), _sizes_for_tolerance(instance, dropped)
    )
    gains_to_reach = dropped.gains - instance.tolerance * _FREE_PART_OF_TOLERANCE * sizes
    control = Control()
    ratio = covering_ratio(kept.gains, gains_to_reach, instance.scales, control)
    extra_margins = np.zeros(instance.k)
    if ratio < 1:
        spans = spans_of(found.gains.min(axis=0), found.gains.max(axis=0), instance.scales)
        extra_margins = covering_margins(kept.gains, found.gains, spans, control)
    control.check()
    return kept, Guarantee(guarantee.ratio * ratio, guarantee.margins + extra_margins)


def _sizes_for_tolerance(instance: Instance, found: Tours) -> Floats:
    """For each tour and objective, the size in gains that the documented tolerance is a share of.

    docs/certificates.md defines it. It is less than the measure where the offset is far away.
    """
    units = np.array([float(scale.unit) for scale in instance.scales])
    with np.errstate(over="ignore"):
        columns = [instance.magnitudes(i).sizes(sums) for i, sums in enumerate(found.values.T)]
        # A value's own rounding may hide all of its distance from the offset.
        rounding = EPSILON * abs(found.values) / units
        hidden = np.minimum(measures(found.gains, instance.scales), rounding)
        sizes: Floats = np.maximum(np.column_stack(columns) / units, hidden)
    return sizes
