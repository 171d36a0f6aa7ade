"""Matrices whose rows begin with several labels, such as a code, a name and an address."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from mctsp.reading.tables.layouts.matrix_layout import Square
from mctsp.reading.tables.layouts.sample import Sample, has_even_diagonal, resembles_edges
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.names import folded
from mctsp.reading.text.rows import Row

_MOST_LABEL_COLUMNS = 6


def label_column(rows: Sequence[Row], count: int, header: Row | None) -> int:
    """Of the first `count` columns, the one that the header repeats, or else the first name."""
    titles = set(map(folded, header.cells)) if header else set()

    def merit(column: int) -> tuple[bool, bool, bool]:
        cells = [folded(row.cell(column)) for row in rows]
        repeated = 2 * len(titles.intersection(cells)) >= len(cells)
        return len(set(cells) - {""}) == len(cells), repeated, not all(map(is_number, cells))

    return max(range(count), key=merit)


def several_labels(sample: Sample) -> Square | None:
    top, *rest = sample.body
    if has_even_diagonal(sample.body, range(1, sample.width)):
        return None
    for count in range(2, min(_MOST_LABEL_COLUMNS, sample.width - 3) + 1):
        if all(sample.numeric[:count]) or not all(sample.numeric[count:]):
            continue
        # A header of numbers counts among the rows.
        ids = [cell.strip() for cell in top.cells[count : count + len(rest)]]
        headed = any(ids == [row.cell(i) for row in rest[: len(ids)]] for i in range(count))
        headed = headed and not has_even_diagonal(sample.body, range(count, sample.width))
        above, rows = ([top], rest) if headed and not sample.above else (sample.above, sample.body)
        columns, pairs = range(count, sample.width), [(row.cell(0), row.cell(1)) for row in rows]
        if len(rows) < 3 or resembles_edges(pairs) or not has_even_diagonal(rows, columns):
            continue
        n = len(columns)
        full = (row for row in sample.table.since(rows[0].line) if len(row.cells) > count)
        if sum(1 for _ in islice(full, n + 1)) != n:
            continue
        header = next((row for row in reversed(above) if len(row.cells) >= n), None)
        kept = label_column(rows[:n], count, header)
        square = Square(rows[0].line, columns, sample.width, None, kept)
        if header is None:
            return square
        titles = header.cells[:count] if len(header.cells) == sample.width else [""] * count
        header = Row(header.line, titles + header.cells[-n:])
        # A header may spell the names in its own way; the diagonal has shown their order.
        repeats = {folded(row.cell(kept)) for row in rows[:n]} <= set(map(folded, header.cells))
        return square._replace(header=header) if repeats else square._replace(titles=header)
    return None
