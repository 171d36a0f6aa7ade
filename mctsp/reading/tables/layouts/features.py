"""Sees a table as one item per row: finds its header, and which columns hold numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mctsp.inputs.titles import globe_columns, is_label_title, plane_columns
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import is_note
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.text.cells import without_absent
from mctsp.reading.text.feature_cells import COMPASS
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import are_ids, folded, is_count, is_total, whole_number
from mctsp.reading.text.quantities import is_weight, quantity, units_in
from mctsp.reading.text.rows import Row, column_of, width_of
from mctsp.reading.text.table import Table

_ROWS_SEARCHED_FOR_HEADER = 12
_MOST_TITLES_EXAMINED = 64
_CELLS_TO_TELL_NUMBERS = 40
_NO_HEADER = 0  # the score of a row that cannot be the header
_POOR_HEADER = 1  # the score of a row that is the header only if there is no better one
# If x takes each of its values more often than this on average, it may be the tail of edges.
_ROWS_PER_TAIL = 4


@dataclass(frozen=True)
class Features:
    """A table seen as one item per row."""

    table: Table
    given: Given
    header: Row | None
    titles: list[str]  # one per column; blank without a header
    body: list[Row]  # the first rows under the header and the units
    units: Row | None = None

    def column(self, index: int) -> list[str]:
        return column_of(self.items, index)

    @cached_property
    def items(self) -> list[Row]:
        """The rows of the body less notes and totals, unless nothing else is there."""
        without_notes = [row for row in self.body if not is_note(row)]
        without_totals = [row for row in without_notes if not is_total(row.cell(0))]
        return without_totals or without_notes or self.body

    @cached_property
    def numeric_columns(self) -> list[int]:
        return [i for i in range(len(self.titles)) if _is_mostly_numbers(self.column(i))]

    @cached_property
    def measured_columns(self) -> list[int]:
        """The columns of numbers that do not merely tell the rows apart."""
        columns = [i for i in self.numeric_columns if not is_label_title(self.titles[i])]
        if self.given.has_labels is not None:
            return [i for i in columns if i != self.given.label_column]
        if len(columns) > 1 and columns[0] == 0 and self._begins_with_index():
            return columns[1:]
        return columns

    @cached_property
    def latitude_longitude_pairs(self) -> list[tuple[int, int]]:
        # A column of compass points may be titled as its angle is, so its title is hidden.
        titles = ["" if self.is_compass(i) else title for i, title in enumerate(self.titles)]
        return globe_columns(titles)

    @cached_property
    def coordinate_groups(self) -> list[tuple[int, ...]]:
        """The columns titled as latitude and longitude, or else those titled as x, y and so on."""
        if self.latitude_longitude_pairs:
            return list(self.latitude_longitude_pairs)
        groups = plane_columns(self.titles)
        return [group for group in groups if set(group).issubset(self.numeric_columns)]

    def is_compass(self, column: int) -> bool:
        """Whether the column holds only compass points, such as N and S."""
        return all(row.cell(column).lower() in COMPASS for row in self.items)

    def _begins_with_index(self) -> bool:
        """Whether the first column lacks the title that others have, or numbers the rows."""
        if any(self.titles) and not self.titles[0]:
            return True
        if any(0 in group for group in self.coordinate_groups):
            return False
        cells = self.column(0)
        return len(self.titles) > 2 and len(cells) > 2 and is_count(cells)


@dataclass(frozen=True)
class _Shape:
    """What the lower rows, which are surely data, show of a table's columns."""

    width: int
    numeric_columns: list[int]

    def is_data(self, row: Row) -> bool:
        last_needed = max(self.numeric_columns, default=self.width - 1)
        return len(row.cells) > last_needed and not self.has_words_for_numbers(row)

    def has_words_for_numbers(self, row: Row) -> bool:
        """Whether the row has text in at least half of the numeric columns."""
        cells = row.cells_at(self.numeric_columns)
        words = [cell for cell in without_absent(cells) if not is_weight(cell)]
        return bool(words) and len(words) >= len(cells) / 2


def find_features(table: Table, given: Given, reading: Reading) -> Features | None:
    """The table as items, or None if its top shows neither a header nor a row of data."""
    rows = given.rows_under_header(table)
    if not rows:
        return None
    shape = _shape_of(rows)
    top = _find_header_and_start(table, given, rows, shape, _chosen_titles(reading))
    if top is None:
        return None
    header, start = top
    body = rows[start:]
    comment = table.last_comment_above(body[0].line)
    comment_fits = comment is not None and len(comment.cells) == shape.width
    if header is None and given.has_header is None and comment_fits:
        header = comment
    units = None
    if len(body) > 1 and _is_row_of_units(body[0], shape):
        units, *body = body
    if header is not None and _lacks_a_corner(header, body):
        header = header.with_blank_corner()
    return Features(table, given, header, _titles(header, body, shape.width), body, units)


def header_names_coordinates(features: Features) -> bool:
    """Whether the header alone shows that the rows are points."""
    titles = features.titles
    # Titles with spaces in them have been split, and no longer stand above their columns.
    if features.table.is_spaced and len(titles) > width_of(features.items):
        return bool(features.latitude_longitude_pairs or plane_columns(titles))
    if len(features.coordinate_groups) != 1:
        return False
    if features.latitude_longitude_pairs:
        return True
    x, y, *_ = features.coordinate_groups[0]
    if re.search("coord|pos|easting", titles[x], re.IGNORECASE):
        return True
    if any(map(quantity, {*features.column(x), *features.column(y)})):
        return False
    return not _may_be_edges(features, x, y)


def _may_be_edges(features: Features, x: int, y: int) -> bool:
    """Whether the columns titled x and y may be the ends of edges, with weights after them."""
    tails = features.column(x)
    vertices = {*tails, *features.column(y)}
    are_whole = all(whole_number(cell.removesuffix(".0")) is not None for cell in vertices)
    recur = len(vertices) <= len(tails) + 1 or len(tails) > _ROWS_PER_TAIL * len(set(tails))
    return are_whole and recur and any(i > max(x, y) for i in features.measured_columns)


def _is_mostly_numbers(cells: Sequence[str]) -> bool:
    filled = without_absent(cells[-_CELLS_TO_TELL_NUMBERS:])
    return sum(map(is_weight, filled)) > len(filled) / 2


def _shape_of(rows: list[Row]) -> _Shape:
    lower_rows = [row for row in rows[len(rows) // 2 :] if not is_note(row)] or rows
    columns = range(width_of(lower_rows))
    numeric_columns = [i for i in columns if _is_mostly_numbers(column_of(lower_rows, i))]
    with_numbers = [
        row for row in lower_rows if any(is_weight(row.cell(i)) for i in numeric_columns)
    ]
    return _Shape(width_of(with_numbers or lower_rows), numeric_columns)


def _chosen_titles(reading: Reading) -> set[str]:
    """The titles that the option `columns` names, folded."""
    keys = {folded(str(key)) for choice in reading.options.choices for key in choice.columns}
    return {key for key in keys if not key.isdigit()}


def _find_header_and_start(
    table: Table, given: Given, rows: list[Row], shape: _Shape, chosen_titles: set[str]
) -> tuple[Row | None, int] | None:
    """The best header above the first row of data, and the index at which the body starts."""
    header = given.header
    best_score = _NO_HEADER
    start = 0
    for index, row in enumerate(rows[:_ROWS_SEARCHED_FOR_HEADER]):
        score = _NO_HEADER
        if given.has_header is None and index < len(rows) - 1:
            score = _header_score(row, shape, chosen_titles, table.is_spaced)
        if score > best_score:
            header = row
            best_score = score
            start = index + 1
        elif shape.is_data(row):
            if header is None:
                return None, index
            break
    return None if header is None else (header, start)


def _header_score(row: Row, shape: _Shape, chosen_titles: set[str], is_spaced: bool) -> int:
    """How good a header the row would be. Known titles count most, and then their number."""
    titles = row.cells[:_MOST_TITLES_EXAMINED]
    names_latitude = bool(globe_columns(titles))
    names_axes = names_latitude or bool(plane_columns(titles))
    names_chosen = not chosen_titles.isdisjoint(map(folded, row.cells))
    # pandas numbers the columns that have no names.
    has_default_titles = len(row.cells) > 2 and not row.cell(0) and is_count(row.cells[1:])
    is_titled = names_chosen or names_latitude or has_default_titles
    if not is_titled and not shape.has_words_for_numbers(row):
        return _POOR_HEADER if names_axes and not any(map(is_weight, titles)) else _NO_HEADER
    fewest_titles = shape.width - 1 if shape.width > 2 else shape.width  # R leaves out the corner.
    is_too_short = len(row.cells) < fewest_titles
    is_too_long = is_spaced and len(row.cells) > shape.width
    if is_too_short or is_too_long:
        # The row is the title of the whole table, or a header that does not fit.
        return _POOR_HEADER if names_axes else _NO_HEADER
    title_count = sum(1 for cell in row.cells if cell.strip())
    if names_chosen or names_axes:
        return title_count + 2 * shape.width
    if units_in(row.cells):
        return _POOR_HEADER
    return _POOR_HEADER + title_count


def _is_row_of_units(row: Row, shape: _Shape) -> bool:
    """Whether the row has no numbers, and has known units or lacks the name of an item."""
    cells = row.cells_at(shape.numeric_columns)
    if any(map(is_weight, cells)):
        return False
    if units_in(row.cells):
        return True
    if row.cell(0) or not any(cells):
        return False
    return 0 not in shape.numeric_columns or shape.has_words_for_numbers(row)


def _lacks_a_corner(header: Row, body: list[Row]) -> bool:
    """Whether the header has no title above the row names, as R writes it."""
    first_title = header.cell(0)
    if not first_title or is_label_title(first_title):
        return False
    if not all(len(row.cells) == len(header.cells) + 1 for row in body):
        return False
    names = [name for name in column_of(body, 0) if not is_total(name)]
    return not _is_mostly_numbers(names) or are_ids(names)


def _titles(header: Row | None, body: list[Row], width: int) -> list[str]:
    """One title for each column."""
    titles = [label(cell, header.line) for cell in header.cells] if header else []
    longer_rows = [row for row in body if len(row.cells) > len(titles)]
    # If only a few rows are longer than the header, they get no columns, and are refused later.
    if titles and len(longer_rows) < len(body) / 2:
        return titles
    return titles + [""] * (width - len(titles))
