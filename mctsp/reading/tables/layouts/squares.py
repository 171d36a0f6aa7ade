"""Finds the header, the labels and the weights of a table that may be a full matrix."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.sample import Sample, has_constant_diagonal, holds_only_text
from mctsp.reading.text.cells import is_number, is_word
from mctsp.reading.text.names import are_ids, are_serial, folded, is_count, is_total
from mctsp.reading.text.rows import Row, column_of

_INDEX_TITLES = ("", "#", "id", "index", "unnamed: 0")
_FEWEST_ROWS_TO_TRUST_DIAGONAL = 5


class Square(NamedTuple):
    """Where a matrix would lie in the table."""

    start: int  # the line of the first row of weights
    columns: range  # those with weights
    width: int  # of the whole table
    header: Row | None
    label_column: int | None
    respelled_header: Row | None = None  # a header that cannot be matched with the labels

    def header_repeats_labels(self, sample: Sample) -> bool:
        if self.header is None or self.label_column is None:
            return False
        labels = set(map(folded, sample.column(self.label_column)))
        repeated = labels.intersection(map(folded, self.header.cells))
        return len(repeated) > len(labels) / 2


def stated_square(sample: Sample) -> Square:
    """The matrix for which the user has stated the header, the labels or both.

    What is not stated follows from the numbers of rows and columns.
    """
    given = sample.given
    rows = sample.body
    header = given.header
    label_column = given.label_column
    if given.has_header is None:
        n = len(_weight_columns(sample, None, label_column))
        header = next((row for row in reversed(sample.above) if len(row.cells) >= n), None)
        if header is None and sample.height > n and len(rows) > 1:
            header, *rows = rows
    if given.has_labels is None and sample.width > 1 and _begins_with_labels(sample, header, rows):
        label_column = 0
    if header and label_column == 0 and header.cell(0) and len(header.cells) == sample.width - 1:
        header = header.with_blank_corner()
    return _square(sample, rows[0].line, header, label_column)


def _begins_with_labels(sample: Sample, header: Row | None, rows: list[Row]) -> bool:
    """Whether the first column holds words, or ids that are one column too many for a square."""
    has_spare_ids = are_ids(column_of(rows, 0)) and sample.height < sample.width
    is_confirmed = header is not None or has_constant_diagonal(rows, range(1, sample.width))
    return not sample.is_numeric[0] or (has_spare_ids and is_confirmed)


def labelled_square(sample: Sample) -> Square | None:
    """The matrix in which a header repeats the labels of the rows, if there is one."""
    has_row_numbers = sample.is_numeric[:3] == [True, False, True] and is_count(sample.column(0))
    first_column = 1 if has_row_numbers else 0
    last_column = sample.width - 1
    headers = _possible_headers(sample)
    for label_column in dict.fromkeys([first_column, last_column]):
        for header in headers:
            square = _square_if_labels_match(sample, header, label_column)
            if square is not None:
                return square
    return None


def _possible_headers(sample: Sample) -> list[Row]:
    """The rows above the numbers, nearest first, and then the first row of numbers."""
    if not sample.given.states_nothing:
        return sample.above[:1]
    headers = sample.above[::-1]
    if headers and not sample.table.is_spaced:
        nearest = headers[0]
        # Under a full header of words, a row of numbers cannot be the header.
        if len(nearest.cells) == sample.width and all(map(is_word, nearest.cells)):
            return headers
    return [*headers, sample.body[0]]


def _square_if_labels_match(sample: Sample, header: Row, label_column: int) -> Square | None:
    body = [row for row in sample.body if row.line > header.line]
    labels = [folded(cell) for cell in column_of(body, label_column) if not is_total(cell)]
    lacks_corner = label_column == 0 and len(header.cells) == sample.width - 1
    titles = {
        folded(cell) for i, cell in enumerate(header.cells) if lacks_corner or i != label_column
    }
    match_count = len(titles.intersection(labels) - {""})
    if match_count == 0 or match_count < len(labels) / 2:
        return None
    # A header that names the ends of edges heads a matrix only if it repeats every label.
    if header is sample.header_naming_ends and match_count < len(labels):
        return None
    if header is sample.body[0]:
        if label_column != 0:
            return None
        if not _is_header_of_numbers(header, body, lacks_corner, match_count):
            return None
    if lacks_corner and header.cell(0):
        header = header.with_blank_corner()
    return _square(sample, body[0].line, header, label_column)


def _is_header_of_numbers(top: Row, body: list[Row], lacks_corner: bool, match_count: int) -> bool:
    """Whether a row of numbers that the first column repeats holds labels.

    It may hold weights too, since a symmetric matrix also repeats its first row as a column.
    """
    if lacks_corner:
        return match_count == len(body) and len(body[0].cells) > len(top.cells)
    corner = top.cell(0)
    if is_number(corner):
        return False
    # The corner may be the first cell of a diagonal that is blank, or that holds a sign like "x".
    diagonal = [row.cell(i) for i, row in enumerate(body, 1)]
    is_corner_like_diagonal = diagonal.count(corner) >= len(diagonal) / 2
    if not is_corner_like_diagonal or not all(map(is_number, column_of(body, 0))):
        return True
    if are_serial(top.cells[1:]):
        fault = "ambiguous: the first row and column may be labels or weights"
        raise ContentError(f"{fault}; {corner_remedy(top)}", top.line)
    return False


def corner_remedy(top: Row) -> str:
    """Tells the user how to settle whether the first row and column are labels or weights."""
    return (
        f"give header={top.line - 1} and labels=0, or put a word in the corner, if they are "
        "labels, and header=False and labels=False if not"
    )


def plain_square(sample: Sample) -> Square:
    """The matrix with labels on one side at most, or with two sets that differ."""
    has_worded_labels = sample.width > 1 and not sample.is_numeric[0]
    label_column = 0 if has_worded_labels else None
    return (
        _square_under_titles(sample, label_column)
        or _square_under_column_numbers(sample)
        or _square(sample, sample.body[0].line, None, label_column)
    )


def _square_under_titles(sample: Sample, label_column: int | None) -> Square | None:
    """The matrix whose header is a row above the numbers with a title for each column."""
    width = sample.width
    start = sample.body[0].line
    # Between spaces, any sentence with the right number of words would fit.
    headers = sample.above[-1:] if sample.table.is_spaced else sample.above[::-1]
    for header in headers:
        distinct_titles = {cell for cell in header.cells[1:] if cell.strip()}
        if width > 1 and len(header.cells) == width and len(distinct_titles) == width - 1:
            has_index = folded(header.cell(0)) in _INDEX_TITLES
            return _square(sample, start, header, 0 if has_index else label_column)
        lacks_corner = width > 2 and len(header.cells) == width - 1
        if lacks_corner and sample.is_numeric[0] and is_count(sample.column(0)):
            return _square(sample, start, header.with_blank_corner(), 0)
    return None


def _square_under_column_numbers(sample: Sample) -> Square | None:
    """The matrix whose first row only numbers its columns."""
    top, *rest = sample.body
    if not rest:
        return None
    if is_count(top.cells):
        columns = range(sample.width)
        # The diagonal reveals a header even where rows have been cut off.
        diagonal_starts_lower = (
            len(sample.body) >= _FEWEST_ROWS_TO_TRUST_DIAGONAL
            and has_constant_diagonal(rest, columns)
            and not has_constant_diagonal(sample.body, columns)
        )
        if diagonal_starts_lower or sample.height == sample.width + 1:
            return _square(sample, rest[0].line, top, None)
    diagonal = [row.cell(i) for i, row in enumerate(rest, 1)]
    if not top.cell(0) and is_count(top.cells[1:]) and all(map(is_number, diagonal)):
        return _square(sample, rest[0].line, top, 0)
    return None


def _square(sample: Sample, start: int, header: Row | None, label_column: int | None) -> Square:
    columns = _weight_columns(sample, header, label_column)
    return Square(start, columns, _width_with(header, sample), header, label_column)


def _width_with(header: Row | None, sample: Sample) -> int:
    return max(sample.width, len(header.cells)) if header else sample.width


def _weight_columns(sample: Sample, header: Row | None, label_column: int | None) -> range:
    """The columns after the labels, or before labels that come last, less text at either end."""
    columns = range(_width_with(header, sample))
    vertices = set()
    if label_column is not None:
        vertices = set(map(folded, sample.column(label_column)))
        is_last = label_column > 0 and label_column == sample.width - 1
        columns = range(label_column) if is_last else range(label_column + 1, columns.stop)

    def holds_text(column: int) -> bool:
        title = folded(header.cell(column)) if header else ""
        return title not in vertices and holds_only_text(sample.column(column))

    if sample.given.has_labels:
        while len(columns) > 1 and holds_text(columns[0]):
            columns = columns[1:]
    if header or not sample.given.states_nothing:
        while len(columns) > 1 and holds_text(columns[-1]):
            columns = columns[:-1]
    return columns
