"""TSPLIB's precedences, and the sections that LKH adds for time windows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.pairs import as_positions
from mctsp.reading.account import Account
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at, quote
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.lines import Line
from mctsp.reading.tsplib.distances import TsplibGeometry

TYPES = ("SOP", "TSPTW")
_WINDOWS, _SERVICE, _DEPOT = SECTIONS = (
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "DEPOT_SECTION",
)


def without_count(section: Iterator[Line], n: int) -> Iterator[Line]:
    """TSPLIB repeats the dimension before a matrix of precedences, and LKH's files do not."""
    line, text = next(section, (0, ""))
    first, *rest = text.split() or [""]
    if first == str(n):
        text = " ".join(rest)
    return chain([(line, text)] if text.strip() else [], section)


def with_precedences(objective: Objective, line: int, account: Account) -> Objective:
    """-1 at [i, j] says that j comes before i. The path leads from the first vertex to the last."""
    matrix, n = objective.build(), objective.n
    if isinstance(matrix, Geometry):
        raise ContentError("TYPE SOP needs EXPLICIT weights, which hold its precedences", line)
    before = np.ma.filled(matrix == -1, False).T
    before[0, 1:] = before[:-1, -1] = True
    # No path takes these arcs. Only the way back stays, so that a closed tour has the path's value.
    unused = before.T.copy()
    unused[0, -1], unused[-1, 0] = n > 2, False
    matrix[unused] = matrix[-1, 0] = 0
    account.omit("the weights against a precedence", "those edges are forbidden")
    pairs = as_positions(np.argwhere(before))
    return replace(objective, build=lambda: matrix, forbidden=unused, precedences=pairs)


def times_of(
    header: Mapping[str, Line], sections: Mapping[str, Sequence[Line]], numbers: Array, end: int
) -> Times:
    """`numbers` are those of the nodes, in order."""
    check_ordered_size_at(len(numbers), end)
    if _WINDOWS not in sections:
        raise ContentError(f"{_WINDOWS} is missing, and without it there is no depot either", end)
    for line, text in sections.get(_DEPOT, ()):
        for word in (word for word in text.split() if word not in (str(numbers[0]), "-1")):
            raise ContentError(f"the depot is {quote(word)}, but has to be the first node", line)
    service = np.zeros(len(numbers))
    if "SERVICE_TIME" in header:
        line, value = header["SERVICE_TIME"]
        service[1:] = NumberParser().parse([value], on_line(line))
    if _SERVICE in sections:
        service = _by_node(sections[_SERVICE], _SERVICE, numbers, 1, end)[:, 0]
    earliest, latest = _by_node(sections[_WINDOWS], _WINDOWS, numbers, 2, end).T
    return Times(earliest, latest, service)


def with_times(objective: Objective, times: Times) -> Objective:
    """SCALE changes the unit of time, so the windows are scaled just where the weights are."""
    travel = objective.build()
    if isinstance(travel, TsplibGeometry) and travel.scale != 1:
        times = Times(*(_scaled(each, travel.scale) for each in times))
    return replace(objective, times=times)


def _scaled(times: Array, scale: float) -> Array:
    """Multiplies decimals, since in binary 0.29 times 100 would close a window just before 29."""
    factor = Decimal(str(scale))
    return np.array([float(Decimal(str(time)) * factor) for time in times.tolist()])


def _by_node(section: Sequence[Line], name: str, numbers: Array, width: int, end: int) -> Array:
    rows: dict[str, Array] = {}
    for line, text in section:
        node, *cells = text.split()
        if node == "-1" and not cells:
            continue
        if len(cells) != width:
            raise ContentError(f"{name} needs a node and {width} on each line", line)
        if node in rows:
            raise ContentError(f"{name} lists node {quote(node)} twice", line)
        rows[node] = NumberParser().parse(cells, on_line(line))
    nodes = list(map(str, numbers.tolist()))
    for node in rows.keys() ^ set(nodes):
        fault = "has the unknown" if node in rows else "lacks"
        raise ContentError(f"{name} {fault} node {quote(node)}", end)
    return np.array([rows[node] for node in nodes], np.float64)
