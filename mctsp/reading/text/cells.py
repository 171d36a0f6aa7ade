"""Text cells to numbers, with the decimal mark that the file uses."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

import fastnumbers
import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError, quote

_SPELLING = str.maketrans("\u2212\uff0d\uff0e\xa0\u202f\u2009\udca0\u2019", "--.    '")
_PLAIN = re.compile(r"[0-9]{1,99}(\.[0-9]{0,99})?")
_FAULT = "\ufdd0"  # a noncharacter, which no text holds
_NOT_FINITE = re.compile(rf"[-+\u2212]?(nan|inf|infinity|∞)|{_FAULT}.*", re.IGNORECASE)
# These two are in lower case.
ABSENT = frozenset(
    ("", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none")
)
INFINITIES = {
    sign + word: -math.inf if sign.strip("+") else math.inf
    for sign in ("", "+", "-", "\u2212")
    for word in ("inf", "infinity", "∞")
}
_LONGEST_NUMBER = 400
_GROUP_SIGNS = {".": ", '", ",": ". '"}  # by decimal mark
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, group in _GROUP_SIGNS.items()
}
_ANY_FORM = re.compile("|".join(form.pattern for form in _FORMS.values()))
# How "1,234" or "1.234" is meant when no other number of the file tells, by (separator, sign).
_CUSTOM = {(",", ","): ".", (";", ","): ",", (";", "."): None}


def _bulk(cells: Sequence[str], dtype: type[np.number[Any]]) -> Array | None:
    """Plain ASCII numbers, at C speed. None if some cell is anything else."""
    try:
        values: Array = fastnumbers.try_array(cells, dtype=dtype)
    except (ValueError, OverflowError):
        return None
    return values if np.isfinite(values).all() else None


def fault_cell(message: str) -> str:
    """Stands where a workbook has no value. It counts as a number, and raises when it is read."""
    return _FAULT + message


def check_no_fault(cell: str, line: int) -> None:
    if cell.startswith(_FAULT):
        raise ContentError(cell.removeprefix(_FAULT), line)


def _marks(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number."""
    cell = _respelled(cell).strip()
    if len(cell) >= _LONGEST_NUMBER:
        return []
    return [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]


def _respelled(text: str) -> str:
    return text if text.isascii() else text.translate(_SPELLING)


def _without_groups(text: str, mark: str) -> str:
    """Numbers with this decimal mark, as Python writes them."""
    for sign in _GROUP_SIGNS[mark]:
        text = text.replace(sign, "")
    return text.replace(",", ".")


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    text = _respelled(cell).strip()
    if len(text) < _LONGEST_NUMBER and _ANY_FORM.fullmatch(text):
        return True
    return bool(_NOT_FINITE.fullmatch(cell.strip()))


def is_word(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in ABSENT


class NumberParser:
    """Parses the weights of one file, holding it to one decimal mark."""

    def __init__(
        self,
        separator: str | None = None,
        sample: Sequence[str] = (),
        warn: Callable[[str], None] | None = None,
    ) -> None:
        self._separator = separator
        # The digits of "12,5 km" show the mark as well as a bare number does.
        marked = (re.sub(r"^[^\d.,]+|[^\d.,]+$", "", x) for x in sample if "." in x or "," in x)
        self._mark = self._evident_mark(sample) or self._evident_mark(marked)
        if warn and self._mark is None and separator not in (",", ";"):
            dotted = next((x for x in sample if "." in x and _marks(x)), None)
            whole = next((x for x in sample if x.isdecimal() and x.strip("0")), None)
            if dotted and whole:
                warn(
                    f"{quote(dotted)} beside {quote(whole)} is ambiguous, and is read as a "
                    "decimal; if the point marks thousands, save the file without such marks"
                )

    def parse(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        """Finite numbers: int64 if all are written as integers, else float64."""
        text, values = ";".join(cells), None
        if "." in text or "," in text:
            self._mark = self._mark or self._evident_mark(cells) or self._usual_mark(cells, line_of)
        if text.isascii() and not any(sign in text for sign in ".,eE"):
            values = _bulk(cells, np.int64)
        elif text.isascii() and self._mark == ",":
            # A point is made unreadable, which leaves digit groups to the careful path.
            values = _bulk([x.replace(".", "?").replace(",", ".") for x in cells], np.float64)
        elif text.isascii():
            values = _bulk(cells, np.float64)
        if values is None:
            values = self._grouped(text, len(cells))
        return self._one_by_one(cells, line_of) if values is None else values

    def _grouped(self, text: str, count: int) -> Array | None:
        """Numbers with thousands separators, in bulk. None if some cell is anything else."""
        mark = self._mark or "."
        text = _respelled(text)
        cells = list(map(str.strip, text.split(";")))
        if len(cells) != count or not all(map(_FORMS[mark].fullmatch, cells)):
            return None
        plain = _without_groups(text, mark)
        is_whole = not any(sign in plain for sign in ".eE")
        return _bulk(plain.split(";"), np.int64 if is_whole else np.float64)

    def _one_by_one(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        exact = [self._number(cell, line_of(i)) for i, cell in enumerate(cells)]
        if any(isinstance(value, float) for value in exact):
            return np.array(exact, np.float64)
        for i, value in enumerate(exact):
            if not -(2**63) <= value < 2**63:
                raise ContentError(f"{quote(cells[i])} is too large for int64", line_of(i))
        return np.array(exact, np.int64)

    @staticmethod
    def _evident_mark(cells: Iterable[str]) -> str | None:
        marked = (_marks(cell) for cell in cells if "." in cell or "," in cell)
        votes = list(islice((marks[0] for marks in marked if len(marks) == 1), 25))
        return max(".,", key=votes.count) if votes else None

    def _usual_mark(self, cells: Sequence[str], line_of: Callable[[int], int]) -> str | None:
        for i, cell in enumerate(cells):
            if ("." in cell or "," in cell) and _marks(cell):
                sign = "." if "." in cell else ","
                mark = _CUSTOM.get((self._separator or " ", sign), "." if sign == "." else None)
                if mark is None:
                    raise ContentError(
                        f"{quote(cell)} is ambiguous: {sign!r} may mark decimals or thousands; "
                        "save the file without thousands separators, or with one more decimal",
                        line_of(i),
                    )
                return mark
        return None

    def _number(self, cell: str, line: int) -> int | float:
        check_no_fault(cell, line)
        mark, marks = self._mark or ".", _marks(cell)
        if mark in marks:
            text = _without_groups(_respelled(cell).strip(), mark)
            if math.isfinite(value := float(text)):
                return value if re.search("[.eE]", text) else int(text)
        elif marks:
            raise ContentError(
                f"{quote(cell)} does not have the file's decimal mark {mark!r}", line
            )
        raise ContentError(f"{quote(cell)} is not a finite number", line)


def on_line(line: int) -> Callable[[int], int]:
    """The `line_of` for cells that all stand on one line."""
    return lambda _: line
