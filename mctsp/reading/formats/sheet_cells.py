"""A sheet's cells as they are meant: durations whole, faults marked and merged cells filled."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from mctsp.reading.formats.workbook_xml import Place, SheetFacts
from mctsp.reading.text.cells import fault_cell
from mctsp.reading.text.quantities import quantity

_LATEST_DURATION = 1906  # a date before this year is a duration in the format of a clock
_EPOCH = datetime(1899, 12, 31)  # of Excel, until its 29 February 1900


def mended_cells(
    sheet: Any, facts: SheetFacts, stored_at: Callable[[Container[Place]], dict[Place, str]]
) -> list[list[Any]]:
    """`stored_at` gives the values that the file itself holds at some places, if it can."""
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    clocks = {
        (r, c)
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if type(cell) is not float and _is_clock(cell)
    }
    stored = stored_at(clocks) if clocks else {}
    for r, c in clocks:
        rows[r][c] = _duration(rows[r][c], stored.get((r, c)))
    for (r, c), what in facts.faults.items():
        rows += [[] for _ in range(r + 1 - len(rows))]
        rows[r] += [""] * (c + 1 - len(rows[r]))
        rows[r][c] = fault_cell(f"cell {_address(r, c)} holds {what}")
    _fill_merged(rows, sheet.merged_cell_ranges or facts.merged)
    return rows


def _is_clock(cell: object) -> bool:
    return isinstance(cell, time) or (isinstance(cell, date) and cell.year < _LATEST_DURATION)


def _duration(shown: Any, stored: str | None) -> Any:
    """A clock shows neither days nor a sign."""
    if stored is None:
        in_first_days = isinstance(shown, datetime) and shown < datetime(1900, 3, 1)
        return shown - _EPOCH if in_first_days else shown
    if found := quantity(stored.removeprefix("-")):
        return timedelta(seconds=-found.factor if stored.startswith("-") else found.factor)
    try:
        return timedelta(milliseconds=round(float(stored) * 86_400_000))
    except (ValueError, OverflowError):
        return shown


def _fill_merged(rows: list[list[Any]], ranges: Iterable[tuple[Place, Place]]) -> None:
    """Text that is merged across columns is a title, and stands once."""
    for (top, left), (bottom, right) in ranges:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        for row in rows[top : bottom + 1]:
            stop = min(left + 1 if isinstance(value, str) else right + 1, len(row))
            row[left:stop] = [value] * (stop - left)


def _address(row: int, column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
