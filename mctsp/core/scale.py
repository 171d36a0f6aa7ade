"""How one objective's gains relate to the user's weights."""

from typing import NamedTuple


class Scale(NamedTuple):
    """gain = sign * (weight - shift) / unit, and a ratio compares |sum of gains| + base."""

    sign: int
    shift: float
    unit: int
    offset: float  # the weight that ratios measure from
    base: float
    exact: bool  # every sum of gains is an integer that a float64 holds
    largest: float  # the largest |gain|
    highest: float  # no cover's sum of gains is higher
