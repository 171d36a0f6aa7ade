"""A sheet's cells, with durations restored, faulty cells marked, and merged cells filled."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from datetime import date, datetime, time, timedelta
from string import ascii_uppercase
from typing import Any

from mctsp.reading.formats.workbook_xml import CellIndex, CellRange, SheetFacts
from mctsp.reading.text.cells import fault_cell
from mctsp.reading.text.quantities import quantity

# A date before this year is taken for a duration that is formatted as a time of day.
_FIRST_YEAR_OF_DATES = 1906
# Excel counts days from here, but only up to the 29 February 1900 that it wrongly has.
_EPOCH = datetime(1899, 12, 31)
_AFTER_FALSE_LEAP_DAY = datetime(1900, 3, 1)
_MILLISECONDS_PER_DAY = 86_400_000


StoredValues = Callable[[Container[CellIndex]], dict[CellIndex, str]]


def sheet_rows(sheet: Any, facts: SheetFacts, stored_values: StoredValues) -> list[list[Any]]:
    """The cells of a calamine sheet, corrected by what the file's XML says.

    `stored_values` looks up the raw values of some cells, where the format allows that.
    """
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    _restore_durations(rows, stored_values)
    _mark_faults(rows, facts.faults)
    _fill_merged(rows, facts.merged)
    return rows


def _restore_durations(rows: list[list[Any]], stored_values: StoredValues) -> None:
    clock_cells = {
        (row, column)
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if type(cell) is not float and _is_clock(cell)  # Most cells fail the first, quick test.
    }
    if not clock_cells:
        return
    stored = stored_values(clock_cells)
    for row, column in clock_cells:
        rows[row][column] = _duration(rows[row][column], stored.get((row, column)))


def _is_clock(cell: object) -> bool:
    """Whether a cell is shown as a time of day, and so may stand for a duration."""
    return isinstance(cell, time) or (isinstance(cell, date) and cell.year < _FIRST_YEAR_OF_DATES)


def _duration(shown: Any, stored: str | None) -> Any:
    """The duration behind a time of day, which shows neither whole days nor a sign."""
    if stored is None:
        if isinstance(shown, datetime) and shown < _AFTER_FALSE_LEAP_DAY:
            return shown - _EPOCH
        return shown
    # OpenDocument stores a text such as "PT26H30M", and Excel a number of days.
    duration = quantity(stored.removeprefix("-"))
    if duration:
        seconds = -duration.factor if stored.startswith("-") else duration.factor
        return timedelta(seconds=seconds)
    try:
        return timedelta(milliseconds=round(float(stored) * _MILLISECONDS_PER_DAY))
    except (ValueError, OverflowError):
        return shown


def _mark_faults(rows: list[list[Any]], faults: dict[CellIndex, str]) -> None:
    """Puts a marker into each faulty cell, which may lie beyond the cells that were read."""
    for (row, column), content in faults.items():
        while len(rows) <= row:
            rows.append([])
        cells = rows[row]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = fault_cell(f"cell {_address(row, column)} holds {content}")


def _fill_merged(rows: list[list[Any]], ranges: Iterable[CellRange]) -> None:
    """Copies the value of each merged range into all its cells."""
    for (top, left), (bottom, right) in ranges:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        # Text that is merged across columns is a title, and stays in its first column.
        last_column = left if isinstance(value, str) else right
        for cells in rows[top : bottom + 1]:
            stop = min(last_column + 1, len(cells))
            cells[left:stop] = [value] * (stop - left)


def _address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet, such as "AB12"."""
    letters = ""
    remaining = column + 1
    while remaining:
        remaining, letter = divmod(remaining - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return f"{letters}{row + 1}"
