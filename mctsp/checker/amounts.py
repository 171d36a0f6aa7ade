"""The objectives that have no weights on the edges: prizes, and those of time."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .fixed_point import add_rounding_up, common_power_of_two
from .order import Order
from .records import Array, Definition, require
from .tolerance import EPSILON, Magnitudes

_LEAST_FLOAT = Fraction(1, 2**1074)
_SURELY_EXACT = 2**52  # A float64 holds every integer below this, with a bit to spare.
# A leg adds two roundings to a timetable, and its own sum three. None loses more than half of
# EPSILON of the farthest time, so this many whole ones also cover the finish's last service.
_ROUNDINGS_PER_LEG = 4


class Amount:
    """ticks = sign * (value - offset) / tick, and gain = sign * (value - offset) / unit.

    Attributes:
        grain: Every value is a multiple of it.
        lowest, highest: No tour has fewer ticks, or more.
    """

    edges = 1  # Its value counts as one term.
    lowest = 0
    highest = 0

    def __init__(
        self, kind: str, sign: int, offset: float, grain: Fraction, shift: Any, unit: Any
    ) -> None:
        is_power_of_two = 0 < unit <= 1 and math.frexp(unit)[0] == 1 / 2
        require(
            shift == offset and is_power_of_two,
            f"the certificate's shift {shift} and unit {unit} do not fit its {kind}",
        )
        self.kind = kind
        self.sign = sign
        self.offset = Fraction(offset)
        self.shift = self.offset
        self.unit = Fraction(unit)
        self.grain = grain
        self.tick = grain
        self.gain_per_tick = self.tick / self.unit
        self.magnitudes = Magnitudes.of_one_term(self.offset)
        self.best = offset

    def value(self, ticks: Any) -> Any:
        return ticks * self.sign * self.tick + self.offset

    def ticks_at(self, value: Fraction) -> Fraction:
        return (value - self.offset) * self.sign / self.tick

    def ticks(self, values: Array) -> Array:
        """The exact ticks of some values, as Python integers."""
        require(np.isfinite(values).all(), f"a tour's {self.kind} is beyond float64")
        ticks = [int(self.ticks_at(Fraction(value))) for value in values.tolist()]
        return np.array(ticks, dtype=object)

    def has_far_shift(self, ticks: Array) -> bool:
        return False

    def next_possible(self, ticks: int) -> int:
        return ticks


class Prizes(Amount):
    def __init__(self, definition: Definition, sign: int, shift: Any, unit: Any) -> None:
        assert definition.amounts is not None
        self._prizes = definition.amounts
        require(sign > 0, "prizes are not maximised")
        super().__init__("prizes", sign, 0, _grain_of(self._prizes), shift, unit)
        self._ticks = self.ticks(self._prizes)
        self.highest = int(self._ticks.sum())
        self.best = math.nextafter(float(self.value(self.highest)), math.inf)

    def next_possible(self, ticks: int) -> int:
        """No sum lies between 0 and the least prize."""
        least = min((each for each in self._ticks if each > 0), default=0)
        return least if 0 < ticks < least else ticks

    def ticks_of_tours(self, tours: Array) -> Array:
        """The rows may be padded with n."""
        return np.asarray(np.append(self._ticks, 0)[tours].sum(axis=1))

    def gains(self, left: Array, entered: Array, directed: bool, way: int) -> Array:
        """Floats that are no lower than `way` times what each arc of the graph gets of the prizes.

        The graph's vertices stand for those in `left` and `entered`. The hub has the number n.
        """
        gains = way * np.append(self._prizes, 0) / float(self.unit)
        of_vertex = add_rounding_up(gains[left], np.where(left != entered, gains[entered], 0))
        if directed:
            return np.repeat(of_vertex[:, None], len(of_vertex), axis=1)
        both = add_rounding_up(of_vertex[:, None], of_vertex)
        halves = both / 2
        return np.where(2 * halves < both, np.nextafter(halves, np.inf), halves)


class Time(Amount):
    """A finish, a duration or a lateness. Its value is that of a timetable in floats."""

    def __init__(
        self, definition: Definition, order: Order | None, sign: int, shift: Any, unit: Any
    ) -> None:
        require(order is not None and order.timed, f"the {definition.kind} has no windows")
        require(sign < 0, f"the {definition.kind} is not minimised")
        assert order is not None
        self._order = order
        self.due = np.full(order.n, np.inf) if definition.due is None else definition.due
        self.weight = np.zeros(order.n) if definition.amounts is None else definition.amounts
        self._time_grain = _grain_of(order.earliest, order.latest, order.service, order.travel)
        grain = min(self._time_grain, _grain_of(self.due)) * _grain_of(self.weight)
        offset = 0.0
        if definition.kind == "finish":
            firsts = order.earliest if order.start is None else order.earliest[order.start]
            offset = float(firsts.min())
        super().__init__(definition.kind, sign, offset, max(grain, _LEAST_FLOAT), shift, unit)

        longest_legs = order.travel.max(axis=1, where=order.travel < np.inf, initial=0)
        times = [abs(order.earliest).max(), *longest_legs, *order.service]
        self._farthest_time = sum(map(Fraction, times), Fraction(0))
        # The factors of 2 are far more than rounding needs.
        longest = 4 * self._farthest_time
        if definition.kind == "lateness":
            farthest_due = abs(self.due).max(where=self.due < np.inf, initial=0)
            longest = (longest + 2 * Fraction(farthest_due)) * sum(map(Fraction, self.weight))
        self.lowest = -math.ceil(longest / self.tick) - order.n

    def lateness_at(self, vertices: Array | int, times: Array) -> Array:
        return np.asarray(self.weight[vertices] * np.maximum(times - self.due[vertices], 0))

    def gains(self, left: Array, entered: Array, travel: Array) -> Array:
        """Gains whose sum over a tour is no less than its value: those of service and travel."""
        order = self._order
        if self.kind == "lateness":
            return np.zeros(travel.shape)
        service = np.append(order.service, 0)
        # The service at a fixed end counts on the way into it.
        legs = np.where(left == order.end, 0, service[left])[:, None]
        legs = legs + np.where(travel < np.inf, travel, 0)
        legs += np.where(entered == order.end, service[entered], 0)
        if self._farthest_time >= _SURELY_EXACT * self._time_grain:
            legs -= float(_ROUNDINGS_PER_LEG * EPSILON * self._farthest_time)
        np.fill_diagonal(legs, 0)  # A loop skips its vertex, which is then not served.
        return np.asarray(0.0 - legs.clip(0) / float(self.unit))


def _grain_of(*arrays: Array) -> Fraction:
    """A power of two, at most 1, that all finite numbers are multiples of."""
    finite = np.concatenate([array[np.isfinite(array)] for array in arrays])
    return min(common_power_of_two(finite), Fraction(1))
