"""PHYLIP's matrices, whose rows may be wrapped and whose names may hold spaces."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, pairwise, takewhile

from mctsp.reading.text.cells import is_number, is_word
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table


def unwrapped(table: Table) -> Table:
    """The table, or if it is such a matrix, that with each row and each name in one piece."""
    n = whole_number(" ".join(table.head[0].cells[:9])) if table.head[1:] else None
    if not n or table.separator not in " \t" or not is_word(table.head[1].cell(0)):
        return table
    whole, rows = table.changed(lambda pieces: _whole_rows(pieces, n)), table.head[1:]
    counts = [len(row.cells) - 1 for row in whole.head[1:]]
    steps = {after - before for before, after in pairwise(counts)}
    is_matrix = set(counts) == {n} or (steps in ({1}, {-1}) and max(counts) <= n)
    # Rows that are whole, and whose names are alike, are read as they stand.
    pieces = {len(row.cells) - count for row, count in zip(rows, counts, strict=False)}
    is_broken = len(pieces) > 1 or table.count(rows[0].line, n + 1) != n
    return whole if is_matrix and is_broken and whole.count(rows[0].line, n + 1) == n else table


def _whole_rows(pieces: Iterator[Row], n: int) -> Iterator[Row]:
    held = next(pieces)
    for line, cells in pieces:
        words = list(chain.from_iterable(map(str.split, cells)))
        if name := list(takewhile(lambda word: not is_number(word), words)):
            yield held
            held = Row(line, [" ".join(name), *words[len(name) :]])
        elif len(held.cells) <= n:
            held.cells.extend(words)
        else:
            yield held
            held = Row(line, words)
    yield held
