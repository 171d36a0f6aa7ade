"""Finds several objectives in one table: matrices one under another, or points side by side."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby, islice
from typing import NamedTuple

from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.sample import has_constant_diagonal, resembles_edges
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_MOST_SIZES = 2  # A file may open with n, or with both k and n.
_MOST_TITLE_ROWS = 4  # So many rows may stand between two matrices.
_INSPECTED_CELLS = 40  # So many cells tell whether a row holds weights.
# A stack has at least two matrices, of at least two rows each.
_FEWEST_MATRICES = 2
_FEWEST_ROWS = 2
# The widest row of a matrix has about as many cells as the matrix has rows. Labels can add some,
# and a triangle can lack one.
_MOST_EXTRA_CELLS = 2
_MOST_LACKING_CELLS = 1


class Section(NamedTuple):
    """One matrix of a stack."""

    name: str | None
    matrix: Table
    with_surroundings: Table  # This is the matrix with the titles and notes around it.


class _RowSummary(NamedTuple):
    """What the search for sections needs of a row, so that its cells need not be kept."""

    line: int
    width: int
    has_weights: bool
    first_cell: str


_Block = list[_RowSummary]  # A block is a run of consecutive rows of weights.


def stated_sizes(table: Table) -> tuple[list[int], list[Row]]:
    """The one or two whole numbers that open a file, and the first rows after them."""
    sizes: list[int] = []
    for position, row in enumerate(table.head):
        numbers = _sizes_in(row)
        if numbers is None or len(sizes) + len(numbers) > _MOST_SIZES:
            return sizes, table.head[position:]
        sizes += numbers
    return [], table.head


def _sizes_in(row: Row) -> list[int] | None:
    """The numbers in a row's first few cells, or None unless all are positive integers."""
    filled_cells = (cell for cell in row.cells if cell.strip())
    text = " ".join(islice(filled_cells, _MOST_SIZES + 1))
    sizes = []
    for word in text.replace(",", " ").split():
        size = whole_number(word)
        if size is None or size == 0:
            return None
        sizes.append(size)
    return sizes


def size_lines(table: Table) -> dict[int, str]:
    """The lines that only state the sizes, each with what the account calls it."""
    _, later_rows = stated_sizes(table)
    size_rows = table.head[: len(table.head) - len(later_rows)]
    return {row.line: "the sizes" for row in size_rows}


def coordinate_groups(table: Table) -> tuple[int, int] | None:
    """k and the first line, if a line "k n" is followed by n rows with an x and y per objective."""
    sizes, rows = stated_sizes(table)
    if len(sizes) != 2 or not rows:
        return None
    width = len(rows[0].cells)
    k = width // 2
    if width != 2 * k or k < 2 or k not in sizes:
        return None
    n = sum(sizes) - k  # The two sizes may stand in either order.
    if any(len(row.cells) != width or not all(map(is_number, row.cells)) for row in rows):
        return None
    if _resemble_edges(rows) or (n == width and has_constant_diagonal(rows, range(n))):
        return None
    first_line = rows[0].line
    if table.count(first_line, n + 1) != n:
        return None
    return k, first_line


def _resemble_edges(rows: Sequence[Row]) -> bool:
    return resembles_edges([(row.cell(0), row.cell(1)) for row in rows])


def sections(table: Table) -> list[Section]:
    """The matrices that stand one under another, or [] if there are not several."""
    sizes, rows = stated_sizes(table)
    weight_rows = [row for row in rows if _has_weights(row)]
    if len(weight_rows) < _FEWEST_MATRICES * _FEWEST_ROWS:
        return []
    width = max(len(row.cells) for row in weight_rows)
    if not table.may_have(_FEWEST_MATRICES * (width - _MOST_EXTRA_CELLS)):
        return []
    most_rows = (MAX_OBJECTIVES + 1) * (width + _MOST_TITLE_ROWS)
    summaries = _summaries(table, rows[0].line, weight_rows, most_rows + 1)
    if len(summaries) > most_rows:
        return []

    blocks = _blocks(summaries)
    if len(blocks) == 1:
        blocks = _split_block(table, blocks[0], weight_rows, sizes)
    if not _are_matrices(blocks, width):
        return []
    found = _sections_of(table, blocks, summaries)
    if len({section.name for section in found}) == 1:  # A name that all share tells nothing.
        return [section._replace(name=None) for section in found]
    return found


def _has_weights(row: Row) -> bool:
    """Whether a row has several cells, and at least half of the first ones are weights."""
    inspected = row.cells[:_INSPECTED_CELLS]
    weight_count = sum(map(is_weight, inspected))
    return len(inspected) > 1 and 2 * weight_count >= len(inspected)


def _summaries(
    table: Table, first_line: int, weight_rows: list[Row], count: int
) -> list[_RowSummary]:
    """The summaries of up to `count` rows from `first_line` on."""
    # A header of numeric labels looks like weights, but separates matrices as any header does.
    top = weight_rows[0]
    first_row_labels = [row.cell(0) for row in weight_rows[1:3]]
    top_is_header = not is_number(top.cell(0)) and top.cells[1:3] == first_row_labels
    summaries = []
    for row in islice(table.since(first_line), count):
        is_header = top_is_header and row.cells[1:] == top.cells[1:]
        has_weights = _has_weights(row) and not is_header
        first_cell = row.cells[0] if row.cells else ""
        summaries.append(_RowSummary(row.line, len(row.cells), has_weights, first_cell))
    return summaries


def _blocks(summaries: Sequence[_RowSummary]) -> list[_Block]:
    runs = groupby(summaries, key=lambda row: row.has_weights)
    return [list(run) for has_weights, run in runs if has_weights]


def _split_block(
    table: Table, block: _Block, first_rows: list[Row], sizes: list[int]
) -> list[_Block]:
    """The matrices in one unbroken block, if the stated sizes or the diagonals show several."""
    first_cell = first_rows[0].cell(0)
    has_labels = bool(first_cell) and not is_weight(first_cell)
    label_columns = 1 if has_labels else 0
    n = max(row.width for row in block) - label_columns
    k, extra_rows = divmod(len(block), n)
    if extra_rows or k < _FEWEST_MATRICES:
        return []
    if has_labels and block[0].first_cell != block[n].first_cell:
        return []
    parts = [block[top : top + n] for top in range(0, len(block), n)]
    if sorted(sizes) == sorted([k, n]):
        return parts

    if _resemble_edges(first_rows):
        return []
    weight_columns = range(label_columns, label_columns + n)
    for part in parts:
        matrix = table.part(part[0].line, part[-1].line)
        if not has_constant_diagonal(matrix.head, weight_columns):
            return []
    if len(sizes) == 2:
        fault = (
            f"the file begins with {sizes[0]} and {sizes[1]}, but holds {k} matrices of size {n}"
        )
        raise ContentError(fault, block[-1].line)
    # A diagonal of two entries may be constant by chance, so it counts only with a stated size.
    return parts if n > 2 or sizes else []


def _are_matrices(blocks: list[_Block], width: int) -> bool:
    """Whether there are several blocks, all of one height, which fits the widest row."""
    if len(blocks) < _FEWEST_MATRICES:
        return False
    height = len(blocks[0])
    if height < _FEWEST_ROWS or any(len(block) != height for block in blocks):
        return False
    return height - _MOST_LACKING_CELLS <= width <= height + _MOST_EXTRA_CELLS


def _sections_of(table: Table, blocks: list[_Block], summaries: list[_RowSummary]) -> list[Section]:
    found = []
    previous_end = 0
    for block in blocks:
        start = block[0].line
        end = block[-1].line
        above = [row for row in summaries if previous_end < row.line < start]
        # A short row is no header: it is a title, or a triangle's vertex without weights.
        header = next((row for row in reversed(above) if row.width >= len(block)), None)
        name = _name(above, header, len(block))
        last_line = math.inf if block is blocks[-1] else end
        with_surroundings = table.part(previous_end + 1, last_line)
        matrix = with_surroundings.part(start if header is None else header.line, end)
        found.append(Section(name, matrix, with_surroundings))
        previous_end = end
    return found


def _name(above: list[_RowSummary], header: _RowSummary | None, n: int) -> str | None:
    """A matrix's name, from the last title above it, or else from the corner of its header."""
    titles = [row for row in above if row is not header and not is_number(row.first_cell)]
    if titles:
        naming_row = titles[-1]
    elif header is not None and header.width > n:
        naming_row = header
    else:
        return None
    return label(naming_row.first_cell, naming_row.line).rstrip(":") or None
