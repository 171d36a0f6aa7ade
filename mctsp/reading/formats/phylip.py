"""PHYLIP's matrices, whose rows may be wrapped and whose names may hold spaces."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, pairwise, takewhile

from mctsp.reading.text.cells import is_number, is_word
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_COUNT_CELLS = 9  # So many cells are enough to see that the first row holds only a count.


def unwrapped(table: Table) -> Table:
    """A PHYLIP matrix with each row and each name in one piece. Any other table is left alone."""
    if len(table.head) < 2:
        return table
    count_row, *rows = table.head
    n = whole_number(" ".join(count_row.cells[:_COUNT_CELLS]))
    if not n or table.separator not in " \t" or not is_word(rows[0].cell(0)):
        return table
    joined = table.changed(lambda pieces: _whole_rows(pieces, n))
    weight_counts = [len(row.cells) - 1 for row in joined.head[1:]]

    def has_n_rows(candidate: Table) -> bool:
        return candidate.count(rows[0].line, n + 1) == n

    # If no row is wrapped and all names take equally many cells, the table is fine as it stands.
    name_widths = {len(row.cells) - count for row, count in zip(rows, weight_counts, strict=False)}
    needs_joining = len(name_widths) > 1 or not has_n_rows(table)
    if needs_joining and _is_square_or_triangle(weight_counts, n) and has_n_rows(joined):
        return joined
    return table


def _is_square_or_triangle(weight_counts: list[int], n: int) -> bool:
    """Whether rows with so many weights each can begin a matrix over n vertices."""
    if set(weight_counts) == {n}:
        return True
    steps = {after - before for before, after in pairwise(weight_counts)}
    return steps in ({1}, {-1}) and max(weight_counts) <= n


def _whole_rows(pieces: Iterator[Row], n: int) -> Iterator[Row]:
    """Joins the words of each name, and adds a line without a name to an unfinished row."""
    current = next(pieces)
    for line, cells in pieces:
        words = list(chain.from_iterable(map(str.split, cells)))
        name_words = list(takewhile(lambda word: not is_number(word), words))
        if name_words:
            yield current
            weights = words[len(name_words) :]
            current = Row(line, [" ".join(name_words), *weights])
        elif len(current.cells) <= n:
            current.cells.extend(words)
        else:
            yield current
            current = Row(line, words)
    yield current
