"""Tells a matrix's row and column of sums from a vertex, by what they hold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.squares import Square
from mctsp.reading.text.cells import NumberParser, is_blank_or_zero, on_line
from mctsp.reading.text.names import folded, is_total
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table
from mctsp.reading.text.weight_cells import WeightParser

MOST_SUMS_CHECKED = 12  # So many rows or columns are added up.
_COLUMNS_TO_TELL_DECIMAL_MARK = 99
_MOST_DECIMALS = 7
_FLOAT_NOISE = 1e-9
_MOST_RELATIVE_ERROR = 0.02


class Totals(NamedTuple):
    column: int | None = None
    line: int | None = None  # of the row that goes with the column, if its sums have shown it


def are_sums(totals: Array, rows: Array) -> bool:
    """Whether each total is the sum of its row, but for the rounding of the numbers as shown."""
    if not (np.isfinite(rows).all() and np.isfinite(totals).all() and totals.any()):
        return False
    # Each term, and the total, may be off by half of the last digit.
    rounding_error = _last_digit(rows) * (rows.shape[1] + 1) / 2
    # Whole numbers may be rounded too, but small ones would then add up to anything.
    tolerance = np.minimum(rounding_error, _MOST_RELATIVE_ERROR * np.abs(totals))
    return bool((np.abs(rows.sum(axis=1) - totals) <= tolerance).all())


def _last_digit(values: Array) -> float:
    """What the last decimal that the numbers show is worth, such as 0.01."""
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=0, atol=_FLOAT_NOISE):
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS


def find_totals(table: Table, square: Square) -> Totals:
    """The last or the first of the square's columns if it holds sums, and the row for it."""
    size = len(square.columns)
    if size < 2:
        return Totals()
    rows = [row for row in table.head if row.line >= square.start][:size]
    sampled_columns = square.columns[:_COLUMNS_TO_TELL_DECIMAL_MARK]
    sample = [cell for row in rows for cell in row.cells_at(sampled_columns)]
    numbers = NumberParser(table.separator, sample)
    for is_last in (True, False):
        other_rows = rows[: size - 1] if is_last else rows[1:]
        margin = _Margin(table, square, is_last, other_rows[:MOST_SUMS_CHECKED], numbers)
        totals = margin.totals()
        if totals is not None:
            return totals
    return Totals()


class _Margin:
    """The first or last column of a square with its row, which may be a vertex or hold totals."""

    def __init__(
        self,
        table: Table,
        square: Square,
        is_last: bool,
        other_rows: list[Row],
        numbers: NumberParser,
    ) -> None:
        """`other_rows` are the first few rows that are vertices in either case."""
        self._table = table
        self._square = square
        self._is_last = is_last
        self._other_rows = other_rows
        self._numbers = numbers
        self._column = square.columns[-1] if is_last else square.columns[0]
        self._other_columns = [i for i in square.columns if i != self._column]
        self._n = len(self._other_columns)
        self._title = square.header.cell(self._column) if square.header else ""

    def totals(self) -> Totals | None:
        """The table's totals, which may be empty, or None if this margin does not decide it."""
        is_titled = self._is_last and is_total(self._title)
        has_sums = self._column_holds_sums()
        if not is_titled and not has_sums:
            return None
        own_row = self._own_row()
        if is_titled:
            is_vertex = not has_sums and own_row is not None and self._is_row_of_vertex(own_row)
            return Totals() if is_vertex else Totals(self._column)
        is_beyond_chance = bool(self._title) and self._n > 2
        if own_row is None:
            return Totals(self._column) if self._is_last and is_beyond_chance else None
        if own_row.cell(self._column):
            may_be_totals = not self._has_corner_of_vertex(own_row)
        else:
            may_be_totals = is_beyond_chance
        if may_be_totals and self._row_holds_sums(own_row):
            return Totals(self._column, own_row.line)
        return None

    def _own_row(self) -> Row | None:
        """The row with the column's title, or else the one in its position in a full square."""
        size = len(self._square.columns)
        position = size if self._is_last else 1
        all_rows = self._table.since(self._square.start)
        with_weights = (row for row in all_rows if any(map(is_weight, row.cells[1:])))
        in_position = None
        count = 0
        for count, row in enumerate(islice(with_weights, size), 1):
            if self._has_own_title(row):
                return row
            if count == position:
                in_position = row
        return in_position if count == size else None

    def _has_own_title(self, row: Row) -> bool:
        label_column = self._square.label_column
        if not self._title or label_column is None:
            return False
        return folded(row.cell(label_column)) == folded(self._title)

    def _has_corner_of_vertex(self, own_row: Row) -> bool:
        """A vertex has 0 on the diagonal, or what the others have. Totals have the grand total."""
        corner = own_row.cell(self._column)
        diagonal = self._other_rows[0].cell(self._other_columns[0]) if self._other_rows else ""
        return corner == diagonal or (corner != "" and is_blank_or_zero(corner))

    def _is_row_of_vertex(self, own_row: Row) -> bool:
        is_full = all(map(is_weight, own_row.cells_at(self._other_columns)))
        return is_full and self._has_corner_of_vertex(own_row)

    def _column_holds_sums(self) -> bool:
        values = self._values(self._other_rows, [*self._other_columns, self._column])
        return self._n > 1 and len(values) > 1 and are_sums(values[:, -1], values[:, :-1])

    def _row_holds_sums(self, own_row: Row) -> bool:
        others = (row for row in self._table.since(self._square.start) if row.line != own_row.line)
        rows = chain([own_row], islice(others, self._n))
        values = self._values(rows, self._other_columns[:MOST_SUMS_CHECKED])
        return len(values) > 0 and are_sums(values[0], values[1:].T)

    def _values(self, rows: Iterable[Row], columns: Sequence[int]) -> Array:
        """What a spreadsheet would add up, with 0 for text. It has no rows if some are faulty."""
        parser = WeightParser(self._numbers, allows_gaps=True, warn=lambda _: None)
        values = []
        try:
            for row in rows:
                cells = [cell if is_weight(cell) else "" for cell in row.cells_at(columns)]
                values.append(np.ma.filled(parser.parse(cells, on_line(row.line)), 0))
        except ContentError:
            values = []
        return np.array(values, np.float64).reshape(-1, len(columns))
