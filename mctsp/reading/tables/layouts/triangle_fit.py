"""Fits a triangle to a table's rows: finds its size and header, and whether it has a diagonal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mctsp.reading.tables.layout import LOWER, Triangle
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.tables.layouts.triangle_shape import filled_span, is_padding, shape_of
from mctsp.reading.text.cells import is_blank_or_zero, is_number
from mctsp.reading.text.names import folded, whole_number
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.table import Table


def fit_triangle(
    table: Table, rows: Sequence[Row], label_count: int, stated_n: int | None, given: Given
) -> Triangle | None:
    """The triangle that the rows make if `label_count` columns hold labels.

    `stated_n` is the number of vertices, if a line above the rows states it.
    """
    spans = [filled_span(row, label_count) for row in rows]
    body = [row for row, span in zip(rows, spans, strict=True) if span]
    if len(body) < 2:
        return None
    shape = shape_of([span for span in spans if span], label_count)
    if shape is None or not _labels_fit(body, label_count):
        return None
    size, row_after = _count_rows(table, body[0].line, label_count)
    if shape.form != LOWER and max(span.stop for span in spans) - shape.first_column != size:
        return None
    above = [row for row in table.head_above(body[0].line) if row.cells != [str(stated_n)]]
    header = given.header
    if given.has_header is None:
        header = _find_header(above, body, label_count, size)
    triangle = Triangle(
        shape.form, body[0].line, size, shape.first_column, label_count, header=header
    )
    # The vertex without numbers is the first of a lower triangle, and the last of an upper one.
    neighbour = next(reversed(above), None) if shape.form == LOWER else row_after
    triangle = _with_diagonal_settled(triangle, body, neighbour, stated_n, table.is_spaced)
    if triangle.n < 3 or stated_n not in (None, triangle.n):
        return None
    # Two rows make a triangle too easily, unless something else points to one.
    if size < 3 and not (stated_n or label_count or header):
        return None
    return triangle


def has_constant_edge(triangle: Triangle, rows: Sequence[Row]) -> bool:
    """Whether the cells along the triangle's long side are all equal, as on a diagonal."""
    body = [row for row in rows if row.line >= triangle.start][: triangle.size]
    cells = {triangle.innermost_cell(i, row) for i, row in enumerate(body)}
    # "0" and "0.0" are the same.
    values = {float(cell) if cell.replace(".", "", 1).isdecimal() else cell for cell in cells}
    return len(values) == 1


def lone_title(triangle: Triangle, top: Row, has_corner: bool = False) -> str | None:
    """The header's name for the one vertex that has no row of numbers, if there is one.

    `top` is the triangle's first row. `has_corner` says that the header has a cell above each
    column of labels.
    """
    if triangle.header is None:
        return None
    titles = [cell.strip() for cell in triangle.header.cells]
    top_labels = {folded(cell) for cell in top.cells[: triangle.label_count]}
    positions = [i for i, title in enumerate(titles) if folded(title) in top_labels]
    if triangle.form != LOWER:
        # The header of a triangle without its diagonal may leave out the first vertex.
        has_spare_title = not positions or len(titles) - positions[-1] > triangle.size
        return titles[-1] if has_spare_title else None
    if not positions:
        return None
    # What stands just before the first row's label is the corner, or the first vertex.
    previous = positions[-1] - 1
    corner_width = triangle.label_count if has_corner else 0
    if previous < corner_width:
        return None
    return titles[previous] or None


def _labels_fit(body: list[Row], label_count: int) -> bool:
    """Whether each row has a label, and the first row does not just repeat the labels under it."""
    if label_count > 0 and not all(any(row.cells[:label_count]) for row in body):
        return False
    # A header of numbers would fit the triangle as one more row.
    first_cells = body[0].cells_at([label_count, label_count + 1])
    return not any(first_cells == column_of(body[1:3], column) for column in range(label_count))


def _count_rows(table: Table, start: int, label_count: int) -> tuple[int, Row | None]:
    """The number of rows with numbers from line `start` on, and the row after the last of them."""
    count = 0
    row_after = None
    for row in table.since(start):
        if filled_span(row, label_count):
            count += 1
            row_after = None
        elif row_after is None:
            row_after = row
    return count, row_after


def _find_header(above: list[Row], body: list[Row], label_count: int, size: int) -> Row | None:
    """The nearest row above that repeats the labels, or without those has a title per vertex."""
    labels = {folded(cell) for row in body for cell in row.cells[:label_count]}
    for row in reversed(above):
        titles = [folded(cell) for cell in row.cells if cell.strip()]
        if labels:
            fewest_matches = max(len(body) / 2, 2)
            if len(titles) >= size and len(labels.intersection(titles)) >= fewest_matches:
                return row
        elif len(titles) in (size, size + 1) and _may_be_labels(titles):
            return row
    return None


def _may_be_labels(titles: list[str]) -> bool:
    """Whether the titles all differ, and are all words or all whole numbers."""
    are_words = not any(map(is_number, titles))
    are_whole = all(whole_number(title) is not None for title in titles)
    return (are_words or are_whole) and len(set(titles)) == len(titles)


def _with_diagonal_settled(
    triangle: Triangle,
    body: list[Row],
    neighbour: Row | None,
    stated_n: int | None,
    is_spaced: bool,
) -> Triangle:
    """Decides whether the rows include the diagonal. If not, `neighbour` may be one more vertex."""
    header = triangle.header
    is_constant = has_constant_edge(triangle, body)
    is_zero = is_constant and is_blank_or_zero(triangle.innermost_cell(0, body[0]))
    # Beside a diagonal of zeros, a lone word is a title, unless something else counts the vertices.
    may_have_lone_row = bool(header or stated_n) or not is_zero
    lone_row = None
    if neighbour is not None and may_have_lone_row and _is_bare_label(neighbour, triangle):
        lone_row = neighbour

    if stated_n:
        has_diagonal = stated_n == triangle.size
    elif header and triangle.label_count == 0:
        has_diagonal = sum(1 for cell in header.cells if cell.strip()) == triangle.size
    elif header and is_zero and triangle.size > 2:
        has_diagonal = True
    elif header:
        has_diagonal = not lone_title(triangle, body[0], has_corner=is_constant or not is_spaced)
    elif triangle.label_count > 0:
        has_diagonal = lone_row is None
    else:
        has_diagonal = is_constant
    if has_diagonal:
        return replace(triangle, has_diagonal=True)
    return replace(triangle, lone_row=lone_row)


def _is_bare_label(row: Row, triangle: Triangle) -> bool:
    """Whether the row has a label and nothing else, and is neither the header nor a note."""
    if triangle.label_count == 0 or row == triangle.header:
        return False
    name = row.cell(0)
    is_label = name != "" and ": " not in name
    return is_label and all(map(is_padding, row.cells[triangle.label_count :]))
