"""Tells what a JSON value is, and whether weights lie somewhere inside it."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.reading.formats.routing import is_answer
from mctsp.reading.objective import check_size_at

LABEL_FIELDS = ("name", "label", "title", "id", "address")
_NUMBERS = {int, float, type(None)}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_SMALLEST_NESTED = 3  # two rows of two numbers are mostly the corners of a map


def is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)


def is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def as_matrix(value: Any) -> list[list[Any]] | None:
    """The rows, if they are a square of numbers, be those in quotes."""
    if not is_rows(value) or any(len(row) != len(value) for row in value):
        return None
    rows = [row if str not in map(type, row) else list(map(_unquoted, row)) for row in value]
    return rows if all(set(map(type, row)) <= _NUMBERS for row in rows) else None


def by_label(document: dict[str, Any]) -> list[list[Any]] | None:
    """The rows of a matrix that is written as {"a": {"b": 5}, "b": {"a": 6}}."""
    rows = document.values()
    if not all(isinstance(row, dict) and row and row.keys() <= document.keys() for row in rows):
        return None
    check_size_at(1, max(1, len(document)))
    return as_matrix([list(map(row.get, document)) for row in rows])


def largest_matrix(value: Any) -> float:
    """The most rows of a matrix at any depth, or 0. A service's answer counts as the largest."""
    if not (isinstance(value, dict) or is_table(value)):
        return 0
    if is_answer(value):
        return math.inf
    rows = by_label(value) if isinstance(value, dict) else as_matrix(value)
    if rows and len(rows) >= _SMALLEST_NESTED:
        return len(rows)
    if isinstance(value, dict):
        return max(map(largest_matrix, value.values()), default=0)
    # A longer list is a table, since each item would be an objective.
    return max(map(largest_matrix, value)) if len(value) <= MAX_OBJECTIVES else 0


def holds_table(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(holds_table, value.values()))
    return is_table(value) and (is_records(value) or len(value) >= _SMALLEST_NESTED)


def branches(records: list[dict[str, Any]]) -> dict[str, Any]:
    """The records by name, or by position if no field tells them apart."""
    for field in LABEL_FIELDS:
        named = {str(record[field]): record for record in records if field in record}
        if len(named) == len(records):
            return named
    return {str(position): record for position, record in enumerate(records)}


def flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """One record for each of those in its only list of records, with objects spelled out."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        is_object = isinstance(value, dict)
        flat |= {f"{key}_{inner}": value[inner] for inner in value} if is_object else {key: value}
    lists = [key for key, value in flat.items() if is_records(value)]
    if len(lists) != 1:
        return [flat]
    inner = [each for item in flat.pop(lists[0]) for each in flattened(item)]
    return [flat | {f"{lists[0]}_{k}" if k in flat else k: x[k] for k in x} for x in inner]


def _unquoted(cell: Any) -> Any:
    return json.loads(cell) if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell
