"""Matrices whose rows begin with several labels, such as a code, a name and an address."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from mctsp.core.phrases import listing
from mctsp.inputs.titles import bookkeeping_columns
from mctsp.io.objective import quote
from mctsp.io.options import Reading
from mctsp.io.tables.edges import resembles_edges
from mctsp.io.tables.layouts.matrix_layout import has_even_diagonal
from mctsp.io.tables.matrices import folded
from mctsp.io.tables.rows import Row
from mctsp.io.tables.sample import Sample
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import is_number

_MOST_LABEL_COLUMNS = 6


def label_column(rows: Sequence[Row], count: int, header: Row | None) -> int:
    """Of the first `count` columns, the one that the header repeats, or else the first name."""
    titles = set(map(folded, header.cells)) if header else set()

    def merit(column: int) -> tuple[bool, bool, bool]:
        cells = [folded(row.cell(column)) for row in rows]
        repeated = 2 * len(titles.intersection(cells)) >= len(cells)
        return len(set(cells) - {""}) == len(cells), repeated, not all(map(is_number, cells))

    return max(range(count), key=merit)


def with_one_label_column(table: Table, sample: Sample, reading: Reading) -> Table | None:
    """The matrix without its other labels, if the table is one that has several."""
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
        above, rows = (
            ([*sample.above, top], rest)
            if headed and not sample.above
            else (sample.above, sample.body)
        )
        n, pairs = sample.width - count, [(row.cell(0), row.cell(1)) for row in rows]
        if len(rows) < 3 or resembles_edges(pairs):
            continue
        if has_even_diagonal(rows, range(count, sample.width)):
            full = (row for row in table.since(rows[0].line) if len(row.cells) > count)
            if sum(1 for _ in islice(full, n + 1)) == n:
                header = next((row for row in reversed(above) if len(row.cells) >= n), None)
                return _narrowed(table, sample, rows[:n], count, header, reading)
    return None


def _narrowed(
    table: Table, sample: Sample, rows: list[Row], count: int, header: Row | None, reading: Reading
) -> Table:
    kept, n = label_column(rows, count, header), sample.width - count
    if header and len(header.cells) == sample.width:
        titles = header.cells[:count]
        known = {kept, *bookkeeping_columns(titles)}
        others = [titles[i] for i in range(count) if sample.numeric[i] and i not in known]
        if unused := [quote(title) for title in others if title.strip()]:
            reading.warn(f"the numbers under {listing(unused)} are no part of the matrix")

    # A header may spell the names in its own way; the diagonal has shown that the order is theirs.
    own = {folded(row.cell(kept)) for row in rows}
    repeats = header is not None and own <= set(map(folded, header.cells))

    def narrow(all_rows: Iterator[Row]) -> Iterator[Row]:
        for row in all_rows:
            if row.line >= rows[0].line and len(row.cells) > count:
                yield Row(row.line, [row.cells[kept], *row.cells[count:]])
            elif header and repeats and row.line == header.line:
                yield Row(row.line, ["", *row.cells[-n:]])

    return table.changed(narrow)
