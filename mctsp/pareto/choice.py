"""Picks one row from the values of a front."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Floats
from mctsp.model.value_limits import Limit, limits_of

Preferences = Sequence[float] | Mapping[Any, float] | NDArray[Any]
Limits = Sequence[float | None] | Mapping[Any, float | None] | NDArray[Any]


def shortfalls(values: NDArray[Any], sense: Sequence[str]) -> Floats:
    """How far each value is from its objective's best (0) towards its worst (1)."""
    if values.dtype.kind == "f":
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
) -> int:
    """The row within the limits whose largest weighted shortfall is least."""
    importance = _importance(preferences, names)
    rows = np.flatnonzero(_within(limits_of(at_least, at_most, names), values))
    # Measured on the whole front, so a limit that the best row meets does not move the choice.
    behind = shortfalls(values, sense)[rows]
    weighted = behind * importance
    order = np.lexsort([behind.sum(axis=1), weighted.sum(axis=1), weighted.max(axis=1)])
    return int(rows[order[0]])


def _importance(preferences: Preferences | None, names: Sequence[str]) -> Floats:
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
    masks = [limit.met(values) for limit in limits]
    for limit, met in zip(limits, masks, strict=True):
        if not met.any():
            raise ValueError(f"no tour of this front has {limit}: {_attainable(limit, values)}")
    rows = np.ones(len(values), dtype=bool)
    for index, (limit, met) in enumerate(zip(limits, masks, strict=True)):
        if not (rows & met).any():
            earlier = " and ".join(map(str, limits[:index]))
            attainable = _attainable(limit, values[rows])
            raise ValueError(f"no tour of this front with {earlier} has {limit}: {attainable}")
        rows &= met
    return rows


def _attainable(limit: Limit, values: NDArray[Any]) -> str:
    found = values[:, limit.objective]
    return f"the highest is {found.max()}" if limit.is_lower else f"the lowest is {found.min()}"
