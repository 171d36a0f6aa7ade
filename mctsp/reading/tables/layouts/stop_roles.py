"""Holds the roles that the titles of a table of stops suggest against the cells under them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from mctsp.reading.account import LIMIT_ROLES, Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.layouts.stop_titles import is_vague
from mctsp.reading.text.quantities import is_amount
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.window_cells import holds_times, is_free, is_plain_date, is_time


def settled_roles(
    suggested: Mapping[int, Role], titles: list[str], rows: list[Row], header_line: int
) -> dict[int, Role]:
    """The role of each column that is read."""
    return _without_rivals(_fitted(suggested, titles, rows), titles, rows, header_line)


def _fitted(roles: Mapping[int, Role], titles: list[str], rows: list[Row]) -> dict[int, Role]:
    """The roles as the cells bear them out. A plain title stays, so that its cells are refused."""
    fitted = {}
    for column, role in roles.items():
        cells = [cell for cell in column_of(rows, column) if not is_free(cell)]
        if role is Role.EARLIEST and hold_windows(cells):
            fitted[column] = Role.WINDOW  # Its title is like "opening hours".
        elif not is_vague(titles[column]) or _fit(role, cells):
            fitted[column] = role
    return fitted


def _fit(role: Role, cells: Sequence[str]) -> bool:
    """Whether these cells, none of which is blank, may have that role."""
    if role is Role.DATE:
        return bool(cells) and all(map(is_plain_date, cells))
    if role is Role.WINDOW:
        return hold_windows(cells)
    if role is Role.PRIZE:
        return any(map(is_amount, cells))
    return not cells or any(map(is_time, cells))


def hold_windows(cells: Sequence[str]) -> bool:
    return any(holds_times(cell) and not is_time(cell) for cell in cells)


def _without_rivals(
    roles: Mapping[int, Role], titles: list[str], rows: list[Row], line: int
) -> dict[int, Role]:
    """One column for each role. Of "start date" and "start time", the first becomes the date."""
    chosen = {}
    for role in dict.fromkeys(roles.values()):
        columns = [column for column in roles if roles[column] is role]
        # A template may have columns for a second window, which nobody has filled in.
        filled = [column for column in columns if not all(map(is_free, column_of(rows, column)))]
        columns = filled or columns[:1]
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
