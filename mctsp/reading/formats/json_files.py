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
from mctsp.reading.account import MATRIX
from mctsp.reading.formats import refusals, routing
from mctsp.reading.formats.json_shapes import (
    LABEL_FIELDS,
    as_matrix,
    branches,
    by_label,
    flattened,
    holds_table,
    is_records,
    is_rows,
    is_table,
    largest_matrix,
)
from mctsp.reading.formats.printouts import is_printed_array
from mctsp.reading.maps.geojson import is_geojson, read_geojson
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import Reading, position_of
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.lines import decoded, label
from mctsp.reading.text.table import table_of

_START = re.compile(r'\s*(\[\s*(\[|\{|$)|\{\s*("|$))')
_PLAIN_FACT = re.compile("depot|start|vehicle|version|seed|status|coord|optim", re.IGNORECASE)
_LABEL_KEYS = ("labels", "names", "ids", "cities", "locations", "addresses", "nodes")


def is_json(start: bytes, encoding: str | None) -> bool:
    text = next(decoded(iter([start]), encoding))
    return bool(_START.match(text)) and not is_printed_array(text)


def read_json(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    document = _load("".join(decoded(content, reading.options.encoding)))
    try:
        return _document(document, reading)
    except RecursionError:
        raise ContentError("the JSON is nested too deeply") from None


def _document(document: Any, reading: Reading) -> list[Objective]:
    """Reads the whole file, or a part that is read as if it were one."""
    if is_geojson(document):
        return read_geojson(document, reading)
    refusals.check_no_error(document)
    if (answer := routing.answer_in(document, reading)) is None:
        if isinstance(document, dict):
            return _object(document, reading)
        return _list(document, reading)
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


def _are_rows_asked_for(table: list[Any], reading: Reading) -> bool:
    """Whether the options are about this table, and not about a matrix that lies deeper."""
    keys = [key for choice in reading.options.choices for key in choice.columns]
    fields = flattened(table[0])[0] if isinstance(table[0], dict) else {}
    titles = [title for title, cell in fields.items() if not isinstance(cell, list)]
    is_chosen = any(position_of(key, titles) is not None for key in keys)
    return is_chosen or _is_table_asked_for(reading)


def _list(items: list[Any], reading: Reading) -> list[Objective]:
    if is_records(items):
        if largest_matrix(items) and not _are_rows_asked_for(items, reading):
            return _nested(branches(items), reading)
        records = [flat for item in items for flat in flattened(item)]
        titles = list(dict.fromkeys(key for record in records for key in record))
        check_size_at(1, max(1, len(titles)))
        return _table([titles], records, titles, reading)
    if not is_rows(items):
        raise ContentError("the JSON list holds neither rows nor records")
    is_nested = is_rows(items[0])
    matrices = list(map(as_matrix, items if is_nested else [items]))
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
    if rows := by_label(document):
        reading.begin(MATRIX, "each key holds the weights to the other keys")
        return [_matrix(None, rows, reading, _labels(list(document)))]
    tables = [key for key, value in document.items() if is_table(value)]
    matrices = {key: rows for key in tables if (rows := as_matrix(document[key]))}
    if matrices and not (_is_table_asked_for(reading) and len(tables) == 1):
        return _named_matrices(document, matrices, reading)
    keys = _keys_with_data(document, tables, reading)
    found = _nested({key: document[key] for key in keys}, reading)
    label_key, labels = "", None
    if not found[0].labels:
        label_key, labels = _listed_labels(document, found[0].n, keys)
    _leave_out(document, {label_key, *keys}, found[0].n, reading)
    return [replace(each, labels=each.labels or labels) for each in found]


def _named_matrices(
    document: dict[str, Any], matrices: dict[str, list[list[Any]]], reading: Reading
) -> list[Objective]:
    n = max(map(len, matrices.values()))
    check_size_at(min(len(matrices), MAX_OBJECTIVES + 1), n)
    reading.begin(MATRIX, "some keys hold square lists of rows")
    key, labels = _listed_labels(document, n, matrices)
    _leave_out(document, {key, *matrices}, n, reading)
    return [_matrix(label(key, 1), rows, reading, labels) for key, rows in matrices.items()]


def _keys_with_data(document: dict[str, Any], tables: list[str], reading: Reading) -> list[str]:
    """The keys under which matrices lie, at any depth, or else that of the only table."""
    sizes = {key: size for key, value in document.items() if (size := largest_matrix(value))}
    if len(tables) == 1:
        table = document[tables[0]]
        # A list of the matrix's own places is no longer than the matrix.
        is_longer = bool(sizes) and len(table) > max(sizes.values())
        if is_longer or _are_rows_asked_for(table, reading):
            return tables
    if sizes:
        return list(sizes)
    tables = tables or [key for key, value in document.items() if holds_table(value)]
    if len(tables) == 1 and not refusals.are_messages(document[tables[0]]):
        return tables
    refusals.check_no_message(document)
    raise ContentError(f"found no square matrix among the keys {quote(list(document))}")


def _nested(parts: dict[str, Any], reading: Reading) -> list[Objective]:
    """The objectives of all the parts. Where there are several, their keys tell them apart."""
    objectives: list[Objective] = []
    for key, part in parts.items():
        found = _document(part, reading)
        if len(parts) > 1:
            found = [_named_under(label(key, 1), each) for each in found]
        objectives += found
        check_size_at(len(objectives), found[0].n, points=found[0].is_points)
    return objectives


def _named_under(key: str, objective: Objective) -> Objective:
    name = f"{key}_{objective.name}" if objective.name else key
    return replace(objective, name=name, part=quote(name))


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
    for key, field in product(filter(lambda key: is_records(lists[key]), lists), LABEL_FIELDS):
        names = [record.get(field) for record in lists[key]]
        if all(isinstance(each, str | int) for each in names) and len(set(names)) == n:
            return key, _labels(names)
    return "", None


def _leave_out(document: dict[str, Any], used: Container[str], n: int, reading: Reading) -> None:
    for key, value in ((key, value) for key, value in document.items() if key not in used):
        if largest_matrix(value):
            reading.accounts[-1].omit(quote(key), "it lies deeper than what is read")
            if not reading.options.choices:
                reading.warn(
                    f"{quote(key)} holds a matrix that lies deeper than what is read, and is left "
                    "out; move it up, or into a file of its own"
                )
            continue
        if isinstance(value, dict) and (error := refusals.error_in(value)):
            reading.warn(f"{quote(key)} is left out, as it reports {refusals.wording(error)}")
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
