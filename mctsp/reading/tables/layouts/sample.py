"""A table's first rows, divided into what stands above the data and the data itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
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
from mctsp.reading.text.rows import Row, column_of, width_of
from mctsp.reading.text.table import Table

# A cell that begins as "$12" or "EUR 12" does is meant as a weight, even if it cannot be read.
_START_OF_A_WEIGHT = re.compile(r"\W*([A-Z]{3} ?)?\d")
_FEWEST_EDGE_COLUMNS = 3  # two vertices and a weight
_MOST_EDGE_COLUMNS = 40
_ROWS_COUNTED_PAST_A_SQUARE = 9
_ROWS_SEARCHED_FOR_UNITS = 8
_MOST_COLUMNS_EXAMINED = 64
_FEWEST_BOTTOM_ROWS = 2
_MOST_BOTTOM_ROWS = 8


@dataclass(frozen=True)
class Sample:
    """The first rows of a table, as evidence for its being a matrix or an edge list."""

    table: Table
    given: Given
    above: list[Row]  # titles and headers
    body: list[Row]  # from the first row that is mostly numbers
    is_numeric: list[bool]  # for each column
    units: Row | None  # the row of units under the header

    @property
    def width(self) -> int:
        return len(self.is_numeric)

    @cached_property
    def height(self) -> int:
        """The number of rows of data, which are counted only a little past those of a square."""
        rows = self.table.since(self.body[0].line)
        counted = islice(rows, self.width + _ROWS_COUNTED_PAST_A_SQUARE)
        return sum(1 for row in counted if not is_note(row))

    @property
    def has_width_of_edge_list(self) -> bool:
        return _FEWEST_EDGE_COLUMNS <= self.width <= _MOST_EDGE_COLUMNS

    @cached_property
    def header_naming_ends(self) -> Row | None:
        """The header, if its titles name the two ends of an edge, as "from" and "to" do."""
        if not self.has_width_of_edge_list:
            return None
        if self.given.has_header is None:
            candidates = [*map(self.with_index_title, self.above), self.body[0]]
        elif self.given.header:
            candidates = [self.with_index_title(self.given.header)]
        else:
            return None
        return next((row for row in reversed(candidates) if end_columns(row.cells)), None)

    @cached_property
    def starts_with_two_names(self) -> bool:
        """Whether the first two columns, row numbers aside, hold text."""
        if not self.has_width_of_edge_list:
            return False
        top, *rest = self.body
        is_top_a_header = bool(rest) and is_count(top.cells[1:])
        rows = rest if is_top_a_header else self.body
        has_row_numbers = self.width > _FEWEST_EDGE_COLUMNS and is_count(column_of(rows, 0))
        columns = (1, 2) if has_row_numbers else (0, 1)
        return all(_is_mostly_text(column_of(rows, column)) for column in columns)

    def skipped_lines(self) -> dict[int, str]:
        """The lines that surely hold no data, each with what it holds."""
        lines = self.given.skipped_lines(self.table)
        if self.units:
            lines[self.units.line] = "units"
        return lines

    def column(self, index: int) -> list[str]:
        return column_of(self.body, index)

    def with_index_title(self, header: Row) -> Row:
        """The header with a cell for the row numbers, which R's write.table leaves out."""
        is_one_short = len(header.cells) == self.width - 1 >= _FEWEST_EDGE_COLUMNS
        if is_one_short and header.cell(0) and is_count(self.column(0)):
            return header.with_blank_corner()
        return header


def sample_of(table: Table, given: Given, allows_gaps: bool) -> Sample | None:
    """The sample, or None if no row has numbers. Its quantities are bare, and its gaps NaN."""
    stated_header = [given.header] if given.header else []
    rows = stated_header + _without_final_notes(given.rows_under_header(table))
    units = _row_of_units(rows)
    rows = _with_bare_numbers([row for row in rows if row is not units])
    rows = with_weightless_edges_marked(rows)[len(stated_header) :]
    if allows_gaps:
        rows = with_gaps_marked(rows, table.separator, given.has_header)
    is_numeric = _which_columns_are_numeric(_bottom_rows(rows))
    start = _first_row_of_numbers(rows, is_numeric)
    if start is None:
        return None
    top = rows[start]
    # In a 2 by 2 matrix the last column is blank but for the first row.
    is_numeric += [is_number(cell) for cell in top.cells[len(is_numeric) :]]
    above = stated_header + rows[:start]
    if not above:
        above = _commented_header(table, top)
    return Sample(table, given, above, rows[start:], is_numeric, units)


def has_constant_diagonal(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether the cells on the diagonal are all the same, as they are in most matrices."""
    return len({row.cell(i) for row, i in zip(rows, columns, strict=False)}) == 1


def leading_pairs(rows: Iterable[Row], first_column: int = 0) -> list[tuple[str, str]]:
    """The two cells of each row that would be the ends of an edge."""
    return [(row.cell(first_column), row.cell(first_column + 1)) for row in rows]


def resembles_edges(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether these are the edges of a complete graph, or the first ones of a numbered graph."""
    if len(pairs) < 3 or len(set(pairs)) < len(pairs):
        return False
    vertices = {vertex for pair in pairs for vertex in pair}
    n = len(vertices)
    if any(u == v for u, v in pairs):
        return len(pairs) == n * n
    is_complete = len(set(map(frozenset, pairs))) == n * (n - 1) // 2
    is_numbered = any(vertices == {str(i + start) for i in range(n)} for start in (0, 1))
    return is_complete or (is_numbered and len(pairs) >= n - 1)


def holds_only_text(cells: Sequence[str]) -> bool:
    """Whether the cells hold words, and nothing that could be meant as a weight."""
    if not any(map(is_word, cells)):
        return False
    return not any(_START_OF_A_WEIGHT.match(cell) or quantity(cell) for cell in cells)


def _is_mostly_text(cells: Sequence[str]) -> bool:
    return any(cells) and sum(map(is_number, cells)) < len(cells) / 2


def _without_final_notes(rows: list[Row]) -> list[Row]:
    end = len(rows)
    while end > 1 and is_note(rows[end - 1]):
        end -= 1
    return rows[:end]


def _row_of_units(rows: list[Row]) -> Row | None:
    """The first row that holds units and stands under titles."""
    for above, row in pairwise(rows[:_ROWS_SEARCHED_FOR_UNITS]):
        fits_titles = len(above.cells) >= len(row.cells) >= _FEWEST_EDGE_COLUMNS
        if not fits_titles or any(map(is_weight, above.cells[2:])):
            continue
        if units_in(row.cells) and not any(map(is_weight, row.cells)):
            return row
    return None


def _bottom_rows(rows: list[Row]) -> list[Row]:
    """The last few rows, which are surely data, and neither titles nor a header."""
    count = max(_FEWEST_BOTTOM_ROWS, min(_MOST_BOTTOM_ROWS, len(rows) // 2))
    return rows[-count:]


def _which_columns_are_numeric(rows: list[Row]) -> list[bool]:
    """For each column, whether at least half of its filled cells are numbers."""
    is_numeric = []
    for column in range(width_of(rows)):
        cells = list(filter(None, column_of(rows, column)))
        is_numeric.append(bool(cells) and sum(map(is_number, cells)) >= len(cells) / 2)
    return is_numeric


def _first_row_of_numbers(rows: list[Row], is_numeric: list[bool]) -> int | None:
    """The index of the first row that has numbers in at least half of the numeric columns."""
    columns = [column for column, holds_numbers in enumerate(is_numeric) if holds_numbers]
    columns = columns[:_MOST_COLUMNS_EXAMINED]
    fewest_cells = min(_FEWEST_EDGE_COLUMNS, len(is_numeric))
    for index, row in enumerate(rows):
        count = sum(map(is_number, row.cells_at(columns)))
        if count > 0 and count >= len(columns) / 2 and len(row.cells) >= fewest_cells:
            return index
    return None


def _with_bare_numbers(rows: list[Row]) -> list[Row]:
    """The rows with a plain number in place of each quantity, if columns of them are weights."""
    bottom = _bottom_rows(rows)
    columns = {i for i in range(width_of(bottom)) if _holds_quantities(column_of(bottom, i))}
    # Quantities in the first two columns alone are labels, such as "08:00".
    if columns <= {0, 1}:
        return rows
    label_columns = {0, 1} - columns
    bare_rows = []
    for line, cells in rows:
        bare = [cell if i in label_columns else _bare_number(cell) for i, cell in enumerate(cells)]
        bare_rows.append(Row(line, bare))
    return bare_rows


def _holds_quantities(cells: list[str]) -> bool:
    """Whether at least half of the cells that are no plain numbers have known or equal units."""
    texts = [cell for cell in cells if cell and not is_number(cell)]
    quantities = list(filter(None, map(quantity, texts)))
    if not quantities or len(quantities) < len(texts) / 2:
        return False
    units = {found.unit for found in quantities}
    return len(units) == 1 or all(found.is_known_unit for found in quantities)


def _bare_number(cell: str) -> str:
    """A number in place of a quantity. A layout only needs different ones to stay different."""
    found = quantity(cell)
    if found is None:
        return cell
    is_all_in_the_factor = found.digits == "1" and found.factor != 1  # as it is for "1:20"
    return str(found.factor) if is_all_in_the_factor else found.digits


def _commented_header(table: Table, top: Row) -> list[Row]:
    """A list with the comment above `top` if that is a header and not a sentence, or else empty."""
    comment = table.last_comment_above(top.line)
    if comment is None:
        return []
    # A sentence has a space after each comma.
    may_be_sentence = table.is_spaced or any(cell.startswith(" ") for cell in comment.cells)
    fits_the_columns = len(comment.cells) == len(top.cells) != 1
    if (fits_the_columns and not may_be_sentence) or plain_end_columns(comment.cells) == (0, 1):
        return [comment]
    return []
