"""JSON: plain lists, records, and the matrices of routing services."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.size_caps import MAX_WEIGHTS
from mctsp.inputs.matrices import as_entries
from mctsp.inputs.titles import is_text_title
from mctsp.io.account import MATRIX
from mctsp.io.formats import routing
from mctsp.io.formats.printouts import is_printed_array
from mctsp.io.maps.geojson import is_geojson, read_geojson
from mctsp.io.mirroring import with_both_halves
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.options import Reading
from mctsp.io.tables.reader import read_table
from mctsp.io.text.lines import decoded, label
from mctsp.io.text.table import table_of

_START = re.compile(r'\s*(\[\s*(\[|\{|$)|\{\s*("|$))')
_NUMBERS = {int, float, type(None)}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_PLAIN_FACT = re.compile("depot|start|vehicle|version|seed|status|coord|optim", re.IGNORECASE)
_LABEL_FIELDS = ("name", "label", "title", "id", "address")
_LABEL_KEYS = ("labels", "names", "ids", "cities", "locations", "addresses", "nodes")


def is_json(start: bytes, encoding: str | None) -> bool:
    text = next(decoded(iter([start]), encoding))
    return bool(_START.match(text)) and not is_printed_array(text)


def read_json(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    document = _load("".join(decoded(content, reading.options.encoding)))
    if is_geojson(document):
        return read_geojson(document, reading)
    if (answer := routing.answer_in(document, reading)) is None:
        return (
            _object(document, reading) if isinstance(document, dict) else _list(document, reading)
        )
    # A service states both directions, so a null is no route, and no half to mirror.
    check_size_at(len(answer.matrices), max(map(len, answer.matrices.values())))
    return [
        Objective.of(
            name, _entries(name, rows), answer.labels, unit=answer.units.get(name), part=quote(name)
        )
        for name, rows in answer.matrices.items()
    ]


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


def _as_matrix(value: Any) -> list[list[Any]] | None:
    """The rows, if they are a square of numbers, be those in quotes."""
    if not _is_rows(value) or any(len(row) != len(value) for row in value):
        return None
    rows = [row if str not in map(type, row) else list(map(_unquoted, row)) for row in value]
    return rows if all(set(map(type, row)) <= _NUMBERS for row in rows) else None


def _unquoted(cell: Any) -> Any:
    return json.loads(cell) if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell


def _entries(name: str | None, rows: list[Any]) -> Array:
    try:
        entries = as_entries(rows, quote(name) if name else "the matrix")
    except ValueError as error:
        raise ContentError(str(error)) from None
    np.fill_diagonal(entries, 0)
    return entries


def _matrix(
    name: str | None, rows: list[Any], reading: Reading, labels: Labels | None
) -> Objective:
    return with_both_halves(Objective.of(name, _entries(name, rows), labels), reading)


def _is_table_asked_for(reading: Reading) -> bool:
    options = reading.options
    if options.kind not in (None, MATRIX) or options.header is not None:
        return True
    return options.labels is not None or (options.metric is not None and options.kind is None)


def _list(items: list[Any], reading: Reading) -> list[Objective]:
    if items and all(isinstance(item, dict) for item in items):
        records = [flat for item in items for flat in _flattened(item)]
        titles = list(dict.fromkeys(key for record in records for key in record))
        check_size_at(1, max(1, len(titles)))
        return _table([titles], records, titles, reading)
    if not _is_rows(items):
        raise ContentError("the JSON list holds neither rows nor records")
    is_nested = _is_rows(items[0])
    matrices = list(map(_as_matrix, items if is_nested else [items]))
    if _is_table_asked_for(reading) or None in matrices:
        if is_nested:
            raise ContentError("the JSON list holds lists of rows that are not square matrices")
        n, lengths = len(items), sorted(map(len, items))
        if lengths in (list(range(n)), list(range(1, n + 1))):
            items = [[n], *items]  # the count settles whether a triangle has its diagonal
        return _table(items, [], [], reading)
    reading.begin(MATRIX, "it is a square list of rows")
    check_size_at(len(matrices), max(len(rows or ()) for rows in matrices))
    return [_matrix(None, rows, reading, None) for rows in matrices if rows]


def _flattened(record: dict[str, Any]) -> list[dict[str, Any]]:
    """One record for each of those in its only list of records, with objects spelled out."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        is_object = isinstance(value, dict)
        flat |= {f"{key}_{inner}": value[inner] for inner in value} if is_object else {key: value}
    lists = [key for key, value in flat.items() if _is_records(value)]
    if len(lists) != 1:
        return [flat]
    inner = [each for item in flat.pop(lists[0]) for each in _flattened(item)]
    return [flat | {f"{lists[0]}_{k}" if k in flat else k: x[k] for k in x} for x in inner]


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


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
        if rows := _as_matrix(by_label):
            reading.begin(MATRIX, "each key holds the weights to the other keys")
            return [_matrix(None, rows, reading, _labels(keys))]
    tables = [
        key
        for key, x in document.items()
        if isinstance(x, list) and x and isinstance(x[0], list | dict)
    ]
    matrices = {key: rows for key in tables if (rows := _as_matrix(document[key]))}
    if not matrices or (_is_table_asked_for(reading) and len(tables) == 1):
        if len(tables) != 1:
            raise ContentError(f"found no square matrix among the keys {quote(list(document))}")
        found = _list(document[tables[0]], reading)
        key, labels = (
            _listed_labels(document, found[0].n, tables) if not found[0].labels else ("", None)
        )
        _leave_out(document, {key, *tables}, found[0].n, reading)
        return [replace(each, labels=each.labels or labels) for each in found]
    n = max(map(len, matrices.values()))
    check_size_at(min(len(matrices), MAX_OBJECTIVES + 1), n)
    reading.begin(MATRIX, "some keys hold square lists of rows")
    key, labels = _listed_labels(document, n, matrices)
    _leave_out(document, {key, *matrices}, n, reading)
    return [_matrix(label(key, 1), rows, reading, labels) for key, rows in matrices.items()]


def _listed_labels(
    document: dict[str, Any], n: int, used: Container[str]
) -> tuple[str, Labels | None]:
    """A list of n labels, or of n records that have one, and its key."""
    lists = {
        k: x for k, x in document.items() if isinstance(x, list) and len(x) == n and k not in used
    }
    for key in (key for key in _LABEL_KEYS if key in lists):
        if all(isinstance(each, str | int) for each in lists[key]):
            return key, _labels(lists[key])
    for key, field in product(filter(lambda key: _is_records(lists[key]), lists), _LABEL_FIELDS):
        names = [record.get(field) for record in lists[key]]
        if all(isinstance(each, str | int) for each in names) and len(set(names)) == n:
            return key, _labels(names)
    return "", None


def _leave_out(document: dict[str, Any], used: Container[str], n: int, reading: Reading) -> None:
    for key, value in ((key, value) for key, value in document.items() if key not in used):
        reading.accounts[-1].omit(quote(key), "no square matrix of numbers")
        is_certain = value == n or is_text_title(key) or _PLAIN_FACT.search(key)
        has_numbers = isinstance(value, int | float | list) and re.search(r"\d", f"{value!s:.999}")
        if has_numbers and not is_certain and not reading.options.choices:
            reading.warn(
                f"{quote(key)} is not a square matrix of numbers, and is left out; give columns to "
                "say which are the objectives"
            )


def _labels(items: Sequence[str | int]) -> Labels:
    labels = tuple(label(item, 1) if isinstance(item, str) else item for item in items)
    if len(set(labels)) < len(labels):
        raise ContentError("a label is repeated")
    return labels
