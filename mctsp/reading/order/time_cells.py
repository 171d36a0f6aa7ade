"""The cells of a table of time windows: numbers, clock times and durations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mctsp.inputs.units import HOUR, MINUTE
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import INFINITIES, NumberParser, is_absent, is_number, on_line
from mctsp.reading.text.quantities import SECONDS, quantity

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?::(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_NOON = 12


class Time(NamedTuple):
    amount: float
    in_seconds: bool  # If not, the amount is in the unit of the travel times.
    is_clock: bool = False


class TimeParser:
    """Parses the times of one table, all of which must have the same decimal mark."""

    def __init__(self, separator: str, cells: Iterable[str], warn: Callable[[str], None]) -> None:
        numbers = list(filter(is_number, map(_digits, cells)))
        # Between semicolons, a weight such as 1.500 is refused as ambiguous. A time is read as a
        # decimal, as it is between tabs, and takes a warning if whole numbers stand beside it.
        has_points = separator == ";" and any("." in number for number in numbers)
        self._numbers = NumberParser("\t" if has_points else separator, numbers, warn)

    def parse(self, cell: str, line: int, seconds_per_unit: float | None) -> Time | None:
        """The time, or None if the cell leaves it free. A bare number has its column's unit."""
        if is_absent(cell) or cell.lower() in INFINITIES:
            return None
        if is_number(cell):
            number = self._number(cell, line)
            if seconds_per_unit is None:
                return Time(number, in_seconds=False)
            return Time(number * seconds_per_unit, in_seconds=True)
        if clock := _CLOCK.fullmatch(cell):
            return Time(_seconds_since_midnight(clock, line), in_seconds=True, is_clock=True)
        duration = quantity(cell)
        if duration is not None and duration.unit == SECONDS:
            return Time(self._number(duration.digits, line) * duration.factor, in_seconds=True)
        fault = f"{quote(cell)} is not a number, a time such as 9:30, or a duration"
        raise ContentError(fault, line)

    def _number(self, text: str, line: int) -> float:
        return float(self._numbers.parse([text], on_line(line))[0])


def _digits(cell: str) -> str:
    """The cell without the unit that it may have."""
    found = quantity(cell)
    return cell if found is None else found.digits


def _seconds_since_midnight(clock: re.Match[str], line: int) -> int:
    parts = clock.groupdict(default="0")
    hours = int(parts["hours"])
    if clock["half"]:
        if not 1 <= hours <= _NOON:
            raise ContentError(f"{quote(clock[0])} is not a time of day", line)
        hours %= _NOON
        if clock["half"].lower() == "p":
            hours += _NOON
    return HOUR * hours + MINUTE * int(parts["minutes"]) + int(parts["seconds"])
