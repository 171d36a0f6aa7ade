"""Gives each column of a table of points its role."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mctsp.core.phrases import listing
from mctsp.inputs import titles as by_title
from mctsp.reading.account import POINTS, Column, Doubt, Role, left_out
from mctsp.reading.formats.stacks import size_lines
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Picked, Reading
from mctsp.reading.tables.body import TEXT
from mctsp.reading.tables.layout import Layout, Selection
from mctsp.reading.tables.layouts.features import Features
from mctsp.reading.tables.layouts.given import check_header, warn_of
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.names import are_ids, are_serial, is_count, is_total
from mctsp.reading.text.quantities import is_figure, is_unit, units_in
from mctsp.reading.text.table import Table


def grouped_layout(table: Table, k: int, start: int, reading: Reading) -> Layout:
    """A line "k n", and then an x and a y for each objective."""
    metric = reading.metric_for(reading.stem) or "euclidean"
    objectives = [Selection(None, (2 * i, 2 * i + 1), metric) for i in range(k)]
    columns, reason = [Column("", Role.COORDINATE)] * 2 * k, "it begins with k and n"
    return Layout(table, POINTS, reason, None, start, columns, objectives, size_lines(table))


def point_layout(features: Features, reason: str, reading: Reading) -> Layout:
    table, given, header, titles = features.table, features.given, features.header, features.titles
    check_header(table, given, header, features.items, reading)
    chosen = bool(reading.options.choices)
    picked = _grouped(features, reading) if chosen else [_unchosen(features, reading)]
    objectives = [_with_metric(each, features, reading) for each in picked]
    used = {i for each in objectives for i in each.columns}
    on_globe = any(each.metric == "haversine" for each in objectives)
    units = units_in(features.units.cells) if features.units else {}
    columns = []
    for i, title in enumerate(titles):
        if i in used:
            columns.append(Column(title, Role.COORDINATE, unit=units.get(i)))
        elif on_globe and features.is_compass(i) and used & {i - 1, i + 1}:
            columns.append(Column(title, Role.HEMISPHERE))
        else:
            columns.append(_spare(features, i, chosen))
    free = [i for i, column in enumerate(columns) if column.role is Role.LEFT_OUT]
    if (labels := _label_column(features, free)) is not None and labels not in used:
        columns[labels] = Column(titles[labels], Role.LABELS)
    if given.has_header is None:
        _doubt_header(features, sorted(used), reading)
    asides = given.asides(table) | ({features.units.line: "units"} if features.units else {})
    return Layout(table, POINTS, reason, header, features.body[0].line, columns, objectives, asides)


def _doubt_header(features: Features, used: list[int], reading: Reading) -> None:
    """Warns where a guess about the header may have cost a point, or added one or a column."""
    header, top, table = features.header, features.body[0], features.table
    cells = [(header or top).cell(i) for i in used]
    if header:
        is_numeric = all(map(is_figure, cells)) and any(re.match(r"[-+.]?\d", x) for x in cells)
        if is_numeric and not is_count(cells) and not reading.options.choices:
            warn_of(header, "the header", reading)
        is_shifted = any(x.line == header.line and x.cell(0) != header.cell(0) for x in table.head)
        if is_shifted and are_ids(features.column(0)) and not are_serial(features.column(0), 3):
            warn_of(header, "a header without a title for the first column", reading)
    elif by_title.is_label_title(top.cell(0)) or _are_years(cells):
        warn_of(top, "a point", reading)


def _are_years(cells: Sequence[str]) -> bool:
    return (
        are_ids(cells)
        and are_serial(cells, least=3)
        and 1800 < int(cells[0]) < int(cells[-1]) < 2200
    )


def _spare(features: Features, column: int, has_chosen: bool) -> Column:
    """Why a column is left out."""
    title, cells = features.titles[column], features.column(column)
    if has_chosen:
        return left_out(title, "not chosen" if column in features.numeric else TEXT)
    if column in features.measured:
        return left_out(title, "not one of the coordinates", Doubt.ALWAYS)
    if column in features.numeric:
        return left_out(title, "a name or an id")
    if by_title.is_text_title(title):
        return left_out(title, TEXT)
    if len(set(cells)) > 1 and all(map(is_unit, cells)):
        return left_out(title, "units that differ", Doubt.ALWAYS)
    return left_out(title, TEXT, Doubt.IF_FIGURES)


def _unchosen(features: Features, reading: Reading) -> Picked:
    """The columns of the one objective that a table has without `columns`."""
    metric, columns, titles = reading.options.metric, features.measured, features.titles
    is_open = features.given.has_labels is None
    if len(features.coordinates) > 1:
        groups = "; ".join(listing([quote(titles[i]) for i in x]) for x in features.coordinates)
        raise ContentError(f"there are several sets of coordinates ({groups}); choose with columns")
    if features.coordinates:
        [columns] = map(list, features.coordinates)
    elif metric == "haversine" and len(columns) == 3 and are_ids(features.column(columns[0])):
        columns = columns[1:]
    elif metric == "hamming":
        worded = [i for i in range(1, len(titles)) if i not in features.numeric]
        columns = sorted(columns + [i for i in worded if not _are_distinct(features.column(i))])
    elif is_open and len(columns) > 2 and columns[0] == 0 and _may_be_ids(features):
        reading.warn("the first column is taken for a coordinate; give labels=0 or labels=False")
    if not columns:
        raise ContentError("found no column of numbers", features.body[0].line)
    return Picked(None, tuple(columns))


def _grouped(features: Features, reading: Reading) -> list[Picked]:
    """A bare column is an objective, unless it means nothing without other bare columns."""
    picked = reading.pick(features.titles)
    bare = [columns[0] for name, columns in picked if name is None]
    groups = [tuple(i for i in group if i in bare) for group in features.coordinates]
    if reading.options.metric in ("haversine", "cosine", "correlation"):
        groups = [tuple(bare)]
    grouped: list[Picked] = []
    for name, columns in picked:
        group = next((x for x in groups if name is None and columns[0] in x and x[1:]), None)
        title = features.titles[columns[0]] or None
        each = Picked(None, group) if group else Picked(name or title, columns)
        if each not in grouped:
            grouped.append(each)
    return grouped


def _with_metric(picked: Picked, features: Features, reading: Reading) -> Selection:
    name, columns = picked
    globe = next((pair for pair in features.globes if {*pair} == {*columns}), None)
    metric = reading.metric_for(name or reading.stem) or ("haversine" if globe else "euclidean")
    titles = [features.titles[i] for i in columns]
    if metric == "haversine" and not globe and by_title.is_longitude_first(titles):
        columns = columns[::-1]
    return Selection(name, globe or columns, metric)


def _may_be_ids(features: Features) -> bool:
    """Whether the first column's different whole numbers rise, or are the only whole ones."""
    cells = features.column(0)
    others = (cell for i in features.measured[1:] for cell in features.column(i))
    is_odd = not all(cell.lstrip("-").isdecimal() for cell in others)
    return are_ids(cells) and (are_serial(cells, least=4) or (is_odd and len(cells) > 1))


def _are_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells) - {""}) == len(cells)


def _label_column(features: Features, free: Sequence[int]) -> int | None:
    """The likeliest column that tells all rows apart, or else the likeliest of all."""
    if features.given.has_labels is not None:
        return features.given.label_column

    def rank(column: int) -> int | None:
        title, cells = features.titles[column], features.column(column)
        if 2 * len(set(cells) - {""}) <= len(cells):
            return None
        if column not in features.numeric or not any(map(is_number, cells)):
            return 0 if by_title.is_name_title(title) else 1
        return 2 if column not in features.measured or (column == 0 and are_ids(cells)) else None

    ranks = {column: own for column in free if (own := rank(column)) is not None}
    likely = sorted(ranks, key=ranks.__getitem__)[:4]
    for column in likely if likely[1:] else ():
        rows = features.table.since(features.body[0].line)
        cells = [(row.cell(column), row.cell(0)) for row in rows if row.cells[1:]]
        if _are_distinct([own for own, first in cells if own or not is_total(first)]):
            return column
    return next(iter(likely), None)
