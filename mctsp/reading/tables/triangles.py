"""Reads one half of a symmetric matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.layout import LOWER, NOTE, Triangle
from mctsp.reading.tables.layouts.triangle_shape import filled_span
from mctsp.reading.text.cells import NumberParser, is_blank_or_zero, on_line
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import folded
from mctsp.reading.text.quantities import may_be_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import WeightParser


def read_triangle(body: Body) -> list[Objective]:
    layout = body.layout
    reading = body.reading
    triangle = layout.triangle
    assert triangle is not None
    check_size_at(1, triangle.n, triangle.start)
    [selection] = layout.objectives
    label_column = layout.label_column
    sample = layout.sample(selection.columns)
    numbers = NumberParser(layout.table.separator, sample, reading.warn)
    parser = WeightParser(numbers, reading.options.missing is not None, reading.warn, sample)

    def reason_to_skip(row: Row) -> str | None:
        return None if filled_span(row, triangle.label_count) else NOTE

    row_labels = []
    weights = []
    diagonal_cells = set()
    for index, row in enumerate(body.rows(reason_to_skip)):
        weights.append(parser.parse(_weight_cells(triangle, index, row), on_line(row.line)))
        if triangle.has_diagonal:
            diagonal_cells.add(triangle.innermost_cell(index, row))
        if label_column is not None:
            row_labels.append(label(row.cell(label_column), row.line))
    _warn_of_doubtful_diagonal(triangle, diagonal_cells, reading)
    if label_column is not None and not triangle.has_diagonal:
        position = 0 if triangle.form == LOWER else len(row_labels)
        row_labels.insert(position, _lone_label(triangle, label_column))
    matrix = _matrix(weights, triangle, mirror=reading.options.mirror is not False)
    body.finish(triangle.n, dict.fromkeys(selection.columns, parser.unit))
    return [Objective.of(selection.name, matrix, _labels(triangle, row_labels), unit=parser.unit)]


def _weight_cells(triangle: Triangle, index: int, row: Row) -> list[str]:
    """The row's cells within the triangle, without the diagonal."""
    span = triangle.span(index)
    outside = row.cells[triangle.label_count : span.start] + row.cells[span.stop :]
    if any(map(may_be_weight, outside)):
        raise ContentError(f"the row does not fit the {triangle.form} triangle", row.line)
    if triangle.has_diagonal:
        span = span[:-1] if triangle.form == LOWER else span[1:]
    cells = row.cells[span.start : span.stop]
    return cells + [""] * (len(span) - len(cells))


def _warn_of_doubtful_diagonal(triangle: Triangle, cells: set[str], reading: Reading) -> None:
    """Warns if the cells that were ignored as the diagonal may have been weights."""
    is_unlabelled = triangle.label_count == 0 and triangle.header is None
    is_doubtful = len(cells) > 1 or (is_unlabelled and not all(map(is_blank_or_zero, cells)))
    if is_doubtful and not reading.options.kind:
        end = "last" if triangle.form == LOWER else "first"
        reading.warn(
            f"the {end} number of each row is taken for the diagonal and ignored, which leaves "
            f'{triangle.n} vertices; give kind="matrix" if that is right, and else put the number '
            "of vertices on a line above"
        )


def _lone_label(triangle: Triangle, label_column: int) -> str:
    """The label of the vertex that has no row of numbers, which is blank if none is written."""
    if triangle.lone_title:
        return label(triangle.lone_title, triangle.start)
    if triangle.lone_row:
        return label(triangle.lone_row.cell(label_column), triangle.start)
    return ""


def _matrix(rows: Sequence[Array], triangle: Triangle, mirror: bool) -> Array:
    n = triangle.n
    matrix = np.zeros((n, n), np.result_type(*{row.dtype for row in rows}))
    if not mirror or any(map(np.ma.isMaskedArray, rows)):
        matrix = np.ma.array(matrix, mask=~np.eye(n, dtype=bool))
    for row in rows:
        if triangle.form == LOWER:
            vertex = len(row)
            others = slice(vertex)
        else:
            vertex = n - 1 - len(row)
            others = slice(vertex + 1, n)
        matrix[vertex, others] = row
        if mirror:
            matrix[others, vertex] = row
    return matrix


def _labels(triangle: Triangle, row_labels: list[str]) -> Labels | None:
    """The labels of the rows, or else those of the header."""
    header = triangle.header
    line = triangle.start
    titles = []
    if header:
        titles = [label(cell, header.line) for cell in header.cells if cell.strip()]
    row_of = {folded(name): i for i, name in enumerate(row_labels)}
    order = [row_of[title] for title in map(folded, titles[-triangle.n :]) if title in row_of]
    if order != sorted(order):
        raise ContentError("a triangle's rows and columns must be in the same order", line)
    names = row_labels or titles
    if not names:
        return None
    if "" in names:
        raise ContentError("a vertex of the triangle has no label", line)
    for name, count in Counter(names).items():
        if count > 1:
            raise ContentError(f"the label {quote(name)} is repeated", line)
    if len(names) != triangle.n:
        raise ContentError(f"the header has {len(names)} labels for {triangle.n} vertices", line)
    return typed_labels(names)
