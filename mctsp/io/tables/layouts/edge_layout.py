"""Finds the header, the two ends and the weights of a table that is an edge list."""

from __future__ import annotations

import re
from itertools import chain

from mctsp.inputs.titles import Ends, bookkeeping_columns, end_columns, rank_columns, words
from mctsp.io.objective import ContentError, quote
from mctsp.io.options import Reading
from mctsp.io.tables.edges import EdgeLayout
from mctsp.io.tables.matrices import is_count
from mctsp.io.tables.rows import Row
from mctsp.io.tables.sample import Sample, is_remark
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import ABSENT, is_number
from mctsp.io.text.lines import label
from mctsp.io.text.quantities import is_amount

_TEXT_WORDS = {"name", "address", "date", "note", "notes", "comment", "geometry", "wkt", "code"}


def edge_layout(table: Table, sample: Sample, named: Row | None, reading: Reading) -> EdgeLayout:
    header = named or _edge_header(sample)
    indexed = header and not header.cell(0) and sample.width > 3
    ends = (named and end_columns(named.cells)) or (Ends(1, 2) if indexed else Ends(0, 1))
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
    start = min([body[0].line, *faulty])
    titles = [label(header.cell(i), header.line) if header else "" for i in range(width)]
    columns = [i for i in range(width) if i not in ends]
    chosen: dict[int, str | None] = {}
    if reading.options.choices and (header or not reading.several):
        for name, picked in reading.pick(titles):
            if len(picked) > 1 or picked[0] in ends:
                raise ContentError(
                    "in an edge list, columns takes one column of weights per objective"
                )
            chosen[picked[0]] = name
        columns = list(chosen)
    elif header:
        rows = [row for row in table.head if row.line >= body[0].line]
        columns = _weight_columns(titles, rows, ends, reading)
    names = [chosen.get(i) or titles[i] or None for i in columns]
    return EdgeLayout(start, columns, names, width, ends, named is not None)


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
        is_edge = row.cell(0) in vertices and row.cell(1) in vertices and _is_faulty_edge(row)
        # More titles than columns mean blank columns, or among spaces a sentence.
        extra = len(row.cells) - sample.width
        if not is_edge and row.cell(1) and (extra == 0 or (extra > 0 and sample.separator != " ")):
            return row
    return None


def _weight_columns(titles: list[str], rows: list[Row], ends: Ends, reading: Reading) -> list[int]:
    skipped, parts = {*ends, *bookkeeping_columns(titles)}, list(map(words, titles))
    columns = []
    for i, title in enumerate(titles):
        cells = [row.cell(i) for row in rows]
        filled = [cell for cell in cells if cell.lower() not in ABSENT]
        numbering = i < min(ends) and (not title or (len(cells) > 5 and is_count(cells)))
        # "distance_text" only spells out "distance_value".
        twins = parts[i][:-1], [*parts[i][:-1], "value"]
        spelled = parts[i][-1:] == ["text"] and any(twin and twin in parts for twin in twins)
        if i in skipped or numbering or spelled or not (title or any(cells)):
            continue
        if not filled or any(map(is_amount, filled)):
            columns.append(i)
        elif all(re.search(r"\d", cell) for cell in filled) and not _TEXT_WORDS & {*parts[i]}:
            reading.warn(
                f"column {quote(title)} is left out, since {quote(filled[0])} is not a number or "
                "a quantity; give columns to say which are the objectives"
            )
    ranks = rank_columns(titles, columns)
    for i in ranks:
        reading.warn(f"column {quote(titles[i])} is taken for a ranking and left out; see columns")
    return [i for i in columns if i not in ranks]


def _is_faulty_edge(row: Row) -> bool:
    """Whether a row that starts with two vertices is an edge, not a header such as "a,b,cost"."""
    return len(row.cells) < 3 or not all(is_remark([cell.strip()]) for cell in row.cells[2:])
