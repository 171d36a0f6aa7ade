"""One objective in exact numbers. Its sums are counted in ticks: whole, and higher if better."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .fixed_point import binary_places, common_power_of_two, to_fixed_point
from .records import Array, require
from .tolerance import Magnitudes

_EXACT_INTEGERS = 2**53  # A float64 holds every integer up to this.
_LEAST_NORMAL_FLOAT = 2.0**-1022
_BEYOND_FLOAT64 = 2**1024
_BEYOND_INT64 = 2**63
_BEYOND_UINT64 = 2**64
_LARGEST_GAIN = 1e305  # This leaves room to add gains up without an overflow.


class Objective:
    """ticks = sign * (weight - shift) / tick, and gain = sign * (weight - shift) / unit.

    The certificate's shift and unit only say in which numbers its proof is written. No tolerance
    depends on them. In `weights`, an edge that is not allowed weighs the shift.
    """

    kind = "sum"

    def __init__(
        self, weights: Array, allowed: Array, edges: int, sign: int, shift: Any, unit: Any
    ) -> None:
        self.sign = sign
        self.edges = edges
        self.is_float = weights.dtype.kind == "f"
        if self.is_float:
            weights = weights.astype(np.float64)

        usable = weights[allowed] if allowed.any() else np.zeros(1, weights.dtype)
        low = usable.min().item()
        high = usable.max().item()
        require(math.isfinite(low) and math.isfinite(high), "an allowed weight is not finite")
        require(self.is_float or high < _BEYOND_INT64, "a weight is beyond int64")
        self.offset = Fraction(min(low, 0))
        if sign > 0:
            self.best = high
            row_bests = weights.max(axis=1, where=allowed, initial=low)
        else:
            self.best = low
            row_bests = weights.min(axis=1, where=allowed, initial=high)
        self.magnitudes = Magnitudes.of(Fraction(low), Fraction(high), sign, row_bests, edges)
        # Every allowed weight is a multiple of the grain.
        self.grain = common_power_of_two(usable) if self.is_float else Fraction(1)

        # With one of these shifts, all gains have one sign.
        require(
            shift in (self.offset, low, high) and unit > 0,
            f"the certificate's shift {shift} does not fit the weights",
        )
        self.shift = Fraction(shift)
        self.unit = Fraction(unit)
        if self.is_float:
            sums_are_exact = max(-low, high) * len(weights) < _EXACT_INTEGERS
            self._has_whole_gains = sums_are_exact and self.grain >= 1 and unit % 1 == 0
        else:
            self._has_whole_gains = True
        dtype = np.int64 if self._has_whole_gains else np.float64
        self._typed_shift = np.array([shift], dtype)
        self.weights = np.where(allowed, weights, 0).astype(dtype)
        self.weights[~allowed] = self._typed_shift

        require(
            self._is_valid_unit(unit),
            f"the certificate's shift {shift} and unit {unit} do not fit the weights",
        )
        if self._has_whole_gains:
            self.tick = self.unit
        else:
            self.tick = self.grain
            self._places = max(binary_places(self.weights, self._typed_shift), 0)
        self.gain_per_tick = self.tick / self.unit
        self._least_step = self._ticks_of_nearest_weight()
        self._two_worst_sums = self._ticks_of_two_worst_sums(self.weights[allowed])

    def ticks(self, weights: Array) -> Array:
        """The exact ticks of entries of `self.weights`, as Python integers."""
        if self._has_whole_gains:
            shifted = weights.astype(object) - int(self.shift)
            return np.asarray(shifted * self.sign // int(self.unit))
        fixed_point_tick = int(self.tick * 2**self._places)
        from_zero = to_fixed_point(weights, self._places) // fixed_point_tick
        return np.asarray((from_zero - int(self.shift / self.tick)) * self.sign)

    def gains(self, weights: Array, way: int) -> Array:
        """Floats that are no lower than `way` times the gains of these weights."""
        signs = way * self.sign * np.where(weights < self._typed_shift, -1.0, 1.0)
        sizes: Array
        exact_below: float
        if self._has_whole_gains:
            whole_sizes = self._distances_from_shift(weights) // np.uint64(int(self.unit))
            sizes = whole_sizes.astype(np.float64)
            exact_below = _EXACT_INTEGERS
        else:
            sizes = np.abs(weights - self._typed_shift) / float(self.unit)
            # A subnormal difference is exact, and stays so unless the unit makes it smaller.
            exact_below = _LEAST_NORMAL_FLOAT if self.unit <= 1 else 0
        require(
            (sizes < _LARGEST_GAIN).all(), "the certificate's unit is too small for the weights"
        )
        is_exact = (weights == self._typed_shift) | (sizes < exact_below)
        rounded = signs * sizes
        gains: Array = np.where(is_exact, rounded, np.nextafter(rounded, np.inf))
        return gains

    def value(self, ticks: Any) -> Any:
        """The sum of weights of a tour with so many ticks."""
        return ticks * self.sign * self.tick + self.edges * self.shift

    def ticks_at(self, value: Fraction) -> Fraction:
        """The ticks of a tour with this sum of weights."""
        return (value - self.edges * self.shift) * self.sign / self.tick

    def has_far_shift(self, ticks: Array) -> bool:
        """Whether a tour's sum of gains is so large that rounding it could exceed the tolerance."""
        return self._is_far_from(self.shift, ticks)

    def reference_weight_near(self, ticks: Array) -> Fraction:
        """A weight to subtract from each edge, so that float sums near these keep their digits."""
        for weight in (self.shift, self.offset):
            if not self._is_far_from(weight, ticks):
                return weight
        return Fraction(0)

    def next_possible(self, ticks: int) -> int:
        """A tour with at least `ticks` has at least this many.

        All gains have one sign, so no sum lies between 0 and the gain that is nearest to it.
        Nor does one lie between the worst sum and the one with a single second worst weight.
        """
        worst, second_worst = self._two_worst_sums
        if worst < ticks < second_worst:
            ticks = second_worst
        if 0 < ticks < self._least_step:
            return self._least_step
        if -self._least_step < ticks < 0:
            return 0
        return ticks

    def _is_far_from(self, weight: Fraction, ticks: Array) -> bool:
        if not self.is_float:
            return False
        values = self.value(ticks)
        distances = abs(values - self.edges * weight)
        return bool(np.any(distances > 2 * self.magnitudes.sizes(values)))

    def _is_valid_unit(self, unit: Any) -> bool:
        """Whether the unit leaves whole gains whole, or else is a power of two."""
        if not self._has_whole_gains:
            return bool(unit < _BEYOND_FLOAT64 and unit == 2.0 ** (math.frexp(unit)[1] - 1))
        if unit % 1 != 0 or unit >= _BEYOND_UINT64:
            return False
        remainders = self._distances_from_shift(self.weights) % np.uint64(unit)
        return not remainders.any()

    def _ticks_of_nearest_weight(self) -> int:
        """How far from the shift the nearest other weight lies, or 0 if there is none."""
        others = self.weights[self.weights != self._typed_shift]
        if not len(others):
            return 0
        extremes = np.array([others.min(), others.max()])
        return int(abs(self.ticks(extremes)).min())

    def _ticks_of_two_worst_sums(self, usable: Array) -> tuple[int, int]:
        """The sum of worst weights only, and that with one second worst. Both 0 if none differ."""
        if not len(usable):
            return 0, 0
        worst_of = np.min if self.sign > 0 else np.max
        others = usable[usable != worst_of(usable)]
        if not len(others):
            return 0, 0
        worst, second_worst = self.ticks(np.array([worst_of(usable), worst_of(others)]))
        return self.edges * worst, (self.edges - 1) * worst + second_worst

    def _distances_from_shift(self, weights: Array) -> Array:
        """|weight - shift| for integers. It is unsigned, since an int64 may not hold it."""
        greater: Array = np.maximum(weights, self._typed_shift)
        lesser: Array = np.minimum(weights, self._typed_shift)
        distances: Array = greater - lesser
        return distances.view(np.uint64)
