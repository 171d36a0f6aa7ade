"""Goes through a table as its layout says. Every cell is used, or left out for a reason."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from mctsp.core.phrases import listing
from mctsp.reading.account import MATRIX, Doubt, Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.layout import Layout
from mctsp.reading.text.cells import is_word
from mctsp.reading.text.quantities import is_figure, is_weight
from mctsp.reading.text.rows import Row

TOTAL, NOTE, TEXT = "totals", "a note", "text"  # reasons for leaving out
_SIZES = re.compile(r"\s*[0-9]{1,9}([\s,]+[0-9]{1,9})?\s*")
_MOST_SIZES = 40  # rows, each of which may turn out to state a size


class Body:
    """The only way from a layout to its rows, so that no parser can drop a cell unseen."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self.layout, self.reading = layout, reading
        self.account = reading.begin(layout.kind, layout.reason)
        self.account.header = layout.header.line if layout.header else None
        self.account.columns = self._columns = list(layout.columns)
        self._watched = [i for i, x in enumerate(self._columns) if x.doubt is Doubt.IF_FIGURES]
        self._sizes: list[Row] = []
        self._doubtful: list[Row] = []
        self._count = 0

    def rows(self, why_not: Callable[[Row], str | None]) -> Iterator[Row]:
        """The rows of data, at full width. `why_not` gives the reason if a row is none."""
        layout, width = self.layout, len(self._columns)
        for row in layout.table.rows():
            line = row.line
            if line == self.account.header:
                continue
            if line in layout.asides:
                self.account.omit(f"line {line}", layout.asides[line])
            elif line < layout.start:
                self.leave_out(row, "above the table")
            elif reason := why_not(row):
                self.leave_out(row, reason)
            else:
                self._count += 1
                if len(row.cells) != width and not layout.triangle:
                    self._fit(row)
                if self._watched:
                    self._watch(row)
                yield row

    def leave_out(self, row: Row, reason: str) -> None:
        text = " ".join(filter(str.strip, row.cells[:40]))
        if _SIZES.fullmatch(text) and len(self._sizes) < _MOST_SIZES:
            self._sizes.append(row)
            return
        self.account.omit(f"line {row.line}, {quote(text)}", reason)
        figures = sum(map(is_weight, row.cells[:40]))
        # Between spaces, the words of a sentence are cells too.
        is_sentence = self.layout.table.separator == " " and figures < sum(
            map(is_word, row.cells[:40])
        )
        if figures and reason != TOTAL and not is_sentence and len(self._doubtful) < 99:
            self._doubtful.append(row)

    def finish(self, n: int, units: Mapping[int, str | None]) -> None:
        """Warns of what was left out and may matter, now that there are known to be n vertices."""
        for i, unit in units.items():
            self._columns[i] = self._columns[i]._replace(unit=unit)
        for row in self._sizes:
            sizes = set(map(int, re.findall("[0-9]+", " ".join(row.cells))))
            fits = bool(sizes & {n, self._count})
            self.account.omit(f"line {row.line}", "the size" if fits else "not the table's size")
            if not fits:
                self._doubtful.append(row)
        if self._doubtful:
            first = min(self._doubtful)
            self.reading.warn(
                f"numbers such as {quote(' '.join(first.cells[:9]).strip())} are left out, as no "
                f"part of the table, on line {listing(sorted(x.line for x in self._doubtful))}; "
                "give header to say where the table begins"
            )
        by_reason = defaultdict(list)
        for i, column in enumerate(self._columns):
            if column.doubt is Doubt.ALWAYS:
                by_reason[column.reason].append(quote(column.title or i))
        for reason, titles in by_reason.items():
            remedy = f"to use {listing(titles)} as well, give columns"
            if self.layout.kind == MATRIX:
                remedy = "give labels to name the column that the rows go by"
            self.reading.warn(f"column {listing(titles)} is left out ({reason}); {remedy}")

    def _fit(self, row: Row) -> None:
        width, cells = len(self._columns), row.cells
        if len(cells) > width:
            raise ContentError(f"the row has {len(cells)} cells, not {width}", row.line)
        # Between spaces nothing marks a blank, so the cells after it move up.
        holds_text = [x.reason == TEXT or x.role is Role.LABELS for x in self._columns]
        has_moved = not is_weight(cells[-1]) and not holds_text[len(cells) - 1]
        lacks_numbers = not all(holds_text[len(cells) :]) or (has_moved and is_word(cells[-1]))
        is_diagonal = (
            len(cells) == width - 1 and self._count == len(self.layout.objectives[0].columns) > 1
        )
        is_bare_edge = self._columns[len(cells) - 1].role is Role.HEAD
        if (
            self.layout.table.separator == " "
            and lacks_numbers
            and not (is_diagonal or is_bare_edge)
        ):
            self.reading.warn(
                "some rows are short, and their blanks are taken to be at the end; between "
                "spaces, write NA for a blank"
            )
        cells += [""] * (width - len(cells))

    def _watch(self, row: Row) -> None:
        for i in [i for i in self._watched if is_figure(row.cell(i))]:
            reason = f"not all numbers, though line {row.line} has {quote(row.cell(i))}"
            self._columns[i] = self._columns[i]._replace(reason=reason, doubt=Doubt.ALWAYS)
            self._watched.remove(i)


def is_note(row: Row) -> bool:
    """Such as "#end" and "Source: a survey". A lone word may be a vertex, and is none."""
    first = row.cells[0].strip()
    if len(row.cells) == 1:
        return first.startswith("#") or ": " in f"{first} "
    is_marked = first.startswith("#") or first.endswith(":")
    return is_marked and not any(map(is_weight, row.cells))
