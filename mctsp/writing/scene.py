"""What a picture or a page shows of a front, and where its proven bound runs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.padding import visited
from mctsp.inputs.objectives import has_negative_weights
from mctsp.inputs.time_scales import TimeScales, time_scales
from mctsp.writing.record import Record

LONGEST_NAME = 40
_MOST_STAIRS = 1000  # More steps in a drawn bound could not be told apart.
# An inequality in which an objective has less than this share gives no useful bound on it.
_LEAST_COEFFICIENT_SHARE = 1e-3

# An axis is padded on each side by this share of what it has to show.
_PADDING = 0.06
_PADDING_FOR_ONE_TOUR = 1.5  # This keeps a single point clear of the legend.
# If one tour and its bound differ by less than this share, the padding is a share of the value.
_NEGLIGIBLE_GAP = 1e-9
_PADDING_OF_VALUE = 0.01
_LEAST_PADDING_OF_VALUE = 1e-13  # With less, floats could not tell the axis's ends apart.


class Scene(NamedTuple):
    """The values of a front's tours and what is proven of them, with one row chosen."""

    ratio: float
    margins: Floats
    has_offsets: bool  # The ratio is then measured from negative weights, and says little.
    path: bool
    values: NDArray[Any]
    names: Sequence[str]
    sense: Sequence[str]
    captions: Sequence[str]
    clocks: TimeScales  # These are None where people read numbers.
    units: Sequence[str | None]  # Margins are in these, also where values are clock times.
    directions: Floats  # Every tour obeys `directions @ value <= limits`.
    limits: Floats
    chosen: int

    @property
    def signs(self) -> NDArray[Any]:
        return np.where(np.array(self.sense) == "max", 1, -1)

    def value_text(self, objective: int, value: float, digits: int) -> str:
        """A clock time where the objective has those, and else a number with so many digits."""
        clock = self.clocks[objective]
        return f"{value:.{digits}g}" if clock is None else clock.text(value)

    def bound_on(self, objective: int) -> float:
        """The value up to which the objective's best tour could improve in that objective alone.

        The margin and each inequality limit it. If none does, it is that tour's own value.
        """
        sign = self.signs[objective]
        best_row = (self.values[:, objective] * sign).argmax()
        best = self.values[best_row].astype(np.float64)
        coefficients = self.directions[:, objective] * sign
        least_coefficients = _LEAST_COEFFICIENT_SHARE * abs(self.directions).sum(axis=1)
        is_limiting = (coefficients > least_coefficients) & np.isfinite(self.limits)
        slacks = self.limits - self.directions @ best
        improvements = slacks[is_limiting] / coefficients[is_limiting]
        improvement = improvements.min(initial=self.margins[objective])
        if improvement < np.inf:
            return float(best[objective] + sign * improvement)
        return float(best[objective])

    def axis_range(self, objective: int) -> tuple[float, float]:
        """A range for the objective's axis that holds its values and its bound, with padding."""
        shown = np.append(self.values[:, objective], self.bound_on(objective))
        low = float(shown.min())
        high = float(shown.max())
        if len(self.values) > 1:
            padding = (high - low) * _PADDING
        elif high - low > _NEGLIGIBLE_GAP * abs(high):
            padding = (high - low) * _PADDING_FOR_ONE_TOUR
        else:
            padding = _PADDING_OF_VALUE * abs(high)
            if padding == 0:
                padding = 1.0
        padding = max(padding, _LEAST_PADDING_OF_VALUE * abs(high))
        return low - padding, high + padding

    def dominated_region(self) -> Floats:
        """With two objectives, the polygon of the values that the front dominates."""
        return self._staircase(self.values.astype(np.float64))

    def possible_region(self) -> Floats:
        """With two objectives, the polygon that margins and inequalities leave for tours."""
        signs = self.signs
        lows, highs = self._box().T
        corners = (self.values + signs * self.margins).clip(lows, highs)
        if len(corners) > _MOST_STAIRS:
            # A group of corners gives way to one that dominates them all, so the bound stays true.
            group_starts = np.linspace(0, len(corners), _MOST_STAIRS, endpoint=False).astype(int)
            corners = np.maximum.reduceat(corners * signs, group_starts) * signs
        polygon = self._staircase(corners)
        if self.ratio == 1:
            return polygon
        for direction, limit in zip(self.directions, self.limits, strict=True):
            polygon = _clipped(polygon, direction, limit)
        return polygon

    def _box(self) -> Floats:
        """For x and y, a range three times as wide as the axis, so that its ends are not seen."""
        ranges = np.array([self.axis_range(0), self.axis_range(1)])
        widths = np.diff(ranges)
        box: Floats = ranges + widths * [-1, 1]
        return box

    def _staircase(self, corners: Floats) -> Floats:
        """The polygon that `corners` dominate, which run from the best in x to the best in y."""
        lows, highs = self._box().T
        worst_x, worst_y = np.where(self.signs > 0, lows, highs)
        x, y = corners.T
        polygon_x = np.concatenate([np.repeat(x, 2), [worst_x, worst_x]])
        polygon_y = np.concatenate([[worst_y], np.repeat(y, 2), [worst_y]])
        return np.column_stack([polygon_x, polygon_y])


def clocks_of(record: Record) -> TimeScales:
    """The scale of each objective whose values people read as clock times, and else None."""
    scales = time_scales(record.names, record.kinds, record.units, record.scenery.clock)
    return [scale if scale is not None and scale.clock.is_shown else None for scale in scales]


def worst_legs_in(record: Record, row: int) -> dict[int, Vertices]:
    """By objective, the tail and the head of the leg that is a tour's worst edge."""
    known = record.scenery.worst_legs
    if known is None:
        return {}
    tour = visited(record.tours[row])
    successors = np.full(record.tours.shape[1], -1)
    successors[tour[:-1]] = tour[1:]
    if not record.path:
        successors[tour[-1]] = tour[0]
    legs = {}
    for objective, value in enumerate(record.values[row]):
        ends = known[(known[:, 0] == objective) & (known[:, 3] == value), 1:3].astype(np.int32)
        taken = ends[successors[ends[:, 0]] == ends[:, 1]]
        if len(taken) > 0:
            legs[objective] = taken[0]
    return legs


def scene_of(record: Record, chosen: int) -> Scene:
    assert record.margins is not None
    clocks = clocks_of(record)
    units = record.unit_per_objective()
    # A clock time has no unit, and a name such as "km" is its own.
    shown_units = tuple(
        None if clock or unit == name else unit
        for name, unit, clock in zip(record.names, units, clocks, strict=True)
    )
    return Scene(
        ratio=record.ratio,
        margins=record.margins,
        has_offsets=has_negative_weights(record.offsets, record.kinds),
        path=record.path,
        values=record.values,
        names=record.names,
        sense=record.sense,
        captions=record._replace(units=shown_units).captions(LONGEST_NAME),
        clocks=clocks,
        units=units,
        directions=record.directions,
        limits=record.limits,
        chosen=chosen,
    )


def _clipped(polygon: Floats, direction: Floats, limit: float) -> Floats:
    """The part of a polygon where `direction @ point <= limit`, by Sutherland and Hodgman."""
    excess = polygon @ direction - limit
    is_inside = excess <= 0
    # The sides that cross the line run from the corners `tails` to the corners `heads`.
    tails = np.flatnonzero(is_inside != np.roll(is_inside, -1))
    heads = (tails + 1) % max(len(polygon), 1)
    shares = excess[tails] / (excess[tails] - excess[heads])
    crossings = polygon[tails] + shares[:, None] * (polygon[heads] - polygon[tails])
    with_crossings = np.insert(polygon, tails + 1, crossings, axis=0)
    is_kept = np.insert(is_inside, tails + 1, True)
    return with_crossings[is_kept]
