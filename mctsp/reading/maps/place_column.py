"""Turns a table's column of whole places, as shapes or as pairs, into two of coordinates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mctsp.inputs.maps.shapes import is_shape, shape_in
from mctsp.inputs.titles import end_columns, globe_columns, plane_columns
from mctsp.reading.maps.pair_cells import is_evident_pair, is_place_title, pair_in
from mctsp.reading.maps.place_cells import Cells, Located, located_pairs, located_shapes
from mctsp.reading.objective import ContentError
from mctsp.reading.options import Reading
from mctsp.reading.tables.body import is_note
from mctsp.reading.text.cells import ABSENT, is_number
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_GLOBE_TITLES = ("lat", "lon")
_PLANE_TITLES = ("x", "y")
_FRACTION_OR_PAIR = re.compile(r"\d[., ]+-?\d")  # which a damaged place has, and a title has not
_MOST_COLUMNS = 200  # that are searched; a wider table is a matrix


class Declared(NamedTuple):
    """The column of shapes that a file names itself. Such a file has its header in front."""

    column: int
    crs: object


class _Column(NamedTuple):
    position: int
    header: Row | None
    holds_pairs: bool = False


def with_coordinates(table: Table, reading: Reading, declared: Declared | None = None) -> Table:
    """The table as it is, unless its points are in one column."""
    chosen = {str(key).lower() for each in reading.options.choices for key in each.columns}
    if not table.head or (chosen and chosen.isdisjoint(_GLOBE_TITLES + _PLANE_TITLES)):
        return table
    if declared is None:
        column = _column_of_shapes(table) or _column_of_pairs(table, reading)
    else:
        column = _declared_column(table, declared, reading)
    if column is None:
        return table
    cells = _cells(table, column)
    if column.holds_pairs:
        title = column.header.cell(column.position) if column.header else ""
        located = located_pairs(cells, title, reading)
    else:
        located = located_shapes(cells, declared.crs if declared else None, reading)
    return _spread(table, column, located)


def _declared_column(table: Table, declared: Declared, reading: Reading) -> _Column | None:
    header = table.head[0]
    if _needs_no_places(header):
        return None
    # Areas may be items with features, but no other columns are to pass for their degrees.
    has_points = any(_holds_points(row.cell(declared.column)) for row in table.head)
    if has_points or reading.options.metric in (None, "haversine"):
        return _Column(declared.column, header)
    return None


def _column_of_shapes(table: Table) -> _Column | None:
    columns = []
    for position in _positions_with(table, _may_be_shape):
        header = _header_above(table, position, is_shape)
        if _needs_no_places(header or table.head[0]):
            return None
        if any(_holds_points(row.cell(position)) for row in table.head):
            columns.append(_Column(position, header))
    return _only(columns, table)


def _column_of_pairs(table: Table, reading: Reading) -> _Column | None:
    """Two numbers in a cell may be a range or a label, so the title or the metric must agree."""
    metric = reading.options.metric
    is_on_globe = metric == "haversine"
    has_features = metric is not None and any(map(is_number, table.head[-1].cells[1:]))
    if has_features and not is_on_globe:
        return None
    columns = []
    for position in _positions_with(table, _may_be_pair):
        header = _header_above(table, position, is_evident_pair)
        if header and (_needs_no_places(header) or any(map(is_evident_pair, header.cells))):
            return None
        if is_on_globe or (header and is_place_title(header.cell(position))):
            columns.append(_Column(position, header, holds_pairs=True))
    return _only(columns, table)


def _may_be_shape(cell: str) -> bool:
    """A string of bits may begin as WKB does."""
    return is_shape(cell) and bool(cell.strip("01"))


def _may_be_pair(cell: str) -> bool:
    """Most cells of most tables are plain numbers, which are quick to rule out."""
    return not is_number(cell) and is_evident_pair(cell)


def _holds_points(cell: str) -> bool:
    shape = shape_in(cell)
    return shape is not None and shape.has_points


def _positions_with(table: Table, is_place: Callable[[str], bool]) -> list[int]:
    found: set[int] = set()
    for row in table.head:
        for position, cell in enumerate(row.cells[:_MOST_COLUMNS]):
            if position not in found and is_place(cell.strip()):
                found.add(position)
    return sorted(found)


def _header_above(table: Table, position: int, is_place: Callable[[str], bool]) -> Row | None:
    """It need not be the row above the first place, as that may be a row that lacks one."""
    first = next(row.line for row in table.head if is_place(row.cell(position)))

    def merit(row: Row) -> tuple[bool, bool, int]:
        title = row.cell(position)
        is_worded = bool(title) and not _FRACTION_OR_PAIR.search(title)
        return is_worded, is_worded and is_place_title(title) and len(row.cells) > 1, len(row.cells)

    above = [row for row in table.head if row.line < first and not pair_in(row.cell(position))]
    return max(above, key=merit, default=None)


def _needs_no_places(header: Row) -> bool:
    """Whether the table has coordinates or edges of its own."""
    titles = header.cells[:_MOST_COLUMNS]
    return bool(globe_columns(titles) or plane_columns(titles) or end_columns(titles))


def _only(columns: list[_Column], table: Table) -> _Column | None:
    if len(columns) > 1:
        raise ContentError("several columns hold points; keep one", table.head[0].line)
    return columns[0] if columns else None


def _cells(table: Table, column: _Column) -> Cells:
    """Those that should hold a place. A row without one is left to the reader of points."""
    for row in table.since(column.header.line + 1 if column.header else 0):
        cell = row.cell(column.position)
        if cell.lower() in ABSENT:
            continue
        if not is_note(row) or is_shape(cell) or pair_in(cell):
            yield row.line, cell


def _spread(table: Table, column: _Column, located: Located) -> Table:
    """One coordinate takes the column's place, and the other goes after the last column."""
    width = max(len(row.cells) for row in table.head)
    titles = _GLOBE_TITLES if located.on_globe else _PLANE_TITLES

    def placed(row: Row, first: str, second: str) -> Row:
        cells = row.cells + [""] * (width - len(row.cells))
        cells[column.position] = first
        cells.insert(width, second)
        return Row(row.line, cells)

    def changed(rows: Iterator[Row]) -> Iterator[Row]:
        if column.header is None:
            yield placed(Row(0, []), *titles)
        for row in rows:
            if column.header and row.line == column.header.line:
                yield placed(row, *titles)
            elif row.line not in located.by_line:
                yield row
            else:
                for x, y in located.by_line[row.line]:
                    first, second = (y, x) if located.on_globe else (x, y)
                    yield placed(row, _as_cell(first), _as_cell(second))

    return table.changed(changed)


def _as_cell(coordinate: float) -> str:
    """With an exponent, no point can pass for a separator of thousands."""
    return f"{coordinate:.16e}"
