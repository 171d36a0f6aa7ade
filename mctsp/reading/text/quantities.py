"""Cells that hold a number with a unit: lengths, money, and durations in several spellings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.text.cells import ABSENT, INFINITIES, is_number
from mctsp.reading.text.durations import SECONDS_IN, DurationForm, duration_form

SECONDS = "s"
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
_USUAL_SIGNS = dict(zip("\udc80\udca3\udca5\udca0\u2212", "€£¥ -", strict=True))
_LONGEST_QUANTITY = 60

_AFFIXED = re.compile(
    r"([-+]?)([^\d\s.,+-]{1,4}\.?)?\s*([-+]?\.?\d(?:[\d\s.,'\u2019]*\d)?)\s*(\D*)"
)


class Quantity(NamedTuple):
    """`digits`, read as the file writes numbers, times `factor` of `unit`."""

    digits: str
    factor: float
    unit: str
    familiar: bool = True  # or else only the unit's repetition tells it from text


class AffixedForm(NamedTuple):
    """Reads every cell that has this unit around a number of this shape."""

    sign: str  # where it stands apart from the digits, as in "-$4"
    place: slice  # of the digits
    factor: float
    unit: str
    familiar: bool = True


Form = AffixedForm | DurationForm


def with_usual_signs(text: str) -> str:
    if not text.isascii():
        for odd, usual in _USUAL_SIGNS.items():
            text = text.replace(odd, usual)
    return text


def form_of(text: str) -> Form | None:
    """How a trimmed cell with the usual signs writes a quantity, if it is one."""
    if len(text) > _LONGEST_QUANTITY or not _DIGIT.search(text) or is_number(text):
        return None
    return _affixed(text) or duration_form(text)


def quantity(cell: str) -> Quantity | None:
    text = with_usual_signs(cell).strip()
    form = form_of(text)
    if isinstance(form, AffixedForm):
        return Quantity(form.sign + text[form.place], form.factor, form.unit, form.familiar)
    if form is None or (seconds := form.seconds(text)) is None:
        return None
    return Quantity("1", int(seconds) if seconds.is_integer() else seconds, SECONDS)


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
    return word in SECONDS_IN or word in _LENGTHS or word in _OTHERS or _is_money(cell.strip("[]"))


def is_length(unit: str) -> bool:
    return unit.lower() in _LENGTHS


def seconds_in(unit: str | None) -> float | None:
    """None unless it is a unit of time."""
    return SECONDS_IN.get(_unbracketed(unit or "").lower().removesuffix("."))


def units_in(cells: Sequence[str]) -> dict[int, str]:
    """The units by column, if the row is one of units: most of what it holds are known ones."""
    words = enumerate(map(_unbracketed, cells))
    filled = {i: word for i, word in words if word.lower() not in ABSENT}
    units = {i: x for i, x in filled.items() if is_unit(x) or cells[i].strip()[0] in "[("}
    return units if 2 * len(units) >= len(filled) else {}


def _unbracketed(cell: str) -> str:
    """Any white space counts as a space, since spreadsheets pad cells with no-break ones."""
    return " ".join(cell.split()).strip(" []()")


def _is_money(sign: str) -> bool:
    return bool(_MONEY.fullmatch(sign)) or "Sc" in map(unicodedata.category, sign)


def _affixed(text: str) -> AffixedForm | None:
    match = _AFFIXED.fullmatch(text)
    if not match or not is_number(match[1] + match[3]):
        return None
    sign, prefix, _, suffix = match.groups()
    place = slice(*match.span(3))
    if prefix or _is_money(suffix):
        symbols = [symbol for symbol in (prefix, suffix) if symbol]
        is_price = all(_is_money(symbol) and len(symbol) <= 4 for symbol in symbols)
        return AffixedForm(sign, place, 1, " ".join(symbols)) if is_price else None
    word = suffix.lower().removesuffix(".")
    if word in SECONDS_IN:
        return AffixedForm(sign, place, SECONDS_IN[word], SECONDS)
    if word in _LENGTHS or word in _COMMON:
        return AffixedForm(sign, place, 1, _LENGTHS.get(word, suffix))
    # Without the space, "12B" and "3rd" would be quantities.
    spaced = re.fullmatch(r"[^\W\d_][\w/]*", word) and match.end(3) < match.start(4)
    return AffixedForm(sign, place, 1, suffix, familiar=False) if spaced else None
