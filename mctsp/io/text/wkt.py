"""Turns a table's column of WKT points, such as "POINT (7.2 46.1)", into two of coordinates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from mctsp.core.phrases import listing
from mctsp.inputs.titles import end_columns, globe_columns, plane_columns
from mctsp.io.objective import ContentError, quote
from mctsp.io.options import Reading
from mctsp.io.text.lines import Line
from mctsp.io.text.rows import Row
from mctsp.io.text.table import Table

_SHAPE = re.compile(
    r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?:Z?M?)\s*(\(.*\)|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(rf"\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER}){{0,2}}\s*\)")
_TITLES = {True: ("lon", "lat"), False: ("x", "y")}


def lone_column(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> Table | None:
    """A table of nothing but WKT has no separator, whatever its spaces and commas suggest."""
    if not (head[1:] and all(_SHAPE.fullmatch(text.strip('" ')) for _, text in head[1:])):
        return None
    return Table.of(lambda: (Row(line, [text.strip('" ')]) for line, text in lines()), ",")


def with_coordinates(table: Table, reading: Reading) -> Table:
    """The first coordinate takes the column's place, and the second goes after the last column."""
    if (column := _column_of_points(table, reading)) is None:
        return table
    shapes = [found for row in table.head if (found := _SHAPE.fullmatch(row.cell(column)))]
    positions = [found for shape in shapes if (found := _POSITION.fullmatch(shape[3]))]
    on_globe = all(shape[1] in (None, "4326") for shape in shapes) and all(
        abs(float(x)) <= 180 and abs(float(y)) <= 90 for x, y in (p.groups() for p in positions)
    )
    first = next(row.line for row in table.head if _SHAPE.fullmatch(row.cell(column)))
    header = max((row.line for row in table.head if row.line < first), default=0)
    width = max(len(row.cells) for row in table.head)
    others = [
        f"line {row.line} ({shape[2].upper()}{' EMPTY' * (shape[3].upper() == 'EMPTY')})"
        for row in table.since(first)
        if (shape := _SHAPE.fullmatch(row.cell(column))) and not _is_point(shape)
    ]
    if others:
        reading.warn(f"only points are read, which leaves out {listing(others)}")

    def placed(row: Row, x: str, y: str) -> Row:
        cells = row.cells + [""] * (width - len(row.cells))
        return Row(row.line, [*cells[:column], x, *cells[column + 1 : width], y, *cells[width:]])

    def changed(rows: Iterator[Row]) -> Iterator[Row]:
        if not header:
            yield placed(Row(0, []), *_TITLES[on_globe])
        for row in rows:
            shape = _SHAPE.fullmatch(cell := row.cell(column))
            if row.line == header:
                yield placed(row, *_TITLES[on_globe])
            elif row.line < header or not cell:
                yield row
            elif shape and _is_point(shape) and (position := _POSITION.fullmatch(shape[3])):
                yield placed(row, position[1], position[2])
            elif not shape or _is_point(shape):
                raise ContentError(f"{quote(cell)} is not a point of WKT", row.line)

    return table.changed(changed)


def _is_point(shape: re.Match[str]) -> bool:
    return shape[2].upper() == "POINT" and shape[3].upper() != "EMPTY"


def _column_of_points(table: Table, reading: Reading) -> int | None:
    """None if the table has coordinates or edges of its own, or other columns are chosen."""
    chosen = {str(key).lower() for each in reading.options.choices for key in each.columns}
    if not table.head or (chosen and not chosen & {*_TITLES[True], *_TITLES[False]}):
        return None
    titles = table.head[0].cells[:200]
    columns = {
        at
        for row in table.head
        for at, cell in enumerate(row.cells[:200])
        if cell.endswith(")") and (shape := _SHAPE.fullmatch(cell.strip())) and _is_point(shape)
    }
    if not columns or globe_columns(titles) or plane_columns(titles) or end_columns(titles):
        return None
    if len(columns) > 1:
        raise ContentError("several columns hold points of WKT; keep one", table.head[0].line)
    return columns.pop()
