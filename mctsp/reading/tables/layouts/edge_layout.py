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
from mctsp.reading.state import Reading
from mctsp.reading.tables.layout import TEXT, Layout, Selection
from mctsp.reading.tables.layouts.given import check_header
from mctsp.reading.tables.layouts.sample import Sample, holds_only_text, leading_pairs
from mctsp.reading.text.cells import is_number, without_absent
from mctsp.reading.text.feature_cells import are_booleans
from mctsp.reading.text.lines import label
from mctsp.reading.text.names import is_count
from mctsp.reading.text.quantities import is_amount, is_unit, units_in
from mctsp.reading.text.rows import Row, column_of

_FEWEST_ROW_NUMBERS = 6  # Fewer weights than this may count up by chance.


def edge_layout(sample: Sample, reason: str, reading: Reading) -> Layout:
    header = _find_header(sample)
    ends = _find_ends(sample, header)
    header_line = header.line if header else 0
    body = [row for row in sample.body if row.line > header_line]
    if not body:
        raise ContentError("the edge list has no edges", sample.body[0].line)
    rows = sample.table.part(body[0].line).head  # Unlike the sample's, these are as written.
    # A header may title just the two ends.
    if header is None or len(header.cells) > 2:
        check_header(sample.table, sample.given, header, rows, reading)
    start = _first_edge([row for row in sample.above if row.line > header_line], body, ends).line
    titles = _titles(header, max(sample.width, max(ends) + 1))

    chosen: dict[int, str | None] = {}
    if reading.options.choices and (header or not reading.has_other_tables):
        chosen = _chosen_columns(titles, ends, reading)
        columns = [left_out(title, "not chosen") for title in titles]
        for i in chosen:
            columns[i] = Column(titles[i], Role.WEIGHTS)
    elif header:
        columns = _columns_by_content(titles, rows, ends)
    else:
        columns = [Column(title, Role.WEIGHTS) for title in titles]
    label_column = sample.given.label_column
    if label_column is not None and label_column not in ends:
        columns[label_column] = left_out(titles[label_column], "labels of the rows")
    columns[ends.tail] = Column(titles[ends.tail], Role.TAIL)
    columns[ends.head] = Column(titles[ends.head], Role.HEAD)
    if sample.units:
        for i, unit in units_in(sample.units.cells[: len(titles)]).items():
            columns[i] = columns[i]._replace(unit=unit)

    used = list(chosen) if chosen else _weight_columns(columns)
    objectives = [Selection(chosen.get(i) or titles[i] or None, (i,)) for i in used]
    skipped_lines = sample.skipped_lines()
    return Layout(sample.table, EDGES, reason, header, start, columns, objectives, skipped_lines)


def _find_header(sample: Sample) -> Row | None:
    if sample.header_naming_ends:
        return sample.header_naming_ends
    if sample.given.has_header is False:
        return None
    if sample.given.header:
        return sample.with_index_title(sample.given.header)
    if _has_default_titles(sample):
        return sample.body[0]
    return _header_above(sample)


def _has_default_titles(sample: Sample) -> bool:
    """Whether the first row is the header 0, 1, 2, which pandas writes for unnamed columns."""
    top, *rest = sample.body
    has_index = not top.cell(0)
    first_column = 1 if has_index else 0
    counts_up = top.cell(first_column) == "0" and is_count(top.cells[first_column:])
    if not counts_up or sample.above or not rest:
        return False
    # The row could be the edge from 0 to 1, but not if that follows or the vertices are words.
    pairs = leading_pairs(rest, first_column)
    return has_index or ("0", "1") in pairs or not any(map(is_number, chain(*pairs)))


def _header_above(sample: Sample) -> Row | None:
    """The nearest row above the numbers that has a title for each column and is no edge."""
    vertices = {*sample.column(0), *sample.column(1)} - {""}
    for row in map(sample.with_index_title, reversed(sample.above)):
        # "a,b,cost" is a header, even if a and b are vertices.
        weight_titles = [cell.strip() for cell in row.cells[2:]]
        is_titled = bool(weight_titles) and all(holds_only_text([cell]) for cell in weight_titles)
        is_edge = row.cell(0) in vertices and row.cell(1) in vertices and not is_titled
        # More titles than columns mean that some columns are blank, or between spaces a sentence.
        if sample.table.is_spaced:
            fits_the_columns = len(row.cells) == sample.width
        else:
            fits_the_columns = len(row.cells) >= sample.width
        if fits_the_columns and row.cell(1) and not is_edge:
            return row
    return None


def _find_ends(sample: Sample, header: Row | None) -> Ends:
    """The two columns that the header names as the ends, or else the first two after an index."""
    index_column = sample.given.label_column
    if header is not None:
        if named := end_columns(header.cells):
            return named
        if sample.given.has_labels is None and not header.cell(0) and sample.width > 3:
            index_column = 0
    tail, head, *_ = (column for column in range(3) if column != index_column)
    return Ends(tail, head)


def _first_edge(above: list[Row], body: list[Row], ends: Ends) -> Row:
    """Edges with faulty weights at the very top stand above the body, but are no titles."""
    vertices = {row.cell(end) for row in body for end in ends} - {""}
    return next((row for row in above if vertices.issuperset(row.cells_at(ends))), body[0])


def _titles(header: Row | None, least_width: int) -> list[str]:
    if header is None:
        return [""] * least_width
    width = max(least_width, len(header.cells))
    return [label(cell, header.line) for cell in header.cells_at(range(width))]


def _chosen_columns(titles: list[str], ends: Ends, reading: Reading) -> dict[int, str | None]:
    """The columns that the option `columns` chooses, each with the name that it gives to it."""
    chosen = {}
    for name, (column, *more) in reading.pick(titles):
        if more or column in ends:
            raise ContentError("in an edge list, columns takes one column of weights each")
        chosen[column] = name
    return chosen


def _weight_columns(columns: list[Column]) -> list[int]:
    return [i for i, column in enumerate(columns) if column.role is Role.WEIGHTS]


def _columns_by_content(titles: list[str], rows: list[Row], ends: Ends) -> list[Column]:
    """Each column as weights, or with the reason why it holds none."""
    bookkeeping = bookkeeping_columns(titles)
    title_words = list(map(words, titles))
    columns = []
    for i, title in enumerate(titles):
        cells = column_of(rows, i)
        if i in ends or i in bookkeeping:
            columns.append(left_out(title, "an id, or a fact about one end"))
        elif i < min(ends) and (not title or _are_row_numbers(cells)):
            columns.append(left_out(title, "row numbers"))
        elif _spells_out_another(title_words[i], title_words):
            columns.append(left_out(title, "another column, spelled out"))
        else:
            columns.append(_weights_or_text(title, cells))
    for i in rank_columns(titles, _weight_columns(columns)):
        columns[i] = left_out(titles[i], "taken for a ranking", Doubt.ALWAYS)
    return columns


def _are_row_numbers(cells: list[str]) -> bool:
    return len(cells) >= _FEWEST_ROW_NUMBERS and is_count(cells)


def _spells_out_another(title: list[str], all_titles: list[list[str]]) -> bool:
    """Whether the title is such as "distance_text", beside "distance" or "distance_value"."""
    if title[-1:] != ["text"]:
        return False
    stem = title[:-1]
    return (bool(stem) and stem in all_titles) or [*stem, "value"] in all_titles


def _weights_or_text(title: str, cells: list[str]) -> Column:
    filled = without_absent(cells)
    if is_one_way_title(title) or are_booleans(filled):
        return left_out(title, "yes or no, which may matter", Doubt.ALWAYS)
    if any(map(is_amount, filled)):
        return Column(title, Role.WEIGHTS)
    # A column whose first weights are all absent still shows by its title, or by cells like "NA".
    if not filled and (title or any(cells)) and not is_text_title(title):
        return Column(title, Role.WEIGHTS)
    if len(set(filled)) > 1 and all(map(is_unit, filled)):
        return left_out(title, "units that differ", Doubt.ALWAYS)
    if is_text_title(title):
        return left_out(title, TEXT)
    if filled and all(re.search(r"\d", cell) for cell in filled):
        return left_out(title, f"{quote(filled[0])} is no number", Doubt.ALWAYS)
    return left_out(title, TEXT, Doubt.IF_FIGURES)
