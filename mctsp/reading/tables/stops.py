"""Reads a table of stops: their windows, service times, due dates and prizes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from mctsp.core.arrays import Labels
from mctsp.reading.account import LIMIT_ROLES, Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.layout import Layout
from mctsp.reading.tables.layouts.stop_titles import role_of
from mctsp.reading.tables.row_vertices import vertices_of
from mctsp.reading.text.cells import is_absent
from mctsp.reading.text.quantities import seconds_in
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.time_cells import TimeParser
from mctsp.reading.text.window_cells import is_free, window_ends
from mctsp.reading.vertex_names import VertexNames

_AMOUNTS = (Role.SERVICE, Role.PENALTY, Role.PRIZE)
_SHORT_CLOCK = re.compile(r"\d+:\d\d")


class Stops(NamedTuple):
    """For each role that a column has, the value of each vertex, or None where it has none."""

    values: dict[Role, list[Any]]
    labels: Labels | None = None  # the table's own names, for weights that have no labels


class _Cells(NamedTuple):
    """One cell for each row, and the seconds in the unit that their column states."""

    texts: list[str]
    unit: float | None


def read_stops(body: Body, vertices: VertexNames, in_order: Sequence[int]) -> Stops:
    """`in_order` is as for `vertices_of`."""
    layout = body.layout
    warn = body.reading.warn
    rows = list(body.rows(lambda _: None))
    lines = [row.line for row in rows]
    row_vertices = vertices_of(rows, layout, vertices, in_order)
    _check_each_once(row_vertices, lines, vertices)
    cells = _cells_by_role(rows, layout)
    days = {role: _days_of(role, rows, layout) for role in LIMIT_ROLES}
    moments = [text for role in LIMIT_ROLES if role in cells for text in cells[role].texts]
    moments += [text for texts in days.values() for text in texts]
    amounts = [text for role in _AMOUNTS if role in cells for text in cells[role].texts]
    parser = TimeParser(layout.table.separator, moments, amounts, warn)

    by_row = {}
    for role, column in cells.items():
        by_row[role] = list(_parsed(role, column, days.get(role, []), lines, parser))
    _mend_dates(by_row, has_one_day_column=len(layout.columns_with(Role.DATE)) == 1)
    _check_one_kind_of_time(by_row, lines)
    if Role.SERVICE in cells and any(map(_SHORT_CLOCK.fullmatch, cells[Role.SERVICE].texts)):
        warn("a service time such as 0:15 is read as hours and minutes")
    body.finish(vertices.n, {})

    values: dict[Role, list[Any]] = {role: [None] * vertices.n for role in by_row}
    for role, row_values in by_row.items():
        for vertex, value in zip(row_vertices, row_values, strict=True):
            values[role][vertex] = value
    if layout.label_column is None:
        return Stops(values)
    return Stops(values, tuple(column_of(rows, layout.label_column)))


def _check_each_once(row_vertices: list[int], lines: list[int], vertices: VertexNames) -> None:
    seen = set()
    for vertex, line in zip(row_vertices, lines, strict=True):
        if vertex in seen:
            name = vertices.labels[vertex] if vertices.labels else vertex
            raise ContentError(f"{quote(name)} has a second window or prize; give it one row", line)
        seen.add(vertex)


def _cells_by_role(rows: list[Row], layout: Layout) -> dict[Role, _Cells]:
    """The cells of each role. Those of whole windows are split into their two times."""
    cells = {}
    for column in layout.columns_with(Role.WINDOW):
        unit = seconds_in(layout.columns[column].unit)
        ends = [_ends(row.cell(column), row.line) for row in rows]
        cells[Role.EARLIEST] = _Cells([opens for opens, _ in ends], unit)
        cells[Role.LATEST] = _Cells([closes for _, closes in ends], unit)
    for role in (*LIMIT_ROLES, *_AMOUNTS):
        for column in layout.columns_with(role):
            if role in cells:
                title = quote(layout.columns[column].title)
                raise ContentError(f"both {title} and the whole windows give the {role.value} time")
            cells[role] = _Cells(column_of(rows, column), seconds_in(layout.columns[column].unit))
    return cells


def _ends(cell: str, line: int) -> tuple[str, str]:
    if is_free(cell):
        return "", ""
    ends = window_ends(cell)
    if ends is None:
        raise ContentError(f"{quote(cell)} is not one window, such as 8:00-12:00", line)
    return ends


def _days_of(role: Role, rows: list[Row], layout: Layout) -> list[str]:
    """The cells of the column of dates that is titled for this role, or else of the first."""
    columns = layout.columns_with(Role.DATE)
    own = [column for column in columns if role_of(layout.columns[column].title) is role]
    return column_of(rows, (own or columns)[0]) if columns else [""] * len(rows)


def _parsed(
    role: Role, cells: _Cells, days: list[str], lines: list[int], parser: TimeParser
) -> Iterator[Any]:
    for index, (text, line) in enumerate(zip(cells.texts, lines, strict=True)):
        if role is Role.SERVICE:
            yield parser.duration(text, line, cells.unit)
        elif role not in LIMIT_ROLES:
            yield None if is_absent(text) else parser.number(text, line)
        else:
            moment = parser.moment(text, line, cells.unit)
            if isinstance(moment, time) and not is_absent(days[index]):
                moment = parser.moment(f"{days[index]} {moment}", line, None)
            yield moment


def _mend_dates(by_row: dict[Role, list[Any]], has_one_day_column: bool) -> None:
    """Gives plain dates their time, and the closing time of "2025-06-03 22:00-1:00" its date."""
    for role in LIMIT_ROLES:
        # A workbook keeps no time with a date whose time is midnight.
        if any(isinstance(value, datetime) for value in by_row.get(role, [])):
            by_row[role] = list(map(_with_time, by_row[role]))
    if Role.EARLIEST not in by_row or Role.LATEST not in by_row:
        return
    closings = by_row[Role.LATEST]
    for index, (opens, closes) in enumerate(zip(by_row[Role.EARLIEST], closings, strict=True)):
        if has_one_day_column and isinstance(closes, datetime) and _is_same_day(opens, closes):
            closes = closes.time()
        if isinstance(opens, datetime) and isinstance(closes, time):
            closes = datetime.combine(opens.date(), closes, opens.tzinfo)
            closings[index] = closes + timedelta(days=1) if closes < opens else closes


def _is_same_day(opens: Any, closes: datetime) -> bool:
    return isinstance(opens, datetime) and opens.date() == closes.date()


def _with_time(value: Any) -> Any:
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def _check_one_kind_of_time(by_row: dict[Role, list[Any]], lines: list[int]) -> None:
    """Beside 9:30, a bare 9 could be an hour of the day or a count of minutes."""
    limits = [by_row[role] for role in LIMIT_ROLES if role in by_row]
    if not any(isinstance(value, time | date) for values in limits for value in values):
        return
    for values in limits:
        for value, line in zip(values, lines, strict=True):
            if isinstance(value, int | float) and value != 0:
                fault = f"some times are clock times, and {value} is not; write 9 as 9:00"
                raise ContentError(fault, line)
