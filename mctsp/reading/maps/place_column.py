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
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import is_note
from mctsp.reading.text.cells import ABSENT, is_number
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_GLOBE_TITLES = ("lat", "lon")
_PLANE_TITLES = ("x", "y")
# Even a damaged place has two such groups of digits, and a title has not.
_FRACTION_OR_PAIR = re.compile(r"\d[., ]+-?\d")
_MOST_COLUMNS = 200  # Only so many columns are searched, since a wider table is a matrix.


class Declared(NamedTuple):
    """The column of shapes that a file's metadata names. Such a file's first row is its header."""

    column: int
    crs: object


class _Column(NamedTuple):
    position: int
    header: Row | None
    holds_pairs: bool = False


def with_coordinates(table: Table, reading: Reading, declared: Declared | None = None) -> Table:
    """The table with its column of places, if it has one, as two columns of coordinates."""
    chosen = {str(key).lower() for choice in reading.options.choices for key in choice.columns}
    chooses_other_columns = bool(chosen) and chosen.isdisjoint(_GLOBE_TITLES + _PLANE_TITLES)
    if not table.head or chooses_other_columns:
        return table
    if declared is None:
        column = _column_of_shapes(table) or _column_of_pairs(table, reading)
    else:
        column = _declared_column(table, declared, reading)
    if column is None:
        return table
    cells = _place_cells(table, column)
    if column.holds_pairs:
        title = column.header.cell(column.position) if column.header else ""
        located = located_pairs(cells, title, reading)
    else:
        crs = None if declared is None else declared.crs
        located = located_shapes(cells, crs, reading)
    return _with_two_columns(table, column, located)


def _declared_column(table: Table, declared: Declared, reading: Reading) -> _Column | None:
    header = table.head[0]
    if _needs_no_places(header):
        return None
    # Shapes that are no points are ignored under a metric for features. Otherwise they are read,
    # and so refused, lest other columns be mistaken for their latitude and longitude.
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
    return _single_column(columns, table)


def _column_of_pairs(table: Table, reading: Reading) -> _Column | None:
    """The column of pairs that its title or the metric marks as places.

    That is needed because two numbers in a cell may as well be a range or a label.
    """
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
    return _single_column(columns, table)


def _may_be_shape(cell: str) -> bool:
    """Whether a cell is a shape, and not just a string of bits that happens to begin like WKB."""
    return is_shape(cell) and bool(cell.strip("01"))


def _may_be_pair(cell: str) -> bool:
    # Most cells of most tables are plain numbers, which are quick to rule out.
    return not is_number(cell) and is_evident_pair(cell)


def _holds_points(cell: str) -> bool:
    shape = shape_in(cell)
    return shape is not None and shape.has_points


def _positions_with(table: Table, is_place: Callable[[str], bool]) -> list[int]:
    """The columns in which some cell of the first rows is a place."""
    found: set[int] = set()
    for row in table.head:
        for position, cell in enumerate(row.cells[:_MOST_COLUMNS]):
            if position not in found and is_place(cell.strip()):
                found.add(position)
    return sorted(found)


def _header_above(table: Table, position: int, is_place: Callable[[str], bool]) -> Row | None:
    """The likeliest header among the rows above a column's first place.

    It need not be the nearest one, which may be a row of data that lacks its place.
    """
    first_line = next(row.line for row in table.head if is_place(row.cell(position)))

    def likelihood(row: Row) -> tuple[bool, bool, int]:
        title = row.cell(position)
        is_title = bool(title) and not _FRACTION_OR_PAIR.search(title)
        names_places = is_title and is_place_title(title) and len(row.cells) > 1
        return is_title, names_places, len(row.cells)

    above = [row for row in table.head if row.line < first_line and not pair_in(row.cell(position))]
    return max(above, key=likelihood, default=None)


def _needs_no_places(header: Row) -> bool:
    """Whether the table has coordinates or edges of its own."""
    titles = header.cells[:_MOST_COLUMNS]
    return bool(globe_columns(titles) or plane_columns(titles) or end_columns(titles))


def _single_column(columns: list[_Column], table: Table) -> _Column | None:
    if len(columns) > 1:
        raise ContentError("several columns hold points; keep one", table.head[0].line)
    return columns[0] if columns else None


def _place_cells(table: Table, column: _Column) -> Cells:
    """The column's cells, without blanks and notes, which are left to the reader of points."""
    first_line = 0 if column.header is None else column.header.line + 1
    for row in table.since(first_line):
        cell = row.cell(column.position)
        if cell.lower() in ABSENT:
            continue
        if not is_note(row) or is_shape(cell) or pair_in(cell):
            yield row.line, cell


def _with_two_columns(table: Table, column: _Column, located: Located) -> Table:
    """The table with one coordinate in the places' column, and the other after the last column.

    A cell with several points gives a row for each.
    """
    width = max(len(row.cells) for row in table.head)
    titles = _GLOBE_TITLES if located.on_globe else _PLANE_TITLES

    def with_pair(row: Row, first: str, second: str) -> Row:
        cells = row.cells + [""] * (width - len(row.cells))
        cells[column.position] = first
        cells.insert(width, second)
        return Row(row.line, cells)

    def changed(rows: Iterator[Row]) -> Iterator[Row]:
        if column.header is None:
            yield with_pair(Row(0, []), *titles)
        for row in rows:
            if column.header and row.line == column.header.line:
                yield with_pair(row, *titles)
            elif row.line not in located.by_line:
                yield row
            else:
                for x, y in located.by_line[row.line]:
                    if located.on_globe:
                        yield with_pair(row, _as_cell(y), _as_cell(x))
                    else:
                        yield with_pair(row, _as_cell(x), _as_cell(y))

    return table.changed(changed)


def _as_cell(coordinate: float) -> str:
    """The coordinate with an exponent, so that its point cannot pass for a thousands separator."""
    return f"{coordinate:.16e}"
