"""Finds a table that holds one half of a symmetric matrix, and gives its columns their roles."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from mctsp.reading.account import MATRIX, Column, Role, left_out
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layout import TOTAL, Layout, Selection, Triangle
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.tables.layouts.label_columns import best_label_column
from mctsp.reading.tables.layouts.triangle_fit import fit_triangle, has_constant_edge, lone_title
from mctsp.reading.tables.layouts.triangle_shape import filled_span, is_padding
from mctsp.reading.text.names import are_ids, is_count, is_total, whole_number
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.table import Table

_EQUAL_ROWS_THAT_RULE_IT_OUT = 9
_MOST_NUMERIC_ROWS_ABOVE = 2  # such as a count, a header of numbers, or a title with a date
_ROWS_SEARCHED_FOR_HEADER = 4
_ROWS_SEARCHED_FOR_LABELS = 50
_MOST_WORDED_COLUMNS = 4


def triangle_layout(table: Table, triangle: Triangle, given: Given) -> Layout:
    start = triangle.start
    label_count = triangle.label_count
    rows = [row for row in table.part(start).head if filled_span(row, label_count)]
    label_column = given.label_column
    if label_column is None and label_count > 0:
        label_column = best_label_column(rows, label_count, triangle.header)
    weight_columns = range(label_count, triangle.first_column + triangle.size)
    columns = [left_out("", "more labels")] * label_count
    columns += [Column("", Role.WEIGHTS)] * len(weight_columns)
    if label_column is not None:
        columns[label_column] = Column("", Role.LABELS)
    return Layout(
        table,
        MATRIX,
        f"its rows make a triangle ({triangle.form})",
        triangle.header,
        start,
        columns,
        [Selection(None, tuple(weight_columns))],
        _skipped_lines(table, triangle, given),
        replace(triangle, lone_title=lone_title(triangle, rows[0])),
    )


def _skipped_lines(table: Table, triangle: Triangle, given: Given) -> dict[int, str]:
    last_row = next(islice(table.since(triangle.start), triangle.size - 1, None))
    lines = given.skipped_lines(table)
    totals = _row_of_totals(table)
    if totals is not None and totals.line > last_row.line:
        lines[totals.line] = TOTAL
    if triangle.lone_row:
        lines[triangle.lone_row.line] = "a label without weights"
    return lines


def find_triangle(table: Table, given: Given) -> Triangle | None:
    # This quick test spares a large table the passes below.
    if _has_rows_of_equal_length(table):
        return None
    totals = _row_of_totals(table)
    if totals is not None:
        table = table.part(0, totals.line - 1)
    rows = [row for row in given.rows_under_header(table) if filled_span(row, 0)]
    if rows and len(rows[0].cells) == 1:
        stated_n = whole_number(rows[0].cell(0))
        if stated_n:
            triangle = _best_triangle(table, rows[1:], stated_n, given)
            if triangle is not None:
                return triangle
    most_skipped = _MOST_NUMERIC_ROWS_ABOVE if given.has_header is None else 0
    for skipped in range(most_skipped + 1):
        triangle = _best_triangle(table, rows[skipped:], None, given)
        if triangle is None:
            continue
        if all(row == triangle.header or _may_be_title(row) for row in rows[:skipped]):
            return triangle
    return None


def _has_rows_of_equal_length(table: Table) -> bool:
    if len(table.head) <= _EQUAL_ROWS_THAT_RULE_IT_OUT:
        return False
    rows = table.head[-_EQUAL_ROWS_THAT_RULE_IT_OUT:]
    lengths = {sum(not is_padding(cell) for cell in row.cells) for row in rows}
    return len(lengths) == 1


def _may_be_title(row: Row) -> bool:
    """Whether the row begins with a word and has one number at most, as "Survey 2024" does."""
    return not is_weight(row.cell(0)) and len(filled_span(row, 0)) < 2


def _row_of_totals(table: Table) -> Row | None:
    """The last row with numbers, if it is titled as totals and is no vertex called Total."""
    last_two = deque((row for row in table.rows() if filled_span(row, 1)), maxlen=2)
    if len(last_two) < 2:
        return None
    previous, last = last_two
    if not is_total(last.cell(0)):
        return None
    top_rows = table.head[:_ROWS_SEARCHED_FOR_HEADER]
    has_own_column = any(is_total(cell) for row in top_rows for cell in row.cells[1:])
    continues_triangle = abs(len(filled_span(last, 1)) - len(filled_span(previous, 1))) == 1
    return None if has_own_column or continues_triangle else last


def _best_triangle(
    table: Table, rows: Sequence[Row], stated_n: int | None, given: Given
) -> Triangle | None:
    """The triangle that the rows make. Their first numbers may be weights, or may be ids."""
    if len(rows) < 2:
        return None
    worded_count = max(map(_worded_columns, rows[:_ROWS_SEARCHED_FOR_LABELS]))
    if given.has_labels is not None:
        label_count = 0
        if given.label_column is not None:
            label_count = max(given.label_column + 1, worded_count)
        return fit_triangle(table, rows, label_count, stated_n, given)
    without_ids = fit_triangle(table, rows, worded_count, stated_n, given)
    with_ids = fit_triangle(table, rows, worded_count + 1, stated_n, given)
    ids = column_of(rows, worded_count)
    if with_ids is None or not are_ids(ids):
        return without_ids
    if without_ids is None:
        return with_ids if _are_ids_confirmed(table, rows, with_ids, worded_count) else None

    # Both fit, so other evidence has to decide.
    if has_constant_edge(without_ids, rows):
        return without_ids
    if with_ids.header and set(ids) <= {cell.strip() for cell in with_ids.header.cells}:
        return with_ids
    if worded_count > 0:
        return without_ids
    if stated_n or (with_ids.header and not without_ids.header):
        return with_ids
    if is_count(ids) and len(ids) > 3:
        fault = "ambiguous: the triangle's first column may be labels or weights"
        raise ContentError(f"{fault}; give labels=0 or labels=False", rows[0].line)
    return without_ids


def _are_ids_confirmed(
    table: Table, rows: Sequence[Row], triangle: Triangle, worded_count: int
) -> bool:
    """Numbers count as labels only with a header, a row that has just one, or a diagonal."""
    # After a first row without its diagonal, the first column of weights would pass for ids.
    if worded_count > 0 and (triangle.size < 3 or _follows_unexplained_row(table, triangle)):
        return False
    return bool(triangle.header or triangle.lone_row) or has_constant_edge(triangle, rows)


def _follows_unexplained_row(table: Table, triangle: Triangle) -> bool:
    above = table.head_above(triangle.start)
    return bool(above) and above[-1] not in (triangle.header, triangle.lone_row)


def _worded_columns(row: Row) -> int:
    """How many columns it takes to get past the labels that are words."""
    count = 0
    for position, cell in enumerate(row.cells[:_MOST_WORDED_COLUMNS], 1):
        if not is_padding(cell) and not is_weight(cell):
            count = position
    return count
