"""Finds labels that are numbers, in a matrix where no word marks them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from itertools import combinations, permutations

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.sample import Sample, has_constant_diagonal
from mctsp.reading.tables.layouts.squares import Square, corner_remedy
from mctsp.reading.text.cells import NumberParser, is_absent, on_line
from mctsp.reading.text.names import are_ids, is_count
from mctsp.reading.text.rows import Row, column_of

_MOST_VERTICES_EXAMINED = 12
_FEWEST_FOR_A_PATTERN = 4  # Fewer vertices than this may show any pattern by chance.
_CLEAR_MAJORITY = 0.75  # of the edges
_REMOTE = 4  # A vertex is far from all others at this many times their greatest distance.
_LARGEST_TWO_DIGITS = 99
_LARGEST_THREE_DIGITS = 999


class _Verdict(Enum):
    """What the numbers in the first row and column of a matrix are."""

    WEIGHTS = auto()
    POSSIBLY_LABELS = auto()
    LIKELY_LABELS = auto()


def numbered_square(sample: Sample, warn: Callable[[str], None]) -> Square | None:
    """The matrix that has numbers as labels above it, beside it or both, if there is one."""
    has_worded_header = any(len(row.cells) >= sample.width - 1 for row in sample.above)
    if sample.width < 3 or len(sample.body) < 3 or has_worded_header:
        return None
    return _square_with_ids_on_one_side(sample) or _square_with_ids_on_both_sides(sample, warn)


def _square_with_ids_on_one_side(sample: Sample) -> Square | None:
    """A matrix with one row or one column too many, which holds ids."""
    top, *rest = sample.body
    width = sample.width
    all_columns = range(width)
    if has_constant_diagonal(sample.body, all_columns):
        return None
    if (
        are_ids(top.cells)
        and has_constant_diagonal(rest, all_columns)
        and sample.height == width + 1
    ):
        return Square(rest[0].line, all_columns, width, top, None)
    later_columns = range(1, width)
    is_size_stated = any(row.cells == [str(width - 1)] for row in sample.above)
    starts_with_zero = is_absent(top.cell(1).strip("0.,-"))
    has_zero_diagonal = starts_with_zero and has_constant_diagonal(sample.body, later_columns)
    is_confirmed = is_size_stated or has_zero_diagonal
    if is_confirmed and are_ids(sample.column(0)) and sample.height == width - 1:
        return Square(top.line, later_columns, width, None, 0)
    return None


def _square_with_ids_on_both_sides(sample: Sample, warn: Callable[[str], None]) -> Square | None:
    """A matrix whose first row and column hold the same ids, with 0 or nothing in the corner.

    A symmetric matrix without labels looks just the same, so any such guess takes a warning.
    """
    top, *rest = sample.body
    # The sample may have NaN for a blank corner, so the corner is taken from the table.
    corner = next(row.cell(0) for row in sample.table.head if row.line == top.line)
    if corner != "0" and not is_absent(corner):
        return None
    has_ids = are_ids(top.cells if corner == "0" else top.cells[1:])
    is_repeated = column_of(rest, 0) == top.cells_at(range(1, len(rest) + 1))
    if not (has_ids and is_repeated and sample.width > 3):
        return None
    verdict = _verdict(sample, corner)
    if verdict is _Verdict.WEIGHTS:
        return None
    are_labels = verdict is _Verdict.LIKELY_LABELS
    guess = "labels" if are_labels else "weights"
    warn(f"the first row and column are taken for {guess}, but may be either; {corner_remedy(top)}")
    if not are_labels:
        return None
    return Square(rest[0].line, range(1, sample.width), sample.width, top, 0)


def _verdict(sample: Sample, corner: str) -> _Verdict:
    top, *rest = sample.body
    rows = rest[:_MOST_VERTICES_EXAMINED]
    verdict = _verdict_by_weights(top, rows, sample.table.separator)
    if verdict is _Verdict.LIKELY_LABELS:
        return verdict
    # Data frames leave the corner empty, whatever their labels are.
    if not corner:
        return _Verdict.LIKELY_LABELS if _is_mostly_directed(rows) else _Verdict.POSSIBLY_LABELS
    ids = top.cells[1:]
    if is_absent(corner) and len(ids) >= _FEWEST_FOR_A_PATTERN and ids == sorted(ids, key=float):
        return _Verdict.POSSIBLY_LABELS
    return verdict


def _weight_cell(rows: Sequence[Row], u: int, v: int) -> str:
    return rows[u].cell(v + 1)


def _differs_from_reverse(rows: Sequence[Row], u: int, v: int) -> bool:
    return _weight_cell(rows, u, v) != _weight_cell(rows, v, u)


def _is_mostly_directed(rows: Sequence[Row]) -> bool:
    """In such a matrix, a first column that repeats the first row hardly holds weights."""
    pairs = list(combinations(range(len(rows)), 2))
    return sum(_differs_from_reverse(rows, u, v) for u, v in pairs) > len(pairs) / 2


def _verdict_by_weights(top: Row, rows: Sequence[Row], separator: str) -> _Verdict:
    """Judges whether the ids could be one more vertex's distances, given the other weights."""
    all_pairs = permutations(range(len(rows)), 2)
    pairs = [(u, v) for u, v in all_pairs if not is_absent(_weight_cell(rows, u, v))]
    if not pairs:
        return _Verdict.WEIGHTS
    cells = [_weight_cell(rows, u, v) for u, v in pairs]
    try:
        weights = NumberParser(separator).parse(cells, on_line(top.line))
    except ContentError:
        return _Verdict.WEIGHTS
    ids = np.array([float(top.cell(i + 1)) for i in range(len(rows))])
    tail_ids, head_ids = ids[np.transpose(pairs)]
    # If the ids were distances, the triangle inequality would put each weight between these.
    least_weights = abs(tail_ids - head_ids)
    greatest_weights = tail_ids + head_ids

    # A vertex far from all others would be about as far from each.
    is_remote = tail_ids.min() > _REMOTE * weights.max()
    if is_remote and np.mean(least_weights > 2 * weights) > 1 / 2:
        return _Verdict.LIKELY_LABELS
    if len(rows) >= _FEWEST_FOR_A_PATTERN:
        if is_count(top.cells) and _mostly(weights > greatest_weights):
            return _Verdict.LIKELY_LABELS
        # The ids are whole, as weights among fractions would hardly be.
        if _mostly(weights % 1 != 0):
            return _Verdict.LIKELY_LABELS
        are_consecutive = (np.diff(ids) == 1).all()
        if are_consecutive and ids[0] > max(weights.max(), _LARGEST_TWO_DIGITS):
            return _Verdict.LIKELY_LABELS
        if any(_differs_from_reverse(rows, u, v) for u, v in pairs):
            return _Verdict.POSSIBLY_LABELS
    may_be_postcodes = ids.min() > _LARGEST_THREE_DIGITS
    if may_be_postcodes and _mostly(least_weights > weights):
        return _Verdict.POSSIBLY_LABELS
    return _Verdict.WEIGHTS


def _mostly(holds: Array) -> bool:
    return bool(np.mean(holds) > _CLEAR_MAJORITY)
