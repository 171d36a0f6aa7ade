"""Goes through a table as its layout says. Every cell is used, or left out for a reason."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from mctsp.core.phrases import listing
from mctsp.reading.account import KINDS, MATRIX, Doubt, Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.layout import TEXT, TOTAL, Layout
from mctsp.reading.text.cells import is_word
from mctsp.reading.text.quantities import is_weight, may_be_weight
from mctsp.reading.text.rows import Row

_ONE_OR_TWO_SIZES = re.compile(r"\s*[0-9]{1,9}([\s,]+[0-9]{1,9})?\s*")
# These bound the memory and the time that the rows which are left out can take.
_MOST_SIZE_ROWS = 40
_MOST_DOUBTFUL_ROWS = 99
_MOST_CELLS_EXAMINED = 40
_MOST_CELLS_QUOTED = 9


class Body:
    """The only way from a layout to its rows, so that no parser can drop a cell unseen."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self.layout = layout
        self.reading = reading
        self._columns = list(layout.columns)
        self.account = reading.begin(layout.kind, layout.reason)
        self.account.header = layout.header.line if layout.header else None
        self.account.columns = self._columns
        # These columns are left out as text, which takes a warning if a number turns up in them.
        self._watched_columns = [
            i for i, column in enumerate(self._columns) if column.doubt is Doubt.IF_FIGURES
        ]
        self._size_rows: list[Row] = []  # left out, and may state the size of the table
        self._doubtful_rows: list[Row] = []  # left out, though they hold numbers
        self._row_count = 0

    def rows(self, reason_to_skip: Callable[[Row], str | None]) -> Iterator[Row]:
        """The rows of data, at full width. `reason_to_skip` tells the other rows from them."""
        layout = self.layout
        width = len(self._columns)
        for row in layout.table.rows():
            line = row.line
            if line == self.account.header:
                continue
            if line in layout.skipped_lines:
                self.account.omit(f"line {line}", layout.skipped_lines[line])
            elif line < layout.start:
                self.leave_out(row, "above the table")
            elif reason := reason_to_skip(row):
                self.leave_out(row, reason)
            else:
                self._row_count += 1
                if len(row.cells) != width and not layout.triangle:
                    self._fill_to_width(row)
                if self._watched_columns:
                    self._check_watched_columns(row)
                yield row

    def leave_out(self, row: Row, reason: str) -> None:
        """Records that the row is not used, for `inspect` and for the warnings of `finish`."""
        cells = row.cells[:_MOST_CELLS_EXAMINED]
        text = " ".join(filter(str.strip, cells))
        if _ONE_OR_TWO_SIZES.fullmatch(text) and len(self._size_rows) < _MOST_SIZE_ROWS:
            self._size_rows.append(row)
            return
        self.account.omit(f"line {row.line}, {quote(text)}", reason)
        weight_count = sum(map(is_weight, cells))
        # Between spaces, the words of a sentence are cells too.
        is_sentence = self.layout.table.is_spaced and weight_count < sum(map(is_word, cells))
        may_be_data = weight_count > 0 and reason != TOTAL and not is_sentence
        if may_be_data and len(self._doubtful_rows) < _MOST_DOUBTFUL_ROWS:
            self._doubtful_rows.append(row)

    def finish(self, n: int, units: Mapping[int, str | None]) -> None:
        """Records the columns' units, and warns of what was left out and may matter.

        `n` is the number of vertices that the parser has found.
        """
        for i, unit in units.items():
            self._columns[i] = self._columns[i]._replace(unit=unit)
        self._check_stated_sizes(n)
        self._warn_of_doubtful_rows()
        self._warn_of_doubtful_columns()

    def _check_stated_sizes(self, n: int) -> None:
        for row in self._size_rows:
            sizes = set(map(int, re.findall("[0-9]+", " ".join(row.cells))))
            if n in sizes or self._row_count in sizes:
                self.account.omit(f"line {row.line}", "the size")
            else:
                self.account.omit(f"line {row.line}", "not the table's size")
                self._doubtful_rows.append(row)

    def _warn_of_doubtful_rows(self) -> None:
        if not self._doubtful_rows:
            return
        first = min(self._doubtful_rows)
        example = " ".join(first.cells[:_MOST_CELLS_QUOTED]).strip()
        lines = sorted(row.line for row in self._doubtful_rows)
        self.reading.warn(
            f"numbers such as {quote(example)} are left out, as no part of the table, on line "
            f"{listing(lines)}; give header to say where the table begins"
        )

    def _warn_of_doubtful_columns(self) -> None:
        titles_by_reason = defaultdict(list)
        for i, column in enumerate(self._columns):
            if column.doubt is Doubt.ALWAYS:
                titles_by_reason[column.reason].append(quote(column.title or i))
        for reason, titles in titles_by_reason.items():
            if self.layout.kind not in KINDS:
                self.reading.warn(f"left out {listing(titles)}, as {reason}")
                continue
            if self.layout.kind == MATRIX:
                remedy = "give labels to name the column that the rows go by"
            else:
                remedy = f"to use {listing(titles)} as well, give columns"
            subject = "column {} is" if len(titles) == 1 else "columns {} are"
            self.reading.warn(f"{subject.format(listing(titles))} left out ({reason}); {remedy}")

    def _fill_to_width(self, row: Row) -> None:
        width = len(self._columns)
        if len(row.cells) > width:
            raise ContentError(f"the row has {len(row.cells)} cells, not {width}", row.line)
        if self.layout.table.is_spaced and self._may_have_lost_a_blank(row.cells):
            self.reading.warn(
                "some rows are short, and their blanks are taken to be at the end; between "
                "spaces, write NA for a blank"
            )
        row.cells.extend([""] * (width - len(row.cells)))

    def _may_have_lost_a_blank(self, cells: list[str]) -> bool:
        """Whether a short row may lack a cell in its middle, which moves the later ones left."""
        if self.layout.kind not in KINDS:
            # A service time or a predecessor at the end is often left out.
            lacking = [column.role for column in self._columns[len(cells) :]]
            return Role.LATEST in lacking or Role.EARLIEST in lacking
        last = len(cells) - 1
        if self._columns[last].role is Role.HEAD:
            return False  # This is an edge without any weights.
        is_last_row_of_matrix = self._row_count == len(self.layout.objectives[0].columns) > 1
        if is_last_row_of_matrix and len(cells) == len(self._columns) - 1:
            return False  # Only the diagonal is blank.
        holds_text = [
            column.reason == TEXT or column.role is Role.LABELS for column in self._columns
        ]
        if not all(holds_text[len(cells) :]):
            return True
        # Only text is missing at the end, unless some has moved into a column of numbers.
        return not holds_text[last] and is_word(cells[last]) and not is_weight(cells[last])

    def _check_watched_columns(self, row: Row) -> None:
        with_numbers = [i for i in self._watched_columns if may_be_weight(row.cell(i))]
        for i in with_numbers:
            reason = f"not all numbers, though line {row.line} has {quote(row.cell(i))}"
            self._columns[i] = self._columns[i]._replace(reason=reason, doubt=Doubt.ALWAYS)
            self._watched_columns.remove(i)


def is_note(row: Row) -> bool:
    """Whether the row is a remark, such as "#end" or "Source: a survey".

    A lone word is not, since it may be a vertex.
    """
    first = row.cells[0].strip()
    is_marked = first.startswith("#") or first.endswith(":")
    if len(row.cells) == 1:
        return is_marked or ": " in first
    return is_marked and not any(map(is_weight, row.cells))
