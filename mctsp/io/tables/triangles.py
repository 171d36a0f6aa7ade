"""Reads one half of a symmetric matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.options import Reading
from mctsp.io.tables.layouts.label_columns import label_column
from mctsp.io.tables.layouts.triangle_layout import LOWER, Triangle, extra_title, filled_span
from mctsp.io.tables.matrices import folded
from mctsp.io.tables.rows import Row
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import NumberParser, on_line
from mctsp.io.text.lines import label, typed_labels
from mctsp.io.text.weight_cells import WeightParser


def read_triangle(table: Table, triangle: Triangle, reading: Reading) -> Objective:
    check_size_at(1, triangle.n, triangle.start)
    head = [row for row in table.head if row.line >= triangle.start][: triangle.size]
    sample = [row.cell(column) for i, row in enumerate(head) for column in triangle.span(i)]
    numbers = NumberParser(table.separator, sample, reading.warn)
    parser = WeightParser(numbers, reading.options.missing is not None, reading.warn, sample)
    lower, starts, values, ignored = triangle.form == LOWER, [], [], set()
    body = (row for row in table.since(triangle.start) if filled_span(row, triangle.labels))
    for index, row in enumerate(body):
        span, filled = triangle.span(index), filled_span(row, triangle.labels)
        if filled.start < span.start or filled.stop > span.stop:
            raise ContentError(f"the row does not fit the {triangle.form} triangle", row.line)
        if triangle.diagonal:
            ignored.add(triangle.edge_cell(index, row))
            span = span[:-1] if lower else span[1:]
        cells = row.cells[span.start : span.stop]
        values.append(parser.parse(cells + [""] * (len(span) - len(cells)), on_line(row.line)))
        starts.append(Row(row.line, row.cells[: triangle.labels]))
    guessed = not (triangle.labels or triangle.header) and any(x.strip("0.,") for x in ignored)
    if len(ignored) > 1 or guessed:
        reading.warn(
            f"the {'last' if lower else 'first'} number of each row is taken for the diagonal and "
            f"ignored, which leaves {triangle.n} vertices; if it is a weight, label every vertex"
        )
    matrix = _matrix(values, triangle, mirror=reading.options.mirror is not False)
    return Objective.of(None, matrix, _labels(triangle, starts), unit=parser.unit)


def _matrix(values: Sequence[Array], triangle: Triangle, mirror: bool) -> Array:
    n = triangle.n
    matrix = np.zeros((n, n), np.result_type(*{row.dtype for row in values}))
    if not mirror or any(map(np.ma.isMaskedArray, values)):
        matrix = np.ma.array(matrix, mask=~np.eye(n, dtype=bool))
    for row in values:
        vertex = len(row) if triangle.form == LOWER else n - 1 - len(row)
        others = slice(vertex) if triangle.form == LOWER else slice(vertex + 1, n)
        matrix[vertex, others] = row
        if mirror:
            matrix[others, vertex] = row
    return matrix


def _labels(triangle: Triangle, starts: Sequence[Row]) -> Labels | None:
    header, line = triangle.header, triangle.start
    titles = [label(cell, header.line) for cell in header.cells if cell.strip()] if header else []
    names = titles
    if triangle.labels:
        column = label_column(starts, triangle.labels, header)
        names = [label(row.cell(column), row.line) for row in starts]
        if not triangle.diagonal:
            lone = triangle.lone.cell(column) if triangle.lone else None
            extra = label(extra_title(triangle, starts[0]) or lone or "", line)
            names = [extra, *names] if triangle.form == LOWER else [*names, extra]
        _check_order(names, titles[-triangle.n :], line)
    if "" in names:
        raise ContentError("a vertex of the triangle has no label", line)
    for name in (name for name, times in Counter(names).items() if times > 1):
        raise ContentError(f"the label {quote(name)} is repeated", line)
    return typed_labels(names) if names else None


def _check_order(names: Sequence[str], titles: Sequence[str], line: int) -> None:
    place = {folded(name): i for i, name in enumerate(names)}
    order = [place[title] for title in map(folded, titles) if title in place]
    if order != sorted(order):
        raise ContentError("a triangle's rows and columns must be in the same order", line)
