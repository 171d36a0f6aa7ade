"""Tells cells of times from others, and splits those that hold a whole window."""

from __future__ import annotations

import re
from datetime import date, datetime, time

from mctsp.inputs.time_values import time_value
from mctsp.reading.text.cells import INFINITIES, is_absent, is_number
from mctsp.reading.text.dates import in_any_order
from mctsp.reading.text.quantities import SECONDS, quantity

_ANY_TIME = {"any", "anytime", "any time", "all day", "always", "24/7", "[]"}
_BETWEEN = re.compile(
    r"[-/,;~\u2013\u2014\u2212]|\.\.|\b(?:to|until|till|and|bis)\b", re.IGNORECASE
)
_ONE_SIDED = re.compile(
    r"(?:(?P<opens>after|from|not before|ab)|before|by|until|till|not after|bis)\s+(?P<time>.+)",
    re.IGNORECASE,
)
_FIRST_WORD = re.compile(r"^(?:from|between|von)\s+", re.IGNORECASE)
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?$", re.IGNORECASE)
_HOUR_ON_A_DIAL = re.compile(r"(?:[1-9]|1[0-2])(?::\d\d)?")
_WRAPPING = " []()'\""
_LONGEST_WINDOW = 120  # characters


def is_free(cell: str) -> bool:
    """Whether the cell sets no limit."""
    return is_absent(cell) or cell.lower() in INFINITIES or cell.lower() in _ANY_TIME


def is_time(cell: str) -> bool:
    """Whether the cell is a number, a duration, a time of day or a date."""
    if is_number(cell) or time_value(in_any_order(cell)) is not None:
        return True
    found = quantity(cell)
    return found is not None and found.unit == SECONDS


def holds_times(cell: str) -> bool:
    """Whether the cell is one time or a whole window."""
    return is_time(cell) or (not is_free(cell) and window_ends(cell) is not None)


def is_moment(cell: str) -> bool:
    """Whether the cell is a time of day or a date."""
    return isinstance(time_value(in_any_order(cell)), time | date)


def is_plain_date(cell: str) -> bool:
    value = time_value(in_any_order(cell))
    return isinstance(value, date) and not isinstance(value, datetime)


def window_ends(cell: str) -> tuple[str, str] | None:
    """The two times of "8:00-17:00" or "[0, 90]". One is blank in "after 14:00"."""
    if len(cell) > _LONGEST_WINDOW:
        return None
    one_sided = _ONE_SIDED.fullmatch(cell)
    if one_sided and is_time(one_sided["time"]):
        return (one_sided["time"], "") if one_sided["opens"] else ("", one_sided["time"])
    text = _FIRST_WORD.sub("", cell)
    for between in _BETWEEN.finditer(text):
        opens = text[: between.start()].strip(_WRAPPING)
        closes = text[between.end() :].strip(_WRAPPING)
        if (opens or closes) and all(is_free(end) or is_time(end) for end in (opens, closes)):
            return _with_half_of_day(opens, closes), closes
    return None


def _with_half_of_day(opens: str, closes: str) -> str:
    """The opening time of "1-3 pm" or "9-1 pm": the last such time before it closes."""
    closing = time_value(closes)
    if not (_HALF_OF_DAY.search(closes) and _HOUR_ON_A_DIAL.fullmatch(opens)):
        return opens
    if not isinstance(closing, time):
        return opens
    for text in (f"{opens} pm", f"{opens} am"):
        opening = time_value(text)
        if isinstance(opening, time) and opening <= closing:
            return text
    return f"{opens} pm"
