"""A table's first rows, parted into what stands above the data and the data itself."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mctsp.inputs.titles import plain_end_columns
from mctsp.io.objective import ContentError
from mctsp.io.tables.blanks import with_gaps_marked, with_weightless_edges_marked
from mctsp.io.tables.matrices import is_count
from mctsp.io.tables.rows import Row, split
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import is_number, is_word
from mctsp.io.text.lines import Line
from mctsp.io.text.quantities import Quantity, quantity

_QUANTITY = re.compile(r"\W*([A-Z]{3} ?)?\d")  # "$12" or "12 km": a weight, though a faulty one


@dataclass(frozen=True)
class Sample:
    """The first rows of a table."""

    above: list[Row]  # titles, headers and units
    body: list[Row]  # from the first row that is mostly numbers
    numeric: list[bool]  # for each column
    separator: str

    @property
    def width(self) -> int:
        return len(self.numeric)

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body]

    def numbered(self, header: Row) -> Row:
        """The header with a cell for the row numbers, which R's write.table leaves out."""
        lacks_one = len(header.cells) == self.width - 1 > 2 and header.cell(0)
        if lacks_one and is_count(self.column(0)):
            return Row(header.line, ["", *header.cells])
        return header


def sample_of(table: Table, gaps: bool) -> Sample:
    """With quantities as their bare numbers, and, if there may be `gaps`, those as NaN."""
    rows = with_weightless_edges_marked(_without_units(table.head))
    rows = with_gaps_marked(rows, table.separator) if gaps else rows
    sample = _take_sample(rows, table.separator)
    if not sample.above:
        sample.above.extend(_commented_header(table.comments, sample.body[0], table.separator))
    return sample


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
        return cell if found is None else found.digits if found.factor == 1 else _product(found)

    return [Row(row.line, [bare(i, cell) for i, cell in enumerate(row.cells)]) for row in rows]


def _product(found: Quantity) -> str:
    """Digits that differ as the quantities do, which is all that a layout needs."""
    return str(found.factor) if found.digits == "1" else found.digits


def _take_sample(rows: list[Row], separator: str) -> Sample:
    late, line = _late(rows), rows[0].line if rows else 1
    width = max((len(row.cells) for row in late), default=0)
    numeric = []
    for column in range(width):
        cells = [row.cell(column) for row in late if row.cell(column)]
        numeric.append(bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells))
    columns = [column for column in range(width) if numeric[column]][:64]
    for i, row in enumerate(rows):
        count = sum(is_number(row.cell(column)) for column in columns)
        if count and 2 * count >= len(columns) and len(row.cells) >= min(3, width):
            # In a 2 by 2 matrix the last column is blank but for the first row.
            numeric += [is_number(cell) for cell in row.cells[width:]]
            return Sample(above=rows[:i], body=rows[i:], numeric=numeric, separator=separator)
    raise ContentError("found no rows of numbers; expected TSPLIB, a matrix or an edge list", line)


def _commented_header(comments: Sequence[Line], top: Row, separator: str) -> list[Row]:
    """A header written as a comment, as np.savetxt does, if it cannot well be a sentence."""
    comments = [(number, text) for number, text in comments if number < top.line]
    if not comments:
        return []
    number, text = comments[-1]
    row = Row(number, split(text.lstrip("#% "), separator, number, iter(())))
    fits = separator != " " and f"{separator} " not in text and len(row.cells) == len(top.cells) > 1
    return [row] if fits or plain_end_columns(row.cells) == (0, 1) else []


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a column holds words, and nothing that could be meant as a weight."""
    worded = any(map(is_word, cells))
    return worded and not any(_QUANTITY.match(cell) or quantity(cell) for cell in cells)
