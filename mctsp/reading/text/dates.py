"""Dates as spreadsheets write them in each country, rewritten in ISO 8601."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from mctsp.reading.objective import ContentError, quote

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_YEAR_AND_REST = r"(?P<year>\d{4}|\d\d)(?P<rest>(?:,?\s.*)?)"
_IN_DIGITS = re.compile(
    rf"{_WEEKDAY}(?P<first>\d\d?)(?P<sign>[-/.])(?P<second>\d\d?)(?P=sign){_YEAR_AND_REST}",
    re.IGNORECASE,
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_IN_WORDS = [
    re.compile(rf"{_WEEKDAY}{first}[-\s]{second},?[-\s]{_YEAR_AND_REST}", re.IGNORECASE)
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CENTURY = 2000


class DateOrder:
    """Whether the day or the month comes first in the dates of one table."""

    def __init__(self, cells: Iterable[str], warn: Callable[[str], None]) -> None:
        self._warn = warn
        matches = [match for match in map(_IN_DIGITS.fullmatch, cells) if match]
        self._is_day_first = any(map(_shows_day_first, matches))
        self._is_month_first = any(int(match["second"]) > len(_MONTHS) for match in matches)
        days = {(int(match["first"]), int(match["second"]), match["year"]) for match in matches}
        self._is_one_day = len(days) == 1

    def in_iso(self, cell: str, line: int) -> str:
        """The cell with its date, if it begins with one, as year, month and day."""
        match = _IN_DIGITS.fullmatch(cell)
        if match is None:
            return _from_words(cell)
        first = int(match["first"])
        second = int(match["second"])
        if self._is_day_first or first == second:
            return _iso(match, month=second, day=first)
        if self._is_month_first:
            return _iso(match, month=first, day=second)
        if self._is_one_day and match["rest"]:
            # Which day it is changes nothing in the plan.
            self._warn("the date is left out, as the day or the month may come first in it")
            return match["rest"].lstrip(", ")
        raise ContentError(
            f"{quote(cell)} is ambiguous, as the day or the month may come first; write dates as "
            "2025-06-03",
            line,
        )


def in_any_order(cell: str) -> str:
    """Like `DateOrder.in_iso`, for those who only ask whether the cell holds a date."""
    match = _IN_DIGITS.fullmatch(cell)
    if match is None:
        return _from_words(cell)
    month, day = sorted((int(match["first"]), int(match["second"])))
    return _iso(match, month, day)


def _shows_day_first(match: re.Match[str]) -> bool:
    # No country that writes dates with points puts the month first.
    return match["sign"] == "." or int(match["first"]) > len(_MONTHS)


def _from_words(cell: str) -> str:
    for pattern in _IN_WORDS:
        match = pattern.fullmatch(cell)
        if match and match["month"][:3].lower() in _MONTHS:
            month = _MONTHS.index(match["month"][:3].lower()) + 1
            return _iso(match, month, int(match["day"]))
    return cell


def _iso(match: re.Match[str], month: int, day: int) -> str:
    year = int(match["year"])
    if len(match["year"]) == 2:
        year += _CENTURY
    return f"{year:04}-{month:02}-{day:02}{match['rest']}"
