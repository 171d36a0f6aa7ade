"""Turns the times of windows into integers, so that all that follows from them is exact.

A tour's timetable is added up in floats. Each time here is rounded to the side that lets more
tours through, and each step is shortened by all that its two additions can lose. So a tour that is
on time in floats is also on time in these integers.
"""

import math
from fractions import Fraction

import numpy as np

from .records import Array

# Every deadline is nearer to 0 than this, on the grid. Floats have 53 bits, so one point of the
# grid is the most that an addition loses on the way to a deadline.
_BITS = 54
# Times and steps are capped at this. Added to any earliest time, it misses every deadline.
TOO_LATE = 4 * 2**_BITS
NO_DEADLINE = 2**62

_LONGEST_TIME = 2.0**53  # A latest time from this on counts as no deadline.
_EXACT_BELOW = 2.0**-1021  # Smaller floats are evenly spaced, so their sums are not rounded.


class TimeGrid:
    """Counts time in points, whose length is a power of two that follows from the windows."""

    def __init__(self, earliest: Array, latest: Array) -> None:
        deadlines = latest[latest < _LONGEST_TIME]
        furthest = max(abs(earliest).max(), abs(deadlines).max(initial=0))
        self._lost_per_addition = 1
        if furthest < _EXACT_BELOW:
            furthest = _EXACT_BELOW / 2
            self._lost_per_addition = 0
        self._exponent = math.frexp(furthest)[1] - _BITS

    def times(self, times: Array) -> Array:
        """The times in points, rounded down. None may lie before the first earliest time."""
        with np.errstate(over="ignore"):
            points = np.floor(np.ldexp(times, -self._exponent))
        return np.asarray(np.minimum(points, TOO_LATE).astype(np.int64))

    def deadlines(self, latest: Array) -> Array:
        return np.where(latest < _LONGEST_TIME, self.times(latest), NO_DEADLINE)

    def steps(self, service: Array, travel: Array) -> Array:
        """[u, v]: a lower bound on the points from the start of service at u to arriving at v."""
        points = self.times(service)[:, None] + self.times(travel) - 2 * self._lost_per_addition
        return np.asarray(points.clip(0, TOO_LATE))

    def longest_span(self, points: int, steps: int) -> Fraction:
        """The most that the service and travel times of so many steps can be, exactly summed.

        `points` lie between the first and the last time of the timetable, both rounded down.
        """
        roundings = 2 * steps + 1  # Each step has two additions, and the last time is rounded down.
        return (points + self._lost_per_addition * roundings) * Fraction(2) ** self._exponent


def earlier_by(deadlines: Array, steps: Array) -> Array:
    """When each step has to begin to meet its deadline, or NO_DEADLINE if it has none."""
    return np.where(deadlines == NO_DEADLINE, NO_DEADLINE, deadlines - steps)
