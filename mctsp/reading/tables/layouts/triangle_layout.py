"""Finds a table that holds one half of a symmetric matrix, and tells how many vertices it has."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from mctsp.reading.account import MATRIX, Column, Role, left_out
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.body import TOTAL
from mctsp.reading.tables.layout import FLUSH_UPPER, LOWER, UPPER, Layout, Selection, Triangle
from mctsp.reading.tables.layouts.given import Given
from mctsp.reading.tables.layouts.label_columns import label_column
from mctsp.reading.text.cells import ABSENT, is_number
from mctsp.reading.text.names import are_ids, folded, is_count, is_total, whole_number
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table


def triangle_layout(table: Table, triangle: Triangle, given: Given) -> Layout:
    start, header, kept = triangle.start, triangle.header, given.label_column
    rows = [row for row in table.part(start).head if filled_span(row, triangle.labels)]
    if triangle.labels and kept is None:
        kept = label_column(rows, triangle.labels, header)
    columns = [left_out("", "more labels")] * triangle.labels
    columns += [Column("", Role.WEIGHTS)] * (triangle.first + triangle.size - triangle.labels)
    if kept is not None:
        columns[kept] = Column("", Role.LABELS)
    end = next(islice(table.since(start), triangle.size - 1, None)).line
    asides = given.asides(table) | {row.line: TOTAL for row in _totals(table) if row.line > end}
    if triangle.lone:
        asides[triangle.lone.line] = "a label without weights"
    triangle = replace(triangle, extra=_extra_title(triangle, rows[0]))
    objectives = [Selection(None, tuple(range(triangle.labels, len(columns))))]
    reason = f"its rows make a triangle ({triangle.form})"
    return Layout(table, MATRIX, reason, header, start, columns, objectives, asides, triangle)


def _totals(table: Table) -> list[Row]:
    """A last row of totals. That of a vertex called Total would make the triangle longer."""
    rows = deque((row for row in table.rows() if filled_span(row, 1)), maxlen=2)
    if len(rows) < 2 or not is_total(rows[1].cell(0)):
        return []
    before, last = (len(filled_span(row, 1)) for row in rows)
    is_vertex = any(is_total(cell) for row in table.head[:4] for cell in row.cells[1:])
    return [] if is_vertex or abs(last - before) == 1 else [rows[1]]


def is_padding(cell: str) -> bool:
    return cell.strip().lower() in ABSENT or cell.strip() in ("x", "X", "*", ".", "\\")


def filled_span(row: Row, since: int) -> range:
    """From a row's first number to its last, leaving out the columns before `since`."""

    def filled(column: int) -> bool:
        return not is_padding(row.cells[column]) and is_weight(row.cells[column])

    columns = range(since, len(row.cells))
    first = next(filter(filled, columns), None)
    return range(0) if first is None else range(first, next(filter(filled, reversed(columns))) + 1)


def find_triangle(table: Table, given: Given) -> Triangle | None:
    if (
        len({sum(not is_padding(x) for x in row.cells) for row in table.head[-9:]}) == 1
        and table.head[9:]
    ):
        return None  # which spares a large table the passes below
    for row in _totals(table):
        table = table.part(0, row.line - 1)
    weighted = [row for row in given.under_header(table) if filled_span(row, 0)]
    stated = whole_number(weighted[0].cell(0)) if weighted and len(weighted[0].cells) == 1 else None
    # A count, a header of numbers or a dated title may stand above.
    starts = [(0, None), (1, None), (2, None)] if given.has_header is None else [(0, None)]
    for skip, count in [(1, stated), *starts] if stated else starts:
        rows = weighted[skip:]
        if len(rows) > 1 and (found := _triangle(table, rows, count, given)):
            above = [row for row in weighted[:skip] if row != found.header]
            if count or all(not is_weight(x.cell(0)) and len(filled_span(x, 0)) < 2 for x in above):
                return found
    return None


def _triangle(
    table: Table, rows: Sequence[Row], count: int | None, given: Given
) -> Triangle | None:
    worded = max(_text_columns(row) for row in rows[:50])
    if given.has_labels is not None:
        stated = 0 if given.label_column is None else max(given.label_column + 1, worded)
        return _fit(table, rows, stated, count, given)
    plain, numbered = (_fit(table, rows, labels, count, given) for labels in (worded, worded + 1))
    ids = [row.cell(worded) for row in rows]
    if not are_ids(ids):
        return plain
    if not (plain and numbered):
        # Numbers are labels only beside an even diagonal, or where something else vouches for them.
        vouched = numbered and (numbered.header or numbered.lone or _is_even(numbered, rows))
        # After a first row without its diagonal, the first column of weights would pass for them.
        if numbered and worded and (numbered.size < 3 or _follows_a_vertex(table, numbered)):
            vouched = False
        return plain or (numbered if vouched else None)
    if _is_even(plain, rows):
        return plain
    if numbered.header and set(ids) <= {cell.strip() for cell in numbered.header.cells}:
        return numbered
    if not worded and (count or (numbered.header and not plain.header)):
        return numbered
    if not worded and is_count(ids) and len(ids) > 3:
        fault = "ambiguous: the triangle's first column may be labels or weights"
        raise ContentError(f"{fault}; give labels=0 or labels=False", rows[0].line)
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


def _fit(
    table: Table, rows: Sequence[Row], labels: int, count: int | None, given: Given
) -> Triangle | None:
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
    above = [row for row in above if row.cells != [str(count)]]
    names = {folded(cell) for row in body for cell in row.cells[:labels]}
    header = given.header
    if given.has_header is None:
        header = next((row for row in reversed(above) if _heads(row, names, len(body), size)), None)
    lone = next(reversed(above), None) if form[0] == LOWER else after
    triangle = _with_vertices(replace(triangle, header=header), body, lone, count, table.separator)
    known = count or labels or triangle.header
    fits = count in (None, triangle.n) and triangle.n > 2 and (size > 2 or known)
    return triangle if fits else None


def _is_even(triangle: Triangle, rows: Sequence[Row]) -> bool:
    body = [row for row in rows if row.line >= triangle.start][: triangle.size]
    cells = {triangle.edge_cell(i, row) for i, row in enumerate(body)}
    return len({float(c) if c.replace(".", "", 1).isdecimal() else c for c in cells}) == 1


def _with_vertices(
    triangle: Triangle, body: list[Row], lone: Row | None, count: int | None, separator: str
) -> Triangle:
    """Settles whether the diagonal is there, or the row `lone` is a vertex without numbers."""
    size, labels, header = triangle.size, triangle.labels, triangle.header
    even = _is_even(triangle, body)
    zeros = even and not triangle.edge_cell(0, body[0]).strip("0.,")
    if not (labels and lone and lone.cell(0) and all(map(is_padding, lone.cells[labels:]))):
        lone = None
    if lone and (lone == header or ": " in lone.cell(0) or (zeros and not header and not count)):
        lone = None
    if count:
        diagonal = count == size
    elif header and not labels:
        diagonal = sum(bool(cell.strip()) for cell in header.cells) == size
    elif header:
        diagonal = (zeros and size > 2) or not _extra_title(
            triangle, body[0], cornered=even or separator != " "
        )
    else:
        diagonal = not lone if labels else even
    return replace(triangle, diagonal=diagonal, lone=None if diagonal else lone)


def _heads(row: Row, names: set[str], seen: int, size: int) -> bool:
    titles = [folded(cell) for cell in row.cells if cell.strip()]
    if names:
        return len(titles) >= size and len(names.intersection(titles)) >= max(seen / 2, 2)
    numbered = any(map(is_number, titles))
    plain = not numbered or all(whole_number(title) is not None for title in titles)
    return plain and len(set(titles)) == len(titles) in (size, size + 1)


def _extra_title(triangle: Triangle, top: Row, cornered: bool = False) -> str | None:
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
