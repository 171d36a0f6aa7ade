"""Tell from a table's first rows where its data starts, and if it is a matrix or an edge list."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from mctsp.io.cells import NumberParser, is_number
from mctsp.io.edges import EdgeLayout, endpoint_columns, read_edges, resembles_edges
from mctsp.io.matrices import MatrixLayout, folded, is_count, is_total, read_matrix
from mctsp.io.objective import ContentError, Objective
from mctsp.io.rows import Row, find_separator, split, split_rows
from mctsp.io.text import Line, is_comment

_MAX_EDGE_COLUMNS = 40
_INDEX_NAMES = ("", "#", "id", "index", "unnamed: 0")
_NOT_WEIGHTS = ("#", "id", "index", "unnamed: 0", "edge", "edge id", "edge_id", "label")
_QUANTITY = re.compile(r"\W*([A-Z]{3} ?)?\d")  # "$12" or "12 km": a weight, though a faulty one


@dataclass(frozen=True)
class _Sample:
    """The first rows of a table."""

    above: list[Row]  # titles, headers and units
    body: list[Row]  # from the first row that is mostly numbers
    numeric: list[bool]  # for each column
    separator: str

    @property
    def width(self) -> int:
        return len(self.numeric)

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body]

    def numbered(self, header: Row) -> Row:
        """The header with a cell for the row numbers, which R's write.table leaves out."""
        lacks_one = len(header.cells) == self.width - 1 > 2 and header.cell(0)
        if lacks_one and is_count(self.column(0)):
            return Row(header.line, ["", *header.cells])
        return header


def read_table(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> list[Objective]:
    """Read a table whose first lines are `head`; each call of `lines` starts it afresh."""
    separator = find_separator(head)
    first = list(_until(split_rows(lines(), separator), head[-1][0]))
    margin = min((_indent(row) for row in first), default=0)

    def rows(start: int) -> Iterator[Row]:
        for row in split_rows(lines(), separator):
            if margin and _indent(row) < margin:
                raise ContentError("a cell stands to the left of the table", row.line)
            if row.line >= start:
                yield Row(row.line, row.cells[margin:]) if margin else row

    sample = _sample([Row(row.line, row.cells[margin:]) for row in first], separator, head[0][0])
    top = sample.body[0]
    if not sample.above:
        sample.above.extend(_commented_header(head, top, separator))
    layout = _layout(sample, lambda: sum(1 for _ in islice(rows(top.line), sample.width + 2)))
    data = [row for row in sample.body if row.line >= layout.start]
    parser = NumberParser(separator, (row.cell(i) for row in data for i in layout.columns))
    if isinstance(layout, EdgeLayout):
        return read_edges(rows(layout.start), layout, parser)
    return [read_matrix(rows(layout.start), layout, parser)]


def _until(rows: Iterator[Row], last: int) -> Iterator[Row]:
    for row in rows:
        yield row
        if row.line >= last:
            return


def _indent(row: Row) -> int:
    return next(i for i, cell in enumerate(row.cells) if cell.strip())


def _commented_header(head: Sequence[Line], top: Row, separator: str) -> list[Row]:
    """A header written as a comment, as np.savetxt does, if it cannot well be a sentence."""
    comments = [(number, text) for number, text in head if number < top.line and is_comment(text)]
    if not comments:
        return []
    number, text = comments[-1]
    row = Row(number, split(text.lstrip("#% "), separator, number, iter(())))
    fits = separator != " " and f"{separator} " not in text and len(row.cells) == len(top.cells) > 1
    return [row] if fits or endpoint_columns(row) == (0, 1) else []


def _sample(rows: list[Row], separator: str, line: int) -> _Sample:
    late = rows[-max(2, min(8, len(rows) // 2)) :]
    width = max((len(row.cells) for row in late), default=0)
    numeric = []
    for column in range(width):
        cells = [row.cell(column) for row in late if row.cell(column)]
        numeric.append(bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells))
    columns = [column for column in range(width) if numeric[column]][:64]
    for i, row in enumerate(rows):
        count = sum(is_number(row.cell(column)) for column in columns)
        if count and 2 * count >= len(columns) and len(row.cells) >= min(3, width):
            # In a 2 by 2 matrix the last column is blank but for the first row.
            numeric += [is_number(cell) for cell in row.cells[width:]]
            return _Sample(rows[:i], rows[i:], numeric, separator)
    raise ContentError("found no rows of numbers; expected TSPLIB, a matrix or an edge list", line)


def _layout(sample: _Sample, count_rows: Callable[[], int]) -> MatrixLayout | EdgeLayout:
    narrow = 3 <= sample.width <= _MAX_EDGE_COLUMNS
    candidates = reversed([*map(sample.numbered, sample.above), sample.body[0]])
    named = next((row for row in candidates if narrow and endpoint_columns(row)), None)
    if narrow and _starts_with_two_names(sample):
        return _edge_layout(sample, named)
    if labelled := _labelled_layout(sample, named):
        return labelled
    matrix = _plain_layout(sample, count_rows)
    if not narrow:
        return matrix
    data = [row for row in sample.body if row.line >= matrix.start and not is_total(row.cell(0))]
    skip = int(matrix.label_column == 0 and is_count([row.cell(0) for row in data]))
    pairs = [(row.cell(skip), row.cell(skip + 1)) for row in data]
    counting_top = is_count(sample.body[0].cells)
    edge_like = resembles_edges(pairs) or (counting_top and resembles_edges(pairs[1:]))
    square = len(data) == len(matrix.columns)
    even_diagonal = _has_even_diagonal(data, matrix.columns)
    if named:
        # u, v, w may as well be the vertices of a matrix.
        letters = all(len(cell.strip()) == 1 for cell in named.cells)
        is_matrix = square and letters and even_diagonal and not edge_like
        return matrix if is_matrix else _edge_layout(sample, named)
    if square and edge_like and not even_diagonal:
        raise ContentError(
            "ambiguous: this may be a square matrix or an edge list; start an edge list with a "
            "header such as 'from,to,weight', or give a matrix row and column labels",
            matrix.start,
        )
    ids = [cell for cell in chain(sample.column(0), sample.column(1)) if is_number(cell)]
    whole = all(re.fullmatch(r"[-+]?\d+(\.0*)?|\d\.\d+e\+\d+", cell) for cell in ids)
    if not square and whole and (edge_like or len(data) > len(matrix.columns) + 1):
        return _edge_layout(sample, None)
    return matrix


def _starts_with_two_names(sample: _Sample) -> bool:
    """Whether the first two columns, row numbers aside, hold text."""
    rows = (
        sample.body[1:] if sample.body[1:] and is_count(sample.body[0].cells[1:]) else sample.body
    )
    skip = int(sample.width > 3 and is_count([row.cell(0) for row in rows]))
    texts = [[row.cell(column) for row in rows] for column in (skip, skip + 1)]
    return all(any(cells) and 2 * sum(map(is_number, cells)) < len(cells) for cells in texts)


def _has_even_diagonal(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    return len({row.cell(i) for row, i in zip(rows, columns, strict=False)}) == 1


def _labelled_layout(sample: _Sample, named: Row | None) -> MatrixLayout | None:
    """The layout of a matrix in which a header repeats the labels of the rows."""
    top = sample.body[0]
    after_numbers = sample.numeric[:3] == [True, False, True] and is_count(sample.column(0))
    for column in dict.fromkeys([int(after_numbers), sample.width - 1]):
        for header in [*reversed(sample.above), top]:
            body = [row for row in sample.body if row.line > header.line]
            labels = [folded(row.cell(column)) for row in body if not is_total(row.cell(column))]
            shift = int(column == 0 and len(header.cells) == sample.width - 1)
            titles = {folded(cell) for i, cell in enumerate(header.cells) if shift or i != column}
            matches = len(titles.intersection(labels) - {""})
            if 2 * matches < max(len(labels), 1) or (header is named and matches < len(labels)):
                continue
            if header is top and not (column == 0 and _is_header(top, body, shift, matches)):
                continue
            shift = shift and bool(header.cell(0))
            header = Row(header.line, [""] * shift + header.cells)
            return _matrix_layout(sample, body[0].line, header, column)
    return None


def _is_header(top: Row, body: list[Row], shift: int, matches: int) -> bool:
    """Whether a row of numbers holds labels: a symmetric matrix also repeats it as a column."""
    if shift:
        return matches == len(body) and len(body[0].cells) > len(top.cells)
    corner = top.cell(0)
    if is_number(corner):
        return False
    diagonal = [row.cell(i) for i, row in enumerate(body, 1)]
    if 2 * diagonal.count(corner) < len(diagonal) or not all(is_number(r.cell(0)) for r in body):
        return True
    cells = [cell.strip() for cell in top.cells[1:]]
    ids = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,18}", cell)]
    if len(cells) > 2 and (is_count(cells) or (len(ids) > 7 and ids == sorted(set(ids)))):
        raise ContentError(
            "ambiguous: the first row and column may be labels or weights; put a word in the "
            "corner if they are labels, or 0 on the diagonal if they are weights",
            top.line,
        )
    return False


def _plain_layout(sample: _Sample, count_rows: Callable[[], int]) -> MatrixLayout:
    """The layout of a matrix with labels on one side at most, or with two sets that differ."""
    top, width = sample.body[0], sample.width
    label_column = 0 if width > 1 and not sample.numeric[0] else None
    for header in reversed(sample.above):
        filled = [cell for cell in header.cells[1:] if cell.strip()]
        if len(header.cells) == width and len(set(filled)) == width - 1 and width > 1:
            indexed = folded(header.cell(0)) in _INDEX_NAMES
            return _matrix_layout(sample, top.line, header, 0 if indexed else label_column)
        if len(header.cells) == width - 1 > 1 and sample.numeric[0] and is_count(sample.column(0)):
            return _matrix_layout(sample, top.line, Row(header.line, ["", *header.cells]), 0)
    if len(sample.body) > 1:
        second = sample.body[1].line
        # The diagonal tells a header even where rows have been cut off.
        fits = [_has_even_diagonal(sample.body[skip:], range(width)) for skip in (0, 1)]
        headed = fits == [False, True] and len(sample.body) > 4
        if is_count(top.cells) and (headed or count_rows() == width + 1):
            return _matrix_layout(sample, second, top, None)
        diagonal = [row.cell(i) for i, row in enumerate(sample.body[1:], 1)]
        if not top.cell(0) and is_count(top.cells[1:]) and all(map(is_number, diagonal)):
            return _matrix_layout(sample, second, top, 0)
    return _matrix_layout(sample, top.line, None, label_column)


def _matrix_layout(
    sample: _Sample, start: int, header: Row | None, label_column: int | None
) -> MatrixLayout:
    width = max(sample.width, len(header.cells) if header else 0)
    # Row numbers may stand before the labels.
    first = 2 if label_column == 1 and width > 2 else 0
    columns = [i for i in range(first, width) if i != label_column]
    if header:
        vertices = set() if label_column is None else set(map(folded, sample.column(label_column)))
        while len(columns) > 1 and (
            is_total(title := header.cell(columns[-1]))
            or (folded(title) not in vertices and _is_remark(sample.column(columns[-1])))
        ):
            columns.pop()
    return MatrixLayout(start, columns, width, header, label_column)


def _is_remark(cells: Sequence[str]) -> bool:
    absent = ("", "-", "na", "n/a", "#n/a", "nan", "inf", "-inf", "null", "none")
    return not any(map(_QUANTITY.match, cells)) and any(c.lower() not in absent for c in cells)


def _edge_layout(sample: _Sample, named: Row | None) -> EdgeLayout:
    header = named or _edge_header(sample)
    indexed = header and not header.cell(0) and sample.width > 3
    ends = (named and endpoint_columns(named)) or ((1, 2) if indexed else (0, 1))
    after = header.line if header else 0
    body = [row for row in sample.body if row.line > after]
    if not body:
        raise ContentError("the edge list has no edges", sample.body[0].line)
    # Edges with faulty weights at the very top must not pass for titles.
    vertices = {row.cell(end) for row in body for end in ends} - {""}
    faulty = [
        row.line
        for row in sample.above
        if row.line > after and vertices.issuperset(map(row.cell, ends))
    ]
    width = max(sample.width, len(header.cells) if header else 0)
    columns = [i for i in range(width) if i not in ends]
    if header:
        columns = [i for i in columns if _holds_weights(header, body, i, i < min(ends))]
    return EdgeLayout(min([body[0].line, *faulty]), columns, width, header, ends)


def _edge_header(sample: _Sample) -> Row | None:
    """The header of an edge list whose titles do not say which columns are the ends."""
    top, *rest = sample.body
    indexed = int(not top.cell(0))
    pairs = {(row.cell(indexed), row.cell(indexed + 1)) for row in rest}
    # pandas numbers unnamed columns. 0,1,2 is no edge if that edge follows, or vertices are words.
    numbered = top.cell(indexed) == "0" and is_count(top.cells[indexed:]) and not sample.above
    worded = not any(map(is_number, chain(*pairs)))
    if numbered and rest and (indexed or worded or ("0", "1") in pairs):
        return top
    vertices = {*sample.column(0), *sample.column(1)} - {""}
    for row in map(sample.numbered, reversed(sample.above)):
        is_edge = row.cell(0) in vertices and row.cell(1) in vertices and _is_faulty_edge(row)
        # More titles than columns mean blank columns, or among spaces a sentence.
        extra = len(row.cells) - sample.width
        if not is_edge and row.cell(1) and (extra == 0 or (extra > 0 and sample.separator != " ")):
            return row
    return None


def _holds_weights(header: Row, body: list[Row], column: int, before_ends: bool) -> bool:
    title, cells = folded(header.cell(column)), [row.cell(column) for row in body]
    if title in _NOT_WEIGHTS or _is_remark(cells):
        return False
    if before_ends:
        return bool(title) and not (len(cells) > 5 and is_count(cells))
    return bool(title) or any(cells)


def _is_faulty_edge(row: Row) -> bool:
    """Whether a row that starts with two vertices is an edge, not a header such as "a,b,cost"."""
    return len(row.cells) < 3 or not all(_is_remark([cell.strip()]) for cell in row.cells[2:])
