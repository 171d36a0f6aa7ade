"""Reads a table whose rows are points: places, or items with features."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from mctsp.core.arrays import Floats, Labels
from mctsp.core.phrases import listing
from mctsp.core.size_caps import MAX_WEIGHTS
from mctsp.inputs.maps.zeros import doubt_zeros
from mctsp.inputs.points import checked_geometry
from mctsp.inputs.weights import Source
from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.body import NOTE, TOTAL, Body, is_note
from mctsp.reading.tables.layout import Layout
from mctsp.reading.tables.layouts.totals import are_sums
from mctsp.reading.text import feature_cells
from mctsp.reading.text.cells import ABSENT, NumberParser
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import is_total
from mctsp.reading.text.quantities import is_figure, is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import WeightParser

_CELLS_AT_ONCE = 2**16


def read_points(body: Body) -> list[Objective]:
    layout, reading = body.layout, body.reading
    check_size_at(len(layout.objectives), 1)
    used = layout.having(Role.COORDINATE)
    parsers, weights = _parsers(layout, reading)
    values, lines, names = _parsed(body, used, parsers)
    labels = None if layout.label_column is None else _labels(names, lines, reading)

    def name_rows(indices: list[int]) -> str:
        if labels is None:
            return listing([f"on line {lines[i]}" for i in indices], 10)
        return listing([f"{labels[i]!r:.40} (line {lines[i]})" for i in indices], 10)

    gaps = np.isnan(values)
    if gaps.any() and not isinstance(reading.options.missing, int | float):
        rows = np.flatnonzero(gaps.any(axis=1)).tolist()
        titles = [quote(layout.columns[i].title or i) for i in np.compress(gaps.any(axis=0), used)]
        raise ContentError(
            f"no value for {listing(titles)} in {len(rows):,} of the rows: {name_rows(rows)}; fill "
            "in or delete these rows, or give missing a number to use as their distance to every "
            "other row"
        )
    units, objectives = {i: weights[i].unit or layout.columns[i].unit for i in used}, []
    for name, columns, metric in layout.objectives:
        coords = np.ascontiguousarray(values[:, [used.index(i) for i in columns]])
        stated = {units[i] for i in columns}
        scaled = len(stated) == 1 and metric in ("euclidean", "cityblock", "chebyshev")
        unit = "km" if metric == "haversine" else stated.pop() if scaled else None
        period, axes = reading.period, tuple(layout.columns[i].title for i in columns)
        if metric != "hamming" and any(_holds_keys(layout, i) for i in columns):
            if len(columns) > 1:
                raise ContentError(f"Camelot keys need an objective of their own: {listing(axes)}")
            coords, metric, period, unit = feature_cells.on_wheel(coords), "circular", 12, "steps"
        entries = _entries(coords, str(metric), name_rows, period, reading)
        facts = {"unit": unit, "axes": axes, "from_columns": True}
        objectives.append(Objective.of(name, entries, labels, **facts))
    body.finish(len(values), units)
    return objectives


def _parsed(
    body: Body, used: list[int], parsers: dict[int, feature_cells.Parse]
) -> tuple[Floats, list[int], list[str]]:
    """The coordinates, the line and the name of each point."""
    layout, label_column = body.layout, body.layout.label_column

    def why_not(row: Row) -> str | None:
        is_blank = not all(map(row.cell, used)) and is_total(row.cell(0))
        return TOTAL if is_blank else NOTE if is_note(row) else None

    items, lines, names, blocks = body.rows(why_not), [], [], []
    while rows := list(islice(items, max(64, _CELLS_AT_ONCE // len(layout.columns)))):
        own, last = [row.line for row in rows], rows[-1]
        lines += own
        check_size_at(len(layout.objectives), len(lines), own[-1], points=True)
        if len(lines) * len(used) > MAX_WEIGHTS:
            raise ContentError(f"more coordinates than the limit of {MAX_WEIGHTS:,}", own[-1])
        parsed = {i: parsers[i]([row.cells[i] for row in rows], own.__getitem__) for i in parsers}
        for i, angle in _hemispheres(layout).items():
            parsed[angle] = np.where(parsed[i] < 0, -abs(parsed[angle]), parsed[angle])
        blocks.append(
            np.column_stack([np.ma.filled(parsed[i].astype(float), np.nan) for i in used])
        )
        if label_column is not None:
            names += [label(row.cells[label_column], row.line) for row in rows]
    if not blocks:
        raise ContentError("the table has no rows", layout.start)
    values, is_titled = np.concatenate(blocks), any(map(is_total, last.cells))
    others = np.nan_to_num(values[:-1])
    is_summed = len(others) > 0 and are_sums(values[-1], others.T)
    # By chance, one column or a few rows may add up too, and a column of zeros always does.
    columns = np.count_nonzero(others.any(axis=0))
    is_sure = is_titled or (label_column is not None and columns > 1 and len(others) > 2)
    if (is_summed and is_sure) or (is_titled and len(others) and "" in last.cells):
        body.leave_out(last, TOTAL if is_summed else "titled as totals")
        return values[:-1], lines[:-1], names[:-1]
    if (is_titled or (is_summed and others.size > 3)) and body.reading.options.kind is None:
        body.reading.warn(
            f"line {last.line} is taken for a point, but may hold totals; delete it if it does, "
            'and else give kind="points"'
        )
    return values, lines, names


def _hemispheres(layout: Layout) -> dict[int, int]:
    """For each column of compass points, that of its angles. All stand on the same side."""
    compasses, used = layout.having(Role.HEMISPHERE), layout.having(Role.COORDINATE)
    side = -1 if all(i - 1 in used for i in compasses) else 1
    return {i: i + side for i in compasses if i + side in used}


def _parsers(
    layout: Layout, reading: Reading
) -> tuple[dict[int, feature_cells.Parse], dict[int, WeightParser]]:
    """For each column, what parses its cells, and the parser that knows its unit."""
    angles = {i for each in layout.objectives if each.metric == "haversine" for i in each.columns}
    exact = {i for each in layout.objectives if each.metric != "hamming" for i in each.columns}
    sample = {i: layout.sample([i]) for i in layout.having(Role.COORDINATE)}
    # No latitude has thousands, so only other columns can leave a decimal mark in doubt.
    doubtful = [cell for i in sample if i not in angles for cell in sample[i]]
    numbers = NumberParser(layout.table.separator, doubtful, reading.warn)
    weights = {i: WeightParser(numbers, True, reading.warn, sample[i]) for i in sample}
    parsers: dict[int, feature_cells.Parse] = {i: weights[i].parse for i in sample}
    for i, cells in sample.items():
        words = [cell for cell in cells if cell.lower() not in ABSENT]
        title = quote(layout.columns[i].title or i)
        if i in angles:
            parsers[i] = feature_cells.degrees
        elif i not in exact and 2 * sum(map(is_weight, words)) <= len(words):
            parsers[i] = feature_cells.categories()
        elif feature_cells.are_truths(words):
            parsers[i] = feature_cells.with_truths(parsers[i])
        elif _holds_keys(layout, i):
            parsers[i] = feature_cells.camelot_keys
        elif caption := feature_cells.shared_caption(words):
            parsers[i] = feature_cells.without_caption(parsers[i], caption)
        elif words and not any(map(is_figure, words)):
            fault = f"column {title} holds text, such as {quote(words[0])}"
            raise ContentError(f'{fault}; only metric "hamming" compares text')
    return parsers | dict.fromkeys(_hemispheres(layout), feature_cells.compass_signs), weights


def _holds_keys(layout: Layout, column: int) -> bool:
    words = [cell for cell in layout.sample([column]) if cell.lower() not in ABSENT]
    return 2 * sum(bool(feature_cells.CAMELOT.fullmatch(word)) for word in words) > len(words)


def _labels(names: list[str], lines: Sequence[int], reading: Reading) -> Labels:
    counts = Counter(names)
    if len(counts) == len(names) and "" not in counts:
        return typed_labels(names)
    reading.warn(
        "some rows have the same name, or none, so their line numbers are added to it; give labels "
        "to choose another column, or labels=False"
    )
    labels = []
    points_on_line = Counter(lines)
    met: Counter[int] = Counter()
    for name, line in zip(names, lines, strict=True):
        met[line] += 1
        # The points of a MULTIPOINT share their line too.
        point = f", point {met[line]}" if points_on_line[line] > 1 else ""
        is_unique = name and counts[name] == 1
        labels.append(name if is_unique else f"{name} (line {line}{point})".strip())
    return tuple(labels)


def _entries(
    coords: Floats,
    metric: str,
    name_rows: Callable[[list[int]], str],
    period: float | None,
    reading: Reading,
) -> Source:
    """The points, or where some have no value, their matrix with those rows absent."""
    known = np.flatnonzero(~np.isnan(coords).any(axis=1))

    def name_known(rows: list[int]) -> str:
        return name_rows(known[rows].tolist())

    try:
        geometry = checked_geometry(coords[known], metric, name_known, period)
    except ValueError as error:
        raise ContentError(str(error)) from None
    doubt_zeros(geometry, name_known, reading.warn)
    if len(known) == len(coords):
        return geometry
    check_size_at(1, len(coords))
    among, matrix = np.empty((len(known),) * 2), np.full((len(coords),) * 2, np.nan)
    geometry.write(among)
    matrix[np.ix_(known, known)] = among
    np.fill_diagonal(matrix, 0)
    return matrix
