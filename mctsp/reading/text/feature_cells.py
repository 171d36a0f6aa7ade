"""Parsers for features that are not plain numbers: angles, musical keys, booleans, categories."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import ABSENT, LineOf, check_no_fault, is_absent
from mctsp.reading.text.quantities import is_amount

# Turns the cells of one column into numbers.
Parse = Callable[[Sequence[str], LineOf], Array]

_BOOLEANS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
COMPASS = {"n": 1, "e": 1, "s": -1, "w": -1, "north": 1, "east": 1, "south": -1, "west": -1}
# The Camelot wheel writes a musical key as an hour, and A for minor or B for major.
CAMELOT_KEY = re.compile(r"(0?[1-9]|1[0-2])([ABab])")
CAMELOT_HOURS = 12
_NO_CATEGORY = ("", "NA", "N/A", "NaN", "nan", "null")
_CAPTIONED = re.compile(r"\s*([^\W\d_]\D{0,40}?)[\s:=#]+([-+]?\.?\d.*)")
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*"
_ANGLE = re.compile(
    rf"([-+NSEW]?)\s*{_AMOUNT}[°º\udcb0]?\s*(?:{_AMOUNT}['\u2032\u2019]\s*)?"
    rf"(?:{_AMOUNT}(?:[\"\u2033\u201d]|'')\s*)?([NSEW]?)"
)
_PARTS_PER_DEGREE = (1.0, 60.0, 3600.0)  # degrees, minutes and seconds


def are_booleans(cells: Sequence[str]) -> bool:
    words = {cell.strip().lower() for cell in cells} - ABSENT
    return bool(words) and words.issubset(_BOOLEANS)


def with_booleans(parse: Parse) -> Parse:
    """A parser that also reads "yes" and "true" as 1, and "no" and "false" as 0."""

    def parse_booleans(cells: Sequence[str], line_of: LineOf) -> Array:
        return parse([_BOOLEANS.get(cell.strip().lower(), cell) for cell in cells], line_of)

    return parse_booleans


def shared_caption(cells: Sequence[str]) -> str | None:
    """The words that every cell has before its number, such as "energy" for "Energy 4"."""
    captions = set()
    for cell in cells:
        if cell.strip().lower() in ABSENT:
            continue
        match = _CAPTIONED.fullmatch(cell)
        # In "USD 4" the word is a unit, which has to be kept.
        if not match or is_amount(cell) or not is_amount(match[2]):
            return None
        captions.add(match[1].casefold())
    return captions.pop() if len(captions) == 1 else None


def without_caption(parse: Parse, caption: str) -> Parse:
    """A parser that skips `caption` before each number."""

    def amount(cell: str) -> str:
        match = _CAPTIONED.fullmatch(cell)
        return match[2] if match and match[1].casefold() == caption else cell

    return lambda cells, line_of: parse(list(map(amount, cells)), line_of)


def category_parser() -> Parse:
    """A parser that gives each different text a number of its own, and NaN to absent cells."""
    codes: dict[str, float] = dict.fromkeys(_NO_CATEGORY, np.nan)

    def parse(cells: Sequence[str], line_of: LineOf) -> Floats:
        for i, cell in enumerate(cells):
            check_no_fault(cell, line_of(i))
        return np.array([codes.setdefault(cell.strip(), len(codes)) for cell in cells], float)

    return parse


def parse_camelot_keys(cells: Sequence[str], line_of: LineOf) -> Floats:
    """One code for each key: twice its hour on the wheel, and one more for a major key."""
    codes = np.full(len(cells), np.nan)
    for i, cell in enumerate(map(str.strip, cells)):
        if match := CAMELOT_KEY.fullmatch(cell):
            ring = 1 if match[2] in "Bb" else 0
            codes[i] = 2 * int(match[1]) + ring
        elif not is_absent(cell):
            check_no_fault(cell, line_of(i))
            raise ContentError(f"{quote(cell)} is not a Camelot key, such as 8A", line_of(i))
    return codes


def camelot_coordinates(codes: Floats) -> Floats:
    """Each key's hour and ring, since a change of either by one is one step on the wheel."""
    return np.hstack(np.divmod(codes, 2))


def parse_compass_signs(cells: Sequence[str], line_of: LineOf) -> Floats:
    """1 for north and east, and -1 for south and west."""
    for i, cell in enumerate(cells):
        if cell.strip().lower() not in COMPASS:
            raise ContentError(f"{quote(cell)} is not N, S, E or W", line_of(i))
    return np.array([COMPASS[cell.strip().lower()] for cell in cells], float)


def parse_degrees(cells: Sequence[str], line_of: LineOf) -> Floats:
    return np.array([degrees_in(cell, line_of(i)) for i, cell in enumerate(cells)])


def degrees_in(cell: str, line: int) -> float:
    """The angle that is written in decimal degrees, or in degrees, minutes and seconds."""
    cell = cell.strip().replace("\N{MINUS SIGN}", "-")
    try:
        # Underscores are made unreadable, since `float` would read "1_0" as 10.
        return float(cell.replace(",", ".").replace("_", "?"))
    except ValueError:
        if is_absent(cell):
            return np.nan
    check_no_fault(cell, line)
    match = _ANGLE.fullmatch(cell)
    if not match:
        raise ContentError(f"{quote(cell)} is no latitude or longitude", line)
    prefix, *parts, suffix = match.groups(default="")
    angle = sum(
        float(part.replace(",", ".")) / per_degree
        for part, per_degree in zip(parts, _PARTS_PER_DEGREE, strict=True)
        if part
    )
    is_negative = prefix in ("-", "S", "W") or suffix in ("S", "W")
    return -angle if is_negative else angle
