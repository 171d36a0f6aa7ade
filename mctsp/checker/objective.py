"""One objective in exact numbers. Its sums are counted in ticks: whole, and higher if better."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .records import Array, require

EPSILON = Fraction(1, 2**52)
_FINEST = 1074  # binary places; no float has more


def bits_of(*floats: Array) -> int:
    """Enough binary places to write all of these."""
    return max(53 - int(np.frexp(array)[1].min(initial=53)) for array in floats)


def integers(floats: Array, bits: int) -> Array:
    """Exactly `floats` * 2**bits, as Python integers."""
    digits, powers = np.frexp(floats)
    whole = np.ldexp(digits, 53).astype(np.int64).astype(object)
    return np.asarray(whole << (powers - 53 + bits).astype(object))


class Objective:
    """ticks = sign * (weight - shift) / tick, and gain = sign * (weight - shift) / unit."""

    def __init__(self, weights: Array, allowed: Array, sign: int, shift: Any, unit: Any) -> None:
        self.sign, self.is_float = sign, weights.dtype.kind == "f"
        weights = weights.astype(np.float64) if self.is_float else weights
        usable = weights[allowed] if allowed.any() else np.zeros(1, weights.dtype)
        low, high = usable.min().item(), usable.max().item()
        require(math.isfinite(low) and math.isfinite(high), "an allowed weight is not finite")
        require(self.is_float or high < 2**63, "a weight is beyond int64")
        self.offset = Fraction(min(low, 0))
        # So all gains have one sign, and no tolerance can be inflated.
        fits = self.offset <= shift <= low or shift == high
        require(fits and unit > 0, f"the certificate's shift {shift} does not fit the weights")
        self.shift, self.unit = Fraction(shift), Fraction(unit)
        # Whether the weights are integers, and their sums free of rounding.
        self.is_whole = not self.is_float or bool(
            max(-low, high) * len(weights) < 2**53
            and shift % 1 == unit % 1 == 0
            and not (usable % 1).any()
        )
        self._shift = np.array([shift], np.int64 if self.is_whole else np.float64)
        self.weights = np.where(allowed, weights, 0).astype(self._shift.dtype)
        self.weights[~allowed] = self._shift
        if self.is_whole:
            self.tick = self.unit
            fits = unit % 1 == 0 and unit < 2**64
            fits = fits and not (self._apart(self.weights) % np.uint64(unit)).any()
        else:
            self._bits = bits_of(self.weights, self._shift)
            self.tick = Fraction(1, 2 ** min(self._bits, _FINEST))
            fits = unit < 2**1024 and unit == 2.0 ** (math.frexp(unit)[1] - 1)
        fits = fits and self._shift.item() == shift
        require(fits, f"the certificate's shift {shift} and unit {unit} do not fit the weights")
        self.gain_per_tick = self.tick / self.unit

    def ticks(self, weights: Array) -> Array:
        """Of some of `self.weights`, exactly."""
        if self.is_whole:
            return np.asarray(
                (weights.astype(object) - int(self.shift)) * self.sign // int(self.unit)
            )
        exact = integers(weights, self._bits) >> max(self._bits - _FINEST, 0)
        return np.asarray((exact - int(self.shift / self.tick)) * self.sign)

    def gains(self, weights: Array, way: int) -> Array:
        """Floats that are no lower than `way` times the gains."""
        signs = way * self.sign * np.where(weights < self._shift, -1.0, 1.0)
        sizes: Array
        if self.is_whole:
            sizes = (self._apart(weights) // np.uint64(int(self.unit))).astype(np.float64)
        else:
            sizes = np.abs(weights - self._shift) / float(self.unit)
        require((sizes < 1e305).all(), "the certificate's unit is too small for the weights")
        # Small integers are not rounded, and neither are differences too small for normal floats.
        safe = 2**53 if self.is_whole else 2.0**-1022 * (self.unit <= 1)
        exact = (weights == self._shift) | (sizes < safe)
        gains: Array = np.where(exact, signs * sizes, np.nextafter(signs * sizes, np.inf))
        return gains

    def value(self, ticks: Any, edges: int) -> Any:
        return ticks * self.sign * self.tick + edges * self.shift

    def _apart(self, weights: Array) -> Array:
        """|weight - shift| for integers, which an int64 may not hold."""
        gaps: Array = np.maximum(weights, self._shift) - np.minimum(weights, self._shift)
        return gaps.view(np.uint64)
