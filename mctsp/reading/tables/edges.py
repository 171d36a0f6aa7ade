"""Edge lists: two columns of vertices and one column for each objective."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.frames.edge_lists import edge_matrix, first_conflict, has_reverse
from mctsp.inputs.missing import MISSING_HINT
from mctsp.inputs.titles import end_columns
from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.tables.body import Body, is_note
from mctsp.reading.tables.layout import NOTE, TOTAL, Layout
from mctsp.reading.text.cells import NumberParser
from mctsp.reading.text.feature_cells import (
    Parse,
    are_booleans,
    shared_caption,
    with_booleans,
    without_caption,
)
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import is_total, spelling_hint
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import WeightParser, concatenated

_CELLS_AT_ONCE = 2**14
# A list may repeat edges. It is refused once it has two rows for each pair, and this many more.
_SPARE_ROWS = 512
# np.savetxt writes vertex 1 as 1.000000000000000000e+00, and other programs as 1.0.
_VERTEX_AS_FLOAT = re.compile(r"\d{1,15}\.0+|\d\.\d+e\+(0\d|1[0-4])")


class _Edges(NamedTuple):
    """Arrays with one entry for each edge."""

    lines: Array
    tails: Array
    heads: Array
    weights: list[Array]  # one array for each objective


class _Vertices:
    """Numbers the vertices in the order in which they appear."""

    def __init__(self, objective_count: int) -> None:
        self._objective_count = objective_count
        self.by_cell: dict[str, int] = {}  # Cells that differ in spacing may name the same vertex.
        self.by_label: dict[str, int] = {}

    def numbers(self, tails: Sequence[str], heads: Sequence[str], lines: Sequence[int]) -> Array:
        """An array with the tails' numbers in its first row, and the heads' in its second."""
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
        check_size_at(self._objective_count, len(self.by_label), line)

    def finish(self) -> tuple[Labels, Array]:
        """The labels, sorted if they are integers, and each vertex's position among them."""
        labels = self._typed_labels()
        integers = [value for value in labels if isinstance(value, int)]
        if not integers:
            return labels, np.arange(len(labels))
        position_of = {value: i for i, value in enumerate(sorted(integers))}
        return tuple(position_of), np.array([position_of[value] for value in integers])

    def _typed_labels(self) -> Labels:
        texts = list(self.by_label)
        if all(map(_VERTEX_AS_FLOAT.fullmatch, texts)):
            values = list(map(float, texts))
            if all(map(float.is_integer, values)) and len(set(values)) == len(values):
                return tuple(map(int, values))
        return typed_labels(texts)


def read_edges(body: Body) -> list[Objective]:
    layout = body.layout
    reading = body.reading
    allows_gaps = reading.options.missing is not None
    parsers = _weight_parsers(body, allows_gaps)
    edges, labels = _parse_edges(body, parsers)
    n = len(labels)
    _check_no_conflict(edges, labels)
    _check_enough_edges(body, len(edges.lines), n)
    directed = reading.options.mirror is False or bool(
        has_reverse(edges.tails, edges.heads, n).any()
    )
    if not allows_gaps:
        _check_complete(edges, labels, directed)
    elif hint := spelling_hint(labels):
        reading.warn(hint)
    units = {i: parser.unit or layout.columns[i].unit for i, parser in parsers.items()}
    body.finish(n, units)
    objectives = []
    for selection, weights in zip(layout.objectives, edges.weights, strict=True):
        build = partial(edge_matrix, edges.tails, edges.heads, weights, n, directed)
        unit = units[selection.columns[0]]
        objectives.append(Objective(selection.name, n, build, labels, unit, from_columns=True))
    return objectives


def _weight_parsers(body: Body, allows_gaps: bool) -> dict[int, WeightParser]:
    """A parser for each column of weights."""
    layout = body.layout
    warn = body.reading.warn
    columns = [selection.columns[0] for selection in layout.objectives]
    if not columns:
        raise ContentError("the edge list has no column of weights", layout.start)
    numbers = NumberParser(layout.table.separator, layout.sample(columns), warn)
    return {i: WeightParser(numbers, allows_gaps, warn, layout.sample([i])) for i in columns}


def _parse_edges(body: Body, parsers: dict[int, WeightParser]) -> tuple[_Edges, Labels]:
    """The edges, less any from a vertex to itself, and the labels of their vertices."""
    layout = body.layout
    width = len(layout.columns)
    [tail_column] = layout.columns_with(Role.TAIL)
    [head_column] = layout.columns_with(Role.HEAD)
    parse_by_column = {i: _column_parser(body, i, parser) for i, parser in parsers.items()}
    vertices = _Vertices(len(parsers))
    rows = body.rows(_row_filter(layout, tail_column, head_column, vertices))
    blocks = []
    row_count = 0
    for lines, cells in _blocks(rows, width):
        tails, heads = vertices.numbers(cells[tail_column::width], cells[head_column::width], lines)
        is_edge = tails != heads
        keep = is_edge.tolist()
        edge_lines = list(compress(lines, keep))
        weights = []
        for column, parse in parse_by_column.items():
            weight_cells = list(compress(cells[column::width], keep))
            weights.append(parse(weight_cells, edge_lines.__getitem__))
        blocks.append([np.array(edge_lines, np.int64), tails[is_edge], heads[is_edge], *weights])
        row_count += len(lines)
        if row_count > 2 * len(vertices.by_label) ** 2 + _SPARE_ROWS:
            raise ContentError("the same edges are listed over and over", lines[-1])
    if not blocks:
        raise ContentError("the edge list has no edges", layout.start)
    all_lines, all_tails, all_heads, *all_weights = map(concatenated, zip(*blocks, strict=True))
    blocks.clear()
    labels, position = vertices.finish()
    return _Edges(all_lines, position[all_tails], position[all_heads], all_weights), labels


def _row_filter(
    layout: Layout, tail_column: int, head_column: int, vertices: _Vertices
) -> Callable[[Row], str | None]:
    """A function that gives the reason why a row is no edge, and None for an edge."""
    width = len(layout.columns)
    known = vertices.by_cell

    def reason_to_skip(row: Row) -> str | None:
        cells = row.cells
        # Nearly every row is a full one between known vertices, and needs no closer look.
        if len(cells) == width and cells[tail_column] in known and cells[head_column] in known:
            return None
        has_lost_a_blank = len(cells) < width and layout.table.is_spaced
        is_incomplete = has_lost_a_blank or not (row.cell(tail_column) and row.cell(head_column))
        if is_incomplete and any(map(is_total, cells)):
            return TOTAL
        return NOTE if is_note(row) else None

    return reason_to_skip


def _blocks(rows: Iterator[Row], width: int) -> Iterator[tuple[list[int], list[str]]]:
    """For each block of rows, their lines and all their cells in one list.

    Keeping a list for each row would set off the garbage collector again and again.
    """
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
    if are_booleans(sample):
        return with_booleans(weights.parse)
    # "Route 7" is a name, unless the user has chosen its column.
    if body.reading.options.choices:
        caption = shared_caption(sample)
        if caption:
            return without_caption(weights.parse, caption)
    return weights.parse


def _check_no_conflict(edges: _Edges, labels: Labels) -> None:
    conflict = first_conflict(edges.tails, edges.heads, edges.weights, len(labels))
    if not conflict:
        return
    earlier, later = conflict
    tail = quote(labels[edges.tails[later]])
    head = quote(labels[edges.heads[later]])
    raise ContentError(
        f"the edge from {tail} to {head} has other weights on line {edges.lines[earlier]}",
        int(edges.lines[later]),
    )


def _check_enough_edges(body: Body, edge_count: int, n: int) -> None:
    """A table with too few rows to connect its vertices was probably mistaken for an edge list."""
    header = body.layout.header
    is_stated = body.reading.options.kind or (header and end_columns(header.cells))
    if edge_count < n - 1 and not is_stated:
        fault = f"ambiguous: as an edge list, this has only {edge_count:,} edges for {n:,} vertices"
        raise ContentError(f'{fault}; if it is one, give kind="edges"', body.layout.start)


def _check_complete(edges: _Edges, labels: Labels, directed: bool) -> None:
    """Raises an error that names a missing edge, if there is one."""
    # This works on the edges alone, so a short list of many vertices costs no n by n array.
    n = len(labels)
    tails, heads = np.divmod(_sorted_distinct(edges.tails * n + edges.heads), n)
    if not directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    lacks_an_edge = np.bincount(tails, minlength=n) < n - 1
    if not lacks_an_edge.any():
        return
    u = int(lacks_an_edge.argmax())
    v = min(set(range(n)) - {u, *heads[tails == u].tolist()})
    if directed:
        remarks = [f"the list ends without an edge from {quote(labels[u])} to {quote(labels[v])}"]
        two_way_edges = np.flatnonzero(has_reverse(tails, heads, n))
        if len(two_way_edges) > 0:
            example = two_way_edges[0]
            ends = f"{quote(labels[tails[example]])} and {quote(labels[heads[example]])}"
            remarks.append(f"it is directed, as it has {ends} in both directions")
    else:
        ends = f"{quote(labels[u])} and {quote(labels[v])}"
        remarks = [f"the list ends without an edge between {ends}"]
    if hint := spelling_hint(labels):
        remarks.append(hint)
    remarks.append(MISSING_HINT)
    raise ContentError("; ".join(remarks), int(edges.lines.max(initial=1)))


def _sorted_distinct(codes: Array) -> Array:
    # NumPy's `unique` hashes, which is many times slower than sorting for a million codes.
    ordered = np.sort(codes)
    distinct: Array = ordered[np.diff(ordered, prepend=-1) != 0]
    return distinct
