"""Picks one row from the values of a front."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Floats
from mctsp.inputs.time_scales import TimeScales
from mctsp.inputs.windows import Time
from mctsp.model.value_limits import Limit, limits_of

Preferences = Sequence[float] | Mapping[Any, float] | NDArray[Any]
Limits = Sequence[Time | None] | Mapping[Any, Time | None] | NDArray[Any]


def shortfalls(values: NDArray[Any], sense: Sequence[str]) -> Floats:
    """How far each value is from its objective's best (0) towards its worst (1)."""
    if values.dtype.kind == "f":
        # The difference of two halves cannot overflow.
        above_lowest = values / 2 - values.min(axis=0) / 2
    else:
        # The true difference is between 0 and 2**64, whatever wraps around on the way.
        above_lowest = (values - values.min(axis=0)).astype(np.uint64).astype(np.float64)
    spreads = above_lowest.max(axis=0)
    behind = np.where(np.array(sense) == "max", spreads - above_lowest, above_lowest)
    shares: Floats = behind / np.where(spreads > 0, spreads, 1)
    return shares


def best_row(
    values: NDArray[Any],
    names: Sequence[str],
    sense: Sequence[str],
    preferences: Preferences | None = None,
    at_least: Limits | None = None,
    at_most: Limits | None = None,
    time_scales: TimeScales = (),
) -> int:
    """The row within the limits whose largest weighted shortfall is least."""
    importance = _importance(preferences, names)
    limits = limits_of(at_least, at_most, names, time_scales)
    rows = np.flatnonzero(_within(limits, values))
    # Shortfalls refer to the whole front, so a limit that the best row meets changes nothing.
    behind = shortfalls(values, sense)[rows]
    weighted = behind * importance
    # Ties go to the least weighted sum of shortfalls, and then to the least plain sum.
    order = np.lexsort([behind.sum(axis=1), weighted.sum(axis=1), weighted.max(axis=1)])
    return int(rows[order[0]])


def _importance(preferences: Preferences | None, names: Sequence[str]) -> Floats:
    """The checked preferences, with 1 for any that is not given, scaled to a greatest of 1."""
    importance = np.ones(len(names))
    for objective, value in arguments.per_objective(preferences, "preferences", names).items():
        if not 0 <= value < math.inf:
            raise ValueError(
                f"the preference for {names[objective]!r} must be finite and at least 0, "
                f"not {value}"
            )
        importance[objective] = value
    if not importance.any():
        raise ValueError("at least one preference must be above 0")
    importance /= importance.max()
    return importance


def _within(limits: Sequence[Limit], values: NDArray[Any]) -> NDArray[np.bool_]:
    """The mask of the rows that meet all limits. If there is none, an error says why."""
    masks = [limit.met(values) for limit in limits]
    for limit, met in zip(limits, masks, strict=True):
        if not met.any():
            raise ValueError(f"no tour of this front has {limit}: {_attainable(limit, values)}")
    # Each limit can be met by itself, so the first that conflicts with earlier ones is named.
    rows = np.ones(len(values), dtype=bool)
    for index, (limit, met) in enumerate(zip(limits, masks, strict=True)):
        if not (rows & met).any():
            earlier = " and ".join(map(str, limits[:index]))
            attainable = _attainable(limit, values[rows])
            raise ValueError(f"no tour of this front with {earlier} has {limit}: {attainable}")
        rows &= met
    return rows


def _attainable(limit: Limit, values: NDArray[Any]) -> str:
    """Words for the value that comes closest to a limit."""
    column = values[:, limit.objective]
    if limit.is_lower:
        return f"the highest is {limit.text(column.max())}"
    return f"the lowest is {limit.text(column.min())}"
