"""JSON: plain lists, records, and the matrices of routing services."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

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
    flattened,
    holds_table,
    is_records,
    is_rows,
    is_table,
    largest_matrix,
    matrix_by_label,
    records_by_name,
)
from mctsp.reading.formats.printouts import is_printed_array
from mctsp.reading.maps.geojson import geojson_points, is_geojson
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import position_of
from mctsp.reading.rule_files import TABLE_NAMES
from mctsp.reading.state import Reading
from mctsp.reading.tables.layouts.stop_titles import is_vague, role_of
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.lines import decoded, label
from mctsp.reading.text.table import table_of

_START = re.compile(r'\s*(\[\s*(\[|\{|$)|\{\s*("|$))')
_CODE_FENCE = re.compile(r"^ *(```|~~~).*\n", re.MULTILINE)
# Numbers under such a key are clearly no weights, so leaving them out needs no warning.
_METADATA_KEY = re.compile("depot|start|vehicle|version|seed|status|coord|optim", re.IGNORECASE)
_LABEL_KEYS = ("labels", "names", "ids", "cities", "locations", "addresses", "nodes")
# An empty list takes 2 characters of a file but 60 bytes of memory. Real data has far more
# characters for each list or object, so a file with too few is refused before it is parsed.
_FREE_CONTAINERS = 1000
_FEWEST_CHARACTERS_PER_CONTAINER = 5
_MOST_COMMAS = 2 * MAX_WEIGHTS
_SEARCHED_CHARACTERS = 999  # Only the start of a value that is left out is searched for digits.
_LINE = 1  # Parsed JSON has lost its line numbers, so a faulty label is reported at the first.


def is_json(start: bytes, encoding: str | None) -> bool:
    return _begins_as_json(next(decoded(iter([start]), encoding)))


def check_no_fenced_json(start: bytes, encoding: str | None) -> None:
    """Raises if the text's first Markdown code block holds JSON, which is no table."""
    text = next(decoded(iter([start]), encoding))
    fence = _CODE_FENCE.search(text)
    if fence and _begins_as_json(text[fence.end() :]):
        raise ContentError(
            "the JSON stands in a Markdown code fence; delete the fence and any text around it",
            text.count("\n", 0, fence.end()),
        )


def _begins_as_json(text: str) -> bool:
    return bool(_START.match(text)) and not is_printed_array(text)


def read_json(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    document = load_json(content, reading.options.encoding)
    try:
        return _read_document(document, reading)
    except RecursionError:
        raise ContentError("the JSON is nested too deeply") from None


def load_json(content: Iterator[bytes], encoding: str | None) -> Any:
    text = "".join(decoded(content, encoding))
    containers = text.count("[") + text.count("{")
    most_containers = _FREE_CONTAINERS + len(text) // _FEWEST_CHARACTERS_PER_CONTAINER
    if containers > most_containers or text.count(",") > _MOST_COMMAS:
        raise ContentError("the JSON holds more items than the size limit allows")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        fault = f"the JSON is cut short or damaged ({error.msg}, column {error.colno})"
        raise ContentError(fault, error.lineno) from None
    except (RecursionError, ValueError):
        raise ContentError("the JSON is nested too deeply, or a number is too long") from None


def _read_document(document: Any, reading: Reading) -> list[Objective]:
    """The objectives of the whole file, or of a nested part, which is read in the same way."""
    if is_geojson(document):
        return geojson_points(document, reading).objectives(reading)
    refusals.check_no_error(document)
    answer = routing.answer_in(document, reading)
    if answer is not None:
        return _read_answer(answer)
    if isinstance(document, dict):
        return _read_object(_without_rules(document, reading), reading)
    return _read_list(document, reading)


def _without_rules(document: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The object without those of its members that are read as rules."""
    if not reading.rule_roles or len(document) == 1:
        return document
    return {
        key: value
        for key, value in document.items()
        if key.lower() not in TABLE_NAMES
        and (is_vague(key) or role_of(key) not in reading.rule_roles)
    }


def _read_answer(answer: routing.Answer) -> list[Objective]:
    """A routing service states both directions, so its nulls are not filled by mirroring."""
    n = max(map(len, answer.matrices.values()))
    check_size_at(len(answer.matrices), n)
    objectives = []
    for name, rows in answer.matrices.items():
        entries = _entries(name, rows)
        unit = answer.units.get(name)
        objectives.append(Objective.of(name, entries, answer.labels, unit=unit, part=quote(name)))
    return objectives


def _entries(name: str | None, rows: list[Any]) -> Array:
    try:
        entries = as_entries(rows, quote(name) if name else "the matrix")
    except ValueError as error:
        raise ContentError(str(error)) from None
    np.fill_diagonal(entries, 0)
    return entries


def _read_matrix(
    name: str | None, rows: list[Any], reading: Reading, labels: Labels | None
) -> Objective:
    objective = Objective.of(name, _entries(name, rows), labels)
    return with_both_halves(objective, reading)


def _is_table_asked_for(reading: Reading) -> bool:
    """Whether some option is given that has no use for a bare matrix."""
    options = reading.options
    if options.header is not None or options.labels is not None:
        return True
    if options.kind is not None:
        return options.kind != MATRIX
    return options.metric is not None


def _are_rows_asked_for(table: list[Any], reading: Reading) -> bool:
    """Whether the options are about this table, and not about a matrix that lies deeper."""
    keys = [key for choice in reading.options.choices for key in choice.columns]
    first_record = flattened(table[0])[0] if isinstance(table[0], dict) else {}
    titles = [title for title, cell in first_record.items() if not isinstance(cell, list)]
    has_chosen_column = any(position_of(key, titles) is not None for key in keys)
    return has_chosen_column or _is_table_asked_for(reading)


def _read_list(items: list[Any], reading: Reading) -> list[Objective]:
    """The objectives of a list of records, of rows, or of matrices."""
    if is_records(items):
        if largest_matrix(items) and not _are_rows_asked_for(items, reading):
            return _read_parts(records_by_name(items), reading)
        return _read_records(items, reading)
    if not is_rows(items):
        raise ContentError("the JSON list holds neither rows nor records")

    is_list_of_matrices = is_rows(items[0])
    candidates = items if is_list_of_matrices else [items]
    matrices = [rows for rows in map(as_matrix, candidates) if rows is not None]
    if len(matrices) == len(candidates) and not _is_table_asked_for(reading):
        reading.begin(MATRIX, "it is a square list of rows")
        check_size_at(len(matrices), max(map(len, matrices)))
        return [_read_matrix(None, rows, reading, None) for rows in matrices]
    if is_list_of_matrices:
        raise ContentError("the JSON list holds lists of rows that are not square matrices")
    return _read_rows(items, reading)


def _read_rows(rows: list[list[Any]], reading: Reading) -> list[Objective]:
    n = len(rows)
    lengths = sorted(map(len, rows))
    is_triangle = lengths in (list(range(n)), list(range(1, n + 1)))
    if is_triangle:
        # The number of vertices in front tells the table's reader whether there is a diagonal.
        return _read_as_table(lambda: [[n], *rows], reading, added_rows=1)
    return _read_as_table(lambda: rows, reading, added_rows=0)


def _read_records(items: list[dict[str, Any]], reading: Reading) -> list[Objective]:
    records = [record for item in items for record in flattened(item)]
    titles = list(dict.fromkeys(key for record in records for key in record))
    check_size_at(1, max(1, len(titles)))

    def rows() -> Iterator[Iterable[Any]]:
        yield titles
        for record in records:
            yield map(record.get, titles)

    return _read_as_table(rows, reading, added_rows=1)


def _read_as_table(
    rows: Callable[[], Iterable[Iterable[Any]]], reading: Reading, added_rows: int
) -> list[Objective]:
    """The objectives of a list's items, which come after `added_rows` other rows of the table."""
    try:
        return read_table(table_of(rows), reading)
    except ContentError as error:
        # The lines of the table are not those of the file, so the message names the list's item.
        if error.line is None or error.line <= added_rows:
            raise ContentError(str(error)) from None
        item = error.line - added_rows - 1
        raise ContentError(f"item {item}: {error}") from None


def _read_object(document: dict[str, Any], reading: Reading) -> list[Objective]:
    """The objectives of an object that is a matrix itself, or has data under some of its keys."""
    rows = matrix_by_label(document)
    if rows:
        reading.begin(MATRIX, "each key holds the weights to the other keys")
        return [_read_matrix(None, rows, reading, _labels(list(document)))]

    table_keys = [key for key, value in document.items() if is_table(value)]
    matrices = {}
    for key in table_keys:
        rows = as_matrix(document[key])
        if rows:
            matrices[key] = rows
    reads_only_table = len(table_keys) == 1 and _is_table_asked_for(reading)
    if matrices and not reads_only_table:
        return _read_named_matrices(document, matrices, reading)

    data_keys = _keys_with_data(document, table_keys, reading)
    objectives = _read_parts({key: document[key] for key in data_keys}, reading)
    n = objectives[0].n
    listed = _NO_LABELS if objectives[0].labels else _listed_labels(document, n, data_keys)
    _leave_out(document, {listed.key, *data_keys}, n, reading)
    return [
        replace(objective, labels=objective.labels or listed.labels) for objective in objectives
    ]


def _read_named_matrices(
    document: dict[str, Any], matrices: dict[str, list[list[Any]]], reading: Reading
) -> list[Objective]:
    n = max(map(len, matrices.values()))
    check_size_at(min(len(matrices), MAX_OBJECTIVES + 1), n)
    reading.begin(MATRIX, "some keys hold square lists of rows")
    listed = _listed_labels(document, n, matrices)
    _leave_out(document, {listed.key, *matrices}, n, reading)
    return [
        _read_matrix(label(key, _LINE), rows, reading, listed.labels)
        for key, rows in matrices.items()
    ]


def _keys_with_data(document: dict[str, Any], table_keys: list[str], reading: Reading) -> list[str]:
    """The keys under which matrices lie, at any depth, or else the key of the only table."""
    matrix_sizes = {key: largest_matrix(value) for key, value in document.items()}
    matrix_keys = [key for key, size in matrix_sizes.items() if size > 0]
    if len(table_keys) == 1:
        table = document[table_keys[0]]
        # A table that is longer than every matrix cannot just be the list of a matrix's places.
        is_longer = bool(matrix_keys) and len(table) > max(matrix_sizes.values())
        if is_longer or _are_rows_asked_for(table, reading):
            return table_keys
    if matrix_keys:
        return matrix_keys
    if not table_keys:
        table_keys = [key for key, value in document.items() if holds_table(value)]
    if len(table_keys) == 1 and not refusals.are_messages(document[table_keys[0]]):
        return table_keys
    refusals.check_no_message(document)
    raise ContentError(f"found no square matrix among the keys {quote(list(document))}")


def _read_parts(parts: dict[str, Any], reading: Reading) -> list[Objective]:
    """The objectives of all the parts. Where there are several parts, their keys name them."""
    objectives: list[Objective] = []
    for key, part in parts.items():
        found = _read_document(part, reading)
        if len(parts) > 1:
            found = [_named_under(label(key, _LINE), objective) for objective in found]
        objectives += found
        check_size_at(len(objectives), found[0].n, points=found[0].is_points)
    return objectives


def _named_under(key: str, objective: Objective) -> Objective:
    name = f"{key}_{objective.name}" if objective.name else key
    return replace(objective, name=name, part=quote(name))


class _ListedLabels(NamedTuple):
    key: str
    labels: Labels | None


_NO_LABELS = _ListedLabels("", None)


def _listed_labels(document: dict[str, Any], n: int, used_keys: Container[str]) -> _ListedLabels:
    """The labels from a list of n labels, or of n records that each have one, and its key."""
    lists = {
        key: value
        for key, value in document.items()
        if isinstance(value, list) and len(value) == n and key not in used_keys
    }
    for key in _LABEL_KEYS:
        if key in lists and _can_be_labels(lists[key]):
            return _ListedLabels(key, _labels(lists[key]))
    for key, records in lists.items():
        if not is_records(records):
            continue
        for field in LABEL_FIELDS:
            names = [record.get(field) for record in records]
            if _can_be_labels(names) and len(set(names)) == n:
                return _ListedLabels(key, _labels(names))
    return _NO_LABELS


def _can_be_labels(items: list[Any]) -> bool:
    return all(isinstance(item, str | int) for item in items)


def _labels(items: Sequence[str | int]) -> Labels:
    labels = tuple(label(item, _LINE) if isinstance(item, str) else item for item in items)
    if len(set(labels)) < len(labels):
        raise ContentError("a label is repeated")
    return labels


def _leave_out(
    document: dict[str, Any], used_keys: Container[str], n: int, reading: Reading
) -> None:
    """Records each unused key in the account, and warns of those that may hold weights."""
    account = reading.accounts[-1]
    user_has_chosen = bool(reading.options.choices)
    for key, value in document.items():
        if key in used_keys:
            continue
        if largest_matrix(value):
            account.omit(quote(key), "it lies deeper than what is read")
            if not user_has_chosen:
                reading.warn(
                    f"{quote(key)} holds a matrix that lies deeper than what is read, and is left "
                    "out; move it up, or into a file of its own"
                )
            continue
        error = refusals.error_in(value) if isinstance(value, dict) else None
        if error:
            reading.warn(f"{quote(key)} is left out, as it reports {refusals.wording(error)}")
        account.omit(quote(key), "no square matrix of numbers")
        may_hold_rules = bool(reading.rule_roles) and is_records(value)
        if _may_hold_weights(key, value, n) and not user_has_chosen and not may_hold_rules:
            reading.warn(
                f"{quote(key)} is not a square matrix of numbers, and is left out; give columns to "
                "say which are the objectives"
            )


def _may_hold_weights(key: str, value: Any, n: int) -> bool:
    """Whether a value has numbers, other than the count of vertices or evident metadata."""
    if value == n or is_text_title(key) or _METADATA_KEY.search(key):
        return False
    if not isinstance(value, int | float | list):
        return False
    return bool(re.search(r"\d", str(value)[:_SEARCHED_CHARACTERS]))
