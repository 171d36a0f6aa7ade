"""Files that hold several objectives one after another, or wrap the rows of one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.sample import has_even_diagonal, resembles_edges
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

_MOST_TITLE_ROWS = 4


class Section(NamedTuple):
    name: str | None
    matrix: Table
    share: Table  # of the file: the matrix, and what stands around it


class _Mark(NamedTuple):
    """A row without most of its cells."""

    line: int
    width: int
    weighted: bool
    start: list[str]


def stated_sizes(table: Table) -> tuple[list[int], list[Row]]:
    """The one or two whole numbers that open a file, and the first rows after them."""
    sizes: list[int] = []
    for i, row in enumerate(table.head):
        words = " ".join(islice(filter(str.strip, row.cells), 3)).replace(",", " ").split()
        numbers = [whole_number(word) or 0 for word in words]
        if not all(numbers) or len(sizes) + len(numbers) > 2:
            return sizes, table.head[i:]
        sizes += numbers
    return [], table.head


def size_lines(table: Table) -> dict[int, str]:
    rest = stated_sizes(table)[1]
    return {row.line: "the sizes" for row in table.head[: len(table.head) - len(rest)]}


def coordinate_groups(table: Table) -> tuple[int, int] | None:
    """k and the first line, if a line "k n" is followed by n rows with an x and y per objective."""
    sizes, rows = stated_sizes(table)
    width = len(rows[0].cells) if rows else 0
    if len(sizes) != 2 or width < 4 or width % 2 or width // 2 not in sizes:
        return None
    k, n = width // 2, sum(sizes) - width // 2
    if any(len(row.cells) != width or not all(map(is_number, row.cells)) for row in rows):
        return None
    pairs = [(row.cell(0), row.cell(1)) for row in rows]
    if resembles_edges(pairs) or (n == width and has_even_diagonal(rows, range(n))):
        return None
    return (k, rows[0].line) if table.count(rows[0].line, n + 1) == n else None


def sections(table: Table) -> list[Section]:
    """The matrices that stand one under another; none if there are not several."""
    sizes, rows = stated_sizes(table)
    weighted = [row for row in rows if _is_weighted(row)]
    width = max((len(row.cells) for row in weighted), default=0)
    if len(weighted) < 4 or not table.may_have(2 * width - 4):
        return []
    most = (MAX_OBJECTIVES + 1) * (width + _MOST_TITLE_ROWS)
    top, marks = weighted[0], []
    # A header of numbers parts the matrices as one of words does.
    numbered = not is_number(top.cell(0)) and top.cells[1:3] == [r.cell(0) for r in weighted[1:3]]
    for row in islice(table.since(rows[0].line), most + 1):
        is_header = numbered and row.cells[1:] == top.cells[1:]
        marks.append(
            _Mark(row.line, len(row.cells), _is_weighted(row) and not is_header, row.cells[:1])
        )
    if len(marks) > most:
        return []
    runs = _runs(marks)
    if len(runs) == 1:
        runs = _cut(table, runs[0], weighted, sizes)
    if len(runs) < 2 or len({len(run) for run in runs}) > 1:
        return []
    if len(runs[0]) < 2 or not -1 <= width - len(runs[0]) <= 2:
        return []
    found, after = [], 0
    for run in runs:
        above = [mark for mark in marks if after < mark.line < run[0].line]
        # A triangle's vertex may have a row with no numbers; a header has a cell per column.
        header = next((mark for mark in reversed(above) if mark.width >= len(run)), None)
        titles = [mark for mark in above if mark is not header and not is_number(mark.start[0])]
        named = titles[-1] if titles else header if header and header.width > len(run) else None
        name = named and label(named.start[0], named.line).rstrip(":")
        share = table.part(after + 1, math.inf if run is runs[-1] else run[-1].line)
        found.append(
            Section(name or None, share.part((header or run[0]).line, run[-1].line), share)
        )
        after = run[-1].line
    distinct = len({section.name for section in found}) > 1
    return found if distinct else [section._replace(name=None) for section in found]


def _is_weighted(row: Row) -> bool:
    count = sum(map(is_weight, row.cells[:40]))
    return 2 * count >= min(len(row.cells), 40) and len(row.cells) > 1


def _runs(marks: Sequence[_Mark]) -> list[list[_Mark]]:
    runs: list[list[_Mark]] = [[]]
    for mark in marks:
        if mark.weighted:
            runs[-1].append(mark)
        elif runs[-1]:
            runs.append([])
    return [run for run in runs if run]


def _cut(table: Table, run: list[_Mark], head: list[Row], sizes: list[int]) -> list[list[_Mark]]:
    """Cuts rows with nothing between them, where the stated sizes or the diagonals say so."""
    labelled = int(not is_weight(head[0].cell(0)) and bool(head[0].cell(0)))
    n = max(mark.width for mark in run) - labelled
    k, rest = divmod(len(run), n)
    if rest or k < 2 or (labelled and run[0].start != run[n].start):
        return []
    parts = [run[top : top + n] for top in range(0, len(run), n)]
    if sorted(sizes) == sorted([k, n]):
        return parts
    columns = range(labelled, labelled + n)
    heads = (table.part(part[0].line, part[-1].line).head for part in parts)
    pairs = [(row.cell(0), row.cell(1)) for row in head]
    even = not resembles_edges(pairs) and all(has_even_diagonal(rows, columns) for rows in heads)
    if even and len(sizes) == 2:
        fault = (
            f"the file begins with {sizes[0]} and {sizes[1]}, but holds {k} matrices of size {n}"
        )
        raise ContentError(fault, run[-1].line)
    return parts if even and (n > 2 or sizes) else []
