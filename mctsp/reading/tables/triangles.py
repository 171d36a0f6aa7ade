"""Reads one half of a symmetric matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.tables.body import NOTE, Body
from mctsp.reading.tables.layout import LOWER, Triangle
from mctsp.reading.tables.layouts.triangle_layout import filled_span
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import folded
from mctsp.reading.text.quantities import is_figure
from mctsp.reading.text.weight_cells import WeightParser


def read_triangle(body: Body) -> list[Objective]:
    layout, reading, triangle = body.layout, body.reading, body.layout.triangle
    assert triangle is not None
    check_size_at(1, triangle.n, triangle.start)
    [(name, weights, _)], column = layout.objectives, layout.label_column
    sample = layout.sample(weights)
    numbers = NumberParser(layout.table.separator, sample, reading.warn)
    parser = WeightParser(numbers, reading.options.missing is not None, reading.warn, sample)
    lower, names, values, ignored = triangle.form == LOWER, [], [], set()
    rows = body.rows(lambda row: None if filled_span(row, triangle.labels) else NOTE)
    for index, row in enumerate(rows):
        span = triangle.span(index)
        if any(map(is_figure, row.cells[triangle.labels : span.start] + row.cells[span.stop :])):
            raise ContentError(f"the row does not fit the {triangle.form} triangle", row.line)
        if triangle.diagonal:
            ignored.add(triangle.edge_cell(index, row))
            span = span[:-1] if lower else span[1:]
        cells = row.cells[span.start : span.stop]
        values.append(parser.parse(cells + [""] * (len(span) - len(cells)), on_line(row.line)))
        if column is not None:
            names.append(label(row.cell(column), row.line))
    guessed = not (triangle.labels or triangle.header) and any(x.strip("0.,") for x in ignored)
    if (len(ignored) > 1 or guessed) and not reading.options.kind:
        reading.warn(
            f"the {'last' if lower else 'first'} number of each row is taken for the diagonal and "
            f'ignored, which leaves {triangle.n} vertices; give kind="matrix" if that is right, '
            "and else put the number of vertices on a line above"
        )
    if column is not None and not triangle.diagonal:
        lone = triangle.lone.cell(column) if triangle.lone else ""
        names.insert(0 if lower else len(names), label(triangle.extra or lone, triangle.start))
    matrix = _matrix(values, triangle, mirror=reading.options.mirror is not False)
    body.finish(triangle.n, dict.fromkeys(weights, parser.unit))
    return [Objective.of(name, matrix, _labels(triangle, names), unit=parser.unit)]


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


def _labels(triangle: Triangle, beside: list[str]) -> Labels | None:
    header, line = triangle.header, triangle.start
    titles = [label(cell, header.line) for cell in header.cells if cell.strip()] if header else []
    names, place = beside or titles, {folded(name): i for i, name in enumerate(beside)}
    order = [place[title] for title in map(folded, titles[-triangle.n :]) if title in place]
    if order != sorted(order):
        raise ContentError("a triangle's rows and columns must be in the same order", line)
    if "" in names:
        raise ContentError("a vertex of the triangle has no label", line)
    for name in (name for name, times in Counter(names).items() if times > 1):
        raise ContentError(f"the label {quote(name)} is repeated", line)
    if len(names) not in (0, triangle.n):
        raise ContentError(f"the header has {len(names)} labels for {triangle.n} vertices", line)
    return typed_labels(names) if names else None
