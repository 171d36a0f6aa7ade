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
_WEIGHT_TYPES = {int, float, type(None)}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# A nested matrix needs so many rows, since two rows of two numbers are usually a bounding box.
_SMALLEST_NESTED = 3


def is_rows(value: Any) -> bool:
    """Whether this is a non-empty list of lists."""
    return _is_list_of(list, value)


def is_records(value: Any) -> bool:
    """Whether this is a non-empty list of objects."""
    return _is_list_of(dict, value)


def _is_list_of(item_type: type, value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(item, item_type) for item in value)


def is_table(value: Any) -> bool:
    """Whether this is a list that begins with a row or a record."""
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def as_matrix(value: Any) -> list[list[Any]] | None:
    """The rows, if they form a square of numbers and nulls. Numbers in quotes are converted."""
    if not is_rows(value) or any(len(row) != len(value) for row in value):
        return None
    rows = [_with_unquoted_numbers(row) for row in value]
    if all(set(map(type, row)) <= _WEIGHT_TYPES for row in rows):
        return rows
    return None


def matrix_by_label(document: dict[str, Any]) -> list[list[Any]] | None:
    """The rows of a matrix that is written as {"a": {"b": 5}, "b": {"a": 6}}, or else None."""
    rows = document.values()
    for row in rows:
        if not (isinstance(row, dict) and row and row.keys() <= document.keys()):
            return None
    check_size_at(1, max(1, len(document)))
    return as_matrix([list(map(row.get, document)) for row in rows])


def largest_matrix(value: Any) -> float:
    """The most rows of a matrix at any depth, or 0. A service's answer counts as the largest."""
    if not (isinstance(value, dict) or is_table(value)):
        return 0
    if is_answer(value):
        return math.inf
    rows = matrix_by_label(value) if isinstance(value, dict) else as_matrix(value)
    if rows and len(rows) >= _SMALLEST_NESTED:
        return len(rows)
    if isinstance(value, dict):
        return max(map(largest_matrix, value.values()), default=0)
    if len(value) > MAX_OBJECTIVES:
        return 0  # The list has too many items for each to be an objective, so it is a table.
    return max(map(largest_matrix, value))


def holds_table(value: Any) -> bool:
    """Whether this is a table, or an object with one at any depth."""
    if isinstance(value, dict):
        return any(map(holds_table, value.values()))
    return is_table(value) and (is_records(value) or len(value) >= _SMALLEST_NESTED)


def records_by_name(records: list[dict[str, Any]]) -> dict[str, Any]:
    """The records by name, or by position if no field tells them apart."""
    for field in LABEL_FIELDS:
        named = {str(record[field]): record for record in records if field in record}
        if len(named) == len(records):
            return named
    return {str(position): record for position, record in enumerate(records)}


def flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of a table that a nested record stands for.

    An inner object gives columns such as "from_id". If the record has exactly one list of records,
    each of those gives a row, which repeats the outer record's other fields.
    """
    outer: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            for inner_key, inner_value in value.items():
                outer[f"{key}_{inner_key}"] = inner_value
        else:
            outer[key] = value
    list_keys = [key for key, value in outer.items() if is_records(value)]
    if len(list_keys) != 1:
        return [outer]

    list_key = list_keys[0]
    rows = []
    for item in outer.pop(list_key):
        for inner in flattened(item):
            row = dict(outer)
            for key, value in inner.items():
                title = f"{list_key}_{key}" if key in outer else key
                row[title] = value
            rows.append(row)
    return rows


def _with_unquoted_numbers(row: list[Any]) -> list[Any]:
    has_text = str in map(type, row)
    return list(map(_unquoted, row)) if has_text else row


def _unquoted(cell: Any) -> Any:
    if isinstance(cell, str) and _NUMBER.fullmatch(cell):
        return json.loads(cell)
    return cell
