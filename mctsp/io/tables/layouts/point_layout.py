"""Finds the header, the labels and the coordinates of a table whose rows are points."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from mctsp.core.phrases import listing
from mctsp.inputs.titles import globe_columns, is_identifier, plane_columns, words
from mctsp.io.objective import ContentError, quote
from mctsp.io.options import Picked, Reading
from mctsp.io.tables.matrices import folded, is_count, is_total, whole_number
from mctsp.io.tables.rows import Row, split
from mctsp.io.tables.table import Table
from mctsp.io.text.cells import ABSENT, is_number
from mctsp.io.text.lines import label
from mctsp.io.text.quantities import is_weight, quantity

_NAME_WORDS = {"name", "title", "label", "city", "place", "stop", "station", "track", "song"}


@dataclass(frozen=True)
class Features:
    """A table seen as one item per row."""

    titles: list[str]  # one per column; blank without a header
    body: list[Row]  # the first items

    def column(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.body if not is_aside(row, len(self.titles))]

    @cached_property
    def numeric(self) -> list[int]:
        return [i for i in range(len(self.titles)) if _is_numeric(self.column(i))]

    @cached_property
    def measured(self) -> list[int]:
        """The columns of numbers that do not merely tell the rows apart."""
        found = [
            i
            for i in self.numeric
            if not is_identifier(self.titles[i]) and not _is_name(self.titles[i])
        ]
        if found[:1] != [0] or len(found) == 1:
            return found
        cells, title = self.column(0), self.titles[0]
        unnamed = any(self.titles) and not title
        coordinate = any(0 in group for group in self.coordinates)
        counts = len(cells) > 2 and is_count(cells) and not coordinate and len(self.titles) > 2
        return found[1:] if unnamed or counts else found

    @cached_property
    def globes(self) -> list[tuple[int, int]]:
        return globe_columns(self.titles)

    @cached_property
    def coordinates(self) -> list[tuple[int, ...]]:
        planes = [group for group in plane_columns(self.titles) if {*group} <= {*self.numeric}]
        return [*self.globes] or planes

    def named(self, columns: Sequence[int]) -> str:
        return listing([quote(self.titles[i] or i) for i in columns])


def is_aside(row: Row, width: int) -> bool:
    """Whether a row is a note or a total, and no item."""
    if len(row.cells) >= width and "" not in row.cells:
        return False
    cell = row.cell(0)
    return is_total(cell) or (len(row.cells) == 1 and (cell.startswith("#") or ": " in cell))


def _is_name(title: str) -> bool:
    return bool(_NAME_WORDS.intersection(words(title)[-1:]))


def _is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[-40:] if cell.lower() not in ABSENT]
    return bool(filled) and 2 * sum(map(is_weight, filled)) > len(filled)


def find_features(table: Table, reading: Reading) -> Features:
    rows = table.head
    if not rows:
        raise ContentError("found no rows of numbers")
    late = [row for row in rows[len(rows) // 2 :] if not is_aside(row, 2)] or rows
    width = max(len(row.cells) for row in late)
    numeric = [i for i in range(width) if _is_numeric([row.cell(i) for row in late])]
    asked = {folded(str(key)) for choice in reading.options.choices for key in choice.columns}
    asked = {key for key in asked if not key.isdigit()}
    for i, row in enumerate(rows[:12]):
        cells = [row.cell(column) for column in numeric]
        worded = sum(cell.lower() not in ABSENT and not is_weight(cell) for cell in cells)
        # pandas numbers the columns that have no names.
        numbered = len(row.cells) > 2 and not row.cell(0) and is_count(row.cells[1:])
        by_name = asked.intersection(map(folded, row.cells)) or globe_columns(row.cells[:64])
        wide = len(row.cells) >= max(width - 1, min(width, 2))
        if wide and rows[i + 1 :] and (by_name or numbered or 2 * worded >= max(len(cells), 1)):
            sentence = table.separator == " " and len(row.cells) > width
            if by_name or not (sentence or _is_header(rows[i + 1], numeric, row)):
                return _with_header(row, rows[i + 1 :], width, numeric)
        elif len(row.cells) == width and (any(map(is_weight, cells)) or not numeric):
            return _with_header(_commented(table, row), rows[i:], width, [])
    raise ContentError("found no rows of numbers", rows[0].line)


def _is_header(row: Row, numeric: Sequence[int], above: Row) -> bool:
    """Whether a row of words is a better header than the row above it."""
    filled = [sum(bool(cell.strip()) for cell in each.cells) for each in (row, above)]
    return filled[0] > filled[1] and not any(is_weight(row.cell(i)) for i in numeric)


def _commented(table: Table, top: Row) -> Row | None:
    for number, text in [line for line in table.comments if line[0] < top.line][-1:]:
        cells = split(text.lstrip("#% "), table.separator, number, iter(()))
        if len(cells) == len(top.cells):
            return Row(number, cells)
    return None


def _with_header(header: Row | None, body: list[Row], width: int, numeric: list[int]) -> Features:
    titles = [label(cell, header.line) for cell in header.cells] if header else []
    # R writes no title above the row names.
    if titles and titles[0] and all(len(row.cells) == len(titles) + 1 for row in body):
        titles.insert(0, "")
    if titles and 2 * sum(len(row.cells) > len(titles) for row in body) < len(body):
        width = len(titles)  # so that a row with too many cells is refused
    units = [body[0].cell(i) for i in numeric]
    if body[1:] and any(units) and not body[0].cell(0) and not any(map(is_weight, units)):
        body = body[1:] if {unit.lower() for unit in units} - ABSENT else body
    return Features(titles + [""] * (width - len(titles)), body)


def are_places(features: Features) -> bool:
    """Whether the header alone shows that the rows are points."""
    if len(features.coordinates) != 1:
        return False
    if features.globes:
        return True
    # x and y may also be the two ends of edges, with the weights beside them.
    x, y, *_ = features.coordinates[0]
    pairs = list(zip(features.column(x), features.column(y), strict=True))
    ends = {cell for pair in pairs for cell in pair}
    if re.search("coord|pos|easting", features.titles[x], re.IGNORECASE):
        return True
    if any(quantity(cell) for cell in ends):
        return False
    whole = all(whole_number(cell.removesuffix(".0")) is not None for cell in ends)
    shared = len(ends) <= len(pairs) + 1 or 4 * len({u for u, _ in pairs}) < len(pairs)
    return not (whole and shared and set(features.measured) - {x, y})


def choose_columns(features: Features, reading: Reading) -> list[Picked]:
    """The columns of each objective."""
    metric = reading.options.metric
    if reading.options.choices:
        return _grouped(reading.pick(features.titles), features, metric)
    if len(features.coordinates) > 1:
        groups = "; ".join(map(features.named, features.coordinates))
        raise ContentError(f"there are several sets of coordinates ({groups}); choose with columns")
    columns = features.measured
    if features.coordinates:
        [columns] = map(list, features.coordinates)
    elif metric == "haversine" and len(columns) == 3 and _are_ids(features.column(columns[0])):
        columns = columns[1:]
    elif metric == "hamming":
        worded = [i for i in range(1, len(features.titles)) if i not in features.numeric]
        columns = sorted(columns + [i for i in worded if not _are_distinct(features.column(i))])
    elif len(columns) > 2 and columns[0] == 0 and _are_ids(features.column(0), ascending=True):
        reading.warn(
            "the first column is taken for a coordinate; if it labels the rows, give columns"
        )
    if not columns:
        raise ContentError("found no column of numbers", features.body[0].line)
    if unused := [i for i in features.measured if i not in columns and features.titles[i]]:
        reading.warn(
            f"the points are {features.named(columns)}; to use {features.named(unused)} as well, "
            "give columns"
        )
    return [Picked(None, tuple(columns))]


def _grouped(
    picked: list[Picked], features: Features, metric: str | Mapping[str, str] | None
) -> list[Picked]:
    """A bare column is an objective, unless it means nothing without other bare columns."""
    bare = [columns[0] for name, columns in picked if name is None]
    groups = [tuple(i for i in group if i in bare) for group in features.coordinates]
    if metric in ("haversine", "cosine", "correlation"):
        groups = [tuple(bare)]
    grouped: list[Picked] = []
    for name, columns in picked:
        group = next((x for x in groups if name is None and columns[0] in x and x[1:]), None)
        title = features.titles[columns[0]] or None
        each = Picked(None, group) if group else Picked(name or title, columns)
        if each not in grouped:
            grouped.append(each)
    return grouped


def _are_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells) - {""}) == len(cells)


def _are_ids(cells: Sequence[str], ascending: bool = False) -> bool:
    ids = [number for number in map(whole_number, cells) if number is not None]
    return len(set(ids)) == len(cells) and (not ascending or (len(ids) > 3 and ids == sorted(ids)))


def label_candidates(features: Features, used: set[int]) -> list[int]:
    """The columns that may name the rows, the likeliest first."""

    def rank(column: int) -> int | None:
        title, cells = features.titles[column], features.column(column)
        if 2 * len(set(cells) - {""}) <= len(cells):
            return None
        if column not in features.numeric or not any(map(is_number, cells)):
            return 0 if _is_name(title) else 1
        numbering = column not in features.measured or (column == 0 and _are_ids(cells))
        return 2 if numbering else None

    ranks = {i: rank(i) for i in range(len(features.titles)) if i not in used}
    return [i for _, i in sorted((r, i) for i, r in ranks.items() if r is not None)][:4]
