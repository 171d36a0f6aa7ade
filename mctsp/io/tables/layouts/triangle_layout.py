"""Finds a table that holds one half of a symmetric matrix, and tells how many vertices it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mctsp.io.objective import ContentError
from mctsp.io.tables.matrices import folded, is_count, whole_number
from mctsp.io.tables.rows import Row
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import ABSENT, is_number
from mctsp.io.text.quantities import is_weight

LOWER, UPPER, FLUSH_UPPER = "lower", "upper", "upper, with its rows pushed to the left"


@dataclass(frozen=True)
class Triangle:
    """`size` rows whose lengths run from 1 to `size`, or back."""

    form: str
    start: int  # the line of the first row
    size: int
    first: int  # the column where that row's numbers begin
    labels: int  # how many columns hold labels
    diagonal: bool = False  # whether each row begins or ends with the diagonal
    header: Row | None = None
    lone: Row | None = None  # the row of the vertex that has no numbers

    @property
    def n(self) -> int:
        return self.size + (not self.diagonal)

    def span(self, index: int) -> range:
        if self.form == LOWER:
            return range(self.first, self.first + index + 1)
        end = self.first + self.size
        return (
            range(self.first + index, end) if self.form == UPPER else range(self.first, end - index)
        )

    def edge_cell(self, index: int, row: Row) -> str:
        """The cell of a row that is on the diagonal, or next to it."""
        return row.cell(self.span(index)[-1 if self.form == LOWER else 0])


def is_padding(cell: str) -> bool:
    return cell.strip().lower() in ABSENT or cell.strip() in ("x", "X", "*", ".", "\\")


def filled_span(row: Row, since: int) -> range:
    """From a row's first number to its last, leaving out the columns before `since`."""

    def filled(column: int) -> bool:
        return not is_padding(row.cells[column]) and is_weight(row.cells[column])

    columns = range(since, len(row.cells))
    first = next(filter(filled, columns), None)
    return range(0) if first is None else range(first, next(filter(filled, reversed(columns))) + 1)


def find_triangle(table: Table) -> Triangle | None:
    weighted = [row for row in table.head if filled_span(row, 0)]
    if len(weighted) < 2:
        return None
    stated = whole_number(weighted[0].cell(0)) if len(weighted[0].cells) == 1 else None
    # A count, a header of numbers or a dated title may stand above.
    for skip, count in [(1, stated)] * bool(stated) + [(0, None), (1, None), (2, None)]:
        if skip < len(weighted) and (found := _triangle(table, weighted[skip:], count)):
            above = [row for row in weighted[:skip] if row != found.header]
            if count or all(not is_weight(row.cell(0)) and len(row.cells) < 3 for row in above):
                return found
    return None


def _triangle(table: Table, rows: Sequence[Row], count: int | None) -> Triangle | None:
    worded = max(_text_columns(row) for row in rows[:50])
    plain, numbered = (_fit(table, rows, labels, count) for labels in (worded, worded + 1))
    ids = [row.cell(worded) for row in rows]
    if len(set(ids)) < len(ids) or any(whole_number(cell) is None for cell in ids):
        return plain
    if not (plain and numbered):
        # Numbers are labels only beside an even diagonal, or where something else vouches for them.
        vouched = numbered and (numbered.header or numbered.lone or _is_even(numbered, rows))
        # After a first row without its diagonal, the first column of weights would pass for them.
        if numbered and worded and _follows_a_vertex(table, numbered):
            vouched = False
        return plain or (numbered if vouched else None)
    if _is_even(plain, rows):
        return plain
    if numbered.header and set(ids) <= {cell.strip() for cell in numbered.header.cells}:
        return numbered
    if worded:
        return plain
    if count or (numbered.header and not plain.header):
        return numbered
    if is_count(ids) and len(ids) > 3:
        raise ContentError(
            "ambiguous: the triangle's first column may be labels or weights; put the number of "
            "vertices on a line above it",
            rows[0].line,
        )
    return plain


def _follows_a_vertex(table: Table, triangle: Triangle) -> bool:
    above = [row for row in table.head if row.line < triangle.start]
    return bool(above) and above[-1] not in (triangle.header, triangle.lone)


def _text_columns(row: Row) -> int:
    """How many columns it takes to get past the labels that are words."""
    cells = row.cells[:4]
    worded = [not is_padding(cell) and not is_weight(cell) for cell in cells]
    return max((i + 1 for i, is_word in enumerate(worded) if is_word), default=0)


def _form(spans: Sequence[range], labels: int) -> tuple[str, int] | None:
    """With the first row's first column. In a long triangle, some rows may have gaps at an end."""
    first, stop = min(s.start - i for i, s in enumerate(spans)), max(s.stop for s in spans)
    forms = {
        (LOWER, labels): [range(labels, labels + i + 1) for i in range(len(spans))],
        (FLUSH_UPPER, labels): [range(labels, stop - i) for i in range(len(spans))],
        (UPPER, first): [range(first + i, stop) for i in range(len(spans))],
    }
    allowed = len(spans) // 4 if len(spans) > 5 else 0
    for form, wanted in forms.items():
        pairs = list(zip(spans, wanted, strict=True))
        inside = all(room.start <= span.start and span.stop <= room.stop for span, room in pairs)
        if inside and sum(span != room for span, room in pairs) <= allowed and form[1] >= labels:
            return form
    return None


def _fit(table: Table, rows: Sequence[Row], labels: int, count: int | None) -> Triangle | None:
    """The triangle that the rows make if so many columns hold labels."""
    spans = [filled_span(row, labels) for row in rows]
    body = [row for row, span in zip(rows, spans, strict=True) if span]
    if len(body) < 2 or not (form := _form([span for span in spans if span], labels)):
        return None
    if labels and not all(any(row.cells[:labels]) for row in body):
        return None
    # A header of numbers would fit as one more row.
    heads = [body[0].cell(labels + i) for i in range(2)]
    if any(heads == [row.cell(column) for row in body[1:3]] for column in range(labels)):
        return None
    size, after = 0, None
    for row in table.since(body[0].line):
        if filled_span(row, labels):
            size, after = size + 1, None
        else:
            after = after or row
    if form[0] != LOWER and max(span.stop for span in spans) - form[1] != size:
        return None
    triangle = Triangle(form[0], body[0].line, size, form[1], labels)
    above = [row for row in table.head if row.line < triangle.start]
    if count:
        above = [row for row in above if row.cells != [str(count)]]
    triangle = _with_vertices(triangle, body, above, after, count, table.separator)
    known = count or labels or triangle.header
    fits = count in (None, triangle.n) and triangle.n > 2 and (size > 2 or known)
    return triangle if fits else None


def _is_even(triangle: Triangle, rows: Sequence[Row]) -> bool:
    body = [row for row in rows if row.line >= triangle.start][: triangle.size]
    cells = {triangle.edge_cell(i, row) for i, row in enumerate(body)}
    return len({float(c) if c.replace(".", "", 1).isdecimal() else c for c in cells}) == 1


def _with_vertices(
    triangle: Triangle,
    body: list[Row],
    above: list[Row],
    after: Row | None,
    count: int | None,
    separator: str,
) -> Triangle:
    """Settles the header, and whether the diagonal is there or one vertex has no numbers."""
    size, labels, even = triangle.size, triangle.labels, _is_even(triangle, body)
    zeros = even and not triangle.edge_cell(0, body[0]).strip("0.,")
    lone = (above[-1] if above else None) if triangle.form == LOWER else after
    if not (labels and lone and lone.cell(0) and all(map(is_padding, lone.cells[labels:]))):
        lone = None
    names = {folded(cell) for row in body for cell in row.cells[:labels]}
    header = next((row for row in reversed(above) if _heads(row, names, len(body), size)), None)
    if lone and (lone == header or ": " in lone.cell(0) or (zeros and not header and not count)):
        lone = None
    triangle = replace(triangle, header=header, lone=lone)
    if count:
        diagonal = count == size
    elif header and not labels:
        diagonal = sum(bool(cell.strip()) for cell in header.cells) == size
    elif header:
        diagonal = not extra_title(triangle, body[0], cornered=even or separator != " ")
    else:
        diagonal = not lone if labels else even
    return replace(triangle, diagonal=diagonal, lone=None if diagonal else lone)


def _heads(row: Row, names: set[str], seen: int, size: int) -> bool:
    titles = [folded(cell) for cell in row.cells if cell.strip()]
    if names:
        return len(titles) >= size and 2 * len(names.intersection(titles)) >= seen
    numbered = any(map(is_number, titles))
    plain = not numbered or all(whole_number(title) is not None for title in titles)
    return plain and len(set(titles)) == len(titles) in (size, size + 1)


def extra_title(triangle: Triangle, top: Row, cornered: bool = False) -> str | None:
    """The header's name for the one vertex that has no row of numbers, if there is one.

    `cornered` says that the header has a cell above each column of labels.
    """
    if triangle.header is None:
        return None
    cells = [cell.strip() for cell in triangle.header.cells]
    own = {folded(cell) for cell in top.cells[: triangle.labels]}
    at = next((i for i, cell in reversed(list(enumerate(cells))) if folded(cell) in own), None)
    if triangle.form != LOWER:
        # The header of a triangle without its diagonal may leave out the first vertex.
        return cells[-1] if at is None or len(cells) - at > triangle.size else None
    # What stands just before the first row's label is the corner, or the first vertex.
    in_corner = at is None or at == 0 or (cornered and at <= triangle.labels)
    return None if in_corner or at is None else cells[at - 1] or None
