"""What sets two tours apart."""

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from mctsp.core.arrays import Array, Vertices
from mctsp.inputs.time_scales import time_scales
from mctsp.writing.record import Record
from mctsp.writing.tables.table import Table, Worded, table_of
from mctsp.writing.tables.time_cells import as_length, value_cell

TITLES = ("kind", "what", "a", "b", "b - a")
_HAS = Worded(True, "yes")
_LACKS = Worded(False, "no")

_Item = tuple[Vertices, Array]  # a tour and its value


def comparison_of(record: Record, a: _Item, b: _Item) -> Table:
    """A row for each objective, and then for each stop and each leg that only one tour has."""
    names = record.names
    labels = record.labels_or_positions()
    scales = time_scales(names, record.kinds, record.units, record.scenery.clock)
    rows: list[tuple[Any, ...]] = []
    for name, of_a, of_b, scale in zip(names, a[1].tolist(), b[1].tolist(), scales, strict=True):
        values = [value_cell(value, scale) for value in (of_a, of_b)]
        rows.append(("value", name, *values, value_cell(of_b - of_a, as_length(scale))))
    stops = [{stop: labels[stop] for stop in tour.tolist()} for tour, _ in (a, b)]
    rows += _rows_apart("stop", *stops)
    legs = [_legs(tour.tolist(), labels, not record.path, record.directed) for tour, _ in (a, b)]
    rows += _rows_apart("leg", *legs)
    return table_of(TITLES, rows)


def _legs(
    tour: list[int], labels: Sequence[Hashable], closed: bool, directed: bool
) -> dict[Hashable, Worded]:
    """The cell of each leg, by a key that is the same for legs that count as the same."""
    if closed and len(tour) > 1:
        tour = [*tour, tour[0]]
    link = "to" if directed else "-"
    legs: dict[Hashable, Worded] = {}
    for tail, head in itertools.pairwise(tour):
        key = (tail, head) if directed else frozenset((tail, head))
        text = f"{labels[tail]} {link} {labels[head]}"
        legs.setdefault(key, Worded((labels[tail], labels[head]), text))
    return legs


def _rows_apart(
    kind: str, of_a: Mapping[Any, Any], of_b: Mapping[Any, Any]
) -> Iterator[tuple[Any, ...]]:
    for key, cell in of_a.items():
        if key not in of_b:
            yield kind, cell, _HAS, _LACKS, None
    for key, cell in of_b.items():
        if key not in of_a:
            yield kind, cell, _LACKS, _HAS, None
