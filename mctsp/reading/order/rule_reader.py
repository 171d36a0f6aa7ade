"""Reads the tables of stops and of precedences that go with some weights."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from mctsp.core.arrays import Labels
from mctsp.core.phrases import listing
from mctsp.core.size_caps import check_ordered_size
from mctsp.inputs.naming import label_order
from mctsp.inputs.pairs import checked_required, join_required
from mctsp.inputs.weights import Weights
from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import position_of
from mctsp.reading.rule_files import PRECEDENCES, PRIZES, WINDOWS, is_same_path
from mctsp.reading.state import Reading
from mctsp.reading.streams import open_seekable
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.layouts.decision import layout_of_pairs, layout_of_stops
from mctsp.reading.tables.layouts.pair_layout import has_pair_header
from mctsp.reading.tables.layouts.stop_layout import Wanted, has_stop_header
from mctsp.reading.tables.opening import FoundTable, tables_in
from mctsp.reading.tables.pairs import read_pairs
from mctsp.reading.tables.stops import Stops, read_stops
from mctsp.reading.text.names import folded
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table
from mctsp.reading.vertex_names import VertexNames

_HasHeader = Callable[[Sequence[Row]], bool]


class Rules(NamedTuple):
    """The weights with their precedences, and by role the columns of the tables of stops."""

    weights: Weights
    columns: dict[Role, list[Any]]


class _Opened(NamedTuple):
    table: Table
    in_order: Sequence[int]  # the vertex of each row, if no column names it
    has_places: bool  # whether the table has been read as points


def read_rules(weights: Weights, reading: Reading) -> Rules:
    """What the files in `reading.rule_files` say about the vertices of the weights."""
    files = reading.rule_files
    n = len(weights.sources[0])
    if files.windows is not None or files.precedences:
        check_ordered_size(n)
    values: dict[Role, list[Any]] = {}
    new_labels = None
    if files.windows is not None:
        values, new_labels = _read_stops(files.windows, WINDOWS, weights.labels, n, reading)
    if files.prizes is not None:
        is_read = Role.PRIZE in values and is_same_path(files.prizes, files.windows)
        if not is_read:
            stops = _read_stops(files.prizes, PRIZES, weights.labels or new_labels, n, reading)
            values.update(stops.values)
            new_labels = new_labels or stops.labels
    pairs = []
    for path in files.precedences:
        vertices = VertexNames(n, weights.labels or new_labels)
        with _opened(path, PRECEDENCES, has_pair_header, vertices, reading) as opened:
            layout = layout_of_pairs(opened.table, vertices, opened.has_places, reading)
            pairs += read_pairs(Body(layout, reading), vertices, opened.in_order)
    reading.check_sheet_was_used()
    reading.issue_warnings()
    precedences = checked_required(pairs or None, n, None, "precedences")
    precedences = join_required(weights.precedences, precedences)
    labels = weights.labels or new_labels
    return Rules(weights._replace(labels=labels, precedences=precedences), values)


def _read_stops(path: str, name: str, labels: Labels | None, n: int, reading: Reading) -> Stops:
    vertices = VertexNames(n, labels)
    roles = reading.rule_files.roles_in(path)
    titled_roles = reading.rule_files.own_roles(name)
    has_header = partial(has_stop_header, roles=titled_roles)
    with _opened(path, name, has_header, vertices, reading) as opened:
        wanted = Wanted(roles, titled_roles, opened.has_places)
        layout = layout_of_stops(opened.table, vertices, wanted, reading)
        return read_stops(Body(layout, reading), vertices, opened.in_order)


@contextmanager
def _opened(
    path: str, name: str, has_header: _HasHeader, vertices: VertexNames, reading: Reading
) -> Iterator[_Opened]:
    """The file's table for this purpose. A ContentError meanwhile gets the file's name and row."""
    reading.enter(path)
    found = None
    try:
        with open_seekable(path) as file:
            tables = tables_in(file, vertices, reading)
            found = _chosen(tables, name, has_header, reading)
            if len(tables) > 1:
                reading.place += f", {found.part}"
            in_order = _order_of_places(path, found, len(tables) == 1, vertices, reading)
            yield _Opened(found.table, in_order or range(vertices.n), in_order is not None)
    except ContentError as error:
        if found is not None:
            where = found.where(error.line)
        else:
            where = "" if error.line is None else f", line {error.line}"
        raise ValueError(f"{reading.place}{where}: {error}") from None


def _chosen(
    tables: list[FoundTable], name: str, has_header: _HasHeader, reading: Reading
) -> FoundTable:
    """The table of that name, or else the only one that fits."""
    named = [found for found in tables if folded(found.name) == name]
    if named:
        return named[0]
    names = [found.name for found in tables]
    chosen_names = [key for key in reading.options.sheets if isinstance(key, str)]
    positions = [position_of(key, names) for key in chosen_names]
    chosen = [tables[position] for position in positions if position is not None]
    weight_places = {account.place for account in reading.accounts if account.holds_edges}
    candidates = [found for found in tables if found.is_visible or found in chosen]
    for is_likelier in (
        lambda found: f"{reading.place}, {found.part}" not in weight_places,
        lambda found: has_header(found.table.head),
        lambda found: found in chosen,
    ):
        candidates = list(filter(is_likelier, candidates)) or candidates
    if not candidates:
        raise ContentError("the file holds no table")
    if len(candidates) > 1:
        listed = listing([quote(found.name) for found in candidates])
        raise ContentError(f"it has the tables {listed}; name the one to read {name!r}")
    return candidates[0]


def _order_of_places(
    path: str, found: FoundTable, is_only_table: bool, vertices: VertexNames, reading: Reading
) -> Sequence[int] | None:
    """The vertex of each row, if the same table has been read as points."""
    for other_path, objective in reading.points:
        is_same_table = is_only_table or (objective.part and objective.part == found.part)
        if not (is_same_path(path, other_path) and is_same_table):
            continue
        if objective.labels is None or vertices.labels is None:
            return range(vertices.n)
        return label_order(vertices.labels, objective.labels, "the weights", path)
    return None
