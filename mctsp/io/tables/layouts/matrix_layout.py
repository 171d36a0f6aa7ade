"""Finds the header, the labels and the weights of a table that is a matrix."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mctsp.io.objective import ContentError
from mctsp.io.tables.matrices import MatrixLayout, are_serial, folded, is_count, is_total
from mctsp.io.tables.rows import Row
from mctsp.io.tables.sample import Sample, is_remark
from mctsp.io.text.cells import is_number

_INDEX_NAMES = ("", "#", "id", "index", "unnamed: 0")


def labelled_layout(sample: Sample, named: Row | None) -> MatrixLayout | None:
    """The layout of a matrix in which a header repeats the labels of the rows."""
    top = sample.body[0]
    after_numbers = sample.numeric[:3] == [True, False, True] and is_count(sample.column(0))
    for column in dict.fromkeys([int(after_numbers), sample.width - 1]):
        for header in [*reversed(sample.above), top]:
            body = [row for row in sample.body if row.line > header.line]
            labels = [folded(row.cell(column)) for row in body if not is_total(row.cell(column))]
            shift = int(column == 0 and len(header.cells) == sample.width - 1)
            titles = {folded(cell) for i, cell in enumerate(header.cells) if shift or i != column}
            matches = len(titles.intersection(labels) - {""})
            if 2 * matches < max(len(labels), 1) or (header is named and matches < len(labels)):
                continue
            if header is top and not (column == 0 and _is_header(top, body, shift, matches)):
                continue
            shift = shift and bool(header.cell(0))
            header = Row(header.line, [""] * shift + header.cells)
            return _matrix_layout(sample, body[0].line, header, column)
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
        raise ContentError(
            "ambiguous: the first row and column may be labels or weights; put a word in the "
            "corner if they are labels, or 0 on the diagonal if they are weights",
            top.line,
        )
    return False


def plain_layout(sample: Sample, count_rows: Callable[[], int]) -> MatrixLayout:
    """The layout of a matrix with labels on one side at most, or with two sets that differ."""
    top, width = sample.body[0], sample.width
    label_column = 0 if width > 1 and not sample.numeric[0] else None
    for header in reversed(sample.above):
        filled = [cell for cell in header.cells[1:] if cell.strip()]
        if len(header.cells) == width and len(set(filled)) == width - 1 and width > 1:
            indexed = folded(header.cell(0)) in _INDEX_NAMES
            return _matrix_layout(sample, top.line, header, 0 if indexed else label_column)
        if len(header.cells) == width - 1 > 1 and sample.numeric[0] and is_count(sample.column(0)):
            return _matrix_layout(sample, top.line, Row(header.line, ["", *header.cells]), 0)
    if len(sample.body) > 1:
        second = sample.body[1].line
        # The diagonal tells a header even where rows have been cut off.
        fits = [has_even_diagonal(sample.body[skip:], range(width)) for skip in (0, 1)]
        headed = fits == [False, True] and len(sample.body) > 4
        if is_count(top.cells) and (headed or count_rows() == width + 1):
            return _matrix_layout(sample, second, top, None)
        diagonal = [row.cell(i) for i, row in enumerate(sample.body[1:], 1)]
        if not top.cell(0) and is_count(top.cells[1:]) and all(map(is_number, diagonal)):
            return _matrix_layout(sample, second, top, 0)
    return _matrix_layout(sample, top.line, None, label_column)


def has_even_diagonal(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return len({row.cell(i) for row, i in zip(rows, columns, strict=False)}) == 1


def _matrix_layout(
    sample: Sample, start: int, header: Row | None, label_column: int | None
) -> MatrixLayout:
    width = max(sample.width, len(header.cells) if header else 0)
    # Row numbers may stand before the labels.
    first = 2 if label_column == 1 and width > 2 else 0
    columns = [i for i in range(first, width) if i != label_column]
    if header:
        vertices = set() if label_column is None else set(map(folded, sample.column(label_column)))
        while (
            len(columns) > 1
            and folded(header.cell(columns[-1])) not in vertices
            and is_remark(sample.column(columns[-1]))
        ):
            columns.pop()
    return MatrixLayout(start, columns, width, header, label_column)
