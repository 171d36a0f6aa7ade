"""Cells that hold a number with a unit: lengths, money, and durations in several spellings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from mctsp.inputs.durations import DurationForm, duration_form
from mctsp.inputs.units import LENGTH_SYMBOLS, SECONDS_IN
from mctsp.reading.text.cells import INFINITIES, is_absent, is_number

SECONDS = "s"
_CURRENCY = re.compile(
    r"USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|ZAR|"
    r"KRW|SGD|HKD|AED|IDR|THB|(?:kr|Kr|Rs|Rp|Fr|zł|Kč|lei)\.?|円|元"
)
_LONGEST_CURRENCY = 4  # characters
# Besides lengths, times and money, these units are known after a number.
_COMMON_UNITS = ("%", "kg", "g", "t", "lb", "lbs", "l", "gal", "kwh", "bpm", "db")
# These are known in a cell of their own, such as one under a header.
_STANDALONE_UNITS = (*_COMMON_UNITS, "deg", "degrees", "°", "km/h", "mph", "m/s")
_DIGIT = re.compile(r"\d")
_THREE_LETTERS = re.compile(r"[^\W\d_]{3}")
# The surrogates stand for undecoded bytes of Windows-1252.
_USUAL_SIGNS = (
    ("\udc80", "€"),
    ("\udca3", "£"),
    ("\udca5", "¥"),
    ("\udca0", " "),
    ("\N{MINUS SIGN}", "-"),
)
_LONGEST_QUANTITY = 60  # characters

_AFFIXED = re.compile(
    r"(?P<sign>[-+]?)(?P<prefix>[^\d\s.,+-]{1,4}\.?)?\s*"
    r"(?P<digits>[-+]?\.?\d(?:[\d\s.,'\u2019]*\d)?)\s*(?P<suffix>\D*)"
)


class Quantity(NamedTuple):
    """An amount of `unit`: the number that `digits` spell, times `factor`."""

    digits: str
    factor: float
    unit: str
    is_known_unit: bool = True  # An unknown one counts only if other cells repeat it.


class AffixedForm(NamedTuple):
    """Reads every cell that has the same unit before or after a number, such as "$4" or "4 km"."""

    sign: str  # if it stands apart from the digits, as in "-$4"
    place: slice  # of the digits in the text
    factor: float
    unit: str
    is_known_unit: bool = True


Form = AffixedForm | DurationForm


def with_usual_signs(text: str) -> str:
    """The text with ASCII minus signs, and with the currency signs of Windows-1252 decoded."""
    if not text.isascii():
        for unusual, usual in _USUAL_SIGNS:
            text = text.replace(unusual, usual)
    return text


def form_of(text: str) -> Form | None:
    """How a cell writes a quantity, if it is one. It must be trimmed and have the usual signs."""
    if len(text) > _LONGEST_QUANTITY or not _DIGIT.search(text) or is_number(text):
        return None
    return _affixed_form(text) or duration_form(text)


def quantity(cell: str) -> Quantity | None:
    """The cell as a number with a unit, or None if it is a bare number or text."""
    text = with_usual_signs(cell).strip()
    form = form_of(text)
    if form is None:
        return None
    if isinstance(form, AffixedForm):
        return Quantity(form.sign + text[form.place], form.factor, form.unit, form.is_known_unit)
    seconds = form.seconds(text)
    if seconds is None:
        return None
    return Quantity("1", int(seconds) if seconds.is_integer() else seconds, SECONDS)


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, with any unit or none."""
    return is_number(cell) or quantity(cell) is not None


def is_weight(cell: str) -> bool:
    """Whether the cell is a number, with a known unit or none. "12 Elm" may be a label."""
    if is_number(cell):
        return True
    found = quantity(cell)
    return found is not None and found.is_known_unit


def may_be_weight(cell: str) -> bool:
    """Whether the cell may be meant as a weight: it is an amount, or has digits and no word."""
    if not _DIGIT.search(cell):
        return cell.strip().lower() in INFINITIES
    return not _THREE_LETTERS.search(cell) or is_amount(cell)


def is_unit(cell: str) -> bool:
    """Whether the cell holds a known unit and nothing else, perhaps in brackets."""
    word = _as_unit(cell)
    if word in SECONDS_IN or word in LENGTH_SYMBOLS or word in _STANDALONE_UNITS:
        return True
    return _is_currency(cell.strip("[]"))


def is_length(unit: str) -> bool:
    return unit.lower() in LENGTH_SYMBOLS


def seconds_in(unit: str | None) -> float | None:
    """The seconds in a unit of time, and None for any other unit."""
    if unit is None:
        return None
    return SECONDS_IN.get(_as_unit(unit))


def units_in(cells: Sequence[str]) -> dict[int, str]:
    """The units by column, if at least half of what the row holds are units, and else none."""
    units = {}
    filled_count = 0
    for column, cell in enumerate(cells):
        word = _unbracketed(cell)
        if is_absent(word):
            continue
        filled_count += 1
        if is_unit(word) or cell.strip().startswith(("[", "(")):
            units[column] = word
    return units if len(units) >= filled_count / 2 else {}


def _as_unit(cell: str) -> str:
    """The cell as the tables of units would spell it: "(Min.)" becomes "min"."""
    return _unbracketed(cell).lower().removesuffix(".")


def _unbracketed(cell: str) -> str:
    # Any white space counts as a space, since spreadsheets pad cells with no-break ones.
    return " ".join(cell.split()).strip(" []()")


def _is_currency(text: str) -> bool:
    # "Sc" is Unicode's category of currency symbols.
    return bool(_CURRENCY.fullmatch(text)) or "Sc" in map(unicodedata.category, text)


def _affixed_form(text: str) -> AffixedForm | None:
    match = _AFFIXED.fullmatch(text)
    if not match:
        return None
    sign, prefix, digits, suffix = match.groups()
    if not is_number(sign + digits):
        return None
    place = slice(*match.span("digits"))
    if prefix or _is_currency(suffix):
        symbols = [symbol for symbol in (prefix, suffix) if symbol]
        if all(_is_currency(symbol) and len(symbol) <= _LONGEST_CURRENCY for symbol in symbols):
            return AffixedForm(sign, place, 1, " ".join(symbols))
        return None
    word = suffix.lower().removesuffix(".")
    if word in SECONDS_IN:
        return AffixedForm(sign, place, SECONDS_IN[word], SECONDS)
    if word in LENGTH_SYMBOLS:
        return AffixedForm(sign, place, 1, LENGTH_SYMBOLS[word])
    if word in _COMMON_UNITS:
        return AffixedForm(sign, place, 1, suffix)
    # An unknown unit needs a space before it, or "12B" and "3rd" would be quantities.
    has_space = match.end("digits") < match.start("suffix")
    if has_space and re.fullmatch(r"[^\W\d_][\w/]*", word):
        return AffixedForm(sign, place, 1, suffix, is_known_unit=False)
    return None
