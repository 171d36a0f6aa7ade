"""Splits the lines of a table into rows of cells."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.reading.objective import ContentError
from mctsp.reading.text.lines import MAX_EMPTY_LINES, MAX_LINE, Line, is_comment

MAX_COLUMNS = MAX_VERTICES + 2  # The largest matrix may have two columns beside its weights.
_MOST_LINES_OF_A_ROW = 100  # A quoted cell may hold line breaks.


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the blank ones at the end

    def cell(self, column: int) -> str:
        """The trimmed cell, which is blank past the end of the row."""
        return self.cells[column].strip() if column < len(self.cells) else ""

    def cells_at(self, columns: Iterable[int]) -> list[str]:
        return list(map(self.cell, columns))

    def with_blank_corner(self) -> Row:
        """The header with a blank title in front, since R writes none above the row names."""
        return Row(self.line, ["", *self.cells])


def column_of(rows: Iterable[Row], column: int) -> list[str]:
    return [row.cell(column) for row in rows]


def width_of(rows: Iterable[Row]) -> int:
    """The number of cells in the longest row."""
    return max((len(row.cells) for row in rows), default=0)


class _CsvFeed:
    """Feeds `csv` a row's first line, and the following ones while a quoted cell is open."""

    def __init__(self, following: Iterator[Line]) -> None:
        self._following = following
        self._first_line = ""
        self._lines_served = 0

    def begin_row(self, text: str) -> None:
        self._first_line = text
        self._lines_served = 0

    def __iter__(self) -> _CsvFeed:
        return self

    def __next__(self) -> str:
        self._lines_served += 1
        if self._lines_served == 1:
            return f"{self._first_line}\n"
        if self._lines_served > _MOST_LINES_OF_A_ROW:
            raise StopIteration
        _, text = next(self._following)
        return f"{text}\n"


def split_rows(lines: Iterator[Line], separator: str) -> Iterator[Row]:
    """The rows that hold something other than a comment."""
    # An edge list may have a million rows, so the loop makes few calls for an ordinary one.
    skipped_count = 0
    delimiter = None if separator == " " else separator
    feed = _CsvFeed(lines)
    quoted_rows = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    for number, text in lines:
        if len(text) > MAX_LINE:
            raise ContentError("the line is too long", number)
        if ("#" in text or "%" in text) and is_comment(text):
            cells = []
        elif '"' in text:
            feed.begin_row(text if delimiter else text.replace("\t", " ").strip())
            try:
                cells = next(quoted_rows)
            except csv.Error as error:
                raise ContentError(f"a quoted cell cannot be read ({error})", number) from None
        else:
            cells = text.split(delimiter)
        while cells and not cells[-1].strip():
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            fault = f"{len(cells):,} columns are more than the limit of {MAX_VERTICES:,} vertices"
            raise ContentError(fault, number)
        if cells:
            # Row's own constructor is written in Python, and takes twice as long.
            yield tuple.__new__(Row, (number, cells))
            continue
        skipped_count += 1
        if skipped_count > MAX_EMPTY_LINES:
            raise ContentError("the file holds millions of lines without data", number)


def split_row(line: Line, separator: str) -> Row:
    """One line as a row, which has no cells if the line holds nothing."""
    number, _ = line
    return next(split_rows(iter([line]), separator), Row(number, []))
