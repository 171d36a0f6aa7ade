"""The one value that says what a table is. `layouts/` decides it, and the parsers follow it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mctsp.reading.account import Column, Role
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

LOWER, UPPER, FLUSH_UPPER = "lower", "upper", "upper, with its rows pushed to the left"


class Selection(NamedTuple):
    """The columns of one objective."""

    name: str | None
    columns: tuple[int, ...]
    metric: str | None = None


@dataclass(frozen=True)
class Triangle:
    """`size` rows whose lengths run from 1 to `size`, or back."""

    form: str
    start: int  # the line of the first row
    size: int
    first: int  # the column where that row's numbers begin
    labels: int  # how many columns hold labels
    diagonal: bool = False  # whether each row begins or ends with the diagonal
    header: Row | None = None
    lone: Row | None = None  # the row of the vertex that has no numbers
    extra: str | None = None  # the header's name for that vertex

    @property
    def n(self) -> int:
        return self.size + (not self.diagonal)

    def span(self, index: int) -> range:
        if self.form == LOWER:
            return range(self.first, self.first + index + 1)
        if self.form == UPPER:
            return range(self.first + index, self.first + self.size)
        return range(self.first, self.first + self.size - index)

    def edge_cell(self, index: int, row: Row) -> str:
        """The cell of a row that is on the diagonal, or next to it."""
        return row.cell(self.span(index)[-1 if self.form == LOWER else 0])


@dataclass(frozen=True)
class Layout:
    table: Table
    kind: str
    reason: str  # for that kind
    header: Row | None
    start: int  # the line of the first row of data
    columns: Sequence[Column]
    objectives: Sequence[Selection]
    asides: Mapping[int, str] = field(default_factory=dict)  # lines that surely hold no data
    triangle: Triangle | None = None
    is_evident: bool = True  # or else the rows may as well be points

    def having(self, role: Role) -> list[int]:
        return [i for i, column in enumerate(self.columns) if column.role is role]

    @property
    def label_column(self) -> int | None:
        return next(iter(self.having(Role.LABELS)), None)

    def sample(self, columns: Sequence[int]) -> list[str]:
        """These columns' cells in the first rows of data."""
        rows = (x for x in self.table.head if x.line >= self.start and x.line not in self.asides)
        return [row.cell(i) for row in rows for i in columns]
