"""The rows of a table of stops or of precedences, as evidence for its layout.

The vertices are known beforehand, and tell the rows of data from titles, headers and notes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile

from mctsp.core.phrases import listing
from mctsp.reading.account import Column
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import is_note
from mctsp.reading.tables.layout import NOTE, TOTAL, Layout
from mctsp.reading.text.cells import without_absent
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import is_total
from mctsp.reading.text.quantities import is_unit
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import MOST_HEAD_ROWS, Table
from mctsp.reading.vertex_names import VertexNames

ROWS_SEARCHED_FOR_HEADER = 12
_FORM_OR_BRACKETS = re.compile(r"h?h:mm(:ss)?|\[\D*\]|\(\D*\)", re.IGNORECASE)


class RuleRows:
    """All rows of one such table with tidied cells, and those that are known to hold no data."""

    def __init__(
        self, table: Table, vertices: VertexNames, most_rows: int, reading: Reading
    ) -> None:
        self.table = table
        self.vertices = vertices
        self.warn = reading.warn
        # "sep=;" is Excel's way to declare the separator.
        undeclared = (row for row in table.rows() if not row.cell(0).startswith("sep="))
        rows = list(islice(undeclared, most_rows + 1))
        if not 0 < len(rows) <= most_rows:
            raise ContentError(f"the table needs from 1 to {most_rows:,} rows")
        self.rows = list(map(_tidied, rows))
        self.units: Row | None = None  # the row under the header, once `data_under` has met it
        self._skipped_lines: dict[int, str] = {}

    def has_vertex(self, row: Row) -> bool:
        return any(map(self.vertices.knows, row.cells))

    def rows_above_data(self) -> list[Row]:
        return list(takewhile(lambda row: not self.has_vertex(row), self.rows))

    def comments_above(self, line: int, separator: str) -> list[Row]:
        """The comments before `line`, split into cells at `separator`."""
        comments = []
        for row in self.table.commented_rows(separator):
            # A remark in an unknown code page is no header, and no reason to refuse the file.
            with suppress(ContentError):
                if row.line < line:
                    comments.append(_tidied(row))
        return comments

    def is_text(self, row: Row) -> bool:
        """Whether the row may be a line of prose, and is not divided into cells as a rule is."""
        return len(row.cells) == 1 or (self.table.is_spaced and is_note(row))

    def skip(self, row: Row, reason: str) -> None:
        self._skipped_lines[row.line] = reason

    def skip_with_warning(self, rows: Sequence[Row]) -> None:
        """A title or a note may be a rule that is mistyped, so none is dropped in silence."""
        for row in rows:
            self.skip(row, NOTE)
        if rows:
            texts = [quote(" ".join(row.cells)) for row in rows]
            self.warn(f"left out {listing(texts)}, as a title or a note")

    def data_under(self, header: Row | None) -> list[Row]:
        """The rows of data. All others are recorded as skipped."""
        data: list[Row] = []
        notes = []
        for row in self.rows:
            if row is header or row.line in self._skipped_lines:
                continue
            if header is not None and row.line < header.line:
                self.skip(row, "above the header")
            elif header is not None and row.cells == header.cells:
                self.skip(row, "the header again")
            elif header is not None and not data and self._holds_units(row):
                self.skip(row, "units")
                self.units = row
            elif not without_absent(row.cells) and not self.has_vertex(row):
                self.skip(row, "no values")
            elif _is_ruled_line(row):
                self.skip(row, "a ruled line")
            elif is_total(row.cell(0)) and not self.vertices.knows(row.cell(0)):
                self.skip(row, TOTAL)
            elif self.is_text(row) and is_note(row) and not self._begins_with_vertex(row):
                notes.append(row)
            else:
                data.append(row)
        self.skip_with_warning(notes)
        return data

    def layout(self, kind: str, reason: str, header: Row | None, columns: list[Column]) -> Layout:
        """The layout in which every row is data, unless it has been skipped."""

        def rows() -> Iterator[Row]:
            return (Row(line, list(cells)) for line, cells in self.rows)

        table = Table(rows, self.rows[:MOST_HEAD_ROWS], self.table.separator)
        start = self.rows[0].line
        return Layout(table, kind, reason, header, start, columns, [], self._skipped_lines)

    def _holds_units(self, row: Row) -> bool:
        cells = without_absent(row.cells)
        are_units = all(is_unit(cell) or _FORM_OR_BRACKETS.fullmatch(cell) for cell in cells)
        return are_units and bool(cells) and not self.has_vertex(row)

    def _begins_with_vertex(self, row: Row) -> bool:
        return self.vertices.knows(row.cell(0))


def _tidied(row: Row) -> Row:
    return Row(row.line, [label(cell, row.line) for cell in row.cells])


def _is_ruled_line(row: Row) -> bool:
    """Whether the row is a line of dashes, as under the header of a Markdown table."""
    text = "".join(row.cells)
    return "---" in text and not text.strip("-:+ ")
