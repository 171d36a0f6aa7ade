"""Writes NaN where a weight is absent, so that the first rows of a table show its shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mctsp.inputs.titles import Ends, end_columns
from mctsp.reading.text.cells import is_absent, is_number, is_word
from mctsp.reading.text.feature_cells import shared_caption
from mctsp.reading.text.names import are_serial, is_count, whole_number
from mctsp.reading.text.rows import Row, width_of

_ROWS_SEARCHED_FOR_HEADER = 6
_FEWEST_TITLES = 3  # A shorter row of words is more likely the title of the whole table.


def with_weightless_edges_marked(rows: list[Row]) -> list[Row]:
    """The rows, with NaN as the weights of each edge that has two vertices but no number."""
    for index, header in enumerate(rows[:_ROWS_SEARCHED_FOR_HEADER]):
        if len(header.cells) < _FEWEST_TITLES:
            continue
        if ends := end_columns(header.cells):
            return rows[: index + 1] + _marked_under_header(rows[index + 1 :], header, ends)
    return _marked_without_header(rows)


def _marked_under_header(rows: list[Row], header: Row, ends: Ends) -> list[Row]:
    weight_columns = [column for column in range(len(header.cells)) if column not in ends]
    marked = []
    for row in rows:
        has_both_ends = all(map(row.cell, ends))
        if has_both_ends and not any(map(is_number, row.cells_at(weight_columns))):
            row = _marked(_without_captioned_cells(row, weight_columns), weight_columns)
        marked.append(row)
    return marked


def _marked_without_header(rows: list[Row]) -> list[Row]:
    """Where no header names the ends, a vertex is a word that recurs in the first two columns."""
    if any(is_number(row.cell(1)) for row in rows):
        return rows
    occurrences = Counter(row.cell(end) for row in rows for end in (0, 1))
    vertices = {word for word, count in occurrences.items() if count > 1 and is_word(word)}
    weight_columns = range(2, width_of(rows))
    marked = []
    for row in rows:
        is_edge = row.cell(0) in vertices and row.cell(1) in vertices
        if is_edge and all(map(is_absent, row.cells_at(weight_columns))):
            row = _marked(row, weight_columns)
        marked.append(row)
    return marked


def with_gaps_marked(rows: list[Row], separator: str, has_header: bool | None) -> list[Row]:
    """The rows, with NaN for each absent cell of a row that holds numbers."""
    # Between spaces a blank leaves no trace, so short rows are not filled up.
    width = 0 if separator == " " else width_of(rows)
    start = _first_row_of_data(rows, width, has_header)
    data = [row for row in rows[start:] if any(map(is_number, row.cells))]
    if not data:
        return rows
    # In a column of labels, "NA" is a label too.
    has_labels = any(is_word(row.cell(0)) for row in data)
    corner_line = None
    if has_header is None and _has_blank_corner(data):
        corner_line = data[0].line
    marked_by_line = {}
    for row in data:
        first_column = 1 if has_labels or row.line == corner_line else 0
        marked_by_line[row.line] = _marked(row, range(first_column, max(width, len(row.cells))))
    return [marked_by_line.get(row.line, row) for row in rows]


def _first_row_of_data(rows: list[Row], width: int, has_header: bool | None) -> int:
    """The index of the row after the header, or after a first row that only gives numbering."""
    start = 0
    for index, row in enumerate(rows[:_ROWS_SEARCHED_FOR_HEADER]):
        is_full = len(row.cells) >= max(width, _FEWEST_TITLES)
        if is_full and not any(map(is_number, row.cells)):
            start = index + 1
    if start == 0 and rows and has_header is None and _counts_the_columns(rows[0], width):
        return 1
    return start


def _without_captioned_cells(row: Row, columns: Sequence[int]) -> Row:
    """Blanks cells such as "Grade 3", which are weights only if the user chooses their column."""
    cells = list(row.cells)
    for column in columns:
        if shared_caption([row.cell(column)]):
            cells[column] = ""
    return Row(row.line, cells)


def _has_blank_corner(rows: list[Row]) -> bool:
    """Whether the first cell is the blank corner of a header, and not part of a blank diagonal."""
    if rows[0].cell(0):
        return False
    if any(row.cell(i) for i, row in enumerate(rows)):
        return True
    titles = rows[0].cells[1:]
    labels = [row.cell(0) for row in rows[1:]]
    ascending = sorted(titles, key=_number_or_zero)
    is_numbered = are_serial(titles) or (len(titles) > 2 and is_count(ascending))
    repeats_labels = len(set(labels).intersection(titles)) == len(labels)
    return is_numbered and all(titles) and (repeats_labels or is_count(labels))


def _number_or_zero(cell: str) -> int:
    number = whole_number(cell)
    return 0 if number is None else number


def _counts_the_columns(row: Row, width: int) -> bool:
    """Whether the row numbers the columns, or states how many there are."""
    if len(row.cells) == 1:
        return whole_number(row.cell(0)) in (width, width - 1)
    return len(row.cells) >= width - 1 and is_count(row.cells)


def _marked(row: Row, columns: Sequence[int]) -> Row:
    """The row, long enough to have these columns, and with NaN where they are absent."""
    width = max(columns, default=0) + 1
    cells = row.cells + [""] * (width - len(row.cells))
    for column in columns:
        if is_absent(row.cell(column)):
            cells[column] = "nan"
    return Row(row.line, cells)
