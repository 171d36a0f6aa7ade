"""What a label, or a run of labels, says about its row or column."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_FEWEST_SERIAL_NUMBERS = 8  # Fewer weights than this may well ascend by chance.


def folded(cell: str) -> str:
    """A form in which labels that differ only in case, spacing or accent encoding are equal."""
    return unicodedata.normalize("NFC", " ".join(cell.split())).casefold()


def is_total(cell: str) -> bool:
    """Whether the cell is the title of a row or column of totals."""
    return folded(cell).rstrip(":") in ("total", "totals", "grand total")


def whole_number(cell: str) -> int | None:
    """The cell's value, if it is written with digits alone."""
    digits = cell.strip()  # `int` takes fewer characters for spaces than `strip` does.
    return int(digits) if re.fullmatch("[0-9]{1,18}", digits) else None


def is_count(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return _counts_from(0, cells) or _counts_from(1, cells)


def _counts_from(start: int, cells: Sequence[str]) -> bool:
    return all(cell.strip() == str(number) for number, cell in enumerate(cells, start))


def are_ids(cells: Sequence[str]) -> bool:
    """Whether the cells are different whole numbers."""
    return len(set(map(whole_number, cells)) - {None}) == len(cells)


def are_serial(cells: Sequence[str], least: int = _FEWEST_SERIAL_NUMBERS) -> bool:
    """Whether the cells count up, or hold at least `least` whole numbers that ascend."""
    if len(cells) < 3:
        return False
    if is_count(cells):
        return True
    numbers = [number for number in map(whole_number, cells) if number is not None]
    return len(numbers) >= least and numbers == sorted(set(numbers))


def as_r_name(name: str) -> str:
    """What R's read.csv makes of a column label: "New York" is New.York, and 101 is X101."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return prefix + re.sub(r"\W", ".", name)


def spelling_hint(labels: Sequence[object]) -> str | None:
    """A remark on two labels that seem to be one name, which is a common cause of missing edges."""
    spellings: dict[str, str] = {}
    for name in labels:
        if not isinstance(name, str):
            continue
        letters = re.sub(r"\W", "", unicodedata.normalize("NFKD", name).casefold())
        first_spelling = spellings.setdefault(letters or name, name)
        if first_spelling != name:
            return f"{first_spelling!r:.60} and {name!r:.60} count as two vertices"
    return None
