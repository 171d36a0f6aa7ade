"""Gives each column of a table of stops its role: the vertex, its times and its prize."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from mctsp.inputs.titles import globe_columns, is_text_title, plane_columns
from mctsp.reading.account import LIMIT_ROLES, PAIR_ROLES, STOPS, Column, Doubt, Role, left_out
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.layout import TEXT, Layout
from mctsp.reading.tables.layouts.commented_header import adopt_commented_header
from mctsp.reading.tables.layouts.rule_rows import ROWS_SEARCHED_FOR_HEADER, RuleRows
from mctsp.reading.tables.layouts.stop_titles import is_vague, role_of, unit_in_title
from mctsp.reading.tables.layouts.vertex_column import VertexColumn, find_vertex_column
from mctsp.reading.text.cells import is_absent, is_number
from mctsp.reading.text.quantities import is_amount, seconds_in
from mctsp.reading.text.rows import Row, column_of, width_of
from mctsp.reading.text.window_cells import (
    is_free,
    is_moment,
    is_plain_date,
    is_time,
    window_ends,
)

_NAMED_IN_MESSAGES = (*LIMIT_ROLES, Role.SERVICE, Role.PENALTY, Role.PRIZE)


class Wanted(NamedTuple):
    """What is looked for in a table of stops.

    Attributes:
        roles: The columns that are read.
        needed: The table must have one of these.
        has_places: Whether the table has been read as points, whose order its rows then have.
    """

    roles: Set[Role]
    needed: Set[Role]
    has_places: bool

    def text(self) -> str:
        *others, last = [role.value for role in _NAMED_IN_MESSAGES if role in self.roles]
        return f"{', '.join(others)} or {last}" if others else last


def stop_layout(table: RuleRows, wanted: Wanted) -> Layout:
    adopt_commented_header(table, _count_named)
    header = find_stop_header(table.rows, wanted.needed)
    if header is None:
        return _layout_by_position(table, wanted)
    titles = _titles(header, table)
    rows = table.data_under(header)
    roles = _roles(titles, rows, table, wanted)
    units = {i: unit_in_title(titles[i]) for i in roles}
    if rows and _is_row_of_units(rows[0], roles):
        table.skip(rows[0], "units")
        units.update({i: rows[0].cell(i) for i in roles if seconds_in(rows[0].cell(i))})
        rows = rows[1:]
    if not rows:
        raise ContentError("the header has no rows under it", header.line)
    roles = _without_rivals(_fitted(roles, titles, rows), titles, rows, header.line)
    if wanted.needed.isdisjoint(set(roles.values()) - {Role.DATE}):
        raise ContentError(f"no column under the header holds {wanted.text()}", header.line)

    columns = [_unused(titles, i, rows, wanted) for i in range(len(titles))]
    for i, role in roles.items():
        columns[i] = Column(titles[i], role, unit=units[i])
    if not wanted.has_places:
        others = [i for i in range(len(titles)) if i not in roles]
        found = find_vertex_column(rows, titles, others, table.vertices)
        _check_vertex_column(found, titles, len(rows), table, header.line)
        if found.column is not None:
            role = Role.LABELS if found.is_in_order else Role.VERTEX
            columns[found.column] = Column(titles[found.column], role)
    return table.layout(STOPS, "the header names what a stop has", header, columns)


def find_stop_header(rows: Sequence[Row], roles: Set[Role]) -> Row | None:
    """The first of the top rows that titles the most of these roles, and holds no time itself.

    A title such as "Opening hours, Monday" seems to have one such column too.
    """
    top = rows[:ROWS_SEARCHED_FOR_HEADER]
    fewest_cells = min(2, width_of(top))
    header = None
    best_merits = (0, 0)
    for row in top:
        named = (set(map(role_of, row.cells)) & roles) - {Role.DATE, *PAIR_ROLES}
        has_time = _has_time(row)
        if has_time and header is not None:
            break
        merits = (len(named), len(row.cells))
        if named and not has_time and len(row.cells) >= fewest_cells and merits > best_merits:
            header = row
            best_merits = merits
    return header


def _layout_by_position(table: RuleRows, wanted: Wanted) -> Layout:
    """The layout without titles: the vertex, and then its window and service time or its prize."""
    above = table.rows_above_data()
    holds_times = Role.EARLIEST in wanted.needed
    # A vertex and one number can only be a prize, whatever the titles are.
    is_titled_prize = not holds_times and len(above) > 0 and len(above[-1].cells) == 2
    header = above[-1] if is_titled_prize and not is_amount(above[-1].cell(1)) else None
    titles = above[:-1] if header else above
    if len(above) == len(table.rows) or not all(map(table.is_text, titles)):
        top = table.rows[0]
        raise ContentError(
            f"{quote(top.cells[0])} is no vertex, and no header with a column titled "
            f"{wanted.text()} has rows under it",
            top.line,
        )
    table.skip_with_warning(titles)
    rows = table.data_under(header)
    if not holds_times:
        roles = [Role.VERTEX, Role.PRIZE]
    elif _hold_windows(column_of(rows, 1)):
        roles = [Role.VERTEX, Role.WINDOW, Role.SERVICE]
    else:
        roles = [Role.VERTEX, Role.EARLIEST, Role.LATEST, Role.SERVICE]
    columns = [Column("", role) for role in roles[: max(2, width_of(rows))]]
    return table.layout(STOPS, "each row begins with a vertex", header, columns)


def _count_named(table: RuleRows, header: Row, data: list[Row]) -> int:
    """The number of columns that the row titles as times or as the vertex. 0 if it is no header."""
    if len(header.cells) < len(data[0].cells) or _has_time(header):
        return 0
    role_by_column = list(map(role_of, header.cells))
    roles = [role for role in role_by_column if role in _NAMED_IN_MESSAGES]
    if len(set(roles)) < len(roles) or not {*LIMIT_ROLES, Role.PRIZE} & set(roles):
        return 0
    other_columns = [column for column, role in enumerate(role_by_column) if role is None]
    if not any(map(table.vertices.knows, data[0].cells_at(other_columns))):
        return 0
    return len(roles) + 1


def _has_time(row: Row) -> bool:
    # pandas may title an index 0, and no other title is a time.
    return any(is_time(cell) or window_ends(cell) for cell in row.cells[1:])


def _titles(header: Row, table: RuleRows) -> list[str]:
    """One title for each column."""
    titles: list[str] = []
    for cell in header.cells:
        if table.table.is_spaced and titles and cell.startswith(("(", "[")):
            titles[-1] += f" {cell}"  # Spaces have split the unit from its title.
        else:
            titles.append(cell)
    rows = [row for row in table.rows if row.line > header.line and not table.is_text(row)]
    if rows and all(len(row.cells) == len(titles) + 1 for row in rows):
        # R writes no title above the row names, and others none above a last column of remarks.
        lacks_corner = rows[0].cell(0) == "1" or all(map(role_of, titles))
        return ["", *titles] if lacks_corner else [*titles, ""]
    return titles


def _roles(titles: list[str], rows: list[Row], table: RuleRows, wanted: Wanted) -> dict[int, Role]:
    """The wanted roles that the titles suggest. A column of labels has none, whatever its title."""
    roles = {}
    for column, role in enumerate(map(role_of, titles)):
        if role is None or role not in wanted.roles or role in PAIR_ROLES:
            continue
        cells = column_of(rows, column)
        if not any(table.vertices.is_name(cell) and not is_time(cell) for cell in cells):
            roles[column] = role
    return roles


def _is_row_of_units(row: Row, roles: Mapping[int, Role]) -> bool:
    cells = [cell for cell in row.cells_at(roles) if not is_absent(cell)]
    return bool(cells) and all(seconds_in(cell) or "hh:mm" in cell.lower() for cell in cells)


def _fitted(roles: Mapping[int, Role], titles: list[str], rows: list[Row]) -> dict[int, Role]:
    """The roles as the cells bear them out. A plain title stays, so that its cells are refused."""
    fitted = {}
    for column, role in roles.items():
        cells = [cell for cell in column_of(rows, column) if not is_free(cell)]
        if role is Role.EARLIEST and _hold_windows(cells):
            fitted[column] = Role.WINDOW  # Its title is like "opening hours".
        elif not is_vague(titles[column]) or _fit(role, cells):
            fitted[column] = role
    return fitted


def _fit(role: Role, cells: Sequence[str]) -> bool:
    """Whether these cells, none of which is blank, may have that role."""
    if role is Role.DATE:
        return bool(cells) and all(map(is_plain_date, cells))
    if role is Role.WINDOW:
        return _hold_windows(cells)
    if role is Role.PRIZE:
        return any(map(is_amount, cells))
    return not cells or any(map(is_time, cells))


def _hold_windows(cells: Sequence[str]) -> bool:
    return any(not is_free(cell) and not is_time(cell) and window_ends(cell) for cell in cells)


def _without_rivals(
    roles: Mapping[int, Role], titles: list[str], rows: list[Row], line: int
) -> dict[int, Role]:
    """One column for each role. Of "start date" and "start time", the first becomes the date."""
    chosen = {}
    for role in dict.fromkeys(roles.values()):
        columns = [column for column in roles if roles[column] is role]
        if len(columns) == 2 and role in LIMIT_ROLES:
            dates = [column for column in columns if _hold_dates(column_of(rows, column))]
            if len(dates) == 1:
                chosen[dates[0]] = Role.DATE
                columns.remove(dates[0])
        plain = [column for column in columns if not is_vague(titles[column])]
        if len(plain or columns) > 1:
            rivals = " and ".join(quote(titles[column]) for column in plain or columns)
            fault = f"it is unclear which column is {role.value}: {rivals}; rename one of them"
            raise ContentError(fault, line)
        chosen[(plain or columns)[0]] = role
    if Role.WINDOW in chosen.values() and {Role.EARLIEST, Role.LATEST} <= set(chosen.values()):
        return {column: role for column, role in chosen.items() if role is not Role.WINDOW}
    return chosen


def _hold_dates(cells: Sequence[str]) -> bool:
    return _fit(Role.DATE, [cell for cell in cells if not is_free(cell)])


def _unused(titles: list[str], column: int, rows: list[Row], wanted: Wanted) -> Column:
    """The column as one that is left out. It takes a warning if it may hold times or amounts."""
    title = titles[column]
    if wanted.has_places:
        # The reader of the places has warned of the numbers, but takes windows and dates for text.
        cells = column_of(rows, column)
        has_times = _hold_windows(cells) and any(":" in cell for cell in cells)
        has_times = has_times or any(map(_is_dated_time, cells))
        if not has_times:
            return left_out(title, "read with the places")
    elif any(column in group for group in (*globe_columns(titles), *plane_columns(titles))):
        return left_out(title, "a coordinate")
    elif not title and all(map(is_number, column_of(rows, column))) and column == 0:
        return left_out(title, "an index")
    elif is_text_title(title) or not any(map(_may_be_figure, column_of(rows, column))):
        return left_out(title, TEXT)
    return left_out(title, f"not {wanted.text()}", Doubt.ALWAYS)


def _is_dated_time(cell: str) -> bool:
    return is_moment(cell) and not is_plain_date(cell) and not is_amount(cell)


def _may_be_figure(cell: str) -> bool:
    return is_amount(cell) or is_time(cell) or _hold_windows([cell])


def _check_vertex_column(
    found: VertexColumn, titles: list[str], row_count: int, table: RuleRows, line: int
) -> None:
    if found.is_in_order:
        table.warn("no column holds the weights' vertices, so the rows are taken in their order")
    elif found.column is None:
        raise ContentError(
            f"no column holds the vertices, and the {row_count:,} rows are not one for each of "
            f"the {table.vertices.n:,}; title that column vertex",
            line,
        )
    elif found.are_positions:
        table.warn(
            f"the numbers in column {quote(titles[found.column] or found.column)} are taken for "
            "positions from 0; title it vertex if they are, and else write the labels"
        )
