"""Finds the column of a table that says which vertex each row is about."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from mctsp.inputs.titles import is_identifier, is_name_title, words
from mctsp.reading.text.cells import is_word
from mctsp.reading.text.names import is_count, whole_number
from mctsp.reading.text.rows import Row, column_of
from mctsp.reading.text.window_cells import is_time
from mctsp.reading.vertex_names import VertexNames

_VERTEX_WORDS = frozenset(
    ("vertex", "node", "stop", "customer", "cust", "client", "job", "task", "location", "site")
)
_NUMBER_WORDS = {"no", "nr", "num", "number", "index", "idx", "ref", "code"}
_COUNTER_WORDS = {"unnamed", "index", "row", "column", "no", "nr", "seq", "sequence"}
_AMOUNT_WORDS = frozenset(
    ("demand", "load", "weight", "volume", "quantity", "qty", "parcels", "count", "priority")
)


class _Title(IntEnum):
    """How surely a column's title says that it holds vertices."""

    NEVER = 0
    COUNTER = 1  # The column may only count the rows.
    UNKNOWN = 2
    IDENTIFIER = 3
    VERTEX = 4


class VertexColumn(NamedTuple):
    """With `is_in_order`, row i is about vertex i, and the column has new names for them."""

    column: int | None
    is_in_order: bool = False
    are_positions: bool = False  # Numbers stand for labelled vertices, which may not be meant.


def find_vertex_column(
    rows: Sequence[Row], titles: Sequence[str], candidates: Sequence[int], vertices: VertexNames
) -> VertexColumn:
    """Labels are the surest sign, then titles. Numbers alone may as well count rows or parcels."""
    cells = {column: column_of(rows, column) for column in candidates}
    ranks = {i: _rank(titles[i], cells[i], is_first=i == candidates[0]) for i in candidates}
    label_counts = {column: sum(map(vertices.is_name, cells[column])) for column in candidates}
    if any(label_counts.values()):
        return VertexColumn(max(candidates, key=lambda i: (label_counts[i], ranks[i])))

    def merits(column: int) -> tuple[bool, bool, _Title]:
        are_known = sum(map(vertices.knows, cells[column])) > len(rows) / 2
        return ranks[column] >= _Title.IDENTIFIER, are_known, ranks[column]

    possible = [column for column in candidates if ranks[column] > _Title.NEVER]
    names = max((i for i in possible if _are_names(cells[i])), key=ranks.__getitem__, default=None)
    numbers = max((i for i in possible if _are_numbers(cells[i])), key=merits, default=None)
    has_row_for_each = len(rows) == vertices.n

    may_be_in_order = numbers is None or _only_follow_the_rows(cells[numbers], vertices)
    if vertices.labels is None and has_row_for_each and may_be_in_order:
        if names is not None and len(set(cells[names]) - {""}) == len(rows):
            return VertexColumn(names, is_in_order=True)
        if numbers is None or not all(map(vertices.knows, cells[numbers])):
            return VertexColumn(None, is_in_order=True)
    if numbers is None:
        return VertexColumn(names, is_in_order=names is None and has_row_for_each)
    # Names that are no vertices must be reported, and not passed over for a mere row number.
    needed = _Title.VERTEX if vertices.has_text_labels else _Title.UNKNOWN
    if names is not None and ranks[numbers] < needed and is_count(cells[numbers]):
        return VertexColumn(names)
    is_doubtful = vertices.has_text_labels and ranks[numbers] < _Title.VERTEX
    return VertexColumn(numbers, are_positions=is_doubtful)


def _rank(title: str, cells: Sequence[str], is_first: bool) -> _Title:
    title_words = set(words(title))
    if title_words & _AMOUNT_WORDS:
        return _Title.NEVER
    if title_words & _VERTEX_WORDS or is_name_title(title):
        return _Title.VERTEX
    is_untitled = not title_words - _COUNTER_WORDS - {"0"}
    if is_untitled and is_count(cells):
        return _Title.COUNTER
    if is_identifier(title) or title_words & _NUMBER_WORDS:
        return _Title.IDENTIFIER
    if is_first or _are_names(cells):
        return _Title.UNKNOWN
    return _Title.NEVER


def _are_names(cells: Sequence[str]) -> bool:
    names = {cell for cell in cells if is_word(cell) and not is_time(cell)}
    return len(names) > len(cells) / 2


def _are_numbers(cells: Sequence[str]) -> bool:
    numbers = [cell for cell in cells if whole_number(cell.removesuffix(".0")) is not None]
    return len(numbers) >= len(cells) / 2


def _only_follow_the_rows(cells: Sequence[str], vertices: VertexNames) -> bool:
    """Whether the numbers count the rows, or ascend as ids that are mostly no positions do."""
    if is_count(cells):
        return True
    numbers = [number for number in map(whole_number, cells) if number is not None]
    are_ascending = len(numbers) == len(cells) and numbers == sorted(set(numbers))
    return are_ascending and sum(map(vertices.knows, cells)) < len(cells) / 2
