"""Durations that are written in several parts: as a clock, in ISO 8601, or in words."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats

_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_WEEK = 7 * _DAY
SECONDS_IN = {
    word: size
    for size, spellings in (
        (0.001, "ms"),
        (1, "s sec secs second seconds sek"),
        (_MINUTE, "min mins minute minutes mn minuten minutos"),
        (_HOUR, "h hr hrs hour hours std"),
        (_DAY, "d day days"),
        (_WEEK, "week weeks"),
    )
    for word in spellings.split()
}

_CLOCK = re.compile(
    r"(?:(?P<worded_days>\d+) days?,? |(?P<days>\d+)\.)?"
    r"(?P<first>\d+):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,](?P<fraction>\d+))?"
)
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_ISO = re.compile(
    rf"P(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)
_TERM = re.compile(rf"{_AMOUNT}\s*([a-z]+)[.,]?\s*", re.IGNORECASE)
_MINUTES_AFTER_HOURS = re.compile(r"(?<=[hH])\s*(\d\d)$")


class _Part(NamedTuple):
    """Where one amount stands in the text, and how many ticks each one of it is worth."""

    place: slice
    ticks: float
    limit: float = math.inf  # a clock has fewer than 60 minutes


class DurationForm(NamedTuple):
    """Reads every duration that differs from one example only in its digits."""

    parts: Sequence[_Part]
    ticks_per_second: int = 1  # whole ticks keep a clock's fraction free of rounding errors
    is_short_clock: bool = False  # "1:20" may be hours and minutes

    def seconds(self, text: str) -> float | None:
        """None if a part passes its limit."""
        ticks = 0.0
        for part in self.parts:
            amount = float(text[part.place].replace(",", "."))
            if amount >= part.limit:
                return None
            ticks += amount * part.ticks
        return ticks / self.ticks_per_second

    def all_seconds(self, texts: Sequence[str]) -> Floats:
        """NaN where a part passes its limit."""
        ticks = np.zeros(len(texts))
        for place, size, limit in self.parts:
            digits = [text[place] for text in texts]
            if "," in digits[0]:
                digits = [each.replace(",", ".") for each in digits]
            amounts = np.fromiter(map(float, digits), np.float64, len(digits))
            ticks += np.where(amounts < limit, amounts * size, np.nan)
        return ticks / self.ticks_per_second


def duration_form(text: str) -> DurationForm | None:
    return _clock(text) or _iso(text) or _terms(text)


def _clock(text: str) -> DurationForm | None:
    match = _CLOCK.fullmatch(text)
    if not match or (match["days"] and not match["third"]):
        return None
    has_hours = bool(match["third"] or match["worded_days"])
    sizes = {"first": _MINUTE, "second": 1}
    if has_hours:
        sizes = {"worded_days": _DAY, "days": _DAY, "first": _HOUR, "second": _MINUTE, "third": 1}
    ticks_per_second = 10 ** len(match["fraction"] or "")
    parts = []
    for name, size in sizes.items():
        if match[name]:
            limit = _MINUTE if name in ("second", "third") else math.inf
            parts.append(_Part(slice(*match.span(name)), float(size * ticks_per_second), limit))
    if match["fraction"]:
        parts.append(_Part(slice(*match.span("fraction")), 1))
    return DurationForm(parts, ticks_per_second, not (has_hours or match["fraction"]))


def _iso(text: str) -> DurationForm | None:
    """Years and months have no fixed length, so they are not read."""
    if not (match := _ISO.fullmatch(text)):
        return None
    sizes = enumerate((_WEEK, _DAY, _HOUR, _MINUTE, 1), start=1)
    parts = [_Part(slice(*match.span(group)), size) for group, size in sizes if match[group]]
    return DurationForm(parts) if parts else None


def _terms(text: str) -> DurationForm | None:
    """Such as "1 hour 5 mins", "1h30m" and "1h30"."""
    parts, end = [], 0
    minutes = _MINUTES_AFTER_HOURS.search(text)
    stop = minutes.start() if minutes else len(text)
    while term := _TERM.match(text, end, stop):
        word = term[2].lower()
        size = _MINUTE if word == "m" else SECONDS_IN.get(word)
        if size is None:
            return None
        parts.append(_Part(slice(*term.span(1)), size))
        end = term.end()
    if minutes:
        parts.append(_Part(slice(*minutes.span(1)), _MINUTE, limit=_MINUTE))
    return DurationForm(parts) if end == stop and len(parts) > 1 else None
