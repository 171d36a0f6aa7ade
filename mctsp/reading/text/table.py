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
from mctsp.reading.text.rows import Row, find_separator, split, split_rows

_HEAD_ROWS, _HEAD_CELLS = 200, 2**16
# The signs within points of WKT part no cells.
_WKT = re.compile(r"(SRID=\d+;)?(MULTI)?POINT ?Z?M? ?\(([^()]|\([^()]*\))*\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    rows: Callable[[], Iterator[Row]]
    head: list[Row]  # the first rows
    separator: str
    comments: Sequence[Line] = ()  # those among the first rows
    lines: Callable[[], Iterator[object]] | None = None  # at least one per row, and quicker

    @classmethod
    def of(cls, rows: Callable[[], Iterator[Row]], separator: str) -> Table:
        return cls(rows, _head(rows()), separator)

    def since(self, line: int) -> Iterator[Row]:
        return (row for row in self.rows() if row.line >= line)

    def count(self, line: int, most: int) -> int:
        """The number of rows from `line` on, up to `most`."""
        return sum(1 for _ in islice(self.since(line), most))

    def may_have(self, count: int) -> bool:
        """False only if there are fewer rows."""
        return sum(1 for _ in islice((self.lines or self.rows)(), count)) == count

    def changed(self, change: Callable[[Iterator[Row]], Iterator[Row]]) -> Table:
        return replace(self, rows=lambda: change(self.rows()), head=_head(change(self.rows())))

    def part(self, first: int, last: float = math.inf) -> Table:
        """The rows on these lines and between them."""

        def within(rows: Iterator[Row]) -> Iterator[Row]:
            return (row for row in takewhile(lambda r: r.line <= last, rows) if row.line >= first)

        return replace(self.changed(within), comments=())

    def commented_rows(self) -> list[Row]:
        """The first comments as rows, since np.savetxt writes its header as one."""
        texts = ((number, text.lstrip("#% ")) for number, text in self.comments)
        return [split(line, self.separator) for line in texts]

    def with_comments(self) -> Iterator[Row]:
        return merge(self.commented_rows(), self.rows())


def text_table(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> Table:
    """The table whose first lines are `head`; each call of `lines` starts it afresh."""
    separator = find_separator([(line, _WKT.sub("point", text)) for line, text in head])
    first = []
    for row in split_rows(lines(), separator):
        first.append(row)
        if row.line >= head[-1][0]:
            break
    comments = [(number, text) for number, text in head if is_comment(text)]
    table = Table(lambda: split_rows(lines(), separator), first, separator, comments, lines)
    return _with_spaced_titles(table, dict(head)) if separator == " " else _trimmed(table)


def table_of(values: Callable[[], Iterable[Iterable[Any]]]) -> Table:
    """The table of a sheet, a JSON list or a data frame, whose cells are Python objects."""

    def rows() -> Iterator[Row]:
        for line, row in enumerate(values(), 1):
            cells = list(map(_as_text, row))
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > MAX_VERTICES + 2:
                raise ContentError(f"more columns than the limit of {MAX_VERTICES:,}", line)
            if len(cells) > 1 or (cells and not is_comment(f"{cells[0]} ")):
                yield Row(line, cells)

    return _trimmed(replace(Table.of(rows, ","), lines=lambda: iter(values())))


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # a workbook holds every number as a float
    if isinstance(value, timedelta):
        return f"{_as_text(value.total_seconds())} s"
    if isinstance(value, bool):
        return str(int(value))
    return "" if value is None else str(value)


def _head(rows: Iterator[Row]) -> list[Row]:
    head, size = [], 0
    for row in islice(rows, _HEAD_ROWS):
        head.append(row)
        if (size := size + len(row.cells)) > _HEAD_CELLS and len(head) > 11:
            break
    return head


def _with_spaced_titles(table: Table, texts: dict[int, str]) -> Table:
    """Titles such as "CUST NO." stay whole where wider gaps part just one for each column."""
    found: dict[int, Row] = {}
    for row, *under in (table.head[i : i + 3] for i in range(min(len(table.head) - 1, 20))):
        titles = re.split(r"\s{2,}|\t", texts.get(row.line, "").strip())
        fits = {len(x.cells) for x in under} == {len(titles)} and any(
            map(is_number, under[-1].cells)
        )
        if fits and 1 < len(titles) < len(row.cells) and not any(map(is_number, row.cells)):
            found[row.line] = Row(row.line, titles)
    if found:
        return table.changed(lambda rows: (found.get(row.line, row) for row in rows))
    return _trimmed(table)


def _trimmed(table: Table) -> Table:
    """Without empty columns on the left."""
    margin = min(map(_indent, table.head), default=0)

    def shifted(rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            if _indent(row) < margin:
                raise ContentError("a cell stands to the left of the table", row.line)
            yield Row(row.line, row.cells[margin:])

    return table.changed(shifted) if margin else table


def _indent(row: Row) -> int:
    return next(i for i, cell in enumerate(row.cells) if cell.strip())
