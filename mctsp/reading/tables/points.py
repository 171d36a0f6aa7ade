"""Reads a table whose rows are points: places, or items with features."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Labels
from mctsp.core.phrases import listing
from mctsp.core.size_caps import MAX_WEIGHTS
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.point_distances import NameRows, point_distances
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import Body, is_note
from mctsp.reading.tables.layout import NOTE, TOTAL, Layout, Selection
from mctsp.reading.tables.layouts.totals import are_sums
from mctsp.reading.tables.point_columns import PointColumns, holds_camelot_keys
from mctsp.reading.text.feature_cells import CAMELOT_HOURS, camelot_coordinates
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import is_total
from mctsp.reading.text.rows import Row

# Words the rows at some indices for a message.

_CELLS_AT_ONCE = 2**16
_FEWEST_ROWS_AT_ONCE = 64
_MOST_ROWS_NAMED = 10
_METRICS_THAT_KEEP_THE_UNIT = ("euclidean", "cityblock", "chebyshev")


class _Points(NamedTuple):
    coordinates: Floats  # a row for each point, with NaN where a value is absent
    lines: list[int]
    names: list[str]  # empty if no column holds labels

    def without_last(self) -> _Points:
        return _Points(self.coordinates[:-1], self.lines[:-1], self.names[:-1])


def read_points(body: Body) -> list[Objective]:
    layout = body.layout
    reading = body.reading
    check_size_at(len(layout.objectives), 1)
    columns = PointColumns(layout, reading)
    points = _parse_points(body, columns)
    labels = None
    if layout.label_column is not None:
        labels = _unique_labels(points.names, points.lines, reading)
    name_rows = partial(_name_rows, points.lines, labels)
    if not isinstance(reading.options.missing, int | float):
        _check_no_gaps(points.coordinates, layout, columns.coordinates, name_rows)
    units = columns.units()
    objectives = []
    for selection in layout.objectives:
        positions = [columns.coordinates.index(i) for i in selection.columns]
        coordinates = np.ascontiguousarray(points.coordinates[:, positions])
        axes = tuple(layout.columns[i].title for i in selection.columns)
        if _is_on_camelot_wheel(selection, layout, axes):
            coordinates = camelot_coordinates(coordinates)
            distances = point_distances(coordinates, "circular", CAMELOT_HOURS, name_rows, reading)
            unit: str | None = "steps"
        else:
            metric = str(selection.metric)
            distances = point_distances(coordinates, metric, reading.period, name_rows, reading)
            unit = _unit_of_distances(selection, units)
        objectives.append(
            Objective.of(selection.name, distances, labels, unit=unit, axes=axes, from_columns=True)
        )
    body.finish(len(points.lines), units)
    return objectives


def _parse_points(body: Body, columns: PointColumns) -> _Points:
    layout = body.layout
    label_column = layout.label_column
    coordinate_columns = columns.coordinates

    def reason_to_skip(row: Row) -> str | None:
        if not all(map(row.cell, coordinate_columns)) and is_total(row.cell(0)):
            return TOTAL
        return NOTE if is_note(row) else None

    remaining = body.rows(reason_to_skip)
    rows_at_once = max(_FEWEST_ROWS_AT_ONCE, _CELLS_AT_ONCE // len(layout.columns))
    blocks = []
    lines: list[int] = []
    names: list[str] = []
    while rows := list(islice(remaining, rows_at_once)):
        last_row = rows[-1]
        block_lines = [row.line for row in rows]
        lines += block_lines
        check_size_at(len(layout.objectives), len(lines), last_row.line, points=True)
        if len(lines) * len(coordinate_columns) > MAX_WEIGHTS:
            raise ContentError(f"more coordinates than the limit of {MAX_WEIGHTS:,}", last_row.line)
        blocks.append(_parse_block(rows, block_lines, columns))
        if label_column is not None:
            names += [label(row.cells[label_column], row.line) for row in rows]
    if not blocks:
        raise ContentError("the table has no rows", layout.start)
    return _without_totals(_Points(np.concatenate(blocks), lines, names), last_row, body)


def _parse_block(rows: list[Row], lines: list[int], columns: PointColumns) -> Floats:
    """The coordinates of these rows, with NaN where a value is absent."""
    values = {}
    for column, parse in columns.parsers.items():
        values[column] = parse([row.cells[column] for row in rows], lines.__getitem__)
    for hemisphere, angle in columns.angle_by_hemisphere.items():
        values[angle] = np.where(values[hemisphere] < 0, -abs(values[angle]), values[angle])
    filled = [np.ma.filled(values[i].astype(float), np.nan) for i in columns.coordinates]
    return np.column_stack(filled)


def _without_totals(points: _Points, last_row: Row, body: Body) -> _Points:
    """The points without the last one if it surely holds totals. A doubt takes a warning."""
    others = np.nan_to_num(points.coordinates[:-1])
    is_titled = any(map(is_total, last_row.cells))
    is_sum = len(others) > 0 and are_sums(points.coordinates[-1], others.T)
    # By chance, one column or a few rows may add up too, and a column of zeros always does.
    nonzero_columns = np.count_nonzero(others.any(axis=0))
    is_beyond_chance = nonzero_columns > 1 and len(others) > 2
    has_labels = body.layout.label_column is not None
    if is_sum and (is_titled or (has_labels and is_beyond_chance)):
        body.leave_out(last_row, TOTAL)
        return points.without_last()
    if is_titled and len(others) > 0 and "" in last_row.cells:
        body.leave_out(last_row, "titled as totals")
        return points.without_last()
    may_be_totals = is_titled or (is_sum and others.size > 3)
    if may_be_totals and body.reading.options.kind is None:
        body.reading.warn(
            f"line {last_row.line} is taken for a point, but may hold totals; delete it if it "
            'does, and else give kind="points"'
        )
    return points


def _unique_labels(names: list[str], lines: Sequence[int], reading: Reading) -> Labels:
    """The names, with the line added to each one that is blank or repeated."""
    name_counts = Counter(names)
    if len(name_counts) == len(names) and "" not in name_counts:
        return typed_labels(names)
    reading.warn(
        "some rows have the same name, or none, so their line numbers are added to it; give labels "
        "to choose another column, or labels=False"
    )
    labels = []
    points_on_line = Counter(lines)
    met_on_line: Counter[int] = Counter()
    for name, line in zip(names, lines, strict=True):
        met_on_line[line] += 1
        if name and name_counts[name] == 1:
            labels.append(name)
            continue
        place = f"line {line}"
        # The points of a MULTIPOINT share their line too.
        if points_on_line[line] > 1:
            place += f", point {met_on_line[line]}"
        labels.append(f"{name} ({place})".strip())
    return tuple(labels)


def _name_rows(lines: list[int], labels: Labels | None, indices: list[int]) -> str:
    if labels is None:
        return listing([f"on line {lines[i]}" for i in indices], _MOST_ROWS_NAMED)
    return listing([f"{labels[i]!r:.40} (line {lines[i]})" for i in indices], _MOST_ROWS_NAMED)


def _check_no_gaps(
    coordinates: Floats, layout: Layout, columns: list[int], name_rows: NameRows
) -> None:
    is_gap = np.isnan(coordinates)
    if not is_gap.any():
        return
    rows = np.flatnonzero(is_gap.any(axis=1)).tolist()
    columns_with_gaps = np.compress(is_gap.any(axis=0), columns)
    titles = [quote(layout.columns[i].title or i) for i in columns_with_gaps]
    raise ContentError(
        f"no value for {listing(titles)} in {len(rows):,} of the rows: {name_rows(rows)}; fill "
        "in or delete these rows, or give missing a number to use as their distance to every "
        "other row"
    )


def _is_on_camelot_wheel(selection: Selection, layout: Layout, axes: tuple[str, ...]) -> bool:
    """Whether the objective is the distance between musical keys, which must stand alone in it."""
    if selection.metric == "hamming":
        return False
    if not any(holds_camelot_keys(layout, i) for i in selection.columns):
        return False
    if len(selection.columns) > 1:
        raise ContentError(f"Camelot keys need an objective of their own: {listing(axes)}")
    return True


def _unit_of_distances(selection: Selection, units: dict[int, str | None]) -> str | None:
    if selection.metric == "haversine":
        return "km"
    stated = {units[i] for i in selection.columns}
    if len(stated) == 1 and selection.metric in _METRICS_THAT_KEEP_THE_UNIT:
        return stated.pop()
    return None
