"""Cells of points that are no plain numbers: angles, keys, truths, captions and categories."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import ABSENT, check_no_fault
from mctsp.reading.text.quantities import is_amount

Parse = Callable[[Sequence[str], Callable[[int], int]], Array]

TRUTHS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
COMPASS = {"n": 1, "e": 1, "s": -1, "w": -1, "north": 1, "east": 1, "south": -1, "west": -1}
CAMELOT = re.compile(r"(0?[1-9]|1[0-2])([ABab])")
_CAPTIONED = re.compile(r"\s*([^\W\d_]\D{0,40}?)[\s:=#]+([-+]?\.?\d.*)")
_PART = r"(\d+(?:[.,]\d+)?)\s*"
_ANGLE = re.compile(
    rf"([-+NSEW]?)\s*{_PART}[°º\udcb0]?\s*(?:{_PART}['\u2032\u2019]\s*)?"
    rf"(?:{_PART}(?:[\"\u2033\u201d]|'')\s*)?([NSEW]?)"
)


def are_truths(cells: Sequence[str]) -> bool:
    words = {cell.strip().lower() for cell in cells} - ABSENT
    return bool(words) and words <= {*TRUTHS}


def with_truths(parse: Parse) -> Parse:
    return lambda cells, line_of: parse([TRUTHS.get(x.strip().lower(), x) for x in cells], line_of)


def shared_caption(cells: Sequence[str]) -> str | None:
    """The words that every cell has before its number, as in "Energy 4"."""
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
    def amount(cell: str) -> str:
        match = _CAPTIONED.fullmatch(cell)
        return match[2] if match and match[1].casefold() == caption else cell

    return lambda cells, line_of: parse(list(map(amount, cells)), line_of)


def categories() -> Parse:
    codes: dict[str, float] = dict.fromkeys(("", "NA", "N/A", "NaN", "nan", "null"), np.nan)

    def parse(cells: Sequence[str], line_of: Callable[[int], int]) -> Floats:
        for i, cell in enumerate(cells):
            check_no_fault(cell, line_of(i))
        return np.array([codes.setdefault(cell.strip(), len(codes)) for cell in cells], float)

    return parse


def camelot_keys(cells: Sequence[str], line_of: Callable[[int], int]) -> Floats:
    """Twice the hour on the wheel, and one more for a major key."""
    codes = np.full(len(cells), np.nan)
    for i, cell in enumerate(map(str.strip, cells)):
        if match := CAMELOT.fullmatch(cell):
            codes[i] = 2 * int(match[1]) + (match[2] in "Bb")
        elif cell.lower() not in ABSENT:
            check_no_fault(cell, line_of(i))
            raise ContentError(f"{quote(cell)} is not a Camelot key, such as 8A", line_of(i))
    return codes


def on_wheel(keys: Floats) -> Floats:
    """The hour and the ring, as changing either by one is one step."""
    return np.hstack(np.divmod(keys, 2))


def degrees(cells: Sequence[str], line_of: Callable[[int], int]) -> Floats:
    """Decimal degrees with either mark, or degrees, minutes and seconds with a compass point."""
    return np.array([degrees_in(cell, line_of(i)) for i, cell in enumerate(cells)])


def compass_signs(cells: Sequence[str], line_of: Callable[[int], int]) -> Floats:
    for i, cell in enumerate(cells):
        if cell.strip().lower() not in COMPASS:
            raise ContentError(f"{quote(cell)} is not N, S, E or W", line_of(i))
    return np.array([COMPASS[cell.strip().lower()] for cell in cells], float)


def degrees_in(cell: str, line: int) -> float:
    cell = cell.strip().replace("\u2212", "-")
    try:
        return float(cell.replace(",", ".").replace("_", "?"))
    except ValueError:
        if cell.lower() in ABSENT:
            return np.nan
    check_no_fault(cell, line)
    if not (match := _ANGLE.fullmatch(cell)):
        raise ContentError(f"{quote(cell)} is no latitude or longitude", line)
    before, *parts, after = match.groups()
    size = sum(float((x or "0").replace(",", ".")) / 60.0**i for i, x in enumerate(parts))
    return -size if {before, after} & {"-", "S", "W"} else size
