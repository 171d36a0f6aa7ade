"""Text cells to numbers, with the decimal mark that the file uses."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text import numerals

# Gives the line on which the cell at an index stands, for error messages.
LineOf = Callable[[int], int]

_ASCII_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{FULLWIDTH HYPHEN-MINUS}": "-",
        "\N{FULLWIDTH FULL STOP}": ".",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\udca0": " ",  # the no-break space of Windows-1252, as an undecoded byte
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,99}(\.[0-9]{0,99})?")
_FAULT_PREFIX = "\ufdd0"  # This is a Unicode noncharacter, so no real cell begins with it.
_NOT_FINITE = re.compile(rf"[-+\u2212]?(nan|inf|infinity|∞)|{_FAULT_PREFIX}.*", re.IGNORECASE)
# Cells must be put in lower case before they are looked up in ABSENT or INFINITIES.
ABSENT = frozenset(
    ("", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none")
)
INFINITIES = {
    sign + word: value
    for sign, value in (("", math.inf), ("+", math.inf), ("-", -math.inf), ("\u2212", -math.inf))
    for word in ("inf", "infinity", "∞")
}
_LONGEST_NUMBER = 400  # characters, which is enough for the largest float written out
_CELLS_THAT_VOTE = 25  # on the decimal mark
_THOUSANDS_SIGNS_BY_MARK = {".": ", '", ",": ". '"}
_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, thousands in _THOUSANDS_SIGNS_BY_MARK.items()
}
_ANY_NUMBER = re.compile("|".join(number.pattern for number in _NUMBER_BY_MARK.values()))
_AROUND_THE_DIGITS = re.compile(r"^[^\d.,]+|[^\d.,]+$")


def fault_cell(message: str) -> str:
    """A cell for a workbook's error value. It counts as a number, and raises when it is read."""
    return _FAULT_PREFIX + message


def check_no_fault(cell: str, line: int) -> None:
    """Raises the message of a cell that `fault_cell` has made."""
    if cell.startswith(_FAULT_PREFIX):
        raise ContentError(cell.removeprefix(_FAULT_PREFIX), line)


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark, an infinity or NaN."""
    if _PLAIN_NUMBER.fullmatch(cell):
        return True
    text = _with_ascii_signs(cell).strip()
    if len(text) < _LONGEST_NUMBER and _ANY_NUMBER.fullmatch(text):
        return True
    return bool(_NOT_FINITE.fullmatch(cell.strip()))


def is_absent(cell: str) -> bool:
    """Whether a trimmed cell is blank, or says that there is no value, as "NA" does."""
    return cell.lower() in ABSENT


def without_absent(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell.lower() not in ABSENT]


def is_word(cell: str) -> bool:
    """Whether the cell holds something other than a number."""
    return not is_number(cell) and cell.lower() not in ABSENT


def is_blank_or_zero(cell: str) -> bool:
    return not cell.strip("0.,")


def on_line(line: int) -> LineOf:
    """The `line_of` for cells that all stand on one line."""
    return lambda _: line


class NumberParser:
    """Parses the numbers of one file, all of which must have the same decimal mark."""

    def __init__(
        self,
        separator: str | None = None,
        sample: Sequence[str] = (),
        warn: Callable[[str], None] | None = None,
    ) -> None:
        """The cells of `sample` may show the decimal mark before any is parsed."""
        self._separator = separator
        self._mark = _evident_mark(sample)
        if self._mark is None:
            # The digits of "12,5 km" show the mark as well as a bare number does.
            digits = (_AROUND_THE_DIGITS.sub("", cell) for cell in sample if _has_mark(cell))
            self._mark = _evident_mark(digits)
        if warn and self._mark is None and separator not in (",", ";"):
            _warn_if_point_may_mark_thousands(sample, warn)

    def parse(self, cells: Sequence[str], line_of: LineOf) -> Array:
        """Finite numbers: int64 if all are written as integers, else float64."""
        text = ";".join(cells)
        if self._mark is None and _has_mark(text):
            self._mark = _evident_mark(cells) or self._assumed_mark(cells, line_of)
        values = self._parse_plain(text, len(cells))
        if values is None:
            values = self._parse_with_thousands(text, len(cells))
        if values is None:
            values = self._parse_one_by_one(cells, line_of)
        return values

    def _parse_plain(self, text: str, count: int) -> Array | None:
        """Numbers without thousands separators, in bulk. None if some cell is anything else."""
        if not any(sign in text for sign in ".,eE"):
            return numerals.integers(text, count)
        if self._mark == ",":
            # Here a point marks thousands. It is made unreadable, lest it pass for a decimal mark.
            text = text.replace(".", "?").replace(",", ".")
        return numerals.floats(text, count)

    def _parse_with_thousands(self, text: str, count: int) -> Array | None:
        """The `count` numbers that ";" separates, in bulk. None if some cell is anything else."""
        mark = self._mark or "."
        text = _with_ascii_signs(text)
        cells = list(map(str.strip, text.split(";")))
        if len(cells) != count or not all(map(_NUMBER_BY_MARK[mark].fullmatch, cells)):
            return None
        plain = _as_python_writes(text, mark)
        if any(sign in plain for sign in ".eE"):
            return numerals.floats(plain, count)
        return numerals.integers(plain, count)

    def _parse_one_by_one(self, cells: Sequence[str], line_of: LineOf) -> Array:
        """This is slow, but can name the cell that is at fault."""
        numbers = [self._parse_cell(cell, line_of(i)) for i, cell in enumerate(cells)]
        if any(isinstance(number, float) for number in numbers):
            return np.array(numbers, np.float64)
        for i, number in enumerate(numbers):
            if not -(2**63) <= number < 2**63:
                raise ContentError(f"{quote(cells[i])} is too large for int64", line_of(i))
        return np.array(numbers, np.int64)

    def _parse_cell(self, cell: str, line: int) -> int | float:
        check_no_fault(cell, line)
        mark = self._mark or "."
        possible_marks = _possible_marks(cell)
        if mark in possible_marks:
            text = _as_python_writes(_with_ascii_signs(cell).strip(), mark)
            value = float(text)
            if math.isfinite(value):
                return value if re.search("[.eE]", text) else int(text)
        elif possible_marks:
            raise ContentError(
                f"{quote(cell)} does not have the file's decimal mark {mark!r}", line
            )
        raise ContentError(f"{quote(cell)} is not a finite number", line)

    def _assumed_mark(self, cells: Sequence[str], line_of: LineOf) -> str | None:
        """The decimal mark for numbers such as "1,234", which can be read with either."""
        for i, cell in enumerate(cells):
            if not (_has_mark(cell) and _possible_marks(cell)):
                continue
            sign = "." if "." in cell else ","
            mark = _customary_mark(self._separator, sign)
            if mark is None:
                raise ContentError(
                    f"{quote(cell)} is ambiguous: {sign!r} may mark decimals or thousands; "
                    "save the file without thousands separators, or with one more decimal",
                    line_of(i),
                )
            return mark
        return None


def _customary_mark(separator: str | None, sign: str) -> str | None:
    """The decimal mark of a file that has `sign` within its numbers, or None if it is in doubt."""
    if separator == ",":
        return "."
    # Spreadsheets write semicolons between the cells where the decimal mark is a comma.
    expected = "," if separator == ";" else "."
    return sign if sign == expected else None


def _evident_mark(cells: Iterable[str]) -> str | None:
    """The commoner decimal mark among the first cells that can be read with only one."""
    possibilities = (_possible_marks(cell) for cell in cells if "." in cell or "," in cell)
    evident = (marks[0] for marks in possibilities if len(marks) == 1)
    votes = list(islice(evident, _CELLS_THAT_VOTE))
    return max(".,", key=votes.count) if votes else None


def _warn_if_point_may_mark_thousands(sample: Sequence[str], warn: Callable[[str], None]) -> None:
    dotted = next((cell for cell in sample if "." in cell and _possible_marks(cell)), None)
    whole = next((cell for cell in sample if cell.isdecimal() and cell.strip("0")), None)
    if dotted and whole:
        warn(
            f"{quote(dotted)} beside {quote(whole)} is ambiguous, and is read as a "
            "decimal; if the point marks thousands, save the file without such marks"
        )


def _has_mark(text: str) -> bool:
    return "." in text or "," in text


def _possible_marks(cell: str) -> list[str]:
    """The decimal marks with which the cell is a number."""
    cell = _with_ascii_signs(cell).strip()
    if len(cell) >= _LONGEST_NUMBER:
        return []
    return [mark for mark, number in _NUMBER_BY_MARK.items() if number.fullmatch(cell)]


def _with_ascii_signs(text: str) -> str:
    return text if text.isascii() else text.translate(_ASCII_SIGNS)


def _as_python_writes(text: str, mark: str) -> str:
    """Numbers that have this decimal mark, without thousands separators and with a point."""
    for sign in _THOUSANDS_SIGNS_BY_MARK[mark]:
        text = text.replace(sign, "")
    return text.replace(",", ".")
