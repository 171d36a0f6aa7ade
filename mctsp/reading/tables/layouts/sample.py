"""A table's first rows, parted into what stands above the data and the data itself."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from mctsp.inputs.titles import end_columns, plain_end_columns
from mctsp.reading.tables.body import is_note
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.text.blanks import with_gaps_marked, with_weightless_edges_marked
from mctsp.reading.text.cells import is_number, is_word
from mctsp.reading.text.names import is_count
from mctsp.reading.text.quantities import is_weight, quantity, units_in
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_QUANTITY = re.compile(r"\W*([A-Z]{3} ?)?\d")  # "$12" or "12 km": a weight, though a faulty one
_MOST_EDGE_COLUMNS = 40


@dataclass(frozen=True)
class Sample:
    """The first rows of a table."""

    table: Table
    given: Given
    above: list[Row]  # titles, headers and units
    body: list[Row]  # from the first row that is mostly numbers
    numeric: list[bool]  # for each column
    units: Row | None  # under the header

    @property
    def width(self) -> int:
        return len(self.numeric)

    @cached_property
    def height(self) -> int:
        """The number of rows from the first of `body` on, as far as a matrix needs to know."""
        return sum(
            not is_note(x) for x in islice(self.table.since(self.body[0].line), self.width + 9)
        )

    @property
    def is_narrow(self) -> bool:
        """Whether it has as many columns as an edge list may have."""
        return 3 <= self.width <= _MOST_EDGE_COLUMNS

    @cached_property
    def named_ends(self) -> Row | None:
        """The header, if it names the two ends of an edge."""
        rows = [*map(self.numbered, self.above), self.body[0]]
        if self.given.has_header is not None:
            rows = [self.numbered(self.given.header)] if self.given.header else []
        return next((row for row in rows[::-1] if self.is_narrow and end_columns(row.cells)), None)

    @cached_property
    def starts_with_two_names(self) -> bool:
        """Whether the first two columns, row numbers aside, hold text."""
        top, *rest = self.body
        rows = rest if rest and is_count(top.cells[1:]) else self.body
        skip = int(self.width > 3 and is_count([row.cell(0) for row in rows]))
        texts = [[row.cell(column) for row in rows] for column in (skip, skip + 1)]
        worded = all(any(cells) and 2 * sum(map(is_number, cells)) < len(cells) for cells in texts)
        return self.is_narrow and worded

    @property
    def asides(self) -> dict[int, str]:
        return self.given.asides(self.table) | ({self.units.line: "units"} if self.units else {})

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body]

    def numbered(self, header: Row) -> Row:
        """The header with a cell for the row numbers, which R's write.table leaves out."""
        lacks_one = len(header.cells) == self.width - 1 > 2 and header.cell(0)
        if lacks_one and is_count(self.column(0)):
            return Row(header.line, ["", *header.cells])
        return header


def sample_of(table: Table, given: Given, gaps: bool) -> Sample | None:
    """With quantities as their bare numbers, and, if there may be `gaps`, those as NaN."""
    stated = [given.header] if given.header else []
    rows = [*stated, *given.under_header(table)]
    while rows[len(stated) + 1 :] and is_note(rows[-1]):
        rows.pop()
    units = next((row for above, row in pairwise(rows[:8]) if _are_units(row, above)), None)
    rows = _without_units([row for row in rows if row is not units])
    rows = with_weightless_edges_marked(rows)[len(stated) :]
    rows = with_gaps_marked(rows, table.separator, given.has_header) if gaps else rows
    late = _late(rows)
    width, numeric = max((len(row.cells) for row in late), default=0), []
    for column in range(width):
        cells = [row.cell(column) for row in late if row.cell(column)]
        numeric.append(bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells))
    columns = [column for column in range(width) if numeric[column]][:64]
    for i, row in enumerate(rows):
        count = sum(is_number(row.cell(column)) for column in columns)
        if count and 2 * count >= len(columns) and len(row.cells) >= min(3, width):
            # In a 2 by 2 matrix the last column is blank but for the first row.
            numeric += [is_number(cell) for cell in row.cells[width:]]
            above = stated + rows[:i] or _commented_header(table, row)
            return Sample(table, given, above, rows[i:], numeric, units)
    return None


def has_even_diagonal(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return len({row.cell(i) for row, i in zip(rows, columns, strict=False)}) == 1


def resembles_edges(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether these are the edges of a complete graph, or the first ones of a numbered graph."""
    vertices = {vertex for pair in pairs for vertex in pair}
    n = len(vertices)
    if len(pairs) < 3 or len(set(pairs)) < len(pairs):
        return False
    if any(u == v for u, v in pairs):
        return len(pairs) == n * n
    numbered = any(vertices == {str(i + start) for i in range(n)} for start in (0, 1))
    complete = len(set(map(frozenset, pairs))) == n * (n - 1) // 2
    return complete or (numbered and n <= len(pairs) + 1)


def _are_units(row: Row, above: Row) -> bool:
    is_under_titles = len(above.cells) >= len(row.cells) > 2 and not any(
        map(is_weight, above.cells[2:])
    )
    return is_under_titles and bool(units_in(row.cells)) and not any(map(is_weight, row.cells))


def _late(rows: list[Row]) -> list[Row]:
    """Rows that are surely data, and neither titles nor a header."""
    return rows[-max(2, min(8, len(rows) // 2)) :]


def _without_units(rows: list[Row]) -> list[Row]:
    late, columns = _late(rows), set()
    for column in range(max((len(row.cells) for row in late), default=0)):
        cells = [cell for row in late if (cell := row.cell(column)) and not is_number(cell)]
        found = list(filter(None, map(quantity, cells)))
        same = all(each.familiar for each in found) or len({each.unit for each in found}) == 1
        if found and same and 2 * len(found) >= len(cells):
            columns.add(column)
    # In the first two columns alone, they are labels such as "08:00".
    if max(columns, default=0) < 2:
        return rows

    def bare(column: int, cell: str) -> str:
        found = quantity(cell) if column in columns or column > 1 else None
        if found is None:
            return cell
        # Digits that differ as the quantities do are all that a layout needs.
        return str(found.factor) if found.digits == "1" and found.factor != 1 else found.digits

    return [Row(row.line, [bare(i, cell) for i, cell in enumerate(row.cells)]) for row in rows]


def _commented_header(table: Table, top: Row) -> list[Row]:
    """A header written as a comment, if it cannot well be a sentence."""
    rows = [row for row in table.commented_rows() if row.line < top.line][-1:]
    is_tight = table.separator != " " and not any(x[:1] == " " for r in rows for x in r.cells)
    fits = is_tight and [len(row.cells) for row in rows] == [len(top.cells)] != [1]
    return [row for row in rows if fits or plain_end_columns(row.cells) == (0, 1)]


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a column holds words, and nothing that could be meant as a weight."""
    worded = any(map(is_word, cells))
    return worded and not any(_QUANTITY.match(cell) or quantity(cell) for cell in cells)
