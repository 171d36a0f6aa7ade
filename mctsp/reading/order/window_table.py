"""The table of `--windows`: each row has a vertex, its time window and its service time."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.core.size_caps import MAX_ORDERED
from mctsp.inputs.titles import words
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.order.commented_header import adopt_commented_header
from mctsp.reading.order.rule_tables import RuleTable, check_width
from mctsp.reading.order.time_cells import Time, TimeParser
from mctsp.reading.tables.opening import IsVertex, opened_table
from mctsp.reading.text.cells import is_absent, is_number
from mctsp.reading.text.quantities import seconds_in
from mctsp.reading.text.rows import Row, column_of

_MOST_ROWS = 2 * MAX_ORDERED
_EARLIEST_WORDS = {"earliest", "open", "opens", "opening", "ready", "from", "start", "begin"}
_LATEST_WORDS = {"latest", "close", "closes", "closing", "due", "deadline", "to", "until", "end"}
_SERVICE_WORDS = {"service", "duration", "stay", "dwell"}


class WindowTimes(NamedTuple):
    """The times by vertex, as it is written. A vertex whose cell is blank is not listed."""

    earliest: dict[str, Time]
    latest: dict[str, Time]
    service: dict[str, Time]

    def limits(self) -> list[Time]:
        return [*self.earliest.values(), *self.latest.values()]


class _Layout(NamedTuple):
    rows: list[Row]  # those of data
    vertex_column: int
    column_by_field: dict[str, int]  # The fields are those of WindowTimes.
    seconds_by_field: dict[str, float | None]  # in the unit that the column states
    width: int


def read_windows(path: str, encoding: str | None, is_vertex: IsVertex) -> WindowTimes:
    with opened_table(path, encoding, "windows", is_vertex) as opened:
        table = RuleTable(opened, path, is_vertex, _MOST_ROWS)
        adopt_commented_header(table, _count_named)
        times = _parse_times(table, _layout_of(table))
        # Beside 9:30, a bare 9 could be an hour of the day or a count of minutes.
        if len({time.is_clock for time in times.limits() if time.amount != 0}) > 1:
            raise ContentError("some windows are clock times and some are not; write 9 as 9:00")
        if any(time.is_clock for time in times.service.values()):
            table.warn("a service time such as 0:15 is read as hours and minutes")
        return times


def _parse_times(table: RuleTable, layout: _Layout) -> WindowTimes:
    cells = [cell for row in layout.rows for cell in row.cells_at(layout.column_by_field.values())]
    parser = TimeParser(table.separator, cells, table.warn)
    times: dict[str, dict[str, Time]] = {field: {} for field in WindowTimes._fields}
    seen = set()
    for row in layout.rows:
        vertex = table.vertex_at(row, layout.vertex_column)
        check_width(row, layout.width)
        if vertex in seen:
            raise ContentError(f"{quote(vertex)} has a second window", row.line)
        seen.add(vertex)
        for field, column in layout.column_by_field.items():
            time = parser.parse(row.cell(column), row.line, layout.seconds_by_field.get(field))
            if time is not None:
                times[field][vertex] = time
    return WindowTimes(**times)


def _layout_of(table: RuleTable) -> _Layout:
    top = table.rows[0]
    if table.is_vertex(top.cells[0]):
        return _layout_by_position(table.data_from(0))
    header_index = _find_header(table)
    if header_index is not None:
        return _layout_by_titles(table, table.rows[header_index], table.data_from(header_index + 1))
    titles = table.rows_above_data()
    if 0 < len(titles) < len(table.rows) and all(map(table.is_text, titles)):
        table.warn_of_left_out_rows(titles)
        return _layout_by_position(table.data_from(len(titles)))
    raise ContentError(
        f"{quote(top.cells[0])} is no vertex, and no header with a column titled earliest or "
        "latest has rows under it",
        top.line,
    )


def _layout_by_position(rows: list[Row]) -> _Layout:
    column_by_field = {field: column for column, field in enumerate(WindowTimes._fields, 1)}
    return _Layout(rows, 0, column_by_field, {}, width=1 + len(column_by_field))


def _find_header(table: RuleTable) -> int | None:
    """The index of the row above the data that titles the most columns of times.

    A title such as "Opening hours, Monday" seems to have one such column too.
    """
    header_index = None
    most_fields = 0
    for index, row in enumerate(table.rows[:-1]):
        if header_index is not None and table.has_vertex(row):
            break
        fields = set(map(_field_of, row.cells)) - {None}
        if len(row.cells) > 1 and fields & {"earliest", "latest"} and len(fields) > most_fields:
            header_index = index
            most_fields = len(fields)
        elif table.has_vertex(row):
            break
    return header_index


def _count_named(table: RuleTable, header: Row, data: list[Row]) -> int:
    """The number of columns that the row titles as times or as the vertex. 0 if it is no header."""
    field_by_column = list(map(_field_of, header.cells))
    fields = [field for field in field_by_column if field is not None]
    if len(set(fields)) < len(fields) or not {"earliest", "latest"} & set(fields):
        return 0
    other_columns = [column for column, field in enumerate(field_by_column) if field is None]
    if not any(map(table.is_vertex, data[0].cells_at(other_columns))):
        return 0
    return len(fields) + 1


def _field_of(title: str) -> str | None:
    """Which of the three times a column with this title holds, if any."""
    title_words = set(words(title))
    is_earliest = bool(title_words & _EARLIEST_WORDS)
    is_latest = bool(title_words & _LATEST_WORDS)
    if is_earliest and is_latest:
        return None
    # These two come first, since "service start" is a time of day.
    if is_earliest:
        return "earliest"
    if is_latest:
        return "latest"
    return "service" if title_words & _SERVICE_WORDS else None


def _layout_by_titles(table: RuleTable, header: Row, rows: list[Row]) -> _Layout:
    column_by_field: dict[str, int] = {}
    other_columns = []
    for column, field in enumerate(map(_field_of, header.cells)):
        if field is None:
            other_columns.append(column)
        elif field in column_by_field:
            raise ContentError(f"it is unclear which column is {field}", header.line)
        else:
            column_by_field[field] = column
    if not other_columns:
        raise ContentError("no column is left for the vertices", header.line)

    seconds_by_field = {
        field: _seconds_in_title(header.cells[column]) for field, column in column_by_field.items()
    }
    if rows and not table.has_vertex(rows[0]):
        stated = _seconds_in_row(rows[0], column_by_field)
        if stated:
            seconds_by_field.update(stated)
            rows = rows[1:]
    if not rows:
        raise ContentError("the header has no rows under it", header.line)

    vertex_column = _vertex_column(table, rows, other_columns)
    other_columns.remove(vertex_column)
    table.warn_of_left_out_columns(header, other_columns, "earliest, latest or service")
    return _Layout(rows, vertex_column, column_by_field, seconds_by_field, len(header.cells))


def _vertex_column(table: RuleTable, rows: list[Row], columns: list[int]) -> int:
    """The column that holds the most vertices. Names beat numbers, which may only count rows."""

    def merits(column: int) -> tuple[int, bool]:
        cells = column_of(rows, column)
        return sum(map(table.is_vertex, cells)), not all(map(is_number, cells))

    return max(columns, key=merits)


def _seconds_in_title(title: str) -> float | None:
    """The seconds in the unit that a title ends in, as "service (min)" does."""
    title_words = words(title)
    return seconds_in(title_words[-1]) if len(title_words) > 1 else None


def _seconds_in_row(row: Row, column_by_field: dict[str, int]) -> dict[str, float]:
    """The seconds in each unit of a row that has only units of time in the columns of times."""
    seconds_by_field = {}
    for field, column in column_by_field.items():
        cell = row.cell(column)
        seconds = seconds_in(cell)
        if seconds is not None:
            seconds_by_field[field] = seconds
        elif not is_absent(cell):
            return {}
    return seconds_by_field
