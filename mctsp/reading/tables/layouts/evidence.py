"""Signs that a table is a matrix or an edge list, which `decision` weighs against each other."""

from __future__ import annotations

import re
from itertools import islice

from mctsp.reading.tables.layouts.label_columns import MOST_LABEL_COLUMNS
from mctsp.reading.tables.layouts.sample import (
    Sample,
    has_constant_diagonal,
    leading_pairs,
    resembles_edges,
)
from mctsp.reading.tables.layouts.squares import Square, labelled_square
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.names import are_ids, folded, is_count
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.table import Table

_ROWS_TO_TELL_EDGES = 50_000
_WHOLE_NUMBER = re.compile(r"[-+]?\d+(\.0*)?|\d\.\d+e\+\d+")  # also as a float is printed


def holds_weights(sample: Sample) -> bool:
    """Whether the table is evidently a matrix or an edge list, even if a faulty one."""
    if sample.header_naming_ends or labelled_square(sample):
        return True
    if _is_square_with_even_diagonal(sample):
        return True
    return sample.has_width_of_edge_list and _has_dense_pairs(sample)


def is_edge_list(sample: Sample) -> bool:
    if sample.header_naming_ends:
        return True
    return sample.starts_with_two_names and _has_dense_pairs(sample)


def rows_resemble_edges(sample: Sample, rows: list[Row], square: Square) -> bool:
    """Whether the rows begin with the edges of a graph, perhaps after their own numbers."""
    has_row_numbers = square.label_column == 0 and is_count(column_of(rows, 0))
    pairs = leading_pairs(rows, first_column=1 if has_row_numbers else 0)
    # A first row that counts up may be the header that pandas writes for unnamed columns.
    may_have_header = is_count(sample.body[0].cells)
    return resembles_edges(pairs) or (may_have_header and resembles_edges(pairs[1:]))


def starts_with_whole_numbers(sample: Sample) -> bool:
    """Whether all numbers in the first two columns are whole, as those of vertices are."""
    numbers = filter(is_number, sample.column(0) + sample.column(1))
    return all(map(_WHOLE_NUMBER.fullmatch, numbers))


def may_begin_with_labels(sample: Sample, square: Square) -> bool:
    """Whether the first column of a matrix without labels looks more like labels than weights."""
    rows = [row for row in sample.body if row.line >= square.start]
    if square.label_column is not None or not 2 < len(rows) <= len(square.columns):
        return False
    if has_constant_diagonal(rows, square.columns):
        return False
    cells = column_of(rows, 0)
    if is_count(cells):
        return True
    if square.header is None:
        return False
    titles = {cell.strip() for cell in square.header.cells}
    return titles.issuperset(cells) and are_ids(cells)


def labelled_size(table: Table) -> int | None:
    """The size of a small matrix whose header holds just the labels of its rows, in any order."""
    titles = [folded(cell) for header in table.head[:1] for cell in header.cells[1:]]
    labels = [folded(row.cell(0)) for row in table.head[1:]]
    if any(map(is_number, labels)) or sorted(titles) != sorted(labels):
        return None
    return len(labels)


def _is_square_with_even_diagonal(sample: Sample) -> bool:
    """Whether the columns after some labels are as many as the rows, and have an even diagonal."""
    width = sample.width
    label_counts = range(min(MOST_LABEL_COLUMNS + 1, width - 1))
    fitting = [i for i in label_counts if has_constant_diagonal(sample.body, range(i, width))]
    # The height comes last, because it takes a pass over the file.
    return bool(fitting) and len(sample.body) > 1 and width - sample.height in fitting


def _has_dense_pairs(sample: Sample) -> bool:
    """Whether the first two columns hold many different pairs of the same few vertices."""
    rows = islice(sample.table.since(sample.body[0].line), _ROWS_TO_TELL_EDGES)
    pairs = leading_pairs(rows)
    tails = {tail for tail, _ in pairs}
    heads = {head for _, head in pairs}
    are_distinct = len(set(pairs)) == len(pairs)
    is_dense = (are_distinct and len(pairs) > len(tails | heads)) or resembles_edges(pairs)
    return is_dense and len(tails & heads) >= len(tails) / 2
