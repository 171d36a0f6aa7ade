"""Finds the header, the two ends and the weights of a table that is an edge list."""

from __future__ import annotations

import re
from itertools import chain

from mctsp.inputs.titles import (
    Ends,
    bookkeeping_columns,
    end_columns,
    is_one_way_title,
    is_text_title,
    rank_columns,
    words,
)
from mctsp.reading.account import EDGES, Column, Doubt, Role, left_out
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.body import TEXT
from mctsp.reading.tables.layout import Layout, Selection
from mctsp.reading.tables.layouts.given import check_header
from mctsp.reading.tables.layouts.sample import Sample, is_remark
from mctsp.reading.text.cells import ABSENT, is_number
from mctsp.reading.text.feature_cells import are_truths
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import is_count
from mctsp.reading.text.quantities import is_amount, is_unit, units_in
from mctsp.reading.text.rows import Row


def edge_layout(sample: Sample, reason: str, reading: Reading) -> Layout:
    table, given, header = sample.table, sample.given, sample.named_ends
    if header is None and given.has_header is not False:
        header = sample.numbered(given.header) if given.header else _edge_header(sample)
    indexed = header is not None and not header.cell(0) and sample.width > 3
    index = 0 if indexed and given.has_labels is None else given.label_column
    ends = (header and end_columns(header.cells)) or Ends(*[i for i in range(3) if i != index][:2])
    after = header.line if header else 0
    if not (body := [row for row in sample.body if row.line > after]):
        raise ContentError("the edge list has no edges", sample.body[0].line)
    rows = table.part(body[0].line).head
    if header is None or len(header.cells) > 2:
        check_header(table, given, header, rows, reading)
    between = [row for row in sample.above if row.line > after]
    # Edges with faulty weights at the very top must not pass for titles.
    vertices = {row.cell(end) for row in body for end in ends} - {""}
    start = next((x for x in between if vertices.issuperset(map(x.cell, ends))), body[0]).line
    width = max(sample.width, len(header.cells) if header else 0, max(ends) + 1)
    titles = [label(header.cell(i), header.line) if header else "" for i in range(width)]
    columns, names = [Column(title, Role.WEIGHTS) for title in titles], {}
    if reading.options.choices and (header or not reading.several):
        for name, (first, *more) in reading.pick(titles):
            if more or first in ends:
                raise ContentError("in an edge list, columns takes one column of weights each")
            names[first] = name
        columns = [
            x if i in names else left_out(x.title, "not chosen") for i, x in enumerate(columns)
        ]
    elif header:
        columns = _judged(titles, rows, ends)
    if given.label_column not in (None, *ends):
        columns[index or 0] = left_out(titles[index or 0], "labels of the rows")
    for i, role in zip(ends, (Role.TAIL, Role.HEAD), strict=True):
        columns[i] = Column(titles[i], role)
    used = list(names) or [i for i, column in enumerate(columns) if column.role is Role.WEIGHTS]
    for i, unit in units_in(sample.units.cells[:width] if sample.units else []).items():
        columns[i] = columns[i]._replace(unit=unit)
    objectives = [Selection(names.get(i) or titles[i] or None, (i,)) for i in used]
    return Layout(table, EDGES, reason, header, start, columns, objectives, sample.asides)


def _edge_header(sample: Sample) -> Row | None:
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
        # "a,b,cost" is a header, even if a and b are vertices.
        is_titled = len(row.cells) > 2 and all(is_remark([cell.strip()]) for cell in row.cells[2:])
        is_edge = row.cell(0) in vertices and row.cell(1) in vertices and not is_titled
        # More titles than columns mean blank columns, or among spaces a sentence.
        extra = len(row.cells) - sample.width
        if (
            not is_edge
            and row.cell(1)
            and (extra == 0 or (extra > 0 and sample.table.separator != " "))
        ):
            return row
    return None


def _judged(titles: list[str], rows: list[Row], ends: Ends) -> list[Column]:
    """Each column as weights, or with the reason why it holds none."""
    known, parts, columns = bookkeeping_columns(titles), list(map(words, titles)), []
    for i, title in enumerate(titles):
        cells = [row.cell(i) for row in rows]
        filled = [cell for cell in cells if cell.lower() not in ABSENT]
        # "distance_text" only spells out "distance_value".
        twins = parts[i][:-1], [*parts[i][:-1], "value"]
        if i in ends or i in known:
            columns.append(left_out(title, "an id, or a fact about one end"))
        elif i < min(ends) and (not title or (len(cells) > 5 and is_count(cells))):
            columns.append(left_out(title, "row numbers"))
        elif parts[i][-1:] == ["text"] and any(twin and twin in parts for twin in twins):
            columns.append(left_out(title, "another column, spelled out"))
        elif is_one_way_title(title) or are_truths(filled):
            columns.append(left_out(title, "yes or no, which may matter", Doubt.ALWAYS))
        elif any(map(is_amount, filled)) or (
            not filled and (title or any(cells)) and not is_text_title(title)
        ):
            columns.append(Column(title, Role.WEIGHTS))
        elif len(set(filled)) > 1 and all(map(is_unit, filled)):
            columns.append(left_out(title, "units that differ", Doubt.ALWAYS))
        elif is_text_title(title):
            columns.append(left_out(title, TEXT))
        elif filled and all(re.search(r"\d", cell) for cell in filled):
            columns.append(left_out(title, f"{quote(filled[0])} is no number", Doubt.ALWAYS))
        else:
            columns.append(left_out(title, TEXT, Doubt.IF_FIGURES))
    for i in rank_columns(titles, [i for i, x in enumerate(columns) if x.role is Role.WEIGHTS]):
        columns[i] = left_out(titles[i], "taken for a ranking", Doubt.ALWAYS)
    return columns
