"""Tells a matrix's row and column of sums from a vertex, by what they hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mctsp.io.objective import ContentError
from mctsp.io.tables.matrices import MatrixLayout, are_sums, folded, is_total
from mctsp.io.tables.rows import Row
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import NumberParser, on_line
from mctsp.io.text.quantities import is_weight
from mctsp.io.text.weight_cells import WeightParser


def without_margin(table: Table, layout: MatrixLayout, numbers: NumberParser) -> MatrixLayout:
    """Leaves out a first or last column of sums, and notes the row that goes with it."""
    n = len(layout.columns) - 1
    rows = [row for row in table.head if row.line >= layout.start][: n + 1]
    for place in (n, 0) if n else ():
        column = layout.columns[place]
        title = layout.header.cell(column) if layout.header else ""
        others = [i for i in layout.columns if i != column]
        titled = is_total(title) and place == n
        ordinary = (rows[:n] if place else rows[1:])[:12]
        summed = n > 1 and _add_up(ordinary, others, column, numbers)
        if not (titled or summed):
            continue
        own = _own_row(table, layout, title, place)
        corner = own.cell(column) if own else ""
        # A vertex has on the diagonal what the others have; a margin has the grand total.
        diagonal = ordinary[0].cell(others[0]) if ordinary else ""
        even = own is not None and (
            corner == diagonal or (bool(corner) and not corner.strip("0.,"))
        )
        if titled and even and not summed and own and _is_full(own, others):
            return layout
        if titled:
            return replace(layout, columns=others)
        if own is None and title and place and n > 2:
            return replace(layout, columns=others)
        plausible = not even if corner else n > 2 and bool(title)
        if own and plausible and _columns_add_up(table, layout, own, others, numbers):
            return replace(layout, columns=others, margin=own.line)
    return layout


def _own_row(table: Table, layout: MatrixLayout, title: str, place: int) -> Row | None:
    """The row that belongs to a column, if there is one more row than the other columns need."""
    size = len(layout.columns)
    rows = (row for row in table.since(layout.start) if any(map(is_weight, row.cells[1:])))
    own, count = None, 0
    for count, row in enumerate(islice(rows, size), 1):
        name = "" if layout.label_column is None else folded(row.cell(layout.label_column))
        if name and name == folded(title):
            return row
        own = row if count == place + 1 else own
    return own if count == size else None


def _is_full(row: Row, columns: Sequence[int]) -> bool:
    return all(is_weight(row.cell(column)) for column in columns)


def _values(row: Row, columns: Sequence[int], numbers: NumberParser) -> list[float]:
    """What a spreadsheet would add up: blanks and dashes count as 0."""
    cells = [row.cell(column) for column in columns]
    parser = WeightParser(numbers, True, lambda _: None)
    try:
        values = parser.parse(cells, on_line(row.line))
    except ContentError:
        values = parser.parse([x if is_weight(x) else "" for x in cells], on_line(row.line))
    return list(np.ma.filled(values, 0).astype(np.float64).tolist())


def _add_up(rows: Sequence[Row], columns: list[int], total: int, numbers: NumberParser) -> bool:
    try:
        values = np.array([_values(row, [*columns, total], numbers) for row in rows])
    except ContentError:
        return False
    return len(rows) > 1 and are_sums(values[:, -1], values[:, :-1])


def _columns_add_up(
    table: Table, layout: MatrixLayout, own: Row, columns: list[int], numbers: NumberParser
) -> bool:
    rows = (row for row in table.since(layout.start) if row.line != own.line)
    some = columns[:12]
    values = np.array([_values(row, some, numbers) for row in islice(rows, len(columns))])
    return are_sums(np.array(_values(own, some, numbers)), values.T)
