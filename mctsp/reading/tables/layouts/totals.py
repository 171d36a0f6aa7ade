"""Tells a matrix's row and column of sums from a vertex, by what they hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.names import folded, is_total
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table
from mctsp.reading.text.weight_cells import WeightParser

_PROBED = 12  # rows or columns that are added up


def are_sums(totals: Array, rows: Array) -> bool:
    """Whether each total is the sum of its row, but for the rounding of the numbers as shown."""
    if not (np.isfinite(rows).all() and np.isfinite(totals).all() and totals.any()):
        return False
    step = next((10.0**-i for i in range(7) if np.allclose(rows, rows.round(i), 0, 1e-9)), 1e-7)
    # Whole numbers may be rounded too, but small ones would then add up to anything.
    slack = np.minimum(step * (rows.shape[1] + 1) / 2, 0.02 * np.abs(totals))
    return bool((np.abs(rows.sum(axis=1) - totals) <= slack).all())


def find_totals(
    table: Table, start: int, columns: range, header: Row | None, labels: int | None
) -> tuple[int | None, int | None]:
    """A first or last column of sums, and the line of the row that goes with it."""
    n = len(columns) - 1
    rows = [row for row in table.head if row.line >= start][: n + 1]
    numbers = NumberParser(table.separator, [row.cell(i) for row in rows for i in columns[:99]])
    for place in (n, 0) if n > 0 else ():
        column = columns[place]
        title = header.cell(column) if header else ""
        others = [i for i in columns if i != column]
        titled = is_total(title) and place == n
        ordinary = (rows[:n] if place else rows[1:])[:_PROBED]
        values = _values(ordinary, [*others, column], numbers)
        summed = n > 1 and len(values) > 1 and are_sums(values[:, -1], values[:, :-1])
        if not (titled or summed):
            continue
        body = (row for row in table.since(start) if any(map(is_weight, row.cells[1:])))
        own = _own_row(islice(body, n + 1), n + 1, labels, title, place)
        corner = own.cell(column) if own else ""
        # A vertex has on the diagonal what the others have; a margin has the grand total.
        diagonal = ordinary[0].cell(others[0]) if ordinary else ""
        even = own is not None and (corner == diagonal or bool(corner and not corner.strip("0.,")))
        if titled and even and not summed and own and all(is_weight(own.cell(i)) for i in others):
            break
        if titled or (own is None and title and place and n > 2):
            return column, None
        if own and (not even if corner else n > 2 and bool(title)):
            rest = islice((row for row in table.since(start) if row.line != own.line), n)
            values = _values(chain([own], rest), others[:_PROBED], numbers)
            if len(values) and are_sums(values[0], values[1:].T):
                return column, own.line
    return None, None


def _own_row(
    rows: Iterable[Row], size: int, labels: int | None, title: str, place: int
) -> Row | None:
    """The row that belongs to a column, if there is one more row than the other columns need."""
    own, count = None, 0
    for count, row in enumerate(rows, 1):
        if title and labels is not None and folded(row.cell(labels)) == folded(title):
            return row
        own = row if count == place + 1 else own
    return own if count == size else None


def _values(rows: Iterable[Row], columns: Sequence[int], numbers: NumberParser) -> Array:
    """What a spreadsheet would add up: blanks and dashes count as 0. No rows if some are faulty."""
    parser, parsed = WeightParser(numbers, True, lambda _: None), []
    try:
        for row in rows:
            cells = [cell if is_weight(cell := row.cell(i)) else "" for i in columns]
            parsed.append(np.ma.filled(parser.parse(cells, on_line(row.line)), 0))
    except ContentError:
        parsed = []
    return np.array(parsed, np.float64).reshape(-1, len(columns))
