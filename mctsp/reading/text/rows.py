"""Lines of a table to rows of cells, with the separator told from the content."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.reading.objective import ContentError
from mctsp.reading.text.feature_cells import shared_caption
from mctsp.reading.text.lines import MAX_FILLER, MAX_LINE, Line, is_comment
from mctsp.reading.text.quantities import is_amount

_SEPARATORS = "\t;|, "  # the less likely a sign is inside a cell, the earlier it stands
_MOST_LINES_OF_A_ROW = 100


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the blank ones at the end

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


def find_separator(head: Sequence[Line]) -> str:
    """The separator that finds numbers and leaves the least text; " " is any white space."""
    if declared := re.fullmatch(r'"?sep=([\t;|,: ])"?[\s,;]*', head[0][1], re.IGNORECASE):
        return declared[1]
    sample = [text[:2000] for _, text in head if not is_comment(text)][-8:]
    hits, leftovers = dict.fromkeys(_SEPARATORS, 0), dict.fromkeys(_SEPARATORS, 0)
    for rank, separator in enumerate(_SEPARATORS):
        is_captioned = _has_captioned_column(sample, separator)
        for text in sample:
            unquoted = re.sub('"([^"]*)"', lambda m: "0" if is_amount(m[1]) else "x", text)
            cells = unquoted.split(None if separator == " " else separator)
            words = [cell.strip() for cell in cells if cell.strip() and not is_amount(cell)]
            hits[separator] += len(cells) > 1 and (is_captioned or any(map(is_amount, cells)))
            leftovers[separator] += sum(1 + sum(map(w.count, _SEPARATORS[:rank])) for w in words)
    likely = [separator for separator in _SEPARATORS if 2 * hits[separator] > max(hits.values())]
    # Edges whose weights are all absent still have something between their vertices.
    common = (sign for sign in _SEPARATORS if sample and all(sign in text for text in sample))
    return min(likely, key=leftovers.__getitem__, default=next(common, ","))


def _has_captioned_column(sample: Sequence[str], separator: str) -> bool:
    """Cells such as "Energy 4" hold numbers too, so their spaces are no sign of a separator."""
    rows = [text.split(separator) for text in sample[1:]]  # the first may be the header
    return len(rows) > 1 and any(map(shared_caption, zip(*rows, strict=False)))


class _RowLines:
    """Feeds `csv` a row's first line, and the following ones while a quoted cell is open."""

    def __init__(self, following: Iterator[Line]) -> None:
        self._following = following
        self._first = ""
        self._served = 0

    def begin(self, text: str) -> None:
        self._first = text
        self._served = 0

    def __iter__(self) -> _RowLines:
        return self

    def __next__(self) -> str:
        self._served += 1
        if self._served == 1:
            return f"{self._first}\n"
        if self._served > _MOST_LINES_OF_A_ROW:
            raise StopIteration
        return f"{next(self._following)[1]}\n"


def split_rows(lines: Iterator[Line], separator: str) -> Iterator[Row]:
    """An edge list has a million rows, so an ordinary one passes here with few calls."""
    skipped = 0
    delimiter = None if separator == " " else separator
    feed = _RowLines(lines)
    quoted_rows = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    for number, text in lines:
        if len(text) > MAX_LINE:
            raise ContentError("the line is too long", number)
        if ("#" in text or "%" in text) and is_comment(text):
            cells = []
        elif '"' in text:
            feed.begin(text if delimiter else text.replace("\t", " ").strip())
            try:
                cells = next(quoted_rows)
            except csv.Error as error:
                raise ContentError(f"a quoted cell cannot be read ({error})", number) from None
        else:
            cells = text.split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if len(cells) > MAX_VERTICES + 2:
            fault = f"{len(cells):,} columns are more than the limit of {MAX_VERTICES:,} vertices"
            raise ContentError(fault, number)
        if cells:
            # Row's own constructor is written in Python, and takes twice as long.
            yield tuple.__new__(Row, (number, cells))
        elif (skipped := skipped + 1) > MAX_FILLER:
            raise ContentError("the file holds millions of lines without data", number)


def split(line: Line, separator: str) -> Row:
    """One line as a row, which has no cells if the line holds nothing."""
    return next(split_rows(iter([line]), separator), Row(line[0], []))
