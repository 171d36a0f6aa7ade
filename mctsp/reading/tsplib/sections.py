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
END_OF_LIST = "-1"
_NODE_NUMBER = re.compile(r"(\d{1,18})(\.0*|:)?")  # Eighteen digits always fit into int64.
_NODES_AT_ONCE = 2**15  # Parsing in blocks limits the memory that the cells take as text.


def _columns(form: str, row: int, n: int) -> range:
    """The columns that a format lists for one row."""
    if form == "UPPER_ROW":
        return range(row + 1, n)
    if form == "UPPER_DIAG_ROW":
        return range(row, n)
    if form == "LOWER_ROW":
        return range(row)
    if form == "LOWER_DIAG_ROW":
        return range(row + 1)
    return range(n)


def read_weights(
    section: Iterator[Line], form: str, n: int, parser: WeightParser, line: int
) -> Array:
    """The (n, n) matrix of a section in one of `FORMATS`, however its lines are broken.

    `line` is where an error is reported if the section is empty.
    """
    form = _BY_ROWS.get(form, form)
    columns_by_row = [_columns(form, row, n) for row in range(n)]
    rows = _parsed_rows(section, columns_by_row, parser, line)

    # The matrix is allocated only now, when the file has shown that it holds what it claims.
    dtypes = {values.dtype for values in rows}
    matrix = np.zeros((n, n), np.result_type(*dtypes))
    if any(map(np.ma.isMaskedArray, rows)):
        matrix = np.ma.array(matrix, mask=False)
    for row, (columns, values) in enumerate(zip(columns_by_row, rows, strict=True)):
        matrix[row, columns.start : columns.stop] = values
        if form != "FULL_MATRIX":
            matrix[columns.start : columns.stop, row] = values
    return matrix


def _parsed_rows(
    section: Iterator[Line], columns_by_row: list[range], parser: WeightParser, line: int
) -> list[Array]:
    """Each row's weights. Raises unless the section holds exactly as many as the rows need."""
    weight_count = sum(map(len, columns_by_row))
    needed = f"the {weight_count:,} that DIMENSION {len(columns_by_row)} needs in this format"
    pending: list[str] = []  # These cells have been read, and are not yet part of a row.
    pending_lines: list[int] = []
    rows: list[Array] = []
    for row, columns in enumerate(columns_by_row):
        width = len(columns)
        while len(pending) < width:
            line, text = next(section, (line, ""))
            words = text.split()
            if not words:
                count = sum(map(len, rows)) + len(pending)
                raise ContentError(f"cut short: {count:,} weights of {needed}", line)
            pending += words
            pending_lines += [line] * len(words)
        if row in columns:
            pending[columns.index(row)] = "0"  # Files put all sorts of things on the diagonal.
        rows.append(parser.parse(pending[:width], pending_lines.__getitem__))
        del pending[:width]
        del pending_lines[:width]

    too_many = f"there are more weights than {needed}"
    if pending:
        raise ContentError(too_many, line)
    extra = next(section, None)
    if extra is not None:
        extra_line, _ = extra
        raise ContentError(too_many, extra_line)
    return rows


def read_nodes(nodes: Sequence[Line], weight_type: str) -> tuple[Array, Floats]:
    """The node numbers, sorted, and their coordinates."""
    parser = NumberParser()
    numbers = np.empty(len(nodes), np.int64)
    points = np.empty((len(nodes), AXES[weight_type]))
    for top in range(0, len(nodes), _NODES_AT_ONCE):
        block = slice(top, top + _NODES_AT_ONCE)
        numbers[block], points[block] = _parsed_nodes(nodes[block], weight_type, parser)

    order = np.argsort(numbers, kind="stable")
    repeats_previous = np.diff(numbers[order]) == 0
    repeated_rows = order[1:][repeats_previous]
    if len(repeated_rows):
        row = repeated_rows[0]
        line, _ = nodes[row]
        raise ContentError(f"node {numbers[row]} is listed twice", line)
    distant_rows = np.flatnonzero(np.abs(points).max(axis=1) > MAX_COORDINATE)
    if len(distant_rows):
        line, _ = nodes[distant_rows[0]]
        raise ContentError("a coordinate is too large", line)
    return numbers[order], points[order]


def _parsed_nodes(
    nodes: Sequence[Line], weight_type: str, parser: NumberParser
) -> tuple[list[int], Array]:
    """The node numbers and the coordinates on some lines, in the order of the lines."""
    axes = AXES[weight_type]
    numbers = []
    cells = []
    line_of_cell = []
    for line, text in nodes:
        number, *coordinates = text.split()
        match = _NODE_NUMBER.fullmatch(number)
        if not match or len(coordinates) != axes:
            raise ContentError(f"{weight_type} needs a node number and {axes} coordinates", line)
        numbers.append(int(match[1]))
        cells += coordinates
        line_of_cell += [line] * axes
    return numbers, parser.parse(cells, line_of_cell.__getitem__).reshape(-1, axes)


def read_edges(section: Sequence[Line], node_numbers: Array, adjacent: bool = False) -> Array:
    """The edges of a section, as (m, 2) positions among `node_numbers`.

    The section lists pairs up to a -1, or, if `adjacent`, a node and its neighbours up to each -1.
    """
    position_of_node = {str(number): i for i, number in enumerate(node_numbers.tolist())}
    ends: list[int] = []
    tail = None
    line = 0
    for line, text in section:
        for word in text.split():
            if word == END_OF_LIST and (adjacent or tail is None):
                tail = None
                continue
            without_leading_zeros = word.lstrip("0") or "0"
            node = position_of_node.get(without_leading_zeros)
            if node is None:
                raise ContentError(f"an edge has {quote(word)} in place of a node", line)
            if tail is None:
                tail = node
                continue
            ends += (tail, node)
            if not adjacent:
                tail = None
    if tail is not None:
        raise ContentError("cut short: the last edge is not complete", line)
    return np.array(ends, np.int32).reshape(-1, 2)
