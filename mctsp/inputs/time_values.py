"""Times as people write them, turned into Python's times, dates and durations."""

import re
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

import numpy as np

from mctsp.inputs.durations import duration_form
from mctsp.inputs.units import SECONDS_IN

# A `time` may fall on any day. "25:00" names its day, and is the `timedelta` since time 0.
TimeValue = time | timedelta | date

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?::(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr)?"
    r"(?:\s*\(?\+(?P<days>\d{1,4})\s?(?:d|days?)\)?)?",
    re.IGNORECASE,
)
_DATED = re.compile(
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"
    r"(?:(?:T|,?\s+)(?P<clock>.+?)\s*(?P<zone>Z|UTC|[-+]\d\d(?::?[0-5]\d)?)?)?",
    re.IGNORECASE,
)
_AMOUNT_OF_TIME = re.compile(r"(\d+(?:\.\d+)?)\s*([a-z]+)\.?", re.IGNORECASE)
_LONGEST_TEXT = 60  # characters
_NOON = 12


def time_value(given: Any) -> TimeValue | None:
    """The time that a text or an object stands for, or None if it stands for none."""
    try:
        if isinstance(given, str):
            return _parsed(given.strip())
        if isinstance(given, np.datetime64 | np.timedelta64):
            given = _from_numpy(given)
    except (ValueError, OverflowError):
        return None
    # The NaT of pandas is a datetime that differs from itself.
    if isinstance(given, time | timedelta | date) and given == given:
        return given
    return None


def since_midnight(value: time) -> timedelta:
    return datetime.combine(date.min, value, tzinfo=None) - datetime.min


def _from_numpy(value: np.datetime64 | np.timedelta64) -> Any:
    unit, _ = np.datetime_data(value.dtype)
    if unit in ("ns", "ps", "fs", "as"):
        # Python's types end at microseconds, and NumPy gives an integer for anything finer.
        value = value.astype(f"{value.dtype.kind}8[us]")
    return value.item()


def _parsed(text: str) -> TimeValue | None:
    if len(text) > _LONGEST_TEXT:
        return None
    if dated := _DATED.fullmatch(text):
        return _dated(dated)
    if _CLOCK.fullmatch(text):
        return _clock_time(text)
    return _duration(text)


def _clock_time(text: str) -> time | timedelta | None:
    """The time of "9:30", "1:15 pm", "25:00" or "1:00 +1d". A bare number is none."""
    clock = _CLOCK.fullmatch(text)
    if clock is None or text.isdecimal():
        return None
    parts = clock.groupdict(default="0")
    hours = int(parts["hours"])
    if clock["half"]:
        if not 1 <= hours <= _NOON:
            return None
        hours %= _NOON
        if clock["half"].lower() == "p":
            hours += _NOON
    elapsed = timedelta(
        days=int(parts["days"]),
        hours=hours,
        minutes=int(parts["minutes"]),
        seconds=float(parts["seconds"].replace(",", ".")),
    )
    if elapsed.days > 0:
        return elapsed
    return (datetime.min + elapsed).time()


def _dated(match: re.Match[str]) -> date | None:
    day = date(int(match["year"]), int(match["month"]), int(match["day"]))
    if match["clock"] is None:
        return day
    clock = _clock_time(match["clock"])
    if clock is None:
        return None
    midnight = datetime.combine(day, time(), _zone(match["zone"]))
    return midnight + (since_midnight(clock) if isinstance(clock, time) else clock)


def _zone(text: str | None) -> timezone | None:
    if text is None:
        return None
    if text.isalpha():
        return timezone.utc
    digits = text[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return timezone(-offset if text.startswith("-") else offset)


def _duration(text: str) -> timedelta | None:
    """The duration of "5 min", "1h30" or "PT1H20M"."""
    amount = _AMOUNT_OF_TIME.fullmatch(text)
    if amount and amount[2].lower() in SECONDS_IN:
        return timedelta(seconds=float(amount[1]) * SECONDS_IN[amount[2].lower()])
    form = duration_form(text)
    if form is None or form.is_short_clock:
        return None
    seconds = form.seconds(text)
    return None if seconds is None else timedelta(seconds=seconds)
