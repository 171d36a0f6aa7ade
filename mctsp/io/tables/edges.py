"""Edge lists: two columns of vertices and one column for each objective."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.edge_lists import edge_matrix, first_conflict, two_way
from mctsp.inputs.missing import REMEDY
from mctsp.inputs.titles import Ends
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.options import Reading
from mctsp.io.tables.matrices import is_total
from mctsp.io.tables.rows import Row
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import NumberParser, is_number
from mctsp.io.text.lines import label, typed_labels
from mctsp.io.text.weight_cells import WeightParser, joined

_BLOCK = 512  # rows parsed at a time


@dataclass(frozen=True)
class EdgeLayout:
    start: int  # the line of the first edge
    columns: list[int]  # those with weights
    names: list[str | None]  # of those
    width: int
    ends: Ends
    named: bool  # whether the header says which columns are the ends


def resembles_edges(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether these are the edges of a complete graph, or the first ones of a numbered graph."""
    vertices = {vertex for pair in pairs for vertex in pair}
    n = len(vertices)
    if len(pairs) < 3 or len(set(pairs)) < len(pairs):
        return False
    if any(u == v for u, v in pairs):
        return len(pairs) == n * n
    numbered = any(vertices == {str(i + start) for i in range(n)} for start in (0, 1))
    complete = len(set(map(frozenset, pairs))) == n * (n - 1) // 2
    return complete or (numbered and n <= len(pairs) + 1)


class _Vertices:
    """Numbers the vertices in the order in which they appear."""

    def __init__(self, k: int) -> None:
        self._k = k
        self._by_cell: dict[str, int] = {}
        self.by_label: dict[str, int] = {}

    def number(self, cell: str, line: int) -> int:
        if cell not in self._by_cell:
            name = label(cell, line)
            if not name:
                raise ContentError("an edge lacks one of its two vertices", line)
            self._by_cell[cell] = self.by_label.setdefault(name, len(self.by_label))
            check_size_at(self._k, len(self.by_label), line)
        return self._by_cell[cell]

    def finish(self) -> tuple[Labels, Array]:
        """The labels, sorted if they are integers, and each vertex's place among them."""
        labels = typed_labels(list(self.by_label))
        # np.savetxt writes vertex 1 as 1.000000000000000000e+00.
        if all(re.fullmatch(r"\d{1,15}\.0+|\d\.\d+e\+(0\d|1[0-4])", t) for t in self.by_label):
            values = list(map(float, self.by_label))
            if all(map(float.is_integer, values)) and len(set(values)) == len(values):
                labels = tuple(map(int, values))
        integers = [value for value in labels if isinstance(value, int)]
        if not integers:
            return labels, np.arange(len(labels))
        place = {value: i for i, value in enumerate(sorted(integers))}
        return tuple(place), np.array([place[value] for value in integers])


def read_edges(table: Table, layout: EdgeLayout, reading: Reading) -> list[Objective]:
    if not layout.columns:
        raise ContentError("the edge list has no column of weights", layout.start)
    rows, gaps = table.since(layout.start), reading.options.missing is not None
    data = [row for row in table.head if row.line >= layout.start]
    cells = [row.cell(i) for row in data for i in layout.columns]
    numbers, k = NumberParser(table.separator, cells, reading.warn), len(layout.columns)
    parsers = [WeightParser(numbers, gaps, reading.warn, cells[i::k]) for i in range(k)]
    vertices = _Vertices(len(layout.columns))
    blocks, count = [], 0
    while block := list(islice(rows, _BLOCK)):
        blocks.append(_block(block, layout, vertices, parsers))
        count += len(block)
        if count > 2 * len(vertices.by_label) ** 2 + _BLOCK:
            raise ContentError("the same edges are listed over and over", block[-1].line)
    if not vertices.by_label:
        raise ContentError("the edge list has no edges", layout.start)
    lines, tails, heads, *weights = (joined(parts) for parts in zip(*blocks, strict=True))
    del blocks
    labels, place = vertices.finish()
    tails, heads = place[tails], place[heads]
    n = len(labels)
    if conflict := first_conflict(tails, heads, weights, n):
        earlier, later = conflict
        raise ContentError(
            f"the edge from {quote(labels[tails[later]])} to {quote(labels[heads[later]])} has "
            f"other weights on line {lines[earlier]}",
            int(lines[later]),
        )
    if not layout.named and n > len(lines) + 1:
        raise ContentError(
            f"ambiguous: as an edge list, this has only {len(lines):,} edges for {n:,} vertices",
            layout.start,
        )
    directed = reading.options.mirror is False or bool(two_way(tails, heads, n).any())
    if not gaps:
        _check_complete(np.unique(tails * n + heads), directed, lines, labels)
    elif hint := _spelling_hint(labels):
        reading.warn(hint.removeprefix("; "))
    return [
        Objective(
            name,
            n,
            partial(edge_matrix, tails, heads, values, n, directed),
            labels,
            parser.unit,
            from_columns=True,
        )
        for name, values, parser in zip(layout.names, weights, parsers, strict=True)
    ]


def _block(
    rows: list[Row], layout: EdgeLayout, vertices: _Vertices, parsers: list[WeightParser]
) -> list[Array]:
    """Lines, tails, heads and each objective's weights, without loops."""
    lines, tails, heads, kept = [], [], [], []
    first, second = layout.ends
    for line, cells in rows:
        if _is_note(cells):
            continue
        if len(cells) > layout.width:
            raise ContentError(f"the row has {len(cells)} cells, not {layout.width}", line)
        cells += [""] * (layout.width - len(cells))
        if not (cells[first] and cells[second]) and any(map(is_total, cells)):
            continue
        tail, head = vertices.number(cells[first], line), vertices.number(cells[second], line)
        if tail != head:
            lines.append(line)
            tails.append(tail)
            heads.append(head)
            kept.append(cells)
    weights = [
        parser.parse([row[i] for row in kept], lines.__getitem__)
        for i, parser in zip(layout.columns, parsers, strict=True)
    ]
    return [np.array(lines, np.int64), *np.array([tails, heads], np.int32), *weights]


def _is_note(cells: list[str]) -> bool:
    """A lone word is no note: it may be a vertex without edges."""
    marked = cells[0].startswith("#") or (len(cells) == 1 and ":" in cells[0])
    return marked and not any(map(is_number, cells))


def _check_complete(codes: Array, directed: bool, lines: Array, labels: Labels) -> None:
    """Works on the edges alone, so a short list of many vertices costs no n by n array."""
    n = len(labels)
    tails, heads = np.divmod(codes, n)
    if not directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    short = np.bincount(tails, minlength=n) < n - 1
    if short.any():
        u = int(short.argmax())
        v = min(set(range(n)) - {u, *heads[tails == u].tolist()})
        tail, head = quote(labels[u]), quote(labels[v])
        between = f"from {tail} to {head}" if directed else f"between {tail} and {head}"
        fault = f"the list ends without an edge {between}"
        for i in np.flatnonzero(two_way(tails, heads, n))[:1] if directed else ():
            both = f"{quote(labels[tails[i]])} and {quote(labels[heads[i]])}"
            fault += f"; it is directed, as it has {both} in both directions"
        raise ContentError(f"{fault}{_spelling_hint(labels)}; {REMEDY}", int(lines.max(initial=1)))


def _spelling_hint(labels: Labels) -> str:
    """A vertex spelled in two ways is a common cause of a missing edge."""
    spellings: dict[str, str] = {}
    for name in (name for name in labels if isinstance(name, str)):
        letters = re.sub(r"\W", "", unicodedata.normalize("NFKD", name).casefold()) or name
        if (other := spellings.setdefault(letters, name)) != name:
            return f"; {quote(other)} and {quote(name)} count as two vertices"
    return ""
