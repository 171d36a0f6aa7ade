"""Sees a table as one item per row: finds its header, and which columns hold numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mctsp.inputs import titles as by_title
from mctsp.reading.options import Reading
from mctsp.reading.tables.body import is_note
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.text.cells import ABSENT
from mctsp.reading.text.feature_cells import COMPASS
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import are_ids, folded, is_count, is_total, whole_number
from mctsp.reading.text.quantities import is_weight, quantity, units_in
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table


@dataclass(frozen=True)
class Features:
    """A table seen as one item per row."""

    table: Table
    given: Given
    header: Row | None
    titles: list[str]  # one per column; blank without a header
    body: list[Row]  # the first items
    units: Row | None = None

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.items]

    @cached_property
    def items(self) -> list[Row]:
        rows = [row for row in self.body if not is_note(row)]
        return [row for row in rows if not is_total(row.cell(0))] or rows or self.body

    @cached_property
    def numeric(self) -> list[int]:
        return [i for i in range(len(self.titles)) if _is_numeric(self.column(i))]

    @cached_property
    def measured(self) -> list[int]:
        """The columns of numbers that do not merely tell the rows apart."""
        found = [i for i in self.numeric if not by_title.is_label_title(self.titles[i])]
        if self.given.has_labels is not None:
            return [i for i in found if i != self.given.label_column]
        if found[:1] != [0] or len(found) == 1:
            return found
        cells, unnamed = self.column(0), any(self.titles) and not self.titles[0]
        coordinate = any(0 in group for group in self.coordinates)
        counts = len(cells) > 2 and is_count(cells) and not coordinate and len(self.titles) > 2
        return found[1:] if unnamed or counts else found

    @cached_property
    def globes(self) -> list[tuple[int, int]]:
        """A hemisphere's column may be titled as its angle is, and holds no angle."""
        angles = [x if not self.is_compass(i) else "" for i, x in enumerate(self.titles)]
        return by_title.globe_columns(angles)

    @cached_property
    def coordinates(self) -> list[tuple[int, ...]]:
        planes = [x for x in by_title.plane_columns(self.titles) if {*x} <= {*self.numeric}]
        return [*self.globes] or planes

    def is_compass(self, column: int) -> bool:
        return all(row.cell(column).lower() in COMPASS for row in self.items)


def _is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[-40:] if cell.lower() not in ABSENT]
    return bool(filled) and 2 * sum(map(is_weight, filled)) > len(filled)


def find_features(table: Table, given: Given, reading: Reading) -> Features | None:
    if not (rows := given.under_header(table)):
        return None
    late = [row for row in rows[len(rows) // 2 :] if not is_note(row)] or rows
    columns = range(max(len(row.cells) for row in late))
    numeric = [i for i in columns if _is_numeric([row.cell(i) for row in late])]
    late = [row for row in late if any(is_weight(row.cell(i)) for i in numeric)] or late
    width, header = max(len(row.cells) for row in late), given.header
    asked = {folded(str(key)) for choice in reading.options.choices for key in choice.columns}
    asked = {key for key in asked if not key.isdigit()}
    best = first = 0
    for i, row in enumerate(rows[:12]):
        merit = _merit(row, numeric, width, asked, table.separator) if rows[i + 1 :] else 0
        is_full = len(row.cells) > max(numeric, default=width - 1)
        if given.has_header is None and merit > best:
            header, best, first = row, merit, i + 1
        elif is_full and not _is_worded([row.cell(column) for column in numeric]):
            first = first if header else i
            break
    else:
        if header is None:
            return None
    above = [each for each in table.commented_rows() if each.line < rows[first].line][-1:]
    if not header and given.has_header is None and [len(x.cells) for x in above] == [width]:
        header = above[0]
    return _with_header(table, given, header, rows[first:], width, numeric)


def _merit(row: Row, numeric: list[int], width: int, asked: set[str], separator: str) -> int:
    """How good a header the row would be, or 0."""
    cells, titles = [row.cell(column) for column in numeric], row.cells[:64]
    # pandas numbers the columns that have no names.
    numbered = len(row.cells) > 2 and not row.cell(0) and is_count(row.cells[1:])
    is_named = asked.intersection(map(folded, row.cells)) or by_title.globe_columns(titles)
    has_axes = bool(by_title.globe_columns(titles) or by_title.plane_columns(titles))
    if not (is_named or numbered or _is_worded(cells)):
        return int(has_axes and not any(map(is_weight, titles)))
    if len(row.cells) < max(width - 1, min(width, 2)) or (
        separator == " " and len(row.cells) > width
    ):
        # It is a title, or a header that does not fit.
        return int(has_axes)
    filled = sum(bool(cell.strip()) for cell in row.cells)
    return filled + 2 * width if is_named or has_axes else 1 + filled * (not units_in(row.cells))


def _is_worded(cells: Sequence[str]) -> bool:
    worded = sum(cell.lower() not in ABSENT and not is_weight(cell) for cell in cells)
    return 2 * worded >= max(len(cells), 1)


def _with_header(
    table: Table, given: Given, header: Row | None, body: list[Row], width: int, numeric: list[int]
) -> Features:
    units, cells = None, [body[0].cell(i) for i in numeric]
    is_unnamed = not body[0].cell(0) and any(cells) and (0 not in numeric or _is_worded(cells))
    if body[1:] and not any(map(is_weight, cells)) and (is_unnamed or units_in(body[0].cells)):
        units, *body = body
    if header and _lacks_a_corner(header, body):
        header = Row(header.line, ["", *header.cells])
    titles = [label(cell, header.line) for cell in header.cells] if header else []
    if titles and 2 * sum(len(row.cells) > len(titles) for row in body) < len(body):
        width = len(titles)  # so that a row with too many cells is refused
    return Features(table, given, header, titles + [""] * (width - len(titles)), body, units)


def _lacks_a_corner(header: Row, body: list[Row]) -> bool:
    """R writes no title above the row names."""
    names, first = [row.cell(0) for row in body if not is_total(row.cell(0))], header.cell(0)
    is_short = all(len(row.cells) == len(header.cells) + 1 for row in body)
    are_names = not _is_numeric(names) or are_ids(names)
    return is_short and are_names and bool(first) and not by_title.is_label_title(first)


def are_places(features: Features) -> bool:
    """Whether the header alone shows that the rows are points."""
    width = max(len(row.cells) for row in features.items)
    if features.table.separator == " " and len(features.titles) > width:
        return bool(features.globes or by_title.plane_columns(features.titles))
    if len(features.coordinates) != 1:
        return False
    x, y, *_ = features.coordinates[0]
    if features.globes or re.search("coord|pos|easting", features.titles[x], re.IGNORECASE):
        return True
    # x and y may also be the two ends of edges, with the weights beside them.
    pairs = list(zip(features.column(x), features.column(y), strict=True))
    ends = {cell for pair in pairs for cell in pair}
    if any(quantity(cell) for cell in ends):
        return False
    whole = all(whole_number(cell.removesuffix(".0")) is not None for cell in ends)
    shared = len(ends) <= len(pairs) + 1 or 4 * len({u for u, _ in pairs}) < len(pairs)
    return not (whole and shared and any(i > max(x, y) for i in features.measured))
