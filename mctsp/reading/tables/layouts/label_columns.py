"""Matrices whose rows begin with several labels, such as a code, a name and an address."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from mctsp.reading.tables.layouts.sample import (
    Sample,
    has_constant_diagonal,
    leading_pairs,
    resembles_edges,
)
from mctsp.reading.tables.layouts.squares import Square
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.names import folded
from mctsp.reading.text.rows import Row, column_of

MOST_LABEL_COLUMNS = 6
_FEWEST_VERTICES = 3  # A shorter diagonal may be even by chance.


def best_label_column(rows: Sequence[Row], label_count: int, header: Row | None) -> int:
    """The one of the first columns that names the vertices best."""
    titles = set(map(folded, header.cells)) if header else set()

    def merits(column: int) -> tuple[bool, bool, bool]:
        cells = [folded(row.cell(column)) for row in rows]
        are_distinct = len(set(cells) - {""}) == len(cells)
        are_in_header = len(titles.intersection(cells)) >= len(cells) / 2
        has_words = not all(map(is_number, cells))
        return are_distinct, are_in_header, has_words

    return max(range(label_count), key=merits)


def square_after_several_labels(sample: Sample) -> Square | None:
    """The matrix with an even diagonal that follows two or more columns of labels, if any."""
    if has_constant_diagonal(sample.body, range(1, sample.width)):
        return None
    most_labels = min(MOST_LABEL_COLUMNS, sample.width - _FEWEST_VERTICES)
    for label_count in range(2, most_labels + 1):
        if all(sample.is_numeric[:label_count]) or not all(sample.is_numeric[label_count:]):
            continue
        if not sample.above and _has_header_of_numbers(sample, label_count):
            above = sample.body[:1]
            rows = sample.body[1:]
        else:
            above = sample.above
            rows = sample.body
        if _is_matrix(sample, rows, label_count):
            return _square(sample, above, rows, label_count)
    return None


def _has_header_of_numbers(sample: Sample, label_count: int) -> bool:
    """Whether the first row of numbers only repeats one of the columns of labels."""
    top, *rest = sample.body
    titles = [cell.strip() for cell in top.cells[label_count : label_count + len(rest)]]
    repeats_labels = any(titles == column_of(rest[: len(titles)], i) for i in range(label_count))
    return repeats_labels and not has_constant_diagonal(
        sample.body, range(label_count, sample.width)
    )


def _is_matrix(sample: Sample, rows: list[Row], label_count: int) -> bool:
    """Whether the columns after the labels make a square with an even diagonal."""
    columns = range(label_count, sample.width)
    if len(rows) < _FEWEST_VERTICES or resembles_edges(leading_pairs(rows)):
        return False
    if not has_constant_diagonal(rows, columns):
        return False
    with_weights = (row for row in sample.table.since(rows[0].line) if len(row.cells) > label_count)
    return sum(1 for _ in islice(with_weights, len(columns) + 1)) == len(columns)


def _square(sample: Sample, above: list[Row], rows: list[Row], label_count: int) -> Square:
    columns = range(label_count, sample.width)
    n = len(columns)
    header = next((row for row in reversed(above) if len(row.cells) >= n), None)
    label_column = best_label_column(rows[:n], label_count, header)
    square = Square(rows[0].line, columns, sample.width, None, label_column)
    if header is None:
        return square
    if len(header.cells) != sample.width:
        header = Row(header.line, [""] * label_count + header.cells[-n:])
    labels = {folded(row.cell(label_column)) for row in rows[:n]}
    if labels.issubset(map(folded, header.cells)):
        return square._replace(header=header)
    # The header spells the names in its own way. The even diagonal has shown their order.
    return square._replace(respelled_header=header)
