"""Gives each column of a table of points its role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum

from mctsp.core.phrases import listing
from mctsp.inputs.titles import is_label_title, is_longitude_first, is_name_title, is_text_title
from mctsp.reading.account import LIMIT_ROLES, POINTS, Column, Doubt, Role, left_out
from mctsp.reading.formats.stacks import size_lines
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Picked
from mctsp.reading.state import Reading
from mctsp.reading.tables.layout import TEXT, Layout, Selection
from mctsp.reading.tables.layouts.features import Features
from mctsp.reading.tables.layouts.given import check_header, warn_of_guess
from mctsp.reading.tables.layouts.stop_titles import is_vague, role_of
from mctsp.reading.text.cells import is_number, without_absent
from mctsp.reading.text.names import are_ids, are_serial, is_count, is_total
from mctsp.reading.text.quantities import is_unit, may_be_weight, units_in
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table
from mctsp.reading.text.window_cells import is_moment

_RULES = "read with the rules"
_YEARS = range(1801, 2200)
_METRICS_OF_SEVERAL_COLUMNS = ("haversine", "cosine", "correlation")
_MOST_LABEL_COLUMNS_TRIED = 4  # Each takes a pass over the whole table.


class _LabelRank(IntEnum):
    """What a column that may name the points holds. The lowest rank is the likeliest."""

    NAMES = 0
    OTHER_TEXT = 1
    IDS = 2


def grouped_layout(table: Table, k: int, start: int, reading: Reading) -> Layout:
    """The layout of a line "k n" and rows that have an x and a y for each of k objectives."""
    metric = reading.metric_for(reading.default_name) or "euclidean"
    objectives = [Selection(None, (2 * i, 2 * i + 1), metric) for i in range(k)]
    columns = [Column("", Role.COORDINATE)] * (2 * k)
    reason = "it begins with k and n"
    return Layout(table, POINTS, reason, None, start, columns, objectives, size_lines(table))


def point_layout(features: Features, reason: str, reading: Reading) -> Layout:
    table = features.table
    given = features.given
    check_header(table, given, features.header, features.items, reading)
    if reading.options.choices:
        picks = _chosen_objectives(features, reading)
    else:
        picks = [Picked(None, tuple(_default_columns(features, reading)))]
    objectives = [_with_metric(picked, features, reading) for picked in picks]
    used = {i for selection in objectives for i in selection.columns}
    is_on_globe = any(selection.metric == "haversine" for selection in objectives)
    columns = _columns(features, used, is_on_globe, reading)
    if given.has_header is None:
        _warn_of_doubtful_header(features, sorted(used), reading)
    skipped_lines = given.skipped_lines(table)
    if features.units:
        skipped_lines[features.units.line] = "units"
    start = features.body[0].line
    return Layout(table, POINTS, reason, features.header, start, columns, objectives, skipped_lines)


def _default_columns(features: Features, reading: Reading) -> list[int]:
    """The columns of the one objective that a table has without the option `columns`."""
    metric = reading.options.metric
    groups = features.coordinate_groups
    columns = [i for i in features.measured_columns if not _holds_rules(features, i, reading)]
    if len(groups) > 1:
        named = [listing([quote(features.titles[i]) for i in group]) for group in groups]
        fault = f"there are several sets of coordinates ({'; '.join(named)})"
        raise ContentError(f"{fault}; choose with columns")
    if groups:
        columns = list(groups[0])
    elif metric == "haversine" and len(columns) == 3 and are_ids(features.column(columns[0])):
        columns = columns[1:]
    elif metric == "hamming":
        columns = sorted(columns + _category_columns(features))
    elif features.given.has_labels is None and _first_column_may_be_ids(features):
        reading.warn("the first column is taken for a coordinate; give labels=0 or labels=False")
    if not columns:
        raise ContentError("found no column of numbers", features.body[0].line)
    return columns


def _category_columns(features: Features) -> list[int]:
    """The columns of text, after the first, that do not tell all rows apart."""
    worded = [i for i in range(1, len(features.titles)) if i not in features.numeric_columns]
    return [i for i in worded if not _are_distinct(features.column(i))]


def _first_column_may_be_ids(features: Features) -> bool:
    """Whether it has different whole numbers that rise, or beside columns that have fractions."""
    columns = features.measured_columns
    if len(columns) < 3 or columns[0] != 0:
        return False
    cells = features.column(0)
    other_cells = (cell for i in columns[1:] for cell in features.column(i))
    are_others_whole = all(cell.lstrip("-").isdecimal() for cell in other_cells)
    stands_out = len(cells) > 1 and not are_others_whole
    return are_ids(cells) and (are_serial(cells, least=4) or stands_out)


def _chosen_objectives(features: Features, reading: Reading) -> list[Picked]:
    """The objectives that the option `columns` asks for.

    A column that is listed without a name is an objective, unless it means nothing without other
    such columns, as a latitude does.
    """
    picks = reading.pick(features.titles)
    unnamed = [columns[0] for name, columns in picks if name is None]
    if reading.options.metric in _METRICS_OF_SEVERAL_COLUMNS:
        groups = [tuple(unnamed)]
    else:
        groups = [tuple(i for i in group if i in unnamed) for group in features.coordinate_groups]
    objectives: list[Picked] = []
    for name, columns in picks:
        own_groups = [group for group in groups if len(group) > 1 and columns[0] in group]
        if name is None and own_groups:
            objective = Picked(None, own_groups[0])
        else:
            objective = Picked(name or features.titles[columns[0]] or None, columns)
        if objective not in objectives:
            objectives.append(objective)
    return objectives


def _with_metric(picked: Picked, features: Features, reading: Reading) -> Selection:
    """The objective with its metric, and with a latitude before its longitude."""
    name, columns = picked
    stated_metric = reading.metric_for(name or reading.default_name)
    for pair in features.latitude_longitude_pairs:
        if set(pair) == set(columns):
            return Selection(name, pair, stated_metric or "haversine")
    if stated_metric == "haversine" and is_longitude_first([features.titles[i] for i in columns]):
        columns = columns[::-1]
    return Selection(name, columns, stated_metric or "euclidean")


def _columns(
    features: Features, used: set[int], is_on_globe: bool, reading: Reading
) -> list[Column]:
    units = units_in(features.units.cells) if features.units else {}
    columns = []
    for i, title in enumerate(features.titles):
        is_beside_coordinate = i - 1 in used or i + 1 in used
        if i in used:
            columns.append(Column(title, Role.COORDINATE, unit=units.get(i)))
        elif is_on_globe and is_beside_coordinate and features.is_compass(i):
            columns.append(Column(title, Role.HEMISPHERE))
        elif _holds_rules(features, i, reading):
            columns.append(left_out(title, _RULES))
        else:
            columns.append(_unused_column(features, i, bool(reading.options.choices)))
    unused = [i for i, column in enumerate(columns) if column.role is Role.LEFT_OUT]
    if reading.rule_roles:
        unused = [i for i in unused if columns[i].reason != _RULES or _holds_names(features, i)]
    label_column = _label_column(features, unused)
    if label_column is not None and label_column not in used:
        columns[label_column] = Column(features.titles[label_column], Role.LABELS)
    return columns


def _holds_rules(features: Features, column: int, reading: Reading) -> bool:
    """Whether the column is read afterwards, with the stops' times or precedences."""
    return role_of(features.titles[column]) in reading.rule_roles


def _unused_column(features: Features, column: int, has_choices: bool) -> Column:
    """The column, with the reason why it is left out."""
    title = features.titles[column]
    if has_choices:
        return left_out(title, "not chosen" if column in features.numeric_columns else TEXT)
    if role_of(title) in LIMIT_ROLES and _holds_moments(features, column):
        return left_out(title, "times, which are read if windows names this file", Doubt.ALWAYS)
    if column in features.measured_columns:
        return left_out(title, "not one of the coordinates", Doubt.ALWAYS)
    if column in features.numeric_columns:
        return left_out(title, "a name or an id")
    if is_text_title(title):
        return left_out(title, TEXT)
    cells = features.column(column)
    if len(set(cells)) > 1 and all(map(is_unit, cells)):
        return left_out(title, "units that differ", Doubt.ALWAYS)
    return left_out(title, TEXT, Doubt.IF_FIGURES)


def _holds_names(features: Features, column: int) -> bool:
    """Whether a column with a title such as "ship to" holds names after all."""
    has_digits = any(character.isdigit() for cell in features.column(column) for character in cell)
    return is_vague(features.titles[column]) and not has_digits


def _holds_moments(features: Features, column: int) -> bool:
    cells = without_absent(features.column(column))
    return bool(cells) and all(map(is_moment, cells))


def _label_column(features: Features, unused: Sequence[int]) -> int | None:
    """The likeliest column that tells all rows apart, or else the likeliest of all."""
    if features.given.has_labels is not None:
        return features.given.label_column
    ranks = {}
    for column in unused:
        rank = _label_rank(features, column)
        if rank is not None:
            ranks[column] = rank
    # A time tells rows apart only by chance, so it is the label only if nothing else can be.
    timeless = [column for column in ranks if not _holds_moments(features, column)]
    candidates = sorted(timeless or ranks, key=ranks.__getitem__)[:_MOST_LABEL_COLUMNS_TRIED]
    if not candidates:
        return None
    if len(candidates) > 1:
        for column in candidates:
            if _tells_all_rows_apart(features, column):
                return column
    return candidates[0]


def _label_rank(features: Features, column: int) -> _LabelRank | None:
    cells = features.column(column)
    if len(set(cells) - {""}) <= len(cells) / 2:
        return None
    if column not in features.numeric_columns or not any(map(is_number, cells)):
        return _LabelRank.NAMES if is_name_title(features.titles[column]) else _LabelRank.OTHER_TEXT
    if column not in features.measured_columns or (column == 0 and are_ids(cells)):
        return _LabelRank.IDS
    return None


def _tells_all_rows_apart(features: Features, column: int) -> bool:
    names = []
    for row in features.table.since(features.body[0].line):
        name = row.cell(column)
        # Notes and a row of totals need no name.
        if len(row.cells) > 1 and (name or not is_total(row.cell(0))):
            names.append(name)
    return _are_distinct(names)


def _are_distinct(cells: Sequence[str]) -> bool:
    """Whether the cells all differ, and none is blank."""
    return len(set(cells) - {""}) == len(cells)


def _warn_of_doubtful_header(features: Features, used: list[int], reading: Reading) -> None:
    """Warns where a guess about the header may have cost a point, or added one or a column."""
    header = features.header
    if header is None:
        top = features.body[0]
        if is_label_title(top.cell(0)) or _are_years(top.cells_at(used)):
            warn_of_guess(top, "a point", reading)
        return
    if not reading.options.choices and _may_be_coordinates(header.cells_at(used)):
        warn_of_guess(header, "the header", reading)
    first_cells = features.column(0)
    are_arbitrary_ids = are_ids(first_cells) and not are_serial(first_cells, least=3)
    if are_arbitrary_ids and _was_given_a_corner(header, features.table):
        warn_of_guess(header, "a header without a title for the first column", reading)


def _may_be_coordinates(titles: list[str]) -> bool:
    starts_with_number = any(re.match(r"[-+.]?\d", title) for title in titles)
    return starts_with_number and all(map(may_be_weight, titles)) and not is_count(titles)


def _was_given_a_corner(header: Row, table: Table) -> bool:
    """Whether the header has a blank first title that its line in the table lacks."""
    return any(row.line == header.line and row.cell(0) != header.cell(0) for row in table.head)


def _are_years(cells: Sequence[str]) -> bool:
    are_ascending = are_ids(cells) and are_serial(cells, least=3)
    return are_ascending and int(cells[0]) in _YEARS and int(cells[-1]) in _YEARS
