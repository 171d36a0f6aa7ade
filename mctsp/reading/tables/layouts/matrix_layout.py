"""Finds the header, the labels and the weights of a table that is a matrix."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.inputs.titles import bookkeeping_columns, is_text_title
from mctsp.reading.account import MATRIX, Column, Doubt, Role, left_out
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.body import TEXT, TOTAL
from mctsp.reading.tables.layout import Layout, Selection
from mctsp.reading.tables.layouts.sample import Sample, has_even_diagonal, is_remark
from mctsp.reading.tables.layouts.totals import find_totals
from mctsp.reading.text.cells import is_number, is_word
from mctsp.reading.text.names import are_ids, are_serial, folded, is_count, is_total
from mctsp.reading.text.rows import Row

_INDEX_NAMES = ("", "#", "id", "index", "unnamed: 0")


class Square(NamedTuple):
    """Where a matrix would lie in the table."""

    start: int  # the line of the first row of weights
    columns: range  # those with weights
    width: int
    header: Row | None
    label_column: int | None
    titles: Row | None = None  # a header that spells the labels in its own way

    def repeats_labels(self, sample: Sample) -> bool:
        if self.header is None or self.label_column is None:
            return False
        labels = {folded(cell) for cell in sample.column(self.label_column)}
        return 2 * len(labels.intersection(map(folded, self.header.cells))) > len(labels)


def matrix_layout(sample: Sample, square: Square, reason: str) -> Layout:
    start, weights, width, header, label_column, spelled = square
    total, line = find_totals(sample.table, start, weights, header, label_column)
    asides = sample.asides | ({line: TOTAL} if line else {})
    if spelled:
        asides[spelled.line] = "the labels, spelled in another way"
    titles = [row.cell(i) if (row := header or spelled) else "" for i in range(width)]
    known = bookkeeping_columns(titles[: weights.start])
    columns = []
    for i, title in enumerate(titles):
        if i == total:
            columns.append(left_out(title, TOTAL))
        elif i in weights:
            columns.append(Column(title, Role.WEIGHTS))
        elif i == label_column:
            columns.append(Column(title, Role.LABELS))
        elif is_text_title(title) and i >= weights.stop:
            columns.append(left_out(title, TEXT))
        elif i in known or is_text_title(title) or (sample.given.has_labels and i < weights.start):
            columns.append(left_out(title, "no part of the matrix"))
        elif i >= weights.stop:
            columns.append(left_out(title, TEXT, Doubt.IF_FIGURES))
        elif title and sample.numeric[i] and not is_count(sample.column(i)):
            columns.append(left_out(title, "no part of the matrix", Doubt.ALWAYS))
        else:
            columns.append(left_out(title, "more labels"))
    objective = Selection(None, tuple(i for i in weights if i != total))
    return Layout(sample.table, MATRIX, reason, header, start, columns, [objective], asides)


def stated_square(sample: Sample) -> Square:
    """What the user has left open follows from the numbers of rows and columns."""
    given, rows = sample.given, sample.body
    header, label_column = given.header, given.label_column
    if given.has_header is None:
        n = len(_square(sample, 0, None, label_column).columns)
        header = next((row for row in reversed(sample.above) if len(row.cells) >= n), None)
        if header is None and sample.height > n and rows[1:]:
            header, *rows = rows
    if given.has_labels is None and sample.width > 1:
        numbered = are_ids([row.cell(0) for row in rows]) and sample.height < sample.width
        vouched = header is not None or has_even_diagonal(rows, range(1, sample.width))
        label_column = 0 if not sample.numeric[0] or (numbered and vouched) else None
    if header and label_column == 0 and header.cell(0) and len(header.cells) == sample.width - 1:
        header = Row(header.line, ["", *header.cells])
    return _square(sample, rows[0].line, header, label_column)


def labelled_square(sample: Sample) -> Square | None:
    """A matrix in which a header repeats the labels of the rows."""
    top, named = sample.body[0], sample.named_ends
    after_numbers = sample.numeric[:3] == [True, False, True] and is_count(sample.column(0))
    # Under a full header of words, the first row of numbers is none.
    is_headed = any(
        len(x.cells) == sample.width and all(map(is_word, x.cells)) for x in sample.above[-1:]
    )
    headers = (
        sample.above[::-1]
        if is_headed and sample.table.separator != " "
        else [*sample.above[::-1], top]
    )
    for column in dict.fromkeys([int(after_numbers), sample.width - 1]):
        for header in headers if sample.given.is_open else sample.above[:1]:
            body = [row for row in sample.body if row.line > header.line]
            labels = [folded(row.cell(column)) for row in body if not is_total(row.cell(column))]
            shift = int(column == 0 and len(header.cells) == sample.width - 1)
            titles = {folded(cell) for i, cell in enumerate(header.cells) if shift or i != column}
            matches = len(titles.intersection(labels) - {""})
            if 2 * matches < max(len(labels), 1) or (header is named and matches < len(labels)):
                continue
            if header is top and not (column == 0 and _is_header(top, body, shift, matches)):
                continue
            if shift and header.cell(0):
                header = Row(header.line, ["", *header.cells])
            return _square(sample, body[0].line, header, column)
    return None


def _is_header(top: Row, body: list[Row], shift: int, matches: int) -> bool:
    """Whether a row of numbers holds labels: a symmetric matrix also repeats it as a column."""
    if shift:
        return matches == len(body) and len(body[0].cells) > len(top.cells)
    corner = top.cell(0)
    if is_number(corner):
        return False
    diagonal = [row.cell(i) for i, row in enumerate(body, 1)]
    if 2 * diagonal.count(corner) < len(diagonal) or not all(is_number(r.cell(0)) for r in body):
        return True
    if are_serial(top.cells[1:]):
        fault = "ambiguous: the first row and column may be labels or weights"
        raise ContentError(f"{fault}; {corner_remedy(top)}", top.line)
    return False


def corner_remedy(top: Row) -> str:
    return (
        f"give header={top.line - 1} and labels=0, or put a word in the corner, if they are "
        "labels, and header=False and labels=False if not"
    )


def plain_square(sample: Sample) -> Square:
    """A matrix with labels on one side at most, or with two sets that differ."""
    top, width = sample.body[0], sample.width
    label_column = 0 if width > 1 and not sample.numeric[0] else None
    # Between spaces, any title with so many words would fit.
    for header in sample.above[-1:] if sample.table.separator == " " else reversed(sample.above):
        filled = [cell for cell in header.cells[1:] if cell.strip()]
        if len(header.cells) == width and len(set(filled)) == width - 1 and width > 1:
            indexed = folded(header.cell(0)) in _INDEX_NAMES
            return _square(sample, top.line, header, 0 if indexed else label_column)
        if len(header.cells) == width - 1 > 1 and sample.numeric[0] and is_count(sample.column(0)):
            return _square(sample, top.line, Row(header.line, ["", *header.cells]), 0)
    if len(sample.body) > 1:
        second = sample.body[1].line
        # The diagonal tells a header even where rows have been cut off.
        fits = [has_even_diagonal(sample.body[skip:], range(width)) for skip in (0, 1)]
        headed = fits == [False, True] and len(sample.body) > 4
        if is_count(top.cells) and (headed or sample.height == width + 1):
            return _square(sample, second, top, None)
        diagonal = [row.cell(i) for i, row in enumerate(sample.body[1:], 1)]
        if not top.cell(0) and is_count(top.cells[1:]) and all(map(is_number, diagonal)):
            return _square(sample, second, top, 0)
    return _square(sample, top.line, None, label_column)


def _square(sample: Sample, start: int, header: Row | None, label_column: int | None) -> Square:
    """The weights lie after the labels, unless those come last, and between any text."""
    width = stop = max(sample.width, len(header.cells) if header else 0)
    first, vertices = 0, set()
    if label_column is not None:
        vertices = set(map(folded, sample.column(label_column)))
        is_last = label_column == sample.width - 1 > 0
        first, stop = (0, label_column) if is_last else (label_column + 1, width)

    def is_text(column: int) -> bool:
        title = folded(header.cell(column)) if header else ""
        return stop - first > 1 and title not in vertices and is_remark(sample.column(column))

    while sample.given.has_labels and is_text(first):
        first += 1
    while (header or not sample.given.is_open) and is_text(stop - 1):
        stop -= 1
    return Square(start, range(first, stop), width, header, label_column)
