"""Tells from a table's first rows whether it is a matrix or an edge list."""

from __future__ import annotations

import re
from itertools import chain, islice

from mctsp.inputs.titles import end_columns
from mctsp.io.objective import ContentError
from mctsp.io.options import Reading
from mctsp.io.tables.edges import resembles_edges
from mctsp.io.tables.layouts.matrix_layout import has_even_diagonal, labelled_layout, plain_layout
from mctsp.io.tables.layouts.numbered_layout import numbered_layout
from mctsp.io.tables.matrices import MatrixLayout, folded, is_count, is_total
from mctsp.io.tables.rows import Row
from mctsp.io.tables.sample import Sample
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import is_number

MAX_EDGE_COLUMNS = 40
_ROWS_TO_TELL_EDGES = 50_000


def named_ends(sample: Sample) -> Row | None:
    """The header, if it names the two ends of an edge."""
    candidates = reversed([*map(sample.numbered, sample.above), sample.body[0]])
    narrow = 3 <= sample.width <= MAX_EDGE_COLUMNS
    return next((row for row in candidates if narrow and end_columns(row.cells)), None)


def labelled_size(table: Table) -> int | None:
    """The size of a small matrix whose header holds just the labels of its rows, in any order."""
    titles = [folded(cell) for row in table.head[:1] for cell in row.cells[1:]]
    labels = [folded(row.cell(0)) for row in table.head[1:]]
    worded = not any(map(is_number, labels))
    return len(labels) if worded and sorted(titles) == sorted(labels) else None


def holds_weights(table: Table, sample: Sample) -> bool:
    """Whether the table is evidently a matrix or an edge list, be it faulty."""
    try:
        if named_ends(sample) or labelled_layout(sample, None):
            return True
    except ContentError:
        return True
    start, width = sample.body[0].line, sample.width
    even = [i for i in range(min(7, width - 1)) if has_even_diagonal(sample.body, range(i, width))]
    if even and len(sample.body) > 1 and width - table.count(start, width + 1) in even:
        return True
    pairs = [(row.cell(0), row.cell(1)) for row in islice(table.since(start), _ROWS_TO_TELL_EDGES)]
    tails, heads = ({pair[end] for pair in pairs} for end in (0, 1))
    dense = len(set(pairs)) == len(pairs) > len(tails | heads) or resembles_edges(pairs)
    return width > 2 and dense and 2 * len(tails & heads) >= len(tails)


def find_layout(table: Table, sample: Sample, reading: Reading) -> MatrixLayout | None:
    """None for an edge list."""
    narrow, named = 3 <= sample.width <= MAX_EDGE_COLUMNS, named_ends(sample)
    if narrow and _starts_with_two_names(sample):
        return None

    def count_rows() -> int:
        return table.count(sample.body[0].line, sample.width + 2)

    if labelled := labelled_layout(sample, named):
        return labelled
    corner = next(row.cell(0) for row in table.head if row.line == sample.body[0].line)
    if not named and (numbered := numbered_layout(sample, corner, count_rows, reading.warn)):
        return numbered
    matrix = plain_layout(sample, count_rows)
    if not narrow:
        return matrix
    data = [row for row in sample.body if row.line >= matrix.start and not is_total(row.cell(0))]
    skip = int(matrix.label_column == 0 and is_count([row.cell(0) for row in data]))
    pairs = [(row.cell(skip), row.cell(skip + 1)) for row in data]
    counting_top = is_count(sample.body[0].cells)
    edge_like = resembles_edges(pairs) or (counting_top and resembles_edges(pairs[1:]))
    square = len(data) == len(matrix.columns)
    even_diagonal = has_even_diagonal(data, matrix.columns)
    if named:
        # u, v, w may as well be the vertices of a matrix.
        letters = all(len(cell.strip()) == 1 for cell in named.cells)
        is_matrix = square and letters and even_diagonal and not edge_like
        return matrix if is_matrix else None
    if square and edge_like and not even_diagonal:
        raise ContentError(
            "ambiguous: this may be a square matrix or an edge list; start an edge list with a "
            "header such as 'from,to,weight', or give a matrix row and column labels",
            matrix.start,
        )
    ids = [cell for cell in chain(sample.column(0), sample.column(1)) if is_number(cell)]
    whole = all(re.fullmatch(r"[-+]?\d+(\.0*)?|\d\.\d+e\+\d+", cell) for cell in ids)
    if not square and whole and (edge_like or len(data) > len(matrix.columns) + 1):
        return None
    return matrix


def _starts_with_two_names(sample: Sample) -> bool:
    """Whether the first two columns, row numbers aside, hold text."""
    rows = (
        sample.body[1:] if sample.body[1:] and is_count(sample.body[0].cells[1:]) else sample.body
    )
    skip = int(sample.width > 3 and is_count([row.cell(0) for row in rows]))
    texts = [[row.cell(column) for row in rows] for column in (skip, skip + 1)]
    return all(any(cells) and 2 * sum(map(is_number, cells)) < len(cells) for cells in texts)
