"""Cells that hold a number with a unit: lengths, money, and durations in several spellings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from mctsp.io.text.cells import ABSENT, INFINITIES, is_number

SECONDS = "s"
_SECONDS_IN = {
    word: size
    for size, spellings in (
        (0.001, "ms"),
        (1, "s sec secs second seconds sek"),
        (60, "min mins minute minutes mn minuten minutos"),
        (3600, "h hr hrs hour hours std"),
        (86400, "d day days"),
        (604800, "week weeks"),
    )
    for word in spellings.split()
}
METRES_IN = {
    "mm": 0.001,
    "cm": 0.01,
    "m": 1,
    "km": 1000,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
}
_LENGTHS = {
    word: spellings.split()[0]
    for spellings in (
        *METRES_IN,
        "m meter meters metre metres",
        "km kms kilometer kilometers kilometre kilometres",
        "ft foot feet",
        "yd yard yards",
        "mi mile miles",
    )
    for word in spellings.split()
}
_MONEY = re.compile(
    r"USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|ZAR|"
    r"KRW|SGD|HKD|AED|IDR|THB|(?:kr|Kr|Rs|Rp|Fr|zł|Kč|lei)\.?|円|元"
)
_COMMON = ("%", "kg", "g", "t", "lb", "lbs", "l", "gal", "kwh", "bpm", "db")
_OTHERS = (*_COMMON, "deg", "degrees", "°", "km/h", "mph", "m/s")
_DIGIT, _WORD = re.compile(r"\d"), re.compile(r"[^\W\d_]{3}")
# What Windows-1252 has for the euro, pound and yen signs and for the no-break space.
_SPELLING = str.maketrans("\udc80\udca3\udca5\udca0\u2212", "€£¥ -")

_AFFIXED = re.compile(
    r"([-+]?)([^\d\s.,+-]{1,4}\.?)?\s*([-+]?\.?\d(?:[\d\s.,'\u2019]*\d)?)\s*(\D*)"
)
_CLOCK = re.compile(r"(?:(\d+) days?,? |(\d+)\.)?(\d+):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?")
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
_ISO = re.compile(
    rf"P(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)
_TERM = re.compile(rf"{_AMOUNT}\s*([a-z]+)[.,]?\s*")


class Quantity(NamedTuple):
    """`digits`, read as the file writes numbers, times `factor` of `unit`."""

    digits: str
    factor: float
    unit: str
    familiar: bool = True  # or else only the unit's repetition tells it from text
    short_clock: bool = False  # "1:20" may be hours and minutes


def quantity(cell: str) -> Quantity | None:
    if len(cell) > 60 or not re.search(r"\d", cell) or is_number(cell):
        return None
    text = cell.translate(_SPELLING).strip()
    return _clock(text) or _iso(text) or _affixed(text) or _terms(text)


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, with any unit or none."""
    return is_number(cell) or quantity(cell) is not None


def is_weight(cell: str) -> bool:
    """Whether a cell is an amount, with a unit that a label is unlikely to end in."""
    return is_number(cell) or bool((found := quantity(cell)) and found.familiar)


def is_figure(cell: str) -> bool:
    """Whether a cell may be meant as a weight: it is an amount, or has digits and no word."""
    if not _DIGIT.search(cell):
        return cell.strip().lower() in INFINITIES
    return not _WORD.search(cell) or is_amount(cell)


def is_unit(cell: str) -> bool:
    word = _unbracketed(cell).lower().removesuffix(".")
    return word in _SECONDS_IN or word in _LENGTHS or word in _OTHERS or _is_money(cell.strip("[]"))


def is_length(unit: str) -> bool:
    return unit.lower() in _LENGTHS


def seconds_in(unit: str | None) -> float | None:
    """None unless it is a unit of time."""
    return _SECONDS_IN.get(_unbracketed(unit or "").lower().removesuffix("."))


def units_in(cells: Sequence[str]) -> dict[int, str]:
    """The units by column, if the row is one of units: most of what it holds are known ones."""
    words = enumerate(map(_unbracketed, cells))
    filled = {i: word for i, word in words if word.lower() not in ABSENT}
    units = {i: x for i, x in filled.items() if is_unit(x) or cells[i].strip()[0] in "[("}
    return units if 2 * len(units) >= len(filled) else {}


def _unbracketed(cell: str) -> str:
    """Any white space counts as a space, since spreadsheets pad cells with no-break ones."""
    return " ".join(cell.split()).strip(" []()")


def _amount(text: str | None) -> float:
    return int(text or 0) if not text or text.isdecimal() else float(text.replace(",", "."))


def _clock(text: str) -> Quantity | None:
    if not (match := _CLOCK.fullmatch(text)):
        return None
    worded_days, days, first, second, third, fraction = match.groups()
    if days and not third:
        return None
    whole = 60 * int(first) + int(second)
    if third or worded_days:
        whole = 86400 * int(worded_days or days or 0) + 60 * whole + int(third or 0)
    seconds = float(f"{whole}.{fraction}") if fraction else whole
    return Quantity("1", seconds, SECONDS, short_clock=not (third or worded_days or fraction))


def _iso(text: str) -> Quantity | None:
    """Years and months have no fixed length, so they are not read."""
    if not (match := _ISO.fullmatch(text)):
        return None
    terms = zip(match.groups(), (604800, 86400, 3600, 60, 1), strict=True)
    return Quantity("1", sum(_amount(amount) * size for amount, size in terms), SECONDS)


def _terms(text: str) -> Quantity | None:
    """Such as "1 hour 5 mins" and "1h30m"."""
    text = re.sub(r"(?<=h)\s*[0-5]\d$", r"\g<0>m", text.lower())
    terms = [(amount, "min" if word == "m" else word) for amount, word in _TERM.findall(text)]
    if len(terms) < 2 or _TERM.sub("", text) or any(word not in _SECONDS_IN for _, word in terms):
        return None
    return Quantity(
        "1", sum(_amount(amount) * _SECONDS_IN[word] for amount, word in terms), SECONDS
    )


def _is_money(sign: str) -> bool:
    return bool(_MONEY.fullmatch(sign)) or "Sc" in map(unicodedata.category, sign)


def _affixed(text: str) -> Quantity | None:
    match = _AFFIXED.fullmatch(text)
    if not match or not is_number(digits := match[1] + match[3]):
        return None
    prefix, suffix = match[2], match[4]
    if prefix or _is_money(suffix):
        signs = [sign for sign in (prefix, suffix) if sign]
        is_price = all(_is_money(sign) and len(sign) <= 4 for sign in signs)
        return Quantity(digits, 1, " ".join(signs)) if is_price else None
    word = suffix.lower().removesuffix(".")
    if word in _SECONDS_IN:
        return Quantity(digits, _SECONDS_IN[word], SECONDS)
    if word in _LENGTHS or word in _COMMON:
        return Quantity(digits, 1, _LENGTHS.get(word, suffix))
    # Without the space, "12B" and "3rd" would be quantities.
    spaced = re.fullmatch(r"[^\W\d_][\w/]*", word) and match.end(3) < match.start(4)
    return Quantity(digits, 1, suffix, familiar=False) if spaced else None
