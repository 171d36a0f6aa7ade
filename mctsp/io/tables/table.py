"""Rows of text cells that can be gone through again and again, wherever they came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import islice, takewhile
from typing import Any

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.io.objective import ContentError
from mctsp.io.tables.rows import Row, find_separator, split_rows
from mctsp.io.text.lines import Line, is_comment

_HEAD_ROWS, _HEAD_CELLS = 200, 2**16
# How NetworkX writes an edge: 0 1 {'weight': 12}
_ATTRIBUTED = re.compile(r"\s*([^{]+?)[\s,;]+([^\s,;{]+)[\s,;]+\{((?:['\"].*)?)\}\s*")
_ATTRIBUTE = re.compile(
    r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?('[^']*'|"[^"]*"|\[.*?]|\(.*?\)|[^,)]*)"""
)


@dataclass(frozen=True)
class Table:
    rows: Callable[[], Iterator[Row]]
    head: list[Row]  # the first rows
    separator: str
    comments: Sequence[Line] = ()  # those among the first rows

    def since(self, line: int) -> Iterator[Row]:
        return (row for row in self.rows() if row.line >= line)

    def count(self, line: int, most: int) -> int:
        """The number of rows from `line` on, up to `most`."""
        return sum(1 for _ in islice(self.since(line), most))

    def changed(self, change: Callable[[Iterator[Row]], Iterator[Row]]) -> Table:
        def rows() -> Iterator[Row]:
            return change(self.rows())

        return replace(self, rows=rows, head=_head(rows()))

    def part(self, first: int, last: int) -> Table:
        """The rows on these lines and between them."""

        def within(rows: Iterator[Row]) -> Iterator[Row]:
            return (row for row in takewhile(lambda r: r.line <= last, rows) if row.line >= first)

        return replace(self.changed(within), comments=())


def text_table(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> Table:
    """The table whose first lines are `head`; each call of `lines` starts it afresh."""
    data = [text for _, text in head if not is_comment(text)]
    if data and all(
        text.rstrip().endswith("}") and _ATTRIBUTED.fullmatch(text[:999]) for text in data
    ):
        return _attributed_edges(lines)
    separator = find_separator(head)
    first = []
    for row in split_rows(lines(), separator):
        first.append(row)
        if row.line >= head[-1][0]:
            break
    comments = [(number, text) for number, text in head if is_comment(text)]
    return _trimmed(Table(lambda: split_rows(lines(), separator), first, separator, comments))


def table_of(values: Callable[[], Iterable[Iterable[Any]]]) -> Table:
    """The table of a sheet or a JSON list, whose cells are Python objects."""

    def rows() -> Iterator[Row]:
        for line, row in enumerate(values(), 1):
            cells = list(map(_as_text, row))
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > MAX_VERTICES + 2:
                raise ContentError(f"more columns than the limit of {MAX_VERTICES:,}", line)
            if cells and not is_comment(
                cells[0] + " " * (cells[0] != "#") if len(cells) == 1 else ""
            ):
                yield Row(line, cells)

    return _trimmed(Table(rows, _head(rows()), ","))


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))  # a workbook holds every number as a float
    if isinstance(value, timedelta):
        return f"{_as_text(value.total_seconds())} s"
    return "" if value is None else str(value)


def _head(rows: Iterator[Row]) -> list[Row]:
    head, size = [], 0
    for row in islice(rows, _HEAD_ROWS):
        head.append(row)
        if (size := size + len(row.cells)) > _HEAD_CELLS and len(head) > 11:
            break
    return head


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


def _attributed_edges(lines: Callable[[], Iterator[Line]]) -> Table:
    """An edge list with a column for each attribute."""

    def edges() -> Iterator[tuple[int, list[str], dict[str, str]]]:
        for number, text in (line for line in lines() if not is_comment(line[1])):
            if not (match := _ATTRIBUTED.fullmatch(text[:999])):
                raise ContentError("expected two vertices and their attributes in braces", number)
            found = {key: value.strip("'\"") for key, value in _ATTRIBUTE.findall(match[3])}
            yield number, [match[1], match[2]], found

    keys = list(dict.fromkeys(key for _, _, attributes in edges() for key in attributes))
    if len(keys) > 32:
        raise ContentError(f"the edges have {len(keys):,} attributes, which is too many")

    def rows() -> Iterator[Row]:
        yield Row(0, ["from", "to", *(keys or ["weight"])])
        for number, ends, attributes in edges():
            yield Row(number, ends + ([attributes.get(key, "nan") for key in keys] or ["1"]))

    return Table(rows, _head(rows()), ",")
