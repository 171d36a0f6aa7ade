"""Rows of text cells that can be gone through again and again, wherever they came from."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from heapq import merge
from itertools import islice, takewhile
from typing import Any

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.reading.objective import ContentError
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.rows import MAX_COLUMNS, Row, split_row, split_rows
from mctsp.reading.text.separators import find_separator

# The head of a table is its first rows, which are kept in memory. A wide table has fewer.
MOST_HEAD_ROWS = 200
_FEWEST_HEAD_ROWS = 12
_MOST_HEAD_CELLS = 2**16
_ROWS_SEARCHED_FOR_SPACED_TITLES = 20
_WKT_POINT = re.compile(r"(SRID=\d+;)?(MULTI)?POINT ?Z?M? ?\(([^()]|\([^()]*\))*\)?", re.IGNORECASE)
_WIDE_GAP = re.compile(r"\s{2,}|\t")


@dataclass(frozen=True)
class Table:
    rows: Callable[[], Iterator[Row]]  # Each call starts at the top again.
    head: list[Row]  # the first rows
    separator: str
    comments: Sequence[Line] = ()  # those among the first rows
    # This yields at least one item for each row, and is quicker to count than `rows`.
    lines: Callable[[], Iterator[object]] | None = None

    @classmethod
    def of(cls, rows: Callable[[], Iterator[Row]], separator: str) -> Table:
        return cls(rows, _head(rows()), separator)

    @property
    def is_spaced(self) -> bool:
        """Whether white space separates the cells, so that words split and blanks vanish."""
        return self.separator == " "

    @property
    def first_line(self) -> int:
        return self.head[0].line if self.head else 1

    def head_above(self, line: int) -> list[Row]:
        return [row for row in self.head if row.line < line]

    def since(self, line: int) -> Iterator[Row]:
        """The rows from `line` on."""
        return (row for row in self.rows() if row.line >= line)

    def count(self, line: int, most: int) -> int:
        """The number of rows from `line` on, up to `most`."""
        return sum(1 for _ in islice(self.since(line), most))

    def may_have(self, count: int) -> bool:
        """A quick test, which is false only if the table has fewer rows than `count`."""
        items = self.rows() if self.lines is None else self.lines()
        return sum(1 for _ in islice(items, count)) == count

    def changed(self, change: Callable[[Iterator[Row]], Iterator[Row]]) -> Table:
        """The table whose rows are those that `change` makes of these."""
        return replace(self, rows=lambda: change(self.rows()), head=_head(change(self.rows())))

    def part(self, first: int, last: float = math.inf) -> Table:
        """The table of the rows from line `first` to line `last`, both included."""

        def within(rows: Iterator[Row]) -> Iterator[Row]:
            up_to_last = takewhile(lambda row: row.line <= last, rows)
            return (row for row in up_to_last if row.line >= first)

        return replace(self.changed(within), comments=())

    def commented_rows(self, separator: str | None = None) -> list[Row]:
        """The first comments as rows, since np.savetxt writes its header as one."""
        lines = ((number, text.lstrip("#% ")) for number, text in self.comments)
        return [split_row(line, separator or self.separator) for line in lines]

    def last_comment_above(self, line: int) -> Row | None:
        above = [row for row in self.commented_rows() if row.line < line]
        return above[-1] if above else None

    def with_comments(self) -> Iterator[Row]:
        """All rows and the first comments, in the order of their lines."""
        return merge(self.commented_rows(), self.rows())


def text_table(
    head: Sequence[Line], lines: Callable[[], Iterator[Line]], separator: str | None = None
) -> Table:
    """The table whose first lines are `head`; each call of `lines` starts it afresh."""
    if separator is None:
        # The spaces, commas and semicolons within a point in WKT separate no cells.
        separator = find_separator([(line, _WKT_POINT.sub("point", text)) for line, text in head])
    last_head_line, _ = head[-1]
    head_rows = []
    for row in split_rows(lines(), separator):
        head_rows.append(row)
        if row.line >= last_head_line:
            break
    comments = [(number, text) for number, text in head if is_comment(text)]
    table = Table(lambda: split_rows(lines(), separator), head_rows, separator, comments, lines)
    if table.is_spaced:
        headers = _headers_with_spaced_titles(table, dict(head))
        if headers:
            return table.changed(lambda rows: (headers.get(row.line, row) for row in rows))
    return _without_left_margin(table)


def table_of(values: Callable[[], Iterable[Iterable[Any]]]) -> Table:
    """The table of a sheet, a JSON list or a data frame, whose cells are Python objects."""

    def rows() -> Iterator[Row]:
        for line, row in enumerate(values(), 1):
            cells = list(map(_as_text, row))
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > MAX_COLUMNS:
                raise ContentError(f"more columns than the limit of {MAX_VERTICES:,}", line)
            is_lone_comment = len(cells) == 1 and is_comment(f"{cells[0]} ")
            if cells and not is_lone_comment:
                yield Row(line, cells)

    table = replace(Table.of(rows, ","), lines=lambda: iter(values()))
    return _without_left_margin(table)


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # A workbook holds even whole numbers as floats.
    if isinstance(value, timedelta):
        return f"{_as_text(value.total_seconds())} s"
    if isinstance(value, bool):
        return str(int(value))
    return "" if value is None else str(value)


def _head(rows: Iterator[Row]) -> list[Row]:
    head = []
    cell_count = 0
    for row in islice(rows, MOST_HEAD_ROWS):
        head.append(row)
        cell_count += len(row.cells)
        if cell_count > _MOST_HEAD_CELLS and len(head) >= _FEWEST_HEAD_ROWS:
            break
    return head


def _headers_with_spaced_titles(table: Table, text_by_line: dict[int, str]) -> dict[int, Row]:
    """By line, the headers with titles such as "CUST NO.", which single spaces must not split.

    Such a header gives one title for each column of the rows under it when split at wider gaps.
    """
    headers = {}
    for index, row in enumerate(table.head[:_ROWS_SEARCHED_FOR_SPACED_TITLES]):
        rows_under = table.head[index + 1 : index + 3]
        titles = _WIDE_GAP.split(text_by_line.get(row.line, "").strip())
        fits_the_rows = {len(under.cells) for under in rows_under} == {len(titles)}
        if not fits_the_rows or not 1 < len(titles) < len(row.cells):
            continue
        if any(map(is_number, rows_under[-1].cells)) and not any(map(is_number, row.cells)):
            headers[row.line] = Row(row.line, titles)
    return headers


def _without_left_margin(table: Table) -> Table:
    """The table without the empty columns on its left."""
    margin = min(map(_first_filled_column, table.head), default=0)

    def shifted(rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            if _first_filled_column(row) < margin:
                raise ContentError("a cell stands to the left of the table", row.line)
            yield Row(row.line, row.cells[margin:])

    return table.changed(shifted) if margin > 0 else table


def _first_filled_column(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell.strip())
