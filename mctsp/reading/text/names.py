"""What a label, or a run of labels, says about its row or column."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence


def folded(cell: str) -> str:
    """A form in which labels that differ only in case, spacing or accent encoding are equal."""
    return unicodedata.normalize("NFC", " ".join(cell.split())).casefold()


def is_total(cell: str) -> bool:
    return folded(cell).rstrip(":") in ("total", "totals", "grand total")


def whole_number(cell: str) -> int | None:
    return int(cell) if re.fullmatch("[0-9]{1,18}", cell.strip()) else None


def is_count(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return any(all(c.strip() == str(i) for i, c in enumerate(cells, start)) for start in (0, 1))


def are_ids(cells: Sequence[str]) -> bool:
    """Whether the cells are different whole numbers."""
    return len(set(map(whole_number, cells)) - {None}) == len(cells)


def are_serial(cells: Sequence[str], least: int = 8) -> bool:
    """Whether the cells ascend as whole numbers, for too long to be weights by chance."""
    ids = [number for number in map(whole_number, cells) if number is not None]
    return len(cells) > 2 and (is_count(cells) or (len(ids) >= least and ids == sorted(set(ids))))


def as_r_name(name: str) -> str:
    """What R's read.csv makes of a column label: "New York" is New.York, and 101 is X101."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return prefix + re.sub(r"\W", ".", name)


def spelling_hint(labels: Sequence[object]) -> str | None:
    """A vertex spelled in two ways is a common cause of a missing edge."""
    spellings: dict[str, str] = {}
    for name in (name for name in labels if isinstance(name, str)):
        letters = re.sub(r"\W", "", unicodedata.normalize("NFKD", name).casefold()) or name
        if (other := spellings.setdefault(letters, name)) != name:
            return f"{other!r:.60} and {name!r:.60} count as two vertices"
    return None
