"""What the command's tables of precedences and of time windows have in common.

Their vertices are known beforehand, and tell the rows of data from titles, headers and notes.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice, takewhile

from mctsp.core.phrases import listing, printable
from mctsp.core.warning import warn
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.body import is_note
from mctsp.reading.tables.opening import IsVertex
from mctsp.reading.text.lines import label
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table


class RuleTable:
    """The rows of one such table, with tidied cells. Its vertices are still text."""

    def __init__(self, table: Table, path: str, is_vertex: IsVertex, most_rows: int) -> None:
        self._table = table
        self._path = path
        self.is_vertex = is_vertex
        self.separator = table.separator
        # "sep=;" is Excel's way to declare the separator.
        undeclared = (row for row in table.rows() if not row.cell(0).startswith("sep="))
        rows = list(islice(undeclared, most_rows + 1))
        if not 0 < len(rows) <= most_rows:
            raise ContentError(f"the table needs from 1 to {most_rows:,} rows")
        self.rows = list(map(_tidied, rows))

    def warn(self, message: str) -> None:
        warn(f"{printable(self._path)}: {message}")

    def has_vertex(self, row: Row) -> bool:
        return any(map(self.is_vertex, row.cells))

    def rows_above_data(self) -> list[Row]:
        return list(takewhile(lambda row: not self.has_vertex(row), self.rows))

    def comments_above(self, line: int, separator: str) -> list[Row]:
        """The comments before `line`, split into cells at `separator`."""
        comments = []
        for row in self._table.commented_rows(separator):
            # A remark in an unknown code page is no header, and no reason to refuse the file.
            with suppress(ContentError):
                if row.line < line:
                    comments.append(_tidied(row))
        return comments

    def data_from(self, index: int) -> list[Row]:
        """The rows from `index` on, less notes and ruled lines."""
        data = []
        notes = []
        for row in self.rows[index:]:
            is_remark = self.is_text(row) and is_note(row)
            may_be_left_out = is_remark or _is_ruled_line(row)
            if not may_be_left_out or self.has_vertex(row):
                data.append(row)
            elif is_remark:
                notes.append(row)
        self.warn_of_left_out_rows(notes)
        return data

    def is_text(self, row: Row) -> bool:
        """Whether the row may be a line of prose, and is not divided into cells as a rule is."""
        return len(row.cells) == 1 or (self._table.is_spaced and is_note(row))

    def warn_of_left_out_rows(self, rows: list[Row]) -> None:
        """A title or a note may be a rule that is mistyped, so none is dropped in silence."""
        if rows:
            texts = [quote(" ".join(row.cells)) for row in rows]
            self.warn(f"left out {listing(texts)}, as a title or a note")

    def warn_of_left_out_columns(self, header: Row, columns: Iterable[int], wanted: str) -> None:
        titles = [quote(title) for title in header.cells_at(columns)]
        if titles:
            self.warn(f"left out {listing(titles)}, as not {wanted}")

    def vertex_at(self, row: Row, column: int) -> str:
        cell = row.cell(column)
        if not self.is_vertex(cell):
            raise ContentError(f"{quote(cell)} is not a vertex", row.line)
        return cell


def check_width(row: Row, width: int) -> None:
    if len(row.cells) > width:
        raise ContentError(f"the row has {len(row.cells)} cells, not {width}", row.line)


def _tidied(row: Row) -> Row:
    return Row(row.line, [label(cell, row.line) for cell in row.cells])


def _is_ruled_line(row: Row) -> bool:
    """Whether the row is a line of dashes, as under the header of a Markdown table."""
    text = "".join(row.cells)
    return "---" in text and not text.strip("-:+ ")
