"""Tells from where the rows have their numbers whether they make a triangle, and which."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.tables.layout import FLUSH_UPPER, LOWER, UPPER
from mctsp.reading.text.cells import ABSENT
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row

_PADDING = ABSENT | {"x", "*", ".", "\\"}  # in lower case
# In a triangle of at least so many rows, one row in so many may have a gap at an end.
_FEWEST_ROWS_WITH_GAPS = 6
_ROWS_PER_GAP = 4


class Shape(NamedTuple):
    form: str
    first_column: int  # where the first row's numbers begin


def is_padding(cell: str) -> bool:
    """Whether the cell is blank, or holds a sign that fills the other half of a matrix."""
    return cell.strip().lower() in _PADDING


def filled_span(row: Row, first_column: int) -> range:
    """The columns from a row's first number to its last, looking only from `first_column` on."""

    def is_filled(column: int) -> bool:
        return not is_padding(row.cells[column]) and is_weight(row.cells[column])

    columns = range(first_column, len(row.cells))
    first = next(filter(is_filled, columns), None)
    if first is None:
        return range(0)
    last = next(filter(is_filled, reversed(columns)))
    return range(first, last + 1)


def shape_of(spans: Sequence[range], label_count: int) -> Shape | None:
    """The triangle that rows with these filled spans make after the labels, if any."""
    indices = range(len(spans))
    stop = max(span.stop for span in spans)
    if _fill(spans, [range(label_count, label_count + i + 1) for i in indices]):
        return Shape(LOWER, label_count)
    if _fill(spans, [range(label_count, stop - i) for i in indices]):
        return Shape(FLUSH_UPPER, label_count)
    first = min(span.start - i for i, span in enumerate(spans))
    if first >= label_count and _fill(spans, [range(first + i, stop) for i in indices]):
        return Shape(UPPER, first)
    return None


def _fill(spans: Sequence[range], expected_spans: Sequence[range]) -> bool:
    """Whether no span exceeds the expected one, and few fall short of it."""
    short_count = 0
    for span, expected in zip(spans, expected_spans, strict=True):
        if span.start < expected.start or span.stop > expected.stop:
            return False
        if span != expected:
            short_count += 1
    if len(spans) < _FEWEST_ROWS_WITH_GAPS:
        return short_count == 0
    return short_count <= len(spans) // _ROWS_PER_GAP
