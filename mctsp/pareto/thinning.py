"""Chooses a few points that cover many, and measures how well they do.

Ratios become differences by taking logarithms: covering within the ratio r is a gap of -log(r).
"""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.graph.scale import Scale, measures
from mctsp.pareto.spread import farthest_first, sweep, worst_shortfall
from mctsp.pareto.tree import PointTree

# This stands for log(0). It is so far under every float's logarithm that the ratio comes out as 0.
_LOG_ZERO = -2000.0
# Logarithms of floats go up to 750, and so carry an absolute error of about a tenth of this.
_LOG_ERROR = 1e-12
# A shortfall is raised by these shares of a span and of the largest value, to cover its rounding.
_SPAN_ERROR = 1e-14
_VALUE_ERROR = 1e-15
# The greedy choice is only tried if it takes no more comparisons than this.
_GREEDY_WORK = 10**8

# The search for a sweep's gap lies between these two, and starts at no less than the third.
_FINEST_GAP = 1e-17
_COARSEST_GAP = -4 * _LOG_ZERO
_LEAST_FIRST_GAP = 1e-16
_MOST_SWEEPS = 24
# From one sweep to the next, the gap changes by at most a factor that grows between these two.
_FIRST_FACTOR = 2.0
_LARGEST_FACTOR = 1e20
_SAMPLED_ROWS = 1000  # The first gap is estimated from about so many.


class Subset(NamedTuple):
    rows: Vertices
    ratio: float  # These rows cover all rows within this ratio.


def spread_subset(
    gains: Floats, scales: Sequence[Scale], count: int, control: Control, spare: float = 0.0
) -> Subset:
    """Picks `count` rows of a longer table, or to save time up to the share `spare` fewer."""
    logs = _logs(gains, scales)
    options = []
    if spare == 0 and logs.size * count <= _GREEDY_WORK:
        options.append(farthest_first(logs, _most_balanced(logs), count))
    # With two objectives a sweep keeps the fewest rows possible, so it is always worth a try.
    if not options or len(scales) == 2:
        options.append(_by_sweeps(logs, count, spare, control))
    gaps = [worst_shortfall(logs[rows], logs, control) for rows in options]
    best = int(np.argmin(gaps))
    rows = options[best]
    if spare == 0 and len(rows) < count:
        others = np.setdiff1d(np.arange(len(gains), dtype=np.int32), rows)
        rows = np.concatenate([rows, others[_evenly_spaced(len(others), count - len(rows))]])
    return Subset(np.sort(rows), _ratio_of(gaps[best], scales))


def covering_ratio(
    kept: Floats, others: Floats, scales: Sequence[Scale], control: Control
) -> float:
    """The ratio within which the kept rows cover the others."""
    tree = PointTree(len(scales))
    tree.add_points(kept, control)
    is_undominated = [tree.slot_reaching(row) < 0 for row in others]
    others = others[is_undominated]
    if not len(others):
        return 1.0
    gap = worst_shortfall(_logs(kept, scales), _logs(others, scales), control)
    return _ratio_of(gap, scales)


def without_underflow(ratio: float) -> float:
    """Gives up a subnormal ratio, which has too few digits for a safety factor to round it down."""
    return ratio if ratio >= sys.float_info.min else 0.0


def covering_margins(kept: Floats, points: Floats, spans: Floats, control: Control) -> Floats:
    """Margins, in proportion to `spans`, within which the kept rows cover all points."""
    origin = points.min(axis=0)
    gap = worst_shortfall((kept - origin) / spans, (points - origin) / spans, control)
    largest = abs(points).max(axis=0)
    shortfall: Floats = spans * (gap + _SPAN_ERROR) + _VALUE_ERROR * largest + 2 * TINIEST
    return shortfall


def _logs(gains: Floats, scales: Sequence[Scale]) -> Floats:
    """The logarithms of the numbers that ratios compare, negated where they are minimised."""
    measured = measures(gains, scales)
    logs: Floats = np.log(measured, out=np.full(gains.shape, _LOG_ZERO), where=measured > 0)
    logs *= [scale.sign for scale in scales]
    return logs


def _ratio_of(gap: float, scales: Sequence[Scale]) -> float:
    """The ratio that a gap stands for, lowered by all that rounding may have added."""
    blur = max(scale.blur for scale in scales)
    return math.exp(-gap) * (1 - _LOG_ERROR - 2 * blur)


def _most_balanced(logs: Floats) -> int:
    """The row that covers all others best by itself."""
    gaps_to_ideal = (logs.max(axis=0) - logs).max(axis=1)
    return int(gaps_to_ideal.argmin())


def _evenly_spaced(length: int, count: int) -> Vertices:
    return np.linspace(0, length - 1, count).astype(np.int32)


def _by_sweeps(logs: Floats, count: int, spare: float, control: Control) -> Vertices:
    """Searches for the finest gap at which a sweep keeps at most `count` rows, and returns them."""
    order = np.argsort(-logs[:, 0], kind="stable").astype(np.int32)
    ordered = logs[order]
    best = _evenly_spaced(len(logs), count)  # These serve if the run ends before any sweep does.
    too_fine = _FINEST_GAP
    coarse_enough = _COARSEST_GAP
    # Sweeps are costly, so the bisection starts at an estimate, and leaves it by growing factors.
    gap = _spacing_of_even_grid(ordered, count)
    factor = _FIRST_FACTOR
    for _ in range(_MOST_SWEEPS):
        rows = sweep(ordered, gap, control)
        if rows is None:
            break
        if len(rows) > count:
            too_fine = gap
        else:
            best = rows
            coarse_enough = gap
            if spare > 0 and len(rows) >= count * (1 - spare):
                break
        middle = math.sqrt(too_fine * coarse_enough)
        gap = min(max(middle, gap / factor), gap * factor)
        factor = min(factor * factor, _LARGEST_FACTOR)
    return order[best]


def _spacing_of_even_grid(logs: Floats, count: int) -> float:
    """About how far apart `count` points would lie, if they were spread evenly over the front."""
    sample = logs[:: len(logs) // _SAMPLED_ROWS + 1]
    lower_quartiles, upper_quartiles = np.percentile(sample, [25, 75], axis=0)
    extent = float((upper_quartiles - lower_quartiles).mean())
    dimensions = max(logs.shape[1] - 1, 1)
    points_per_side: float = count ** (1 / dimensions)
    return max(extent / points_per_side, _LEAST_FIRST_GAP)
