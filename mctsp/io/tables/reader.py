"""Reads a table: tells what kind it is, and hands it to that kind's reader."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from mctsp.io.mirroring import with_both_halves
from mctsp.io.objective import ContentError, Objective, check_size_at
from mctsp.io.options import Picked, Reading
from mctsp.io.tables.edges import read_edges
from mctsp.io.tables.layouts.edge_layout import edge_layout
from mctsp.io.tables.layouts.label_columns import with_one_label_column
from mctsp.io.tables.layouts.layout import (
    MAX_EDGE_COLUMNS,
    find_layout,
    holds_weights,
    labelled_size,
    named_ends,
)
from mctsp.io.tables.layouts.point_layout import Features, are_places, choose_columns, find_features
from mctsp.io.tables.layouts.triangle_layout import find_triangle
from mctsp.io.tables.matrices import read_matrix
from mctsp.io.tables.points import read_points
from mctsp.io.tables.sample import Sample, sample_of
from mctsp.io.tables.stacks import coordinate_groups, sections, unwrapped
from mctsp.io.tables.table import Table
from mctsp.io.tables.totals import without_margin
from mctsp.io.tables.triangles import read_triangle
from mctsp.io.text.cells import NumberParser
from mctsp.io.text.weight_cells import WeightParser

_POINTS_HINT = "; if each row is a point or an item with features, give metric or columns"


def read_table(table: Table, reading: Reading) -> list[Objective]:
    if points := _read_if_points(table, reading):
        return points
    # Looking for stacked matrices takes a pass, so in a wide table it waits for a failure.
    narrow = all(len(row.cells) <= MAX_EDGE_COLUMNS for row in table.head)
    if narrow and (stacked := _read_if_stacked(table, reading)):
        return stacked
    try:
        return _read_weights(table, reading)
    except ContentError as error:
        if not narrow and (stacked := _read_if_stacked(table, reading)):
            return stacked
        if whole := unwrapped(table):
            return _read_weights(whole, reading)
        sample = _sample(table, reading)
        if sample is None or holds_weights(table, sample):
            raise
        raise ContentError(f"{error}{_POINTS_HINT}", error.line) from None


def _sample(table: Table, reading: Reading) -> Sample | None:
    with suppress(ContentError):
        return sample_of(table, reading.options.missing is not None)
    return None


def _read_if_points(table: Table, reading: Reading) -> list[Objective]:
    options = reading.options
    if not options.choices and (groups := coordinate_groups(table)):
        k, start = groups
        unnamed = Features([""] * 2 * k, [row for row in table.head if row.line >= start])
        pairs = [Picked(None, (2 * i, 2 * i + 1)) for i in range(k)]
        return read_points(table, unnamed, pairs, reading)
    certain = options.metric is not None and not reading.several
    try:
        features = find_features(table, reading)
    except ContentError:
        if certain:
            raise
        return []
    if not certain:
        if options.metric is None and not options.choices and not are_places(features):
            return []
        sample = _sample(table, reading)
        if (sample and holds_weights(table, sample)) or find_triangle(table):
            return []
        if reading.several and options.choices and not any(features.titles):
            return []
    return read_points(table, features, choose_columns(features, reading), reading)


def _read_if_stacked(table: Table, reading: Reading) -> list[Objective]:
    sample = _sample(table, reading)
    found = [] if sample and named_ends(sample) else sections(table)
    objectives: list[Objective] = []
    for name, part in found:
        objectives += [replace(each, name=name) for each in _read_weights(part, reading)]
        check_size_at(len(found), objectives[0].n)
    return objectives


def _read_weights(table: Table, reading: Reading) -> list[Objective]:
    gaps = reading.options.missing is not None
    sample = _sample(table, reading)
    named = named_ends(sample) if sample else None
    # Gaps may leave a labelled matrix looking like a smaller one, with more columns of labels.
    size = labelled_size(table)
    triangle = None if named and len(named.cells[-1]) > 1 else find_triangle(table)
    if triangle and size in (None, triangle.n) and not (size and triangle.labels > 1):
        return [read_triangle(table, triangle, reading)]
    sample = sample or sample_of(table, gaps)
    if not (named or size) and (narrowed := with_one_label_column(table, sample, reading)):
        table, sample = narrowed, sample_of(narrowed, gaps)
    layout = find_layout(table, sample, reading)
    if layout is None:
        return read_edges(table, edge_layout(table, sample, named, reading), reading)
    data = [row for row in table.head if row.line >= layout.start]
    cells = [row.cell(i) for row in data for i in layout.columns]
    numbers = NumberParser(table.separator, cells, reading.warn)
    layout = without_margin(table, layout, numbers)
    parser = WeightParser(numbers, gaps, reading.warn, cells)
    return [with_both_halves(read_matrix(table.since(layout.start), layout, parser), reading)]
