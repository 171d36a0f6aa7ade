"""The data of TSPLIB's sections: weights, coordinates and edges."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import NumberParser
from mctsp.reading.text.lines import Line
from mctsp.reading.text.weight_cells import WeightParser
from mctsp.reading.tsplib.distances import AXES, MAX_COORDINATE

# A symmetric matrix's upper triangle by columns is its lower triangle by rows.
_BY_ROWS = {
    "UPPER_COL": "LOWER_ROW",
    "LOWER_COL": "UPPER_ROW",
    "UPPER_DIAG_COL": "LOWER_DIAG_ROW",
    "LOWER_DIAG_COL": "UPPER_DIAG_ROW",
}
FORMATS = ("FULL_MATRIX", *_BY_ROWS, *_BY_ROWS.values())
_NODE = re.compile(r"(\d{1,18})(\.0*|:)?")
_NODES_AT_ONCE = 2**15


def _columns(form: str, row: int, n: int) -> range:
    """The columns that a format lists for one row."""
    if form == "FULL_MATRIX":
        return range(n)
    diagonal = "DIAG" in form
    return range(row + 1 - diagonal, n) if "UPPER" in form else range(row + diagonal)


def read_weights(
    section: Iterator[Line], form: str, n: int, parser: WeightParser, line: int
) -> Array:
    form = _BY_ROWS.get(form, form)
    row_columns = [_columns(form, row, n) for row in range(n)]
    needed = f"the {sum(map(len, row_columns)):,} that DIMENSION {n} needs in this format"
    cells: list[str] = []
    origins: list[int] = []
    rows: list[Array] = []
    for row, span in enumerate(row_columns):
        while len(cells) < len(span):
            line, text = next(section, (line, ""))
            if not (words := text.split()):
                count = sum(map(len, rows)) + len(cells)
                raise ContentError(f"cut short: {count:,} weights of {needed}", line)
            cells += words
            origins += [line] * len(words)
        if row in span:
            cells[span.index(row)] = "0"
        rows.append(parser.parse(cells[: len(span)], origins.__getitem__))
        del cells[: len(span)], origins[: len(span)]
    if extra := (line, "") if cells else next(section, None):
        raise ContentError(f"there are more weights than {needed}", extra[0])
    # Allocated only now, when the file has shown that it holds what it claims.
    matrix = np.zeros((n, n), np.result_type(*{values.dtype for values in rows}))
    if any(map(np.ma.isMaskedArray, rows)):
        matrix = np.ma.array(matrix, mask=False)
    for row, (span, values) in enumerate(zip(row_columns, rows, strict=True)):
        matrix[row, span.start : span.stop] = values
        if form != "FULL_MATRIX":
            matrix[span.start : span.stop, row] = values
    return matrix


def read_nodes(nodes: Sequence[Line], kind: str) -> tuple[Array, Floats]:
    """The node numbers, sorted, and their coordinates."""
    axes, parser = AXES[kind], NumberParser()
    numbers, points = np.empty(len(nodes), np.int64), np.empty((len(nodes), axes))
    for top in range(0, len(nodes), _NODES_AT_ONCE):
        block = slice(top, top + _NODES_AT_ONCE)
        ids, cells, lines = [], [], []
        for line, text in nodes[block]:
            number, *words = text.split()
            if len(words) != axes or not (match := _NODE.fullmatch(number)):
                raise ContentError(f"{kind} needs a node number and {axes} coordinates", line)
            ids.append(int(match[1]))
            cells += words
            lines += [line] * axes
        numbers[block] = ids
        points[block] = parser.parse(cells, lines.__getitem__).reshape(-1, axes)
    order = np.argsort(numbers, kind="stable")
    if len(repeated := order[1:][np.diff(numbers[order]) == 0]):
        row = repeated[0]
        raise ContentError(f"node {numbers[row]} is listed twice", nodes[row][0])
    if len(too_far := np.flatnonzero(np.abs(points).max(axis=1) > MAX_COORDINATE)):
        row = too_far[0]
        raise ContentError("a coordinate is too large", nodes[row][0])
    return numbers[order], points[order]


def read_edges(section: Sequence[Line], numbers: Array, adjacent: bool = False) -> Array:
    """(m, 2) positions among the sorted node `numbers`.

    The section lists pairs up to a -1, or, if `adjacent`, a node and its neighbours up to each -1.
    """
    position = {str(number): i for i, number in enumerate(numbers.tolist())}
    ends: list[int] = []
    tail, line = None, 0
    for line, text in section:
        for word in text.split():
            if word == "-1" and (adjacent or tail is None):
                tail = None
            elif (node := position.get(word.lstrip("0") or "0")) is None:
                raise ContentError(f"an edge has {quote(word)} in place of a node", line)
            elif tail is None:
                tail = node
            else:
                ends += tail, node
                tail = tail if adjacent else None
    if tail is not None:
        raise ContentError("cut short: the last edge is not complete", line)
    return np.array(ends, np.int32).reshape(-1, 2)
