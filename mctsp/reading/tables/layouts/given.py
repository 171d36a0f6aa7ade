"""The header and the labels that the user has stated, as found in one table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Key, Reading, position_of
from mctsp.reading.text.names import folded
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table


class Given(NamedTuple):
    has_header: bool | None = None  # None leaves it to the evidence
    header: Row | None = None
    has_labels: bool | None = None
    label_column: int | None = None

    @property
    def is_open(self) -> bool:
        return self.has_header is None and self.has_labels is None

    def under_header(self, table: Table) -> list[Row]:
        """The first rows that may be data."""
        return table.part(self.header.line + 1).head if self.header else table.head

    def asides(self, table: Table) -> dict[int, str]:
        end = self.header.line if self.header else 0
        return {row.line: "above the header" for row in table.part(0, end - 1).rows()}

    def again_in(self, part: Table) -> Given:
        """For one of several matrices, each of which begins with its own header."""
        return self._replace(header=part.head[0]) if self.header else self


def given_in(table: Table, reading: Reading) -> Given:
    header, labels = reading.options.header, reading.options.labels
    has_header, has_labels = (None if x is None else x is not False for x in (header, labels))
    if header is None and isinstance(labels, str) and not labels.isdecimal():
        header, has_header = labels, True
    row = _header(table, header) if header is not None and has_header else None
    column = None
    if labels is not None and has_labels:
        width = max((len(each.cells) for each in table.head), default=0)
        titles = row.cells if row else []
        column = position_of(0 if labels is True else labels, titles + [""] * (width - len(titles)))
        if column is None:
            raise ContentError(f"labels names {quote(labels)}, which is no column of the table")
    return Given(has_header, row, has_labels, column)


def _header(table: Table, key: Key) -> Row:
    for row in table.rows() if key is True else table.with_comments():
        if isinstance(key, str) and not key.isdecimal():
            if folded(key) in map(folded, row.cells):
                return row
        elif key is True or row.line == int(key) + 1:
            return row
    raise ContentError(f"no row is the header that {quote(key)} names; lines count from 0 here")


def check_header(
    table: Table, given: Given, header: Row | None, rows: Sequence[Row], reading: Reading
) -> None:
    """Unless it fits its rows, each title may stand above some other column."""
    is_spaced, cells = table.separator == " ", max(len(row.cells) for row in rows)
    if header is None:
        for above in [row for row in table.head if row.line < rows[0].line][-1:]:
            if is_spaced and len(above.cells) > cells and given.has_header is None:
                warn_of(above, "a title, and not for a header with spaces in its titles", reading)
        return
    titles = len(header.cells)
    untitled = sum(any(map(is_weight, row.cells[titles:])) for row in rows)
    if (is_spaced and titles > cells) or 2 * untitled > len(rows):
        raise ContentError(
            f"the header has {titles} titles, but the rows have {cells} cells; mend it, or give "
            "header=False and columns by position",
            header.line,
        )


def warn_of(row: Row, role: str, reading: Reading) -> None:
    options = f"header={row.line - 1} or header=False"
    reading.warn(f"line {row.line} is taken for {role}; give {options} to settle it")
