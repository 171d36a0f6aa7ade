"""Checks the ratio and the margins: every value is covered by the front, or ruled out.

The reach of one of the front's tours is the best value that it covers, given the ratio or the
margins. All values are in ticks.
"""

import math
from fractions import Fraction

import numpy as np

from .facts import Facts
from .question import AnyObjective, Question
from .records import Array, Claim

_LONGEST_SHOWN_INTEGER = 2**64  # A message shows larger numbers as floats.


def check_coverage(claim: Claim, front_ticks: Array, facts: Facts, only_rivals: bool) -> None:
    """With `only_rivals`, the rivals stand for all tours, so nothing else has to be ruled out."""
    question = facts.question
    columns = [
        _with_tolerance(ticks, objective, question.tolerance)
        for objective, ticks in zip(question.objectives, front_ticks.T, strict=True)
    ]
    ratio = Fraction(claim.ratio)
    if ratio > 0:
        reaches = _reaches_by_ratio(columns, ratio, question)
        _require_no_gap(reaches, facts, only_rivals, f"the ratio {claim.ratio!r} does")
    if ratio < 1:  # A ratio of 1 implies any margins.
        reaches = _reaches_by_margins(columns, claim.margins, question)
        _require_no_gap(reaches, facts, only_rivals, f"the margins {claim.margins.tolist()} do")


def _with_tolerance(ticks: Array, objective: AnyObjective, tolerance: Fraction) -> Array:
    """The best sums that count as equal to these."""
    if tolerance == 0:
        return ticks
    sizes = objective.magnitudes.sizes(objective.value(ticks))
    raised: Array = ticks + tolerance * sizes / objective.tick
    return raised


def _reaches_by_ratio(columns: list[Array], ratio: Fraction, question: Question) -> Array:
    reaches = []
    for ticks, objective in zip(columns, question.objectives, strict=True):
        # Ratios measure from the offset, and a sum of 0 ticks lies this far above it.
        base = objective.edges * (objective.shift - objective.offset) / objective.tick
        if objective.sign < 0:
            reaches.append(base - (base - ticks) * ratio)
        else:
            reaches.append((ticks + base) / ratio - base)
    return _whole_rows(reaches)


def _reaches_by_margins(columns: list[Array], margins: Array, question: Question) -> Array:
    reaches = []
    for i, (ticks, margin) in enumerate(zip(columns, margins, strict=True)):
        if margin < np.inf:
            reaches.append(ticks + Fraction(margin) / question.objectives[i].tick)
        else:
            reaches.append(np.full(len(ticks), question.highest[i], dtype=object))
    return _whole_rows(reaches)


def _whole_rows(columns: list[Array]) -> Array:
    """Stacks columns of fractions, and rounds them down to Python integers."""
    floor = np.frompyfunc(math.floor, 1, 1)
    return np.asarray(floor(np.column_stack(columns)))


def _require_no_gap(reaches: Array, facts: Facts, only_rivals: bool, subject: str) -> None:
    grid = _Grid(reaches)
    gap = _uncovered_rival(grid, facts)
    if gap is None and not only_rivals:
        gap = _uncovered_corner(grid, facts)
    if gap is not None:
        objectives = facts.question.objectives
        shown = [_readable(objective.value(gap[i])) for i, objective in enumerate(objectives)]
        raise ValueError(f"{subject} not follow: a tour as good as {shown} is not ruled out")


def _readable(number: Fraction) -> int | float:
    if number % 1 == 0 and abs(number) < _LONGEST_SHOWN_INTEGER:
        return int(number)
    return float(number)


class _Grid:
    """Cuts each axis at the reaches, so that small cell numbers can stand for huge integers.

    Along an axis, cell c holds the values above level c - 1, up to and including level c.
    """

    def __init__(self, reaches: Array) -> None:
        self._levels = [np.unique(column) for column in reaches.T]
        self.last_cell = np.array([len(levels) for levels in self._levels])
        self.reaches = self.cells_of(reaches)

    def cells_of(self, rows: Array) -> Array:
        axes = zip(self._levels, rows.T, strict=True)
        return np.column_stack([np.searchsorted(levels, column) for levels, column in axes])

    def least_value_in(self, cell: Array, lowest: Array) -> Array:
        """The least value of a cell that is nowhere below `lowest`."""
        value = lowest.copy()
        for i, number in enumerate(cell):
            if number > 0:
                value[i] = max(self._levels[i][number - 1] + 1, lowest[i])
        return value


def _uncovered_rival(grid: _Grid, facts: Facts) -> Array | None:
    """A rival that lies under no reach, if there is one."""
    for rival in facts.rivals:
        is_covering = (grid.reaches >= grid.cells_of(rival[None])).all(axis=1)
        if not is_covering.any():
            return rival
    return None


def _uncovered_corner(grid: _Grid, facts: Facts) -> Array | None:
    """A value that lies under no reach and that the facts do not exclude, if there is one.

    It splits the space of all values into boxes of cells, until each is covered or excluded.
    """
    lowest = np.array(facts.question.lowest, dtype=object)
    first_cell = grid.cells_of(lowest[None])[0]
    boxes = [(first_cell, grid.last_cell.copy(), grid.reaches)]
    while boxes:
        low, high, reaches = boxes.pop()
        corner = grid.least_value_in(low, lowest)
        if facts.excludes(corner):
            continue
        reaches = reaches[(reaches >= low).all(axis=1)]
        if not len(reaches):
            return corner
        # Any of these reaches would be sound. The one that covers most cells is quickest.
        log_volumes = np.log1p(np.minimum(reaches, high) - low).sum(axis=1)
        pivot = reaches[log_volumes.argmax()]
        # The rest of the box is divided by the first objective in which it exceeds the pivot.
        for i in np.flatnonzero(pivot < high):
            above_pivot = low.copy()
            above_pivot[i] = pivot[i] + 1
            boxes.append((above_pivot, high.copy(), reaches))
            high[i] = pivot[i]
    return None
