"""Finds the tables of stops or of precedences in a JSON document, at any depth."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from mctsp.reading.account import Role
from mctsp.reading.formats.json_shapes import flattened, is_records, is_rows
from mctsp.reading.tables.layouts.stop_titles import is_vague, role_of


class JsonTable(NamedTuple):
    key: str
    titles: list[Any] | None
    rows: list[list[Any]]


def json_tables(value: Any, key: str = "") -> Iterator[JsonTable]:
    if is_records(value):
        yield _from_records(key, value)
    elif is_rows(value):
        are_windows = role_of(key) is Role.WINDOW and all(len(row) == 2 for row in value)
        yield JsonTable(key, ["earliest", "latest"] if are_windows else None, value)
    elif isinstance(value, dict) and value:
        yield from _tables_in_object(value, key)


def _tables_in_object(document: dict[str, Any], key: str) -> Iterator[JsonTable]:
    members = list(document.values())
    has_titles = any(role_of(title) is not None for title in document)
    if isinstance(document.get("columns"), list) and is_rows(document.get("data")):
        yield _from_split_frame(key, document)
    elif all(map(_is_flat_object, members)) and not _holds_named_tables(document):
        inner_keys = {inner for member in members for inner in member}
        if any(role_of(inner) is not None for inner in inner_keys) or not _share_keys(members):
            records = [{"": name, **member} for name, member in document.items()]
            yield _from_records(key, records)
        else:
            yield _from_columns_by_index(key, document)
    elif all(map(_is_cell, members)):
        yield JsonTable(key, None, [[name, cell] for name, cell in document.items()])
    elif all(map(_is_flat_list, members)) and not has_titles:
        yield JsonTable(key, None, [[name, *cells] for name, cells in document.items()])
    else:
        yield from _columns_of(document, key)
        for inner_key, member in document.items():
            yield from json_tables(member, inner_key)


def _from_records(key: str, items: list[dict[str, Any]]) -> JsonTable:
    records = [record for item in items for record in flattened(item)]
    titles = list(dict.fromkeys(title for record in records for title in record))
    return JsonTable(key, titles, [list(map(record.get, titles)) for record in records])


def _from_split_frame(key: str, document: dict[str, Any]) -> JsonTable:
    """The table that pandas writes with orient="split"."""
    index = document.get("index")
    rows = document["data"]
    if not isinstance(index, list) or len(index) != len(rows):
        return JsonTable(key, document["columns"], rows)
    labelled = [[name, *row] for name, row in zip(index, rows, strict=True)]
    return JsonTable(key, ["", *document["columns"]], labelled)


def _from_columns_by_index(key: str, columns: dict[str, dict[str, Any]]) -> JsonTable:
    """The table that pandas writes by default: for each title, the cells by the rows' index."""
    index = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(column.get(name) for column in columns.values())] for name in index]
    return JsonTable(key, ["", *columns], rows)


def _columns_of(document: dict[str, Any], key: str) -> Iterator[JsonTable]:
    """The table of those lists that are as long as the first with a known title."""
    lists = {title: cells for title, cells in document.items() if _is_flat_list(cells)}
    lengths = [len(cells) for title, cells in lists.items() if role_of(title) is not None]
    if lengths:
        columns = {title: cells for title, cells in lists.items() if len(cells) == lengths[0]}
        yield JsonTable(key, list(columns), list(map(list, zip(*columns.values(), strict=True))))


def _holds_named_tables(document: dict[str, Any]) -> bool:
    """Whether it is like {"windows": {"Yard": [0, 9]}}, whose members are tables and no columns."""
    return any(role_of(title) is Role.WINDOW and not is_vague(title) for title in document)


def _share_keys(members: list[dict[str, Any]]) -> bool:
    return len(members) == 1 or any(set(members[0]) & set(other) for other in members[1:])


def _is_cell(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_cell, value))


def _is_flat_object(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    return all(_is_cell(member) or _is_flat_list(member) for member in value.values())
