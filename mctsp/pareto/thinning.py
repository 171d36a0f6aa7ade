"""Chooses a few points that stand for many."""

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

# Stands for log(0): so far under every float's logarithm that the ratio comes out as 0.
_LOG_ZERO = -2000.0
_GREEDY_WORK = 10**8
_BISECTIONS = 24


class Subset(NamedTuple):
    rows: Vertices
    ratio: float  # within which these rows reach all rows


def spread_subset(
    gains: Floats, scales: Sequence[Scale], count: int, control: Control, spare: float = 0.0
) -> Subset:
    """Picks at most `count` of more rows. The share `spare` of them may go unused to save time."""
    logs = _logs(gains, scales)
    options = []
    if logs.size * count <= _GREEDY_WORK and not spare:
        balanced = int((logs.max(axis=0) - logs).max(axis=1).argmin())
        options.append(farthest_first(logs, balanced, count))
    if not options or len(scales) == 2:
        options.append(_swept(logs, count, spare, control))
    gaps = [worst_shortfall(logs[rows], logs, control) for rows in options]
    best = int(np.argmin(gaps))
    rows = options[best]
    if not spare and len(rows) < count:
        others = np.setdiff1d(np.arange(len(gains), dtype=np.int32), rows)
        even = np.linspace(0, len(others) - 1, count - len(rows)).astype(int)
        rows = np.concatenate([rows, others[even]])
    return Subset(np.sort(rows), _ratio(gaps[best], scales))


def ratio_over(kept: Floats, others: Floats, scales: Sequence[Scale], control: Control) -> float:
    """The ratio within which some rows reach others."""
    tree = PointTree(len(scales))
    tree.add_points(kept, control)
    others = others[[tree.slot_reaching(row) < 0 for row in others]]
    if not len(others):
        return 1.0
    return _ratio(worst_shortfall(_logs(kept, scales), _logs(others, scales), control), scales)


def without_underflow(ratio: float) -> float:
    """Gives up a subnormal ratio, which has too few digits for a safety factor to round it down."""
    return ratio if ratio >= sys.float_info.min else 0.0


def shortfall_in(kept: Floats, points: Floats, spans: Floats, control: Control) -> Floats:
    """A multiple of `spans` within which the kept rows reach all points."""
    origin = points.min(axis=0)
    gap = worst_shortfall((kept - origin) / spans, (points - origin) / spans, control)
    shortfall: Floats = spans * (gap + 1e-14) + 1e-15 * abs(points).max(axis=0) + 2 * TINIEST
    return shortfall


def _logs(gains: Floats, scales: Sequence[Scale]) -> Floats:
    measured = measures(gains, scales)
    logs: Floats = np.log(measured, out=np.full(gains.shape, _LOG_ZERO), where=measured > 0)
    logs *= [scale.sign for scale in scales]
    return logs


def _ratio(gap: float, scales: Sequence[Scale]) -> float:
    # Logarithms of up to 750 carry an absolute error of about 1e-13.
    return math.exp(-gap) * (1 - 1e-12 - 2 * max(scale.blur for scale in scales))


def _swept(logs: Floats, count: int, spare: float, control: Control) -> Vertices:
    """Searches for the finest gap at which a sweep keeps few enough rows."""
    order = np.argsort(-logs[:, 0], kind="stable").astype(np.int32)
    ordered = logs[order]
    best: Vertices = np.linspace(0, len(logs) - 1, count).astype(
        np.int32
    )  # if there is no time at all
    fine, coarse = 1e-17, -4 * _LOG_ZERO
    # Sweeps are costly, so the search gallops out from the spacing that an even grid would have.
    spread = np.diff(np.percentile(ordered[:: len(logs) // 1000 + 1], [25, 75], axis=0), axis=0)
    gap, stride = max(float(spread.mean()) / count ** (1 / max(logs.shape[1] - 1, 1)), 1e-16), 2.0
    for _ in range(_BISECTIONS):
        rows = sweep(ordered, gap, control)
        if rows is None:
            break
        if len(rows) > count:
            fine = gap
        else:
            best, coarse = rows, gap
            if spare and len(rows) >= count * (1 - spare):
                break
        gap = min(max(math.sqrt(fine * coarse), gap / stride), gap * stride)
        stride = min(stride * stride, 1e20)
    return order[best]
