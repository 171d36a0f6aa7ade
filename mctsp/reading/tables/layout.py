"""The one value that says what a table is. `layouts/` decides it, and the parsers follow it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mctsp.reading.account import Column, Role
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

# The forms of a triangle, as messages name them.
LOWER = "lower"
UPPER = "upper"
FLUSH_UPPER = "upper, with its rows pushed to the left"

# Reasons for leaving out a row or a column, as `inspect` prints them.
TOTAL = "totals"
NOTE = "a note"
TEXT = "text"


class Selection(NamedTuple):
    """The columns of one objective."""

    name: str | None
    columns: tuple[int, ...]
    metric: str | None = None


@dataclass(frozen=True)
class Triangle:
    """Half of a matrix: `size` rows whose lengths run from 1 to `size`, or back.

    If the diagonal is left out, the first or the last vertex has no row of numbers. Its label may
    still stand alone in `lone_row`, or in the header as `lone_title`.
    """

    form: str
    start: int  # the line of the first row
    size: int
    first_column: int  # where that row's numbers begin
    label_count: int  # of the columns that hold labels
    has_diagonal: bool = False
    header: Row | None = None
    lone_row: Row | None = None
    lone_title: str | None = None

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self.size if self.has_diagonal else self.size + 1

    def span(self, index: int) -> range:
        """The columns in which the row at `index` has its numbers."""
        first = self.first_column
        if self.form == LOWER:
            return range(first, first + index + 1)
        if self.form == UPPER:
            return range(first + index, first + self.size)
        return range(first, first + self.size - index)

    def innermost_cell(self, index: int, row: Row) -> str:
        """The row's cell on the diagonal, or next to it if the diagonal is left out."""
        span = self.span(index)
        return row.cell(span[-1] if self.form == LOWER else span[0])


@dataclass(frozen=True)
class Layout:
    table: Table
    kind: str
    reason: str  # why the table is taken for that kind
    header: Row | None
    start: int  # the line of the first row of data
    columns: Sequence[Column]
    objectives: Sequence[Selection]
    # For each line that surely holds no data, what it holds instead.
    skipped_lines: Mapping[int, str] = field(default_factory=dict)
    triangle: Triangle | None = None
    is_evident: bool = True  # If not, an error suggests that the rows may be points.

    def columns_with(self, role: Role) -> list[int]:
        return [i for i, column in enumerate(self.columns) if column.role is role]

    @property
    def label_column(self) -> int | None:
        return next(iter(self.columns_with(Role.LABELS)), None)

    def sample(self, columns: Sequence[int]) -> list[str]:
        """These columns' cells in the first rows of data."""
        cells = []
        for row in self.table.head:
            if row.line >= self.start and row.line not in self.skipped_lines:
                cells += row.cells_at(columns)
        return cells
