"""The times in a table of stops: numbers, clock times, dates and durations."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from mctsp.inputs.time_values import TimeValue, time_value
from mctsp.inputs.units import DAY
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import NumberParser, is_number, on_line
from mctsp.reading.text.dates import DateOrder
from mctsp.reading.text.quantities import SECONDS, quantity
from mctsp.reading.text.window_cells import is_free

_HHMM = re.compile(r"(?:[01]\d|2[0-4])[0-5]\d")
_ZERO_AND_THREE_DIGITS = re.compile(r"0\d{3}")
# Without a leading zero, a time such as 830 or 8.30 is also a plain number. Opening hours begin
# after 5:00 and fall on a quarter, which few plain numbers all do.
_LIKE_A_CLOCK = re.compile(r"(?:0?[5-9]|1\d|2[0-4])[.,]?(?:00|15|30|45)")
_UNIX_MILLISECONDS = re.compile(r"[1-3]\d{12}")
# A spreadsheet stores a date as the days since this one, and a time as the fraction of a day.
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL_DATE = re.compile(r"[45]\d{4}(?:[.,]\d+)?")
_MOST_DAYS_APART = 31


class TimeParser:
    """Parses the cells of one table, which share a decimal mark and a way to write dates."""

    def __init__(
        self,
        separator: str,
        moments: Sequence[str],
        amounts: Sequence[str],
        warn: Callable[[str], None],
    ) -> None:
        """`moments` are the cells that hold points in time, and `amounts` all others."""
        numbers = list(filter(is_number, map(_digits, [*moments, *amounts])))
        # Between semicolons, a weight such as 1.500 is refused as ambiguous. A time is read as a
        # decimal, as it is between tabs, and takes a warning if whole numbers stand beside it.
        has_points = separator == ";" and any("." in number for number in numbers)
        self._numbers = NumberParser("\t" if has_points else separator, numbers, warn)
        self._dates = DateOrder(moments, warn)
        plain = [cell for cell in moments if is_number(cell) and not is_free(cell) and cell != "0"]
        self._is_hhmm = _are_hhmm(plain)
        self._is_serial = _are_serial_dates(plain)
        if self._is_serial:
            warn(f"numbers such as {quote(plain[0])} are read as a spreadsheet's dates and times")
        elif not self._is_hhmm:
            _warn_if_numbers_look_like_times(plain, warn)

    def moment(self, cell: str, line: int, unit: float | None) -> float | TimeValue | None:
        """A point in time, or None if the cell leaves it free. `unit` is as for `duration`."""
        if self._is_hhmm and is_number(cell) and not is_free(cell):
            digits = f"{self.number(cell, line):04g}"
            if not _HHMM.fullmatch(digits):
                raise ContentError(f"{quote(cell)} is no clock time, as others like 0800 are", line)
            return time_value(f"{digits[:2]}:{digits[2:]}")
        if self._is_serial and _SERIAL_DATE.fullmatch(cell):
            return _SERIAL_ZERO + timedelta(seconds=round(self.number(cell, line) * DAY))
        return self.duration(self._dates.in_iso(cell, line), line, unit)

    def duration(self, cell: str, line: int, unit: float | None) -> float | TimeValue | None:
        """A length of time, or None. `unit` has the seconds in the column's unit, if it has one."""
        if is_free(cell):
            return None
        if is_number(cell):
            number = self.number(cell, line)
            return number if unit is None else _lasting(number * unit, cell, line)
        amount = quantity(cell)
        # An amount such as "1,5 h" has the table's decimal mark.
        if amount is not None and amount.unit == SECONDS and amount.digits != "1":
            return _lasting(self.number(amount.digits, line) * amount.factor, cell, line)
        value = time_value(cell)
        if value is None:
            fault = f"{quote(cell)} is not a number, a time such as 9:30, or a duration"
            raise ContentError(fault, line)
        return value

    def number(self, cell: str, line: int) -> float:
        """The cell's number, whatever unit it has. It is an integer if it is written as one."""
        number: float = self._numbers.parse([_digits(cell)], on_line(line))[0].item()
        return number


def _digits(cell: str) -> str:
    """The cell without the unit that it may have."""
    found = quantity(cell)
    return cell if found is None else found.digits


def _lasting(seconds: float, cell: str, line: int) -> timedelta:
    try:
        return timedelta(seconds=seconds)
    except OverflowError:
        raise ContentError(f"{quote(cell)} is too long a time", line) from None


def _are_hhmm(numbers: Sequence[str]) -> bool:
    """Whether they are clock times without colons, which only a zero as in 0800 gives away."""
    padded = list(filter(_ZERO_AND_THREE_DIGITS.fullmatch, numbers))
    return bool(padded) and all(map(_HHMM.fullmatch, padded))


def _warn_if_numbers_look_like_times(numbers: Sequence[str], warn: Callable[[str], None]) -> None:
    if len(numbers) < 2:
        return
    read_as = f"times such as {quote(numbers[0])} are read as numbers in the unit of travel"
    if all(map(_LIKE_A_CLOCK.fullmatch, numbers)):
        warn(f"{read_as}; if they are clock times, write them as 8:30")
    elif all(map(_UNIX_MILLISECONDS.fullmatch, numbers)):
        warn(f"{read_as}; if they are timestamps, write them as 2025-06-03 8:30")


def _are_serial_dates(numbers: Sequence[str]) -> bool:
    """Whether they are such days. As seconds they would not lie so close, nor have fractions."""
    if len(numbers) < 2 or not all(map(_SERIAL_DATE.fullmatch, numbers)):
        return False
    days = [float(cell.replace(",", ".")) for cell in numbers]
    return max(days) - min(days) <= _MOST_DAYS_APART and not all(map(float.is_integer, days))
