"""Writes NaN where a weight is absent, so that the first rows of a table show its shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mctsp.inputs.titles import end_columns
from mctsp.reading.text.cells import ABSENT, is_number, is_word
from mctsp.reading.text.feature_cells import shared_caption
from mctsp.reading.text.names import are_serial, is_count, whole_number
from mctsp.reading.text.rows import Row

_MOST_ROWS_ABOVE = 6


def with_weightless_edges_marked(rows: list[Row]) -> list[Row]:
    """Two vertices make an edge, even with no number beside them."""
    for i, header in enumerate(rows[:_MOST_ROWS_ABOVE]):
        if len(header.cells) > 2 and (ends := end_columns(header.cells)):
            others = [column for column in range(len(header.cells)) if column not in ends]
            return rows[: i + 1] + [
                _marked(_without_captioned(row, others), others)
                if all(map(row.cell, ends)) and not any(is_number(row.cell(c)) for c in others)
                else row
                for row in rows[i + 1 :]
            ]
    if any(is_number(row.cell(1)) for row in rows):
        return rows
    # Without such a header, a vertex is a word that recurs.
    times = Counter(row.cell(end) for row in rows for end in (0, 1))
    vertices = {word for word in times if times[word] > 1 and is_word(word)}
    others = list(range(2, max((len(row.cells) for row in rows), default=0)))
    return [
        _marked(row, others)
        if {row.cell(0), row.cell(1)} <= vertices and all(_is_gap(row, c) for c in others)
        else row
        for row in rows
    ]


def with_gaps_marked(rows: list[Row], separator: str, has_header: bool | None) -> list[Row]:
    width = 0 if separator == " " else max((len(row.cells) for row in rows), default=0)
    top = rows[:_MOST_ROWS_ABOVE]
    worded = [i for i, row in enumerate(top) if not any(map(is_number, row.cells))]
    start = max((i + 1 for i in worded if len(rows[i].cells) >= max(width, 3)), default=0)
    if not start and rows and has_header is None and _is_preamble(rows[0], width):
        start = 1
    data = [row for row in rows[start:] if any(map(is_number, row.cells))]
    # Among labels, "NA" is one more.
    labelled = any(is_word(row.cell(0)) for row in data)
    corner = data[0].line if data and has_header is None and _has_corner(data) else None
    marked = {
        row.line: _marked(row, range(labelled or row.line == corner, max(width, len(row.cells))))
        for row in data
    }
    return [marked.get(row.line, row) for row in rows]


def _without_captioned(row: Row, columns: Sequence[int]) -> Row:
    """A cell such as "Grade 3" may be a weight, which only `columns` can settle."""
    blanked = [i for i in columns if shared_caption([row.cell(i)])]
    return Row(row.line, ["" if i in blanked else cell for i, cell in enumerate(row.cells)])


def _has_corner(rows: list[Row]) -> bool:
    """Whether the first cell is blank as a header's is, and not as the whole diagonal is."""
    if rows[0].cell(0):
        return False
    if any(row.cell(i) for i, row in enumerate(rows)):
        return True
    titles, labels = rows[0].cells[1:], [row.cell(0) for row in rows[1:]]
    ascending = sorted(titles, key=lambda title: whole_number(title) or 0)
    numbered = are_serial(titles) or (len(titles) > 2 and is_count(ascending))
    repeated = len(set(labels).intersection(titles)) == len(labels)
    return numbered and all(titles) and (repeated or is_count(labels))


def _is_preamble(row: Row, width: int) -> bool:
    """Whether the row numbers the columns or states their count, and is no row cut short."""
    if len(row.cells) == 1:
        return whole_number(row.cell(0)) in (width, width - 1)
    return len(row.cells) >= width - 1 and is_count(row.cells)


def _is_gap(row: Row, column: int) -> bool:
    return row.cell(column).lower() in ABSENT


def _marked(row: Row, columns: Sequence[int]) -> Row:
    cells = row.cells + [""] * (max(columns, default=0) + 1 - len(row.cells))
    for column in columns:
        if _is_gap(row, column):
            cells[column] = "nan"
    return Row(row.line, cells)
