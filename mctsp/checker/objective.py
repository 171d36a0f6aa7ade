"""One objective in exact numbers. Its sums are counted in ticks: whole, and higher if better."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .records import Array, require
from .tolerance import Magnitudes


def bits_of(*floats: Array) -> int:
    """Enough binary places to write all of these."""
    return max(53 - int(np.frexp(array)[1].min(initial=53)) for array in floats)


def integers(floats: Array, bits: int) -> Array:
    """Returns exactly `floats` * 2**bits, as Python integers."""
    digits, powers = np.frexp(floats)
    whole = np.ldexp(digits, 53).astype(np.int64).astype(object)
    return np.asarray(whole << (powers - 53 + bits).astype(object))


def _grain_of(floats: Array) -> Fraction:
    """The greatest power of two that all are multiples of."""
    digits, powers = np.frexp(floats[floats != 0])
    whole = np.ldexp(digits, 53).astype(np.int64)
    last_places = np.frexp(whole & -whole)[1] + powers - 54
    return Fraction(2) ** int(last_places.min()) if len(whole) else Fraction(1)


class Objective:
    """ticks = sign * (weight - shift) / tick, and gain = sign * (weight - shift) / unit.

    The certificate's shift and unit only say in which numbers its proof is written. No tolerance
    depends on them.
    """

    def __init__(
        self, weights: Array, allowed: Array, edges: int, sign: int, shift: Any, unit: Any
    ) -> None:
        self.sign, self.edges, self.is_float = sign, edges, weights.dtype.kind == "f"
        weights = weights.astype(np.float64) if self.is_float else weights
        usable = weights[allowed] if allowed.any() else np.zeros(1, weights.dtype)
        low, high = usable.min().item(), usable.max().item()
        require(math.isfinite(low) and math.isfinite(high), "an allowed weight is not finite")
        require(self.is_float or high < 2**63, "a weight is beyond int64")
        self.offset, self.best = Fraction(min(low, 0)), high if sign > 0 else low
        if sign > 0:
            row_bests = weights.max(axis=1, where=allowed, initial=low)
        else:
            row_bests = weights.min(axis=1, where=allowed, initial=high)
        self.magnitudes = Magnitudes.of(Fraction(low), Fraction(high), sign, row_bests, edges)
        self.grain = _grain_of(usable) if self.is_float else Fraction(1)

        # With one of these shifts, all gains have one sign.
        fits = shift in (self.offset, low, high) and unit > 0
        require(fits, f"the certificate's shift {shift} does not fit the weights")
        self.shift, self.unit = Fraction(shift), Fraction(unit)
        # Whether the gains are integers.
        self.is_whole = not self.is_float or (
            max(-low, high) * len(weights) < 2**53 and self.grain >= 1 and unit % 1 == 0
        )
        self._shift = np.array([shift], np.int64 if self.is_whole else np.float64)
        self.weights = np.where(allowed, weights, 0).astype(self._shift.dtype)
        self.weights[~allowed] = self._shift
        if self.is_whole:
            self.tick = self.unit
            fits = unit % 1 == 0 and unit < 2**64
            fits = fits and not (self._apart(self.weights) % np.uint64(unit)).any()
        else:
            self._bits, self.tick = max(bits_of(self.weights, self._shift), 0), self.grain
            fits = unit < 2**1024 and unit == 2.0 ** (math.frexp(unit)[1] - 1)
        require(fits, f"the certificate's shift {shift} and unit {unit} do not fit the weights")
        self.gain_per_tick = self.tick / self.unit
        self._least_step = self._ticks_of_nearest_weight()
        self._two_worst_sums = self._ticks_of_two_worst_sums(self.weights[allowed])

    def ticks(self, weights: Array) -> Array:
        """The exact ticks of some of `self.weights`."""
        if self.is_whole:
            return np.asarray(
                (weights.astype(object) - int(self.shift)) * self.sign // int(self.unit)
            )
        exact = integers(weights, self._bits) // int(self.tick * 2**self._bits)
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
        safe = 2**53 if self.is_whole else 2.0**-1022 if self.unit <= 1 else 0
        exact = (weights == self._shift) | (sizes < safe)
        gains: Array = np.where(exact, signs * sizes, np.nextafter(signs * sizes, np.inf))
        return gains

    def value(self, ticks: Any) -> Any:
        """The sum of weights of a tour with so many ticks."""
        return ticks * self.sign * self.tick + self.edges * self.shift

    def has_far_shift(self, ticks: Array) -> bool:
        """Whether some tours' gains are so large that floats lose what the tolerance has to see."""
        sizes = self.magnitudes.sizes(self.value(ticks))
        return self.is_float and bool(np.any(abs(self.value(ticks) - self.value(0)) > 2 * sizes))

    def ticks_at(self, value: Fraction) -> Fraction:
        return (value - self.edges * self.shift) * self.sign / self.tick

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

    def _ticks_of_nearest_weight(self) -> int:
        """How far from the shift the nearest other weight lies, or 0 if there is none."""
        others = self.weights[self.weights != self._shift]
        if not len(others):
            return 0
        return int(abs(self.ticks(np.array([others.min(), others.max()]))).min())

    def _ticks_of_two_worst_sums(self, usable: Array) -> tuple[int, int]:
        """Both are 0 if all weights are the same."""
        worst_of = np.min if self.sign > 0 else np.max
        others = usable[usable != worst_of(usable)] if len(usable) else usable
        if not len(others):
            return 0, 0
        worst, second_worst = self.ticks(np.array([worst_of(usable), worst_of(others)]))
        return self.edges * worst, (self.edges - 1) * worst + second_worst

    def _apart(self, weights: Array) -> Array:
        """|weight - shift| for integers, which an int64 may not hold."""
        gaps: Array = np.maximum(weights, self._shift) - np.minimum(weights, self._shift)
        return gaps.view(np.uint64)
