"""Reads a table whose rows are points: places, or items with features."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from mctsp.core.arrays import Array, Floats, Labels
from mctsp.core.phrases import listing
from mctsp.core.size_caps import MAX_WEIGHTS
from mctsp.inputs.points import checked_geometry
from mctsp.inputs.weights import Source
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.options import Picked, Reading
from mctsp.io.tables.layouts.point_layout import Features, is_aside, label_candidates
from mctsp.io.tables.matrices import are_sums, is_total
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import ABSENT, NumberParser
from mctsp.io.text.lines import label, typed_labels
from mctsp.io.text.weight_cells import WeightParser

_CELLS_AT_ONCE = 2**16
_TRUTHS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_PART = r"(\d+(?:[.,]\d+)?)\s*"
_ANGLE = re.compile(
    rf"([-+NSEW]?)\s*{_PART}[°º\udcb0]?\s*(?:{_PART}['\u2032\u2019]\s*)?"
    rf"(?:{_PART}(?:[\"\u2033\u201d]|'')\s*)?([NSEW]?)"
)
_Parse = Callable[[Sequence[str], Callable[[int], int]], Array]


def read_points(
    table: Table, features: Features, picked: Sequence[Picked], reading: Reading
) -> list[Objective]:
    check_size_at(len(picked), 1)
    measured = [_with_metric(each, features, reading) for each in picked]
    used = sorted({column for each, _ in measured for column in each.columns})
    parsers, units = _parsers(table, features, measured, used, reading)
    texts: dict[int, list[str]] = {i: [] for i in label_candidates(features, set(used))}
    width = len(features.titles)
    items = (row for row in table.since(features.body[0].line) if not is_aside(row, width))
    lines: list[int] = []
    blocks = []
    while rows := list(islice(items, max(64, _CELLS_AT_ONCE // width))):
        own = [row.line for row in rows]
        lines += own
        check_size_at(len(picked), len(lines), own[-1], points=True)
        if len(lines) * len(used) > MAX_WEIGHTS:
            raise ContentError(f"more coordinates than the limit of {MAX_WEIGHTS:,}", own[-1])
        for line, cells in rows:
            if len(cells) > width:
                raise ContentError(f"the row has {len(cells)} cells, not {width}", line)
            cells += [""] * (width - len(cells))
        parsed = (parsers[i]([row.cells[i] for row in rows], own.__getitem__) for i in used)
        blocks.append(np.column_stack([np.ma.filled(x.astype(np.float64), np.nan) for x in parsed]))
        for column, found in texts.items():
            found += [row.cells[column] for row in rows]
    if not blocks:
        raise ContentError("the table has no rows", features.body[0].line)
    values, labels = np.concatenate(blocks), _labels(list(texts.values()), lines, reading)

    if labels and labels[1:] and is_total(str(labels[-1])) and are_sums(values[-1], values[:-1].T):
        values, labels = values[:-1], typed_labels(list(map(str, labels[:-1])))

    def name_rows(indices: list[int]) -> str:
        if labels is None:
            return listing([f"on line {lines[i]}" for i in indices], 10)
        return listing([f"{labels[i]!r:.40} (line {lines[i]})" for i in indices], 10)

    gaps = np.isnan(values)
    if gaps.any() and not isinstance(reading.options.missing, int | float):
        rows_without = np.flatnonzero(gaps.any(axis=1)).tolist()
        columns = features.named([used[i] for i in np.flatnonzero(gaps.any(axis=0))])
        raise ContentError(
            f"no value for {columns} in {len(rows_without):,} of the rows: "
            f"{name_rows(rows_without)}; fill in or delete these rows, or give missing a number to "
            "use as their distance to every other row"
        )
    objectives = []
    for (name, columns_of), metric in measured:
        coords = np.ascontiguousarray(values[:, [used.index(i) for i in columns_of]])
        stated = {units[i].unit for i in columns_of}
        scaled = len(stated) == 1 and metric in ("euclidean", "cityblock", "chebyshev")
        unit = "km" if metric == "haversine" else stated.pop() if scaled else None
        entries = _entries(coords, metric, name_rows)
        objectives.append(Objective.of(name, entries, labels, unit=unit, from_columns=True))
    return objectives


def _with_metric(picked: Picked, features: Features, reading: Reading) -> tuple[Picked, str]:
    globe = next((pair for pair in features.globes if {*pair} == {*picked.columns}), None)
    metric = reading.metric_for(picked.name or reading.stem)
    metric = metric or ("haversine" if globe else "euclidean")
    plane = picked.columns in features.coordinates and not globe
    if metric == "haversine" and plane:
        return picked._replace(columns=picked.columns[::-1]), metric  # x runs east
    return picked._replace(columns=globe or picked.columns), metric


def _parsers(
    table: Table,
    features: Features,
    measured: Sequence[tuple[Picked, str]],
    used: Sequence[int],
    reading: Reading,
) -> tuple[dict[int, _Parse], dict[int, WeightParser]]:
    """For each column, what parses its cells, and the parser that knows its unit."""
    angles = {i for each, metric in measured if metric == "haversine" for i in each.columns}
    exact = {i for each, metric in measured if metric != "hamming" for i in each.columns}
    sample = {i: features.column(i) for i in used}
    # No latitude has thousands, so only other columns can leave a decimal mark in doubt.
    doubtful = [cell for i in used if i not in angles for cell in sample[i]]
    numbers = NumberParser(table.separator, doubtful, reading.warn)
    weights = {i: WeightParser(numbers, True, reading.warn, sample[i]) for i in used}
    parsers: dict[int, _Parse] = {i: weights[i].parse for i in used}
    for i in used:
        if i in angles:
            parsers[i] = _degrees
        elif i not in exact and i not in features.numeric:
            parsers[i] = _categories()
        elif i not in features.numeric:
            words = {cell.lower(): cell for cell in sample[i] if cell.lower() not in ABSENT}
            if words and {*words} <= {*_TRUTHS}:
                parsers[i] = _truths(weights[i])
            elif words and not any(re.search(r"\d", word) for word in words):
                raise ContentError(
                    f"column {features.named([i])} holds text, such as "
                    f'{quote(next(iter(words.values())))}; only metric "hamming" compares text'
                )
    return parsers, weights


def _truths(parser: WeightParser) -> _Parse:
    return lambda cells, line_of: parser.parse(
        [_TRUTHS.get(cell.strip().lower(), cell) for cell in cells], line_of
    )


def _categories() -> _Parse:
    codes: dict[str, float] = dict.fromkeys(("", "NA", "N/A", "NaN", "nan", "null"), np.nan)
    return lambda cells, _: np.array(
        [codes.setdefault(x.strip(), len(codes)) for x in cells], float
    )


def _degrees(cells: Sequence[str], line_of: Callable[[int], int]) -> Floats:
    """Decimal degrees with either mark, or degrees, minutes and seconds with a compass point."""

    def degrees(index: int, cell: str) -> float:
        cell = cell.strip().replace("\u2212", "-")
        try:
            return float(cell.replace(",", ".").replace("_", "?"))
        except ValueError:
            if cell.lower() in ABSENT:
                return np.nan
        if not (match := _ANGLE.fullmatch(cell)):
            raise ContentError(f"{quote(cell)} is no latitude or longitude", line_of(index))
        before, *parts, after = match.groups()
        size = sum(float((x or "0").replace(",", ".")) / 60.0**i for i, x in enumerate(parts))
        return -size if {before, after} & {"-", "S", "W"} else size

    return np.array([degrees(i, cell) for i, cell in enumerate(cells)])


def _labels(columns: Sequence[list[str]], lines: Sequence[int], reading: Reading) -> Labels | None:
    """The first column that tells all rows apart, or else the first, with its repeats numbered."""
    first: list[str] = []
    for cells in columns:
        names = list(map(label, cells, lines))
        if len(set(names) - {""}) == len(names):
            return typed_labels(names)
        first = first or names
    if not first:
        return None
    counts = Counter(first)
    reading.warn("some rows have the same name, or none, so their line numbers are added to it")
    return tuple(
        name if name and counts[name] == 1 else f"{name} (line {line})".strip()
        for name, line in zip(first, lines, strict=True)
    )


def _entries(coords: Floats, metric: str, name_rows: Callable[[list[int]], str]) -> Source:
    """The points, or where some have no value, their matrix with those rows absent."""
    known = np.flatnonzero(~np.isnan(coords).any(axis=1))
    try:
        geometry = checked_geometry(
            coords[known], metric, lambda rows: name_rows(known[rows].tolist())
        )
    except ValueError as error:
        raise ContentError(str(error)) from None
    if len(known) == len(coords):
        return geometry
    check_size_at(1, len(coords))
    among, matrix = np.empty((len(known),) * 2), np.full((len(coords),) * 2, np.nan)
    geometry.write(among)
    matrix[np.ix_(known, known)] = among
    np.fill_diagonal(matrix, 0)
    return matrix
