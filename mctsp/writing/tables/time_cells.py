"""The cells of a table that hold times."""

import math
from typing import Any

from mctsp.inputs.time_scales import TimeScale
from mctsp.writing.tables.table import Worded

_DECIMALS = 6  # Further digits of a time are mostly rounding errors.


def time_cell(number: float, scale: TimeScale) -> Worded:
    """The number with its text, such as a clock time. An infinite one has none."""
    if math.isinf(number):
        return Worded(number, "")
    text = scale.text(round(number, _DECIMALS))
    return Worded(number, text, is_only_rounded=not scale.clock.is_shown)


def value_cell(number: float, scale: TimeScale | None) -> Any:
    """An objective's value or weight, which is a plain number unless people read clock times."""
    if scale is None or not scale.clock.is_shown or math.isinf(number):
        return number
    return time_cell(number, scale)


def as_length(scale: TimeScale | None) -> TimeScale | None:
    """The scale of the differences between values."""
    return None if scale is None else scale._replace(is_moment=False)
