"""JSON: plain lists, records, and the matrices of routing services."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.size_caps import MAX_WEIGHTS
from mctsp.inputs.matrices import as_entries
from mctsp.io.formats import routing
from mctsp.io.mirroring import with_both_halves
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.options import Reading
from mctsp.io.tables.reader import read_table
from mctsp.io.tables.table import table_of
from mctsp.io.text.lines import decoded, label

_START = re.compile(r'\s*(\[\s*(\[|\{|$)|\{\s*("|$))')
_NUMBERS = {int, float, type(None)}
_LABEL_KEYS = ("labels", "names", "ids", "cities", "locations", "addresses", "nodes")


def is_json(start: bytes, encoding: str | None) -> bool:
    return bool(_START.match(next(decoded(iter([start]), encoding))))


def read_json(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    document = _load("".join(decoded(content, reading.options.encoding)))
    document, facts = routing.plain_matrices(document, reading)
    found = _object(document, reading) if isinstance(document, dict) else _list(document, reading)
    if facts is None:
        return found
    return [replace(each, labels=facts.labels, unit=facts.units.get(each.name)) for each in found]


def _load(text: str) -> Any:
    # An empty list takes 2 characters but 60 bytes, and real data has none so densely.
    crowded = text.count("[") + text.count("{") > 1000 + len(text) // 5
    if crowded or text.count(",") > 2 * MAX_WEIGHTS:
        raise ContentError("the JSON holds more items than the size limit allows")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        fault = f"the JSON is cut short or damaged ({error.msg}, column {error.colno})"
        raise ContentError(fault, error.lineno) from None
    except (RecursionError, ValueError):
        raise ContentError("the JSON is nested too deeply, or a number is too long") from None


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, list) for x in value)


def _is_matrix(value: Any) -> bool:
    square = _is_rows(value) and all(len(row) == len(value) for row in value)
    return square and all(set(map(type, row)) <= _NUMBERS for row in value)


def _matrix(
    name: str | None, rows: list[Any], reading: Reading, labels: Labels | None
) -> Objective:
    try:
        entries = as_entries(rows, quote(name) if name else "the matrix")
    except ValueError as error:
        raise ContentError(str(error)) from None
    np.fill_diagonal(entries, 0)
    return with_both_halves(Objective.of(name, entries, labels), reading)


def _list(items: list[Any], reading: Reading) -> list[Objective]:
    if items and all(isinstance(item, dict) for item in items):
        titles = list(dict.fromkeys(key for item in items for key in item))
        check_size_at(1, max(1, len(titles)))
        return _table([titles], items, titles, reading)
    if not _is_rows(items):
        raise ContentError("the JSON list holds neither rows nor records")
    matrices = items if _is_rows(items[0]) else [items]
    if reading.options.metric is not None or not all(map(_is_matrix, matrices)):
        if matrices is items:
            raise ContentError("the JSON list holds lists of rows that are not square matrices")
        n, lengths = len(items), sorted(map(len, items))
        if lengths in (list(range(n)), list(range(1, n + 1))):
            items = [[n], *items]  # the count settles whether a triangle has its diagonal
        return _table(items, [], [], reading)
    check_size_at(len(matrices), max(map(len, matrices)))
    return [_matrix(None, rows, reading, None) for rows in matrices]


def _table(
    rows: Sequence[Any], records: Sequence[Any], titles: Sequence[str], reading: Reading
) -> list[Objective]:
    def cells() -> Iterator[Iterable[Any]]:
        yield from rows
        yield from (map(record.get, titles) for record in records)

    try:
        return read_table(table_of(cells), reading)
    except ContentError as error:
        # The lines of the table are not those of the file.
        item = error.line and f"item {error.line - 1 - bool(records)}: "
        raise ContentError(f"{item if (error.line or 0) > bool(records) else ''}{error}") from None


def _object(document: dict[str, Any], reading: Reading) -> list[Objective]:
    values = list(document.values())
    if values and all(isinstance(x, dict) and x and {*x} <= {*document} for x in values):
        keys = list(document)  # {"a": {"b": 5}, "b": {"a": 6}}
        check_size_at(1, len(keys))
        by_label = [[document[tail].get(head) for head in keys] for tail in keys]
        if _is_matrix(by_label):
            return [_matrix(None, by_label, reading, _labels(keys))]
    tables = {key: x for key, x in document.items() if isinstance(x, list) and x}
    tables = {key: x for key, x in tables.items() if isinstance(x[0], list | dict)}
    matrices = {key: rows for key, rows in tables.items() if _is_matrix(rows)}
    if not matrices or (reading.options.metric is not None and len(tables) == 1):
        if len(tables) != 1:
            raise ContentError(f"found no square matrix among the keys {quote(list(document))}")
        return _list(next(iter(tables.values())), reading)
    n = max(map(len, matrices.values()))
    check_size_at(min(len(matrices), MAX_OBJECTIVES + 1), n)
    for key in (key for key in tables if key not in matrices and _is_rows(tables[key])):
        reading.warn(f"{quote(key)} is not a square matrix of numbers, and is left out")
    listed = (document.get(key) for key in _LABEL_KEYS)
    labels = next((x for x in listed if isinstance(x, list) and len(x) == n), None)
    usable = labels and all(isinstance(each, str | int) for each in labels)
    return [
        _matrix(label(key, 1), rows, reading, _labels(labels) if labels and usable else None)
        for key, rows in matrices.items()
    ]


def _labels(items: Sequence[str | int]) -> Labels:
    labels = tuple(label(item, 1) if isinstance(item, str) else item for item in items)
    if len(set(labels)) < len(labels):
        raise ContentError("a label is repeated")
    return labels
