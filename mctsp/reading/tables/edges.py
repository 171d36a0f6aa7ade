"""Edge lists: two columns of vertices and one column for each objective."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.frames.edge_lists import edge_matrix, first_conflict, two_way
from mctsp.inputs.missing import REMEDY
from mctsp.inputs.titles import end_columns
from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.tables.body import NOTE, TOTAL, Body, is_note
from mctsp.reading.text.cells import NumberParser
from mctsp.reading.text.feature_cells import (
    Parse,
    are_truths,
    shared_caption,
    with_truths,
    without_caption,
)
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import is_total, spelling_hint
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import WeightParser, joined

_CELLS_AT_ONCE = 2**14
_SPARE_ROWS = 512  # which a short list may have beyond two for each pair


class _Vertices:
    """Numbers the vertices in the order in which they appear."""

    def __init__(self, k: int) -> None:
        self._k = k
        self.by_cell: dict[str, int] = {}
        self.by_label: dict[str, int] = {}

    def numbers(self, tails: Sequence[str], heads: Sequence[str], lines: Sequence[int]) -> Array:
        """The tails' numbers, and under them the heads'."""
        try:
            return self._known_numbers(tails, heads)
        except KeyError:
            pass
        for tail, head, line in zip(tails, heads, lines, strict=True):
            self._add(tail, line)
            self._add(head, line)
        return self._known_numbers(tails, heads)

    def _known_numbers(self, tails: Sequence[str], heads: Sequence[str]) -> Array:
        numbers = map(self.by_cell.__getitem__, chain(tails, heads))
        return np.fromiter(numbers, np.int32, 2 * len(tails)).reshape(2, -1)

    def _add(self, cell: str, line: int) -> None:
        if cell in self.by_cell:
            return
        name = label(cell, line)
        if not name:
            raise ContentError("an edge lacks one of its two vertices", line)
        self.by_cell[cell] = self.by_label.setdefault(name, len(self.by_label))
        check_size_at(self._k, len(self.by_label), line)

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


def read_edges(body: Body) -> list[Objective]:
    layout, reading = body.layout, body.reading
    used, gaps = (
        [each.columns[0] for each in layout.objectives],
        reading.options.missing is not None,
    )
    if not used:
        raise ContentError("the edge list has no column of weights", layout.start)
    numbers = NumberParser(layout.table.separator, layout.sample(used), reading.warn)
    parsers = {i: WeightParser(numbers, gaps, reading.warn, layout.sample([i])) for i in used}
    vertices = _Vertices(len(used))
    lines, tails, heads, *weights = _parsed(body, parsers, vertices)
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
    is_stated = reading.options.kind or (layout.header and end_columns(layout.header.cells))
    if n > len(lines) + 1 and not is_stated:
        fault = f"ambiguous: as an edge list, this has only {len(lines):,} edges for {n:,} vertices"
        raise ContentError(f'{fault}; if it is one, give kind="edges"', layout.start)
    directed = reading.options.mirror is False or bool(two_way(tails, heads, n).any())
    if not gaps:
        _check_complete(_distinct(tails * n + heads), directed, lines, labels)
    elif hint := spelling_hint(labels):
        reading.warn(hint)
    units = {i: parsers[i].unit or layout.columns[i].unit for i in used}
    body.finish(n, units)
    builders = (partial(edge_matrix, tails, heads, values, n, directed) for values in weights)
    return [
        Objective(name, n, build, labels, units[i], from_columns=True)
        for (name, (i,), _), build in zip(layout.objectives, builders, strict=True)
    ]


def _parsed(body: Body, parsers: dict[int, WeightParser], vertices: _Vertices) -> list[Array]:
    """Lines, tails, heads and each objective's weights, without loops."""
    layout = body.layout
    [first], [second] = layout.having(Role.TAIL), layout.having(Role.HEAD)
    parses = {i: _column_parser(body, i, each) for i, each in parsers.items()}
    width = len(layout.columns)
    known = vertices.by_cell

    def why_not(row: Row) -> str | None:
        cells = row.cells
        # Nearly every row is a full one between known vertices, and needs no closer look.
        if len(cells) == width and cells[first] in known and cells[second] in known:
            return None
        is_short = layout.table.separator == " " and len(cells) < width
        is_incomplete = is_short or not (row.cell(first) and row.cell(second))
        if is_incomplete and any(map(is_total, cells)):
            return TOTAL
        return NOTE if is_note(row) else None

    blocks = []
    count = 0
    for lines, cells in _blocks(body.rows(why_not), width):
        tails, heads = vertices.numbers(cells[first::width], cells[second::width], lines)
        is_edge = tails != heads
        kept = is_edge.tolist()
        edge_lines = list(compress(lines, kept))
        weights = []
        for column, parse in parses.items():
            weights.append(
                parse(list(compress(cells[column::width], kept)), edge_lines.__getitem__)
            )
        blocks.append([np.array(edge_lines, np.int64), tails[is_edge], heads[is_edge], *weights])
        count += len(lines)
        if count > 2 * len(vertices.by_label) ** 2 + _SPARE_ROWS:
            raise ContentError("the same edges are listed over and over", lines[-1])
    if not blocks:
        raise ContentError("the edge list has no edges", layout.start)
    return [joined(parts) for parts in zip(*blocks, strict=True)]


def _blocks(rows: Iterator[Row], width: int) -> Iterator[tuple[list[int], list[str]]]:
    """Lines, and their cells end to end. Keeping the rows would set off the garbage collector."""
    while True:
        lines: list[int] = []
        cells: list[str] = []
        for row in islice(rows, 1 + _CELLS_AT_ONCE // width):
            lines.append(row.line)
            cells += row.cells
        if not lines:
            return
        yield lines, cells


def _column_parser(body: Body, column: int, weights: WeightParser) -> Parse:
    sample = body.layout.sample([column])
    if are_truths(sample):
        return with_truths(weights.parse)
    # "Route 7" is a name, unless the user has chosen its column.
    if body.reading.options.choices and (caption := shared_caption(sample)):
        return without_caption(weights.parse, caption)
    return weights.parse


def _distinct(codes: Array) -> Array:
    """Sorts, since NumPy's `unique` hashes, which is many times slower for a million codes."""
    ordered = np.sort(codes)
    distinct: Array = ordered[np.diff(ordered, prepend=-1) != 0]
    return distinct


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
        hints = filter(None, [fault, spelling_hint(labels), REMEDY])
        raise ContentError("; ".join(hints), int(lines.max(initial=1)))
