"""Gives each column of a table of stops its role: the vertex, its times and its prize."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import NamedTuple

from mctsp.inputs.titles import globe_columns, is_text_title, plane_columns
from mctsp.reading.account import (
    LIMIT_ROLES,
    PAIR_ROLES,
    STOPS,
    TIME_ROLES,
    Column,
    Doubt,
    Role,
    left_out,
)
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.layout import TEXT, Layout
from mctsp.reading.tables.layouts.commented_header import adopt_commented_header
from mctsp.reading.tables.layouts.rule_rows import ROWS_SEARCHED_FOR_HEADER, RuleRows
from mctsp.reading.tables.layouts.stop_roles import hold_windows, settled_roles
from mctsp.reading.tables.layouts.stop_titles import role_of, unit_in_title
from mctsp.reading.tables.layouts.vertex_column import VertexColumn, find_vertex_column
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.quantities import is_amount, is_unit, seconds_in
from mctsp.reading.text.rows import Row, column_of, width_of
from mctsp.reading.text.window_cells import (
    holds_times,
    is_time,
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
    header = _find_header(table.rows, wanted.needed)
    if header is None:
        return _layout_by_position(table, wanted)
    titles = _titles(header, table)
    rows = table.data_under(header)
    roles = _roles(titles, rows, table, wanted)
    if not rows:
        raise ContentError("the header has no rows under it", header.line)
    roles = settled_roles(roles, titles, rows, header.line)
    if wanted.needed.isdisjoint(set(roles.values()) - {Role.DATE}):
        raise ContentError(f"no column under the header holds {wanted.text()}", header.line)

    columns = [_unused(titles, i, rows, wanted) for i in range(len(titles))]
    for i, role in roles.items():
        columns[i] = Column(titles[i], role, unit=_unit(role, titles[i], i, table.units))
    if not wanted.has_places:
        others = [i for i in range(len(titles)) if i not in roles]
        found = find_vertex_column(rows, titles, others, table.vertices)
        _check_vertex_column(found, titles, len(rows), table, header.line)
        if found.column is not None:
            role = Role.LABELS if found.is_in_order else Role.VERTEX
            columns[found.column] = Column(titles[found.column], role)
    return table.layout(STOPS, "the header names what a stop has", header, columns)


def has_stop_header(rows: Sequence[Row], roles: Set[Role]) -> bool:
    """Whether the rows have such a header, and figures under one of those titles."""
    header = _find_header(rows, roles)
    if header is None:
        return False
    columns = [column for column, title in enumerate(header.cells) if role_of(title) in roles]
    below = [row for row in rows if row.line > header.line]
    return any(_may_be_figure(cell) for row in below for cell in row.cells_at(columns))


def _find_header(rows: Sequence[Row], roles: Set[Role]) -> Row | None:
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
    elif hold_windows(column_of(rows, 1)):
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
    return any(map(holds_times, row.cells[1:]))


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


def _unit(role: Role, title: str, column: int, units: Row | None) -> str | None:
    """The unit of time that a column states, in the row of units or else in its title."""
    stated = "" if units is None else units.cell(column)
    if seconds_in(stated) is not None:
        return stated
    if units is not None and is_unit(stated) and role in TIME_ROLES:
        raise ContentError(f"{quote(stated)} under {quote(title)} is no unit of time", units.line)
    return unit_in_title(title)


def _unused(titles: list[str], column: int, rows: list[Row], wanted: Wanted) -> Column:
    """The column as one that is left out. It takes a warning if it may hold times or amounts."""
    title = titles[column]
    if wanted.has_places:
        # The reader of the places has warned of all figures but whole windows, its text.
        cells = column_of(rows, column)
        if not (hold_windows(cells) and any(":" in cell for cell in cells)):
            return left_out(title, "read with the places")
    elif any(column in group for group in (*globe_columns(titles), *plane_columns(titles))):
        return left_out(title, "a coordinate")
    elif not title and all(map(is_number, column_of(rows, column))) and column == 0:
        return left_out(title, "an index")
    elif is_text_title(title) or not any(map(_may_be_figure, column_of(rows, column))):
        return left_out(title, TEXT)
    return left_out(title, f"not {wanted.text()}", Doubt.ALWAYS)


def _may_be_figure(cell: str) -> bool:
    return is_amount(cell) or holds_times(cell)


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
