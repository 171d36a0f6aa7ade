"""Durations that are written in several parts: as a clock, in ISO 8601, or in words."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.inputs.units import DAY, HOUR, MINUTE, SECONDS_IN, WEEK

_CLOCK = re.compile(
    r"(?:(?P<worded_days>\d+) days?,? |(?P<days>\d+)\.)?"
    r"(?P<first>\d+):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,](?P<fraction>\d+))?"
)
# The seconds that each group of _CLOCK stands for, in a clock with hours and in one without.
_LONG_CLOCK = {"worded_days": DAY, "days": DAY, "first": HOUR, "second": MINUTE, "third": 1}
_SHORT_CLOCK = {"first": MINUTE, "second": 1}
_CLOCK_LIMIT = 60  # A clock's minutes and seconds stay below this.
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_ISO = re.compile(
    rf"P(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)
_TERM = re.compile(rf"{_AMOUNT}\s*([a-z]+)[.,]?\s*", re.IGNORECASE)
_MINUTES_AFTER_HOURS = re.compile(r"(?<=[hH])\s*(\d\d)$")


class _Part(NamedTuple):
    """One amount within a duration, such as its hours."""

    place: slice  # of its digits in the text
    ticks: float  # that one of it is worth
    limit: float = math.inf  # which a valid amount stays below


class DurationForm(NamedTuple):
    """Reads every duration that differs from one example only in its digits.

    The parts are added up in ticks. A tick is a second, or the last decimal of a clock that has
    decimals, so that the sum has no rounding errors.
    """

    parts: Sequence[_Part]
    ticks_per_second: int = 1
    is_short_clock: bool = False  # "1:20" is read as minutes and seconds, but may mean hours.

    def seconds(self, text: str) -> float | None:
        """The duration in seconds, or None if it is invalid, as 1:75 is."""
        ticks = 0.0
        for part in self.parts:
            amount = float(text[part.place].replace(",", "."))
            if amount >= part.limit:
                return None
            ticks += amount * part.ticks
        return ticks / self.ticks_per_second

    def all_seconds(self, texts: Sequence[str]) -> Floats:
        """The durations in seconds, with NaN for invalid ones."""
        ticks = np.zeros(len(texts))
        for place, part_ticks, limit in self.parts:
            numbers = [text[place] for text in texts]
            if "," in numbers[0]:
                numbers = [number.replace(",", ".") for number in numbers]
            amounts = np.fromiter(map(float, numbers), np.float64, len(numbers))
            ticks += np.where(amounts < limit, amounts * part_ticks, np.nan)
        return ticks / self.ticks_per_second


def duration_form(text: str) -> DurationForm | None:
    """How the text writes a duration in several parts, if it is one."""
    return _clock_form(text) or _iso_form(text) or _worded_form(text)


def _clock_form(text: str) -> DurationForm | None:
    """The form of "1:20", "1:20:05.5" or "2 days, 1:20:05"."""
    match = _CLOCK.fullmatch(text)
    if not match or (match["days"] and not match["third"]):
        return None
    has_hours = bool(match["third"] or match["worded_days"])
    seconds_by_group = _LONG_CLOCK if has_hours else _SHORT_CLOCK
    decimals = match["fraction"] or ""
    ticks_per_second = 10 ** len(decimals)
    parts = []
    for group, seconds in seconds_by_group.items():
        if match[group]:
            limit = _CLOCK_LIMIT if group in ("second", "third") else math.inf
            parts.append(_Part(_place(match, group), float(seconds * ticks_per_second), limit))
    if decimals:
        parts.append(_Part(_place(match, "fraction"), 1))
    return DurationForm(parts, ticks_per_second, is_short_clock=not has_hours and not decimals)


def _iso_form(text: str) -> DurationForm | None:
    """The form of "PT1H20M". Years and months have no fixed length, so they are not read."""
    match = _ISO.fullmatch(text)
    if not match:
        return None
    parts = []
    for group, seconds in enumerate((WEEK, DAY, HOUR, MINUTE, 1), start=1):
        if match[group]:
            parts.append(_Part(_place(match, group), seconds))
    return DurationForm(parts) if parts else None


def _worded_form(text: str) -> DurationForm | None:
    """The form of "1 hour 5 mins", "1h30m" or "1h30"."""
    bare_minutes = _MINUTES_AFTER_HOURS.search(text)
    stop = bare_minutes.start() if bare_minutes else len(text)
    parts = []
    position = 0
    while term := _TERM.match(text, position, stop):
        unit = term[2].lower()
        seconds = MINUTE if unit == "m" else SECONDS_IN.get(unit)
        if seconds is None:
            return None
        parts.append(_Part(_place(term, 1), seconds))
        position = term.end()
    if bare_minutes:
        parts.append(_Part(_place(bare_minutes, 1), MINUTE, _CLOCK_LIMIT))
    return DurationForm(parts) if position == stop and len(parts) > 1 else None


def _place(match: re.Match[str], group: int | str) -> slice:
    return slice(*match.span(group))
